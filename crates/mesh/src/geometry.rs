//! The map from the reference cell to each cell.
//!
//! A cell's map is the affine one through its vertices, plus a Lagrange interpolant of its nodes' offsets from that.
//! Only curved cells store offsets.

use std::array::from_fn;

use rayon::prelude::*;

use crate::lattice::{self, Shape};
use crate::matrix::{add_scaled, apply, determinant, difference, enclose, magnitude};
use crate::topology::NONE;
use crate::{Mesh, MeshError};

/// The highest polynomial degree of a cell's map.
pub const MAX_GEOMETRY_ORDER: usize = 10;

/// Offsets below this fraction of a cell's diameter are taken for the mesher's rounding.
const STRAIGHT: f64 = 1e-11;

/// A curved cell is tangled if its Jacobian determinant falls below this fraction of its greatest value.
const FOLDED: f64 = 1e-10;

#[derive(Clone, Debug)]
pub(crate) struct Curvature<const D: usize> {
    pub order: usize,
    /// Each cell's position among the curved ones, or `NONE`. Empty if no cell is curved.
    pub slots: Vec<u32>,
    /// The offsets of the curved cells' nodes, in lattice order.
    pub offsets: Vec<[f64; D]>,
}

impl<const D: usize> Curvature<D> {
    pub fn none(order: usize) -> Self {
        Self { order, slots: Vec::new(), offsets: Vec::new() }
    }
}

/// The map of a straight cell.
pub(crate) struct Affine<const D: usize> {
    pub origin: [f64; D],
    pub jacobian: [[f64; D]; D],
}

impl<const D: usize> Affine<D> {
    #[inline]
    pub fn map(&self, reference: [f64; D]) -> [f64; D] {
        add_scaled(self.origin, 1.0, apply(&self.jacobian, reference))
    }

    /// The point and Jacobian once the offsets are added.
    #[inline]
    pub fn bent(
        &self,
        reference: [f64; D],
        offsets: &[[f64; D]],
        shapes: impl Iterator<Item = Shape<D>>,
    ) -> ([f64; D], [[f64; D]; D]) {
        let (mut local, mut jacobian) = (apply(&self.jacobian, reference), self.jacobian);
        for (shape, &offset) in shapes.zip(offsets) {
            local = add_scaled(local, shape.value, offset);
            jacobian = from_fn(|i| add_scaled(jacobian[i], offset[i], shape.gradient));
        }
        (add_scaled(self.origin, 1.0, local), jacobian)
    }
}

/// Reference points with a mesh's geometry shape functions tabulated at them, for [`Mesh::map_all`].
#[derive(Clone, Debug)]
pub struct ShapeTable<const D: usize> {
    order: usize,
    references: Vec<[f64; D]>,
    /// All nodes' shapes for one point after another.
    shapes: Vec<Shape<D>>,
}

impl<const D: usize> ShapeTable<D> {
    pub(crate) fn new(order: usize, references: &[[f64; D]]) -> Self {
        let curved = if order > 1 { references } else { &[] };
        let shapes = curved.iter().flat_map(|&reference| lattice::shapes(order, reference)).collect();
        Self { order, references: references.to_vec(), shapes }
    }

    /// The points and Jacobians of a curved cell.
    pub(crate) fn map(
        &self,
        affine: Affine<D>,
        offsets: &[[f64; D]],
    ) -> impl Iterator<Item = ([f64; D], [[f64; D]; D])> {
        let rows = self.references.iter().zip(self.shapes.chunks_exact(offsets.len()));
        rows.map(move |(&reference, shapes)| affine.bent(reference, offsets, shapes.iter().copied()))
    }
}

impl<const D: usize> Mesh<D> {
    /// The polynomial degree of the cells' maps: 1 for a mesh without high-order nodes.
    #[inline]
    pub fn geometry_order(&self) -> usize {
        self.curvature.order
    }

    /// Whether a cell's map is not affine.
    ///
    /// A cell whose nodes are within 1e-11 of its diameter of their straight positions is straight in every respect.
    #[inline]
    pub fn is_curved(&self, cell: usize) -> bool {
        self.offsets(cell).is_some()
    }

    /// The point of a cell that has the given reference coordinates.
    #[inline]
    pub fn map(&self, cell: usize, reference: [f64; D]) -> [f64; D] {
        self.evaluate(cell, reference).0
    }

    /// The Jacobian of a cell's map, with ∂xᵢ/∂ξⱼ in row i and column j. Its determinant has either sign.
    #[inline]
    pub fn jacobian(&self, cell: usize, reference: [f64; D]) -> [[f64; D]; D] {
        self.evaluate(cell, reference).1
    }

    /// Prepares reference points that [`Mesh::map_all`] will map into many cells.
    pub fn shape_table(&self, references: &[[f64; D]]) -> ShapeTable<D> {
        ShapeTable::new(self.geometry_order(), references)
    }

    /// Replaces `points` and `jacobians` with the values of a cell's map at the table's reference points.
    ///
    /// # Panics
    /// If the cell is curved and the table comes from a mesh of another geometry order.
    pub fn map_all(
        &self,
        cell: usize,
        table: &ShapeTable<D>,
        points: &mut Vec<[f64; D]>,
        jacobians: &mut Vec<[[f64; D]; D]>,
    ) {
        points.clear();
        jacobians.clear();
        let affine = self.affine(cell);
        if let Some(offsets) = self.offsets(cell) {
            assert_eq!(table.order, self.geometry_order(), "the table was made for another geometry order");
            for (point, jacobian) in table.map(affine, offsets) {
                points.push(point);
                jacobians.push(jacobian);
            }
        } else {
            points.extend(table.references.iter().map(|&reference| affine.map(reference)));
            jacobians.resize(points.len(), affine.jacobian);
        }
    }

    #[inline]
    fn evaluate(&self, cell: usize, reference: [f64; D]) -> ([f64; D], [[f64; D]; D]) {
        let affine = self.affine(cell);
        match self.offsets(cell) {
            Some(offsets) => affine.bent(reference, offsets, lattice::shapes(self.geometry_order(), reference)),
            None => (affine.map(reference), affine.jacobian),
        }
    }

    #[inline]
    pub(crate) fn affine(&self, cell: usize) -> Affine<D> {
        let corners = self.cell_vertices(cell);
        let origin = self.vertices[corners[0] as usize];
        let edges: [[f64; D]; D] = from_fn(|j| difference(self.vertices[corners[j + 1] as usize], origin));
        Affine { origin, jacobian: from_fn(|i| from_fn(|j| edges[j][i])) }
    }

    #[inline]
    pub(crate) fn offsets(&self, cell: usize) -> Option<&[[f64; D]]> {
        let slot = *self.curvature.slots.get(cell).filter(|&&slot| slot != NONE)?;
        let count = lattice::count(D, self.geometry_order());
        Some(&self.curvature.offsets[slot as usize * count..][..count])
    }

    /// The Jacobian determinant in the middle of a cell. The vertices alone may give a curved cell the wrong sign.
    #[inline]
    pub(crate) fn central_determinant(&self, cell: usize) -> f64 {
        determinant(&self.jacobian(cell, [1.0 / (D + 1) as f64; D]))
    }

    /// Stores the offsets of the cells that `place` curves, and checks that none folds.
    pub(crate) fn bend(
        &mut self,
        order: usize,
        mut place: impl FnMut(usize, &mut Vec<[f64; D]>),
    ) -> Result<(), MeshError> {
        let mut curvature = Curvature::none(order);
        let references = lattice::positions::<D>(order);
        let mut nodes = Vec::new();
        for cell in 0..self.cell_count() {
            nodes.clear();
            place(cell, &mut nodes);
            let affine = self.affine(cell);
            for (node, &reference) in nodes.iter_mut().zip(&references) {
                if !node.iter().all(|x| x.is_finite()) {
                    return Err(MeshError::NotFinite { at: node.to_vec() });
                }
                *node = difference(difference(*node, affine.origin), apply(&affine.jacobian, reference));
            }
            // Files hold 16 digits, so a small cell far from the origin is rounded more coarsely.
            let rounding = STRAIGHT * self.cell_diameter(cell) + 8.0 * f64::EPSILON * magnitude(affine.origin);
            if nodes.iter().any(|&offset| magnitude(offset) > rounding) {
                curvature.slots.resize(self.cell_count(), NONE);
                curvature.slots[cell] = (curvature.offsets.len() / nodes.len()) as u32;
                curvature.offsets.extend_from_slice(&nodes);
            }
        }
        curvature.offsets.shrink_to_fit();
        self.curvature = curvature;

        let samples = self.sample_curved_cells();
        if let Some(&Sample { cell, .. }) = samples.iter().find(|sample| sample.jacobian_ratio <= FOLDED) {
            return Err(MeshError::Tangled { cell, at: self.cell_centre(cell).to_vec() });
        }
        let boxes = samples.iter().map(|sample| sample.bounds).chain([self.bounds]);
        self.bounds = enclose(boxes.flat_map(|(low, high)| [low, high]));
        Ok(())
    }

    /// Looks at each curved cell on a lattice that is finer than its nodes.
    pub(crate) fn sample_curved_cells(&self) -> Vec<Sample<D>> {
        if self.curvature.slots.is_empty() {
            return Vec::new();
        }
        let first_order = if D == 2 { 4 } else { 2 } * self.geometry_order();
        let table = self.shape_table(&lattice::positions(first_order));
        let closer = lattice::positions((3 * first_order).min(if D == 2 { 60 } else { 30 }));
        let sample = |cell: usize| {
            let first = self.sample(cell, table.map(self.affine(cell), self.offsets(cell)?));
            // A cell that comes close to folding may do so between the samples.
            Some(match first.jacobian_ratio {
                FOLDED..0.1 => self.sample(cell, closer.iter().map(|&reference| self.evaluate(cell, reference))),
                _ => first,
            })
        };
        (0..self.cell_count()).into_par_iter().filter_map(sample).collect()
    }

    fn sample(&self, cell: usize, values: impl Iterator<Item = ([f64; D], [[f64; D]; D])>) -> Sample<D> {
        let central = self.central_determinant(cell);
        let (mut least, mut greatest) = (f64::INFINITY, f64::MIN_POSITIVE);
        let bounds = enclose(values.map(|(point, jacobian)| {
            let stretch = Some(determinant(&jacobian) / central).filter(|x| x.is_finite()).unwrap_or(0.0);
            (least, greatest) = (least.min(stretch), greatest.max(stretch));
            point
        }));
        Sample { cell, jacobian_ratio: least / greatest, bounds }
    }
}

/// What sampling a curved cell shows.
pub(crate) struct Sample<const D: usize> {
    cell: usize,
    /// The least Jacobian determinant over the greatest; not positive where the cell folds.
    pub jacobian_ratio: f64,
    bounds: ([f64; D], [f64; D]),
}
