//! Moves a mesh's nodes.

use crate::{MAX_GEOMETRY_ORDER, Mesh, MeshError, lattice};

impl<const D: usize> Mesh<D> {
    /// Multiplies all coordinates by a factor.
    ///
    /// # Errors
    /// If the factor is not positive, or is so extreme that the cells' measures overflow or underflow.
    pub fn scaled(mut self, factor: f64) -> Result<Self, MeshError> {
        if !(factor > 0.0 && factor.is_finite()) {
            return Err(MeshError::BadScale(factor));
        }
        if factor != 1.0 {
            let bounds = [&mut self.bounds.0, &mut self.bounds.1];
            let points = self.vertices.iter_mut().chain(&mut self.curvature.offsets).chain(bounds);
            points.flatten().for_each(|x| *x *= factor);
            self.locator = Default::default();
            self.orientations()?;
        }
        Ok(self)
    }

    /// Moves the evenly spaced nodes of the given geometry order through `map`, which must be continuous.
    ///
    /// Cells, faces and groups keep their numbers. The result converges at full order if `map` is smooth in each cell.
    ///
    /// # Errors
    /// If the order is not from 1 to [`MAX_GEOMETRY_ORDER`], or the moved cells are flat or tangled.
    pub fn curved(self, order: usize, map: impl Fn([f64; D]) -> [f64; D]) -> Result<Self, MeshError> {
        if !(1..=MAX_GEOMETRY_ORDER).contains(&order) {
            return Err(MeshError::BadOrder(order));
        }
        let vertices = self.vertices.iter().map(|&at| map(at)).collect();
        let table = self.shape_table(&lattice::positions(order));
        let mut jacobians = Vec::new();
        let moved = Self::from_nodes(vertices, self.cells.clone(), order, |cell, nodes| {
            self.map_all(cell, &table, nodes, &mut jacobians);
            nodes.iter_mut().for_each(|node| *node = map(*node));
        })?;
        Ok(Self { groups: self.groups, ..moved })
    }
}
