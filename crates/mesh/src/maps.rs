//! The map from the reference cell to one cell.
//!
//! It is the affine map through the cell's vertices, plus a Lagrange interpolant of its nodes' offsets from that.

use std::array::from_fn;

use crate::lattice::{self, ShapeFunction};
use crate::matrix::{add_scaled, apply};

/// The value and the derivative of a cell's map at a reference point.
#[derive(Clone, Copy)]
pub(crate) struct MapValue<const D: usize> {
    pub point: [f64; D],
    pub jacobian: [[f64; D]; D],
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

    /// The map once the offsets are added.
    #[inline]
    pub fn bent(
        &self,
        reference: [f64; D],
        offsets: &[[f64; D]],
        shapes: impl Iterator<Item = ShapeFunction<D>>,
    ) -> MapValue<D> {
        let mut from_origin = apply(&self.jacobian, reference);
        let mut jacobian = self.jacobian;
        for (shape, &offset) in shapes.zip(offsets) {
            from_origin = add_scaled(from_origin, shape.value, offset);
            jacobian = from_fn(|i| add_scaled(jacobian[i], offset[i], shape.gradient));
        }
        MapValue { point: add_scaled(self.origin, 1.0, from_origin), jacobian }
    }
}

/// Reference points with a mesh's geometry shape functions tabulated at them, for
/// [`Mesh::map_all`](crate::Mesh::map_all).
#[derive(Clone, Debug)]
pub struct ShapeTable<const D: usize> {
    pub(crate) order: usize,
    pub(crate) references: Vec<[f64; D]>,
    /// All nodes' shapes for one point after another.
    shapes: Vec<ShapeFunction<D>>,
}

impl<const D: usize> ShapeTable<D> {
    pub(crate) fn new(order: usize, references: &[[f64; D]]) -> Self {
        let curved = if order > 1 { references } else { &[] };
        let shapes = curved.iter().flat_map(|&reference| lattice::shapes(order, reference)).collect();
        Self { order, references: references.to_vec(), shapes }
    }

    /// The map of a curved cell at each point.
    pub(crate) fn map(&self, affine: Affine<D>, offsets: &[[f64; D]]) -> impl Iterator<Item = MapValue<D>> {
        let rows = self.references.iter().zip(self.shapes.chunks_exact(offsets.len()));
        rows.map(move |(&reference, shapes)| affine.bent(reference, offsets, shapes.iter().copied()))
    }
}
