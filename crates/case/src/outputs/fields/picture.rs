//! A solution as a picture: the whole of a 2D field, a slice of a 3D one, or both sides of an axis of revolution.

use std::array::from_fn;
use std::collections::HashSet;
use std::f64::consts::PI;
use std::sync::Arc;

use helmdg_engine::Solution;
use helmdg_engine::wording;
use helmdg_mesh::{Location, Mesh};
use helmdg_plot::{ColourMap, FieldPlot};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::error::RunError;
use crate::sections::convention::Convention;
use crate::sections::geometry::AXES;
use crate::sections::revolution::across;

/// The part of a picture that may exceed its colour bar, so that the peak at a point source does not pale the rest.
const CLIPPED: f64 = 0.002;

/// About what drawing one picture takes.
pub(super) const PICTURE_BYTES: usize = 48 << 20;

/// The plane on which the coordinate along the axis `normal` is `position`.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlicePlane {
    pub normal: usize,
    pub position: f64,
}

impl SlicePlane {
    const XY: Self = Self { normal: 2, position: 0.0 };

    /// Beside the plane through the middle, on which half of the modes of a symmetric room vanish.
    pub fn off_middle<const D: usize>(min: [f64; D], max: [f64; D]) -> Self {
        let Self { normal, position } = Self::through_middle(min, max);
        Self { normal, position: if D == 3 { position - 0.15 * (max[normal] - min[normal]) } else { position } }
    }

    /// The plane that halves a box across its thinnest side.
    fn through_middle<const D: usize>(min: [f64; D], max: [f64; D]) -> Self {
        let width = |axis: usize| max[axis] - min[axis];
        let is_thinnest = |&axis: &usize| (0..D).all(|other| width(axis) <= 1.01 * width(other));
        match (0..D).rev().find(is_thinnest) {
            Some(normal) if D == 3 => {
                // Rounded, so that the middle of a symmetric mesh is exactly 0.
                let position = (1e6 * (min[normal] + max[normal]) / width(normal)).round() * width(normal) / 2e6;
                Self { normal, position }
            }
            _ => Self::XY,
        }
    }
}

/// The pixels of a picture, located in a mesh.
pub(super) struct Raster<const D: usize> {
    mesh: Arc<Mesh<D>>,
    axes: [usize; 2],
    /// Names the plane of a slice.
    plane: String,
    corners: [[f64; 2]; 2],
    size: [usize; 2],
    pixels: Vec<Option<Location<D>>>,
    /// The pixels beyond the axis of a revolved mesh, which are located at their mirror images.
    is_opposite: Vec<bool>,
    in_layer: Vec<bool>,
    /// The pixels that set the colour range: not those of the layer, or of a cell that holds a point source.
    is_telling: Vec<bool>,
}

impl<const D: usize> Raster<D> {
    pub fn new(solution: &Solution<D>, slice: Option<SlicePlane>, sources: &[[f64; D]]) -> Result<Self, RunError> {
        let mesh = solution.mesh().clone();
        let (mut min, mut max) = mesh.bounds();
        // The coordinate across the axis, and its sign on the mesh.
        let radial = solution.problem().revolution().map(across).map(|axis| (axis, (min[axis] + max[axis]).signum()));
        if let Some((axis, _)) = radial {
            max[axis] = max[axis].max(-min[axis]);
            min[axis] = -max[axis];
        }
        let SlicePlane { normal, position } = slice.unwrap_or_else(|| SlicePlane::through_middle(min, max));
        // The two axes that lie in the plane, in their order.
        let axes = [0, 1].map(|rank| if rank < normal { rank } else { rank + 1 });
        let corners = [min, max].map(|corner| axes.map(|axis| corner[axis]));
        // Half the pixels each way are enough for a field with few values across it, but not for the edges of its cells.
        let detail = (mesh.cell_count() as f64).powf(1.0 / D as f64) * solution.method().degree() as f64;
        let is_fine = detail > 300.0 || solution.estimated_error().is_some();
        let size = FieldPlot::raster_size(corners[0], corners[1])?
            .map(|count| if is_fine { count } else { count.div_ceil(2) });
        let locate = |pixel: &[f64; 2]| {
            let coordinate =
                |axis: usize| axes.iter().position(|&shown| shown == axis).map_or(position, |at| pixel[at]);
            let location = mesh.locate(from_fn(coordinate)).first().copied();
            (location, location.is_some() && solution.layer_contains(from_fn(coordinate)))
        };
        let mut points: Vec<[f64; 2]> = FieldPlot::sample_points(corners[0], corners[1], size).collect();
        let mut is_opposite = vec![false; points.len()];
        if let Some((axis, side)) = radial {
            for (point, is_opposite) in points.iter_mut().zip(&mut is_opposite) {
                *is_opposite = point[axis] * side < 0.0;
                point[axis] = point[axis].copysign(side);
            }
        }
        let (pixels, in_layer): (Vec<_>, Vec<_>) = points.par_iter().map(locate).unzip();
        let singular: HashSet<usize> = sources.iter().flat_map(|&at| mesh.locate(at)).map(|at| at.cell).collect();
        let tells = |(pixel, in_layer): (&Option<Location<D>>, &bool)| {
            !in_layer && pixel.is_some_and(|at| !singular.contains(&at.cell))
        };
        let mut is_telling: Vec<bool> = pixels.iter().zip(&in_layer).map(tells).collect();
        if !is_telling.contains(&true) {
            is_telling.fill(true);
        }
        let plane = match radial {
            Some(_) => ", on z = 0".to_owned(),
            None if D == 2 => String::new(),
            None => format!(", on {} = {}", AXES[normal], wording::coordinate(position)),
        };
        Ok(Self { mesh, axes, plane, corners, size, pixels, is_opposite, in_layer, is_telling })
    }

    /// Whether the `solution` is on the mesh that the pixels were located in.
    pub fn fits(&self, solution: &Solution<D>) -> bool {
        Arc::ptr_eq(&self.mesh, solution.mesh())
    }

    /// The cells that a tolerance led to, coloured by their degrees.
    pub fn degrees(&self, solution: &Solution<D>, label: &str) -> Result<Vec<u8>, RunError> {
        let cells = || self.pixels.iter().map(|pixel| pixel.map(|at| at.cell));
        let degrees = cells().map(|cell| Some(solution.cell_degree(cell?) as f64)).collect();
        let plot = FieldPlot::new(self.corners[0], self.corners[1], self.size, degrees)?
            .outlined(cells())
            .hatched(self.in_layer.iter().copied())
            .colour_map(ColourMap::Sequential)
            .range(0.0, solution.method().degree() as f64)
            .title(format!("{label}: {} cells{}", self.mesh.cell_count(), self.plane))
            .axes(AXES[self.axes[0]], AXES[self.axes[1]])
            .quantity("degree");
        Ok(plot.png()?)
    }

    /// The real part, unless the field is almost purely imaginary, as in a closed duct that a piston drives.
    pub fn picture(&self, solution: &Solution<D>, convention: Convention, label: &str) -> Result<Vec<u8>, RunError> {
        let revolution = solution.problem().revolution();
        let field = solution.field();
        let opposite = revolution.map(|_| solution.field_turned(PI));
        let sample = |(pixel, &is_opposite): (&Option<Location<D>>, &bool)| {
            let field = opposite.as_ref().filter(|_| is_opposite).unwrap_or(field);
            pixel.map(|at| convention.convert(field.in_cell(at.cell, at.reference)))
        };
        let values: Vec<Option<Complex64>> = self.pixels.par_iter().zip(&self.is_opposite).map(sample).collect();
        let reach = |part: fn(Complex64) -> f64| {
            let telling = values.iter().zip(&self.is_telling).filter_map(|(value, &tells)| value.filter(|_| tells));
            let mut sizes: Vec<f64> = telling.map(|value| part(value).abs()).collect();
            let rank = (sizes.len() as f64 * (1.0 - CLIPPED)) as usize;
            let largest = sizes.iter().copied().fold(0.0, f64::max);
            let typical = if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(rank, f64::total_cmp).1 };
            if largest > 1.5 * typical && typical > 0.0 { typical } else { largest }
        };
        let real = reach(|z| z.re);
        let imaginary = reach(|z| z.im);
        let shows_imaginary = imaginary > 10.0 * real;
        let part = |z: Complex64| if shows_imaginary { z.im } else { z.re };
        let reach = if shows_imaginary { imaginary } else { real };
        let samples = values.iter().map(|value| value.map(part)).collect();
        let mut plot = FieldPlot::new(self.corners[0], self.corners[1], self.size, samples)?;
        if let Some(revolution) = revolution {
            plot = plot.dashed_line(
                self.corners.map(|corner| from_fn(|axis| if axis == across(revolution) { 0.0 } else { corner[axis] })),
            );
        }
        let axis = if revolution.is_some() { "; the axis is dashed" } else { "" };
        let key = if self.in_layer.contains(&true) { "; the layer is hatched" } else { "" };
        let plot = plot
            .hatched(self.in_layer.iter().copied())
            .title(format!("{label}{}{axis}{key}", self.plane))
            .axes(AXES[self.axes[0]], AXES[self.axes[1]])
            .quantity(if shows_imaginary { "Im u" } else { "Re u" });
        Ok(if (1e-290..1e290).contains(&reach) { plot.range(-reach, reach) } else { plot }.png()?)
    }
}
