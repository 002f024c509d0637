//! The space that a case's points and directions are in: that of its mesh, or the one that the mesh is revolved through.

use std::array::from_fn;
use std::path::Path;

use helmdg_engine::wording::point;
use helmdg_ldg_forms::Revolution;
use helmdg_mesh::Mesh;

use super::geometry::coordinates;
use crate::input::ProbeTable;
use crate::syntax::{Origin, Result};

#[derive(Clone, Copy)]
pub(crate) struct MeshSpace<'a, const D: usize> {
    pub mesh: &'a Mesh<D>,
    pub revolution: Option<Revolution>,
}

impl<const D: usize> MeshSpace<'_, D> {
    pub fn dimension(self) -> usize {
        if self.revolution.is_some() { 3 } else { D }
    }

    /// A point or direction of the case, with z = 0 if it has two coordinates.
    pub fn vector(self, given: &[f64], origin: &Origin) -> Result<[f64; 3]> {
        if self.revolution.is_none() {
            coordinates::<D>(given, origin)?;
        }
        Ok(from_fn(|axis| given.get(axis).copied().unwrap_or(0.0)))
    }

    /// The point of the mesh that stands for this one.
    pub fn in_mesh(self, at: [f64; 3]) -> [f64; D] {
        self.revolution.map_or_else(|| from_fn(|axis| at[axis]), |revolution| revolution.meridian(at, self.mesh))
    }

    pub fn contains(self, at: [f64; 3]) -> bool {
        !self.mesh.locate(self.in_mesh(at)).is_empty()
    }

    /// The start of the message about a point that it does not contain.
    pub fn outside(self, given: &[f64]) -> String {
        let (min, max) = self.mesh.bounds();
        let turned = if self.revolution.is_some() { " before it is revolved" } else { "" };
        format!("{given:?} is outside the mesh, which lies between {} and {}{turned}", point(&min), point(&max))
    }

    pub fn read_points(self, file: &Path) -> Result<ProbeTable> {
        if self.revolution.is_some() { ProbeTable::read_in_space(file) } else { ProbeTable::read(file, D) }
    }
}
