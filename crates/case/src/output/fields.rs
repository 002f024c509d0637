//! A solution as a VTU file and as a picture.

use std::array::from_fn;
use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::Arc;

use helmdg_mesh::{Location, VtuWriter};
use helmdg_plot::FieldPlot;
use num_complex::Complex64;
use rayon::prelude::*;

use super::store::numbered;
use super::{Folder, rounded};
use crate::case::settings::{Convention, Settings, SourceEntry};
use crate::fem_core::Basis;
use crate::run::RunError;
use crate::{Mesh, Solution};

/// About what drawing one picture takes.
pub(crate) const PICTURE_BYTES: usize = 48 << 20;
const AXES: [&str; 3] = ["x", "y", "z"];
/// The part of a picture that may exceed its colour bar, so that the peak at a point source does not pale the rest.
const CLIPPED: f64 = 0.002;

/// Writes the field files of a run.
pub(crate) struct FieldFiles<const D: usize> {
    convention: Convention,
    slice: Option<(usize, f64)>,
    point_sources: Vec<[f64; D]>,
    count: usize,
    raster: Option<Raster<D>>,
}

impl<const D: usize> FieldFiles<D> {
    /// For a run of `count` solves.
    pub fn new(settings: &Settings, count: usize) -> Self {
        let slice = settings.output.slice.as_ref().map(|slice| slice.value);
        let position = |source: &SourceEntry| match source {
            SourceEntry::Point { at, .. } => at.value[..].try_into().ok(),
            _ => None,
        };
        let point_sources = settings.sources.iter().filter_map(|source| position(&source.value)).collect();
        Self { convention: settings.convention, slice, point_sources, count, raster: None }
    }

    /// Writes the files of the solve with this `index`, and returns their names.
    pub fn write(
        &mut self,
        folder: &Folder,
        solution: &Solution<D>,
        index: usize,
        label: &str,
    ) -> Result<Vec<String>, RunError> {
        let [vtu, png] = ["vtu", "png"].map(|extension| numbered("field", index, self.count, extension));
        folder.write(&vtu, |out| write_vtu(out, solution, self.convention))?;
        let raster = match self.raster.take().filter(|raster| Arc::ptr_eq(&raster.mesh, solution.mesh())) {
            Some(raster) => raster,
            None => Raster::new(solution, self.slice, &self.point_sources)?,
        };
        folder.write_bytes(&png, self.raster.insert(raster).picture(solution, self.convention, label)?)?;
        Ok(vec![vtu, png])
    }
}

fn write_vtu<const D: usize>(out: &mut dyn Write, solution: &Solution<D>, convention: Convention) -> io::Result<()> {
    let (mesh, u, flux) = (solution.mesh(), solution.field(), solution.flux());
    let order = u.degree().max(mesh.geometry_order());
    let table = &Basis::orthonormal(order).tabulate(VtuWriter::new(mesh, order).references());
    let parts: [(&str, &dyn Fn(Complex64) -> f64); 3] =
        [("real", &|z| z.re), ("imag", &|z| convention.convert(z).im), ("abs", &|z| z.norm())];
    let flux_at = |cell: usize| flux.each_ref().map(|component| component.values(cell, table));
    let mut writer = VtuWriter::new(mesh, order);
    for (name, part) in parts {
        writer = writer.point_scalar(&format!("u_{name}"), move |cell, _, values| {
            values.iter_mut().zip(u.values(cell, table)).for_each(|(value, u)| *value = part(u));
        });
    }
    for (name, part) in &parts[..2] {
        writer = writer.point_vector(&format!("sigma_{name}"), move |cell, _, values| {
            let flux = flux_at(cell);
            values.iter_mut().enumerate().for_each(|(node, value)| *value = from_fn(|axis| part(flux[axis][node])));
        });
    }
    writer = writer.point_scalar("sigma_abs", |cell, _, values| {
        for component in flux_at(cell) {
            values.iter_mut().zip(component).for_each(|(length, part)| *length = length.hypot(part.norm()));
        }
    });
    if solution.estimated_error().is_some() {
        writer = writer.cell_scalar("estimated_error", |cell| solution.cell_error(cell).unwrap_or(0.0));
    }
    writer.cell_scalar("in_layer", |cell| solution.in_layer(cell).into()).write(out)
}

/// The pixels of a picture, located in a mesh.
struct Raster<const D: usize> {
    mesh: Arc<Mesh<D>>,
    axes: [usize; 2],
    /// Names the plane of a slice.
    plane: String,
    corners: [[f64; 2]; 2],
    size: [usize; 2],
    pixels: Vec<Option<Location<D>>>,
    in_layer: Vec<bool>,
    /// The pixels that set the colour range: not those of the layer, or of a cell that holds a point source.
    is_telling: Vec<bool>,
}

impl<const D: usize> Raster<D> {
    fn new(solution: &Solution<D>, slice: Option<(usize, f64)>, sources: &[[f64; D]]) -> Result<Self, RunError> {
        let (mesh, (min, max)) = (solution.mesh().clone(), solution.mesh().bounds());
        let is_thinnest = |&axis: &usize| (0..D).all(|other| max[axis] - min[axis] <= 1.01 * (max[other] - min[other]));
        let middle = |axis: usize| {
            (axis, (1e6 * (min[axis] + max[axis]) / (max[axis] - min[axis])).round() * (max[axis] - min[axis]) / 2e6)
        };
        let (normal, position) =
            if D == 2 { (2, 0.0) } else { slice.or((0..D).rev().find(is_thinnest).map(middle)).unwrap_or((2, 0.0)) };
        let axes = [[1, 2], [0, 2], [0, 1]][normal];
        let corners = [min, max].map(|corner| axes.map(|axis| corner[axis]));
        // Half the pixels each way are enough for a field with few values across it.
        let across = (mesh.cell_count() as f64).powf(1.0 / D as f64) * solution.method().degree() as f64;
        let size = FieldPlot::raster_size(corners[0], corners[1])?
            .map(|count| if across > 300.0 { count } else { count.div_ceil(2) });
        let locate = |pixel: &[f64; 2]| {
            let coordinate =
                |axis: usize| axes.iter().position(|&shown| shown == axis).map_or(position, |at| pixel[at]);
            let location = mesh.locate(from_fn(coordinate)).first().copied();
            (location, location.is_some() && solution.layer_contains(from_fn(coordinate)))
        };
        let (pixels, in_layer): (Vec<_>, Vec<_>) =
            FieldPlot::sample_points(corners[0], corners[1], size).collect::<Vec<_>>().par_iter().map(locate).unzip();
        let singular: HashSet<usize> = sources.iter().flat_map(|&at| mesh.locate(at)).map(|at| at.cell).collect();
        let tells = |(pixel, in_layer): (&Option<Location<D>>, &bool)| {
            !in_layer && pixel.is_some_and(|at| !singular.contains(&at.cell))
        };
        let mut is_telling: Vec<bool> = pixels.iter().zip(&in_layer).map(tells).collect();
        if !is_telling.contains(&true) {
            is_telling.fill(true);
        }
        let plane = if D == 2 { String::new() } else { format!(", on {} = {}", AXES[normal], rounded(position, 4)) };
        Ok(Self { mesh, axes, plane, corners, size, pixels, in_layer, is_telling })
    }

    /// The real part, unless the field is almost purely imaginary, as in a closed duct that a piston drives.
    fn picture(&self, solution: &Solution<D>, convention: Convention, label: &str) -> Result<Vec<u8>, RunError> {
        let field = solution.field();
        let sample =
            |pixel: &Option<Location<D>>| pixel.map(|at| convention.convert(field.in_cell(at.cell, at.reference)));
        let values: Vec<Option<Complex64>> = self.pixels.par_iter().map(sample).collect();
        let reach = |part: fn(Complex64) -> f64| {
            let telling = values.iter().zip(&self.is_telling).filter_map(|(value, &tells)| value.filter(|_| tells));
            let mut sizes: Vec<f64> = telling.map(|value| part(value).abs()).collect();
            let (rank, largest) =
                ((sizes.len() as f64 * (1.0 - CLIPPED)) as usize, sizes.iter().copied().fold(0.0, f64::max));
            let typical = if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(rank, f64::total_cmp).1 };
            if largest > 1.5 * typical && typical > 0.0 { typical } else { largest }
        };
        let (real, imaginary) = (reach(|z| z.re), reach(|z| z.im));
        let (quantity, part, reach): (_, fn(Complex64) -> f64, _) =
            if imaginary > 10.0 * real { ("Im u", |z| z.im, imaginary) } else { ("Re u", |z| z.re, real) };
        let samples = values.iter().map(|value| value.map(part)).collect();
        let plot = FieldPlot::new(self.corners[0], self.corners[1], self.size, samples)?;
        let key = if self.in_layer.contains(&true) { "; the layer is hatched" } else { "" };
        let plot = plot
            .hatched(self.in_layer.iter().copied())
            .title(format!("{label}{}{key}", self.plane))
            .axes(AXES[self.axes[0]], AXES[self.axes[1]])
            .quantity(quantity);
        Ok(if (1e-290..1e290).contains(&reach) { plot.range(-reach, reach) } else { plot }.png()?)
    }
}
