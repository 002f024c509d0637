//! What all cells of one degree share.

use super::tables::Tables;
use crate::methods::{Formulation, Space};
use helmdg_fem_core::{Basis, Rules, polynomial_count};
use helmdg_mesh::Mesh;
use std::sync::{Arc, OnceLock};

pub(crate) struct Element<const D: usize> {
    pub degree: usize,
    /// The number of polynomials on a face.
    pub face_size: usize,
    /// The degree of the rules for matrices.
    pub matrix_degree: usize,
    pub rules: Arc<Rules<D>>,
    pub tables: Arc<Tables<D>>,
    nodal_basis: Arc<OnceLock<Basis<D>>>,
    mesh: Arc<Mesh<D>>,
}

impl<const D: usize> Element<D> {
    pub fn new(mesh: &Arc<Mesh<D>>, formulation: &'static Formulation, degree: usize) -> Self {
        let basis = match formulation.space {
            Space::Broken { .. } => Basis::orthonormal(degree),
            Space::Continuous => Basis::nodal(degree),
        };
        Self {
            degree,
            face_size: polynomial_count(D - 1, degree),
            matrix_degree: matrix_degree(mesh, degree),
            tables: Arc::new(Tables::new(mesh, &basis, formulation)),
            rules: Arc::new(Rules::new(mesh.clone(), basis)),
            nodal_basis: Arc::default(),
            mesh: mesh.clone(),
        }
    }

    /// The same element on this or another mesh, with all that has been computed.
    pub fn on(&self, mesh: &Arc<Mesh<D>>) -> Self {
        Self {
            matrix_degree: matrix_degree(mesh, self.degree),
            rules: if self.is_on(mesh) { self.rules.clone() } else { Arc::new(self.rules.moved_to(mesh)) },
            tables: self.tables.clone(),
            nodal_basis: self.nodal_basis.clone(),
            mesh: mesh.clone(),
            ..*self
        }
    }

    pub fn is_on(&self, mesh: &Arc<Mesh<D>>) -> bool {
        Arc::ptr_eq(&self.mesh, mesh)
    }

    /// The basis that interpolates, whichever the scheme's own is.
    pub fn nodal_basis(&self) -> &Basis<D> {
        match self.rules.basis().to_orthonormal() {
            Some(_) => self.rules.basis(),
            None => self.nodal_basis.get_or_init(|| Basis::nodal(self.degree)),
        }
    }
}

fn matrix_degree<const D: usize>(mesh: &Mesh<D>, degree: usize) -> usize {
    let bend = mesh.geometry_order() - 1;
    // The second bound keeps integration by parts exact for a constant flux.
    (2 * degree + (D * bend).clamp(2, 6)).max(degree + (D - 1) * bend)
}
