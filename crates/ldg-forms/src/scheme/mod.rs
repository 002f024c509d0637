//! A problem with a method: everything that does not depend on the frequency.

mod corners;
mod face_basis;
mod face_set;
mod outline;
mod ports;
mod tables;
mod wall_face;

use crate::error::FormError;
use crate::methods::{Flux, Formulation, Method, Space};
use crate::physics::{Domain, Problem, check_mirrors};
pub(crate) use face_basis::{face_basis, orthonormalised};
pub(crate) use face_set::FaceSet;
use helmdg_fem_core::{Basis, NodeNumbering, Rule, Rules, polynomial_count};
use helmdg_mesh::{Flaw, Location, Mesh};
use num_complex::Complex64;
pub(crate) use outline::{LayerColumn, Patch, WallOutline};
use ports::ModeStore;
pub(crate) use ports::PortModes;
use std::fmt;
use std::sync::{Arc, OnceLock};
use tables::Tables;
pub(crate) use wall_face::WallFace;

/// A checked [`Problem`] with a [`Method`], ready for any number of frequencies.
pub struct Scheme<const D: usize> {
    pub(crate) domain: Domain<D>,
    method: Method,
    pub(crate) rules: Rules<D>,
    pub(crate) tables: Tables<D>,
    /// Those of a continuous space.
    pub(crate) nodes: Option<Arc<NodeNumbering>>,
    outline: OnceLock<WallOutline<D>>,
    port_modes: ModeStore,
}

impl<const D: usize> Scheme<D> {
    /// Finds the groups, the layer and the sources on the mesh.
    ///
    /// # Errors
    /// If the degree is out of range, or an entry does not fit the mesh or another entry.
    pub fn new(problem: &Problem<D>, method: &Method) -> Result<Self, FormError> {
        let degree = method.degree();
        let highest = Method::highest_degree(D);
        if !(1..=highest).contains(&degree) {
            return Err(FormError::Degree { degree, highest });
        }
        let domain = Domain::new(problem)?;
        check_mirrors(&domain)?;
        let mesh = problem.mesh();
        let formulation = method.family().formulation();
        let (basis, nodes) = match formulation.space {
            Space::Broken { .. } => (Basis::orthonormal(degree), None),
            Space::Continuous => {
                let is_wall = |face| domain.boundary_of(face).is_some();
                (Basis::nodal(degree), Some(Arc::new(NodeNumbering::new(mesh, degree, is_wall))))
            }
        };
        let tables = Tables::new(mesh, &basis, formulation);
        Ok(Self {
            domain,
            method: method.clone(),
            rules: Rules::new(mesh.clone(), basis),
            tables,
            nodes,
            outline: OnceLock::new(),
            port_modes: ModeStore::default(),
        })
    }

    /// The problem.
    pub fn problem(&self) -> &Problem<D> {
        &self.domain.problem
    }

    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The flaws of the mesh that bear on the problem. Faces that it names as walls may touch, for one.
    #[doc(hidden)]
    pub fn mesh_flaws(&self) -> Vec<Flaw> {
        self.domain.mesh_flaws()
    }

    /// The size of the paper's matrix: the coefficients of u, and for #2 those of σ too.
    pub fn unknowns(&self) -> usize {
        if let Some(nodes) = &self.nodes {
            return nodes.group_sizes().iter().map(|&size| size as usize).sum();
        }
        let fields = match self.formulation().flux {
            Flux::Gradient => 1,
            Flux::Unknown => 1 + D,
        };
        self.mesh().cell_count() * fields * self.cell_size()
    }

    /// Whether a cell reaches into the perfectly matched layer.
    #[inline]
    pub fn in_layer(&self, cell: usize) -> bool {
        self.domain.in_layer(cell)
    }

    /// Whether a point lies in the perfectly matched layer, where the field is not physical.
    pub fn layer_contains(&self, point: [f64; D]) -> bool {
        self.domain.layer_contains(point)
    }

    /// Where a point source lies, as each cell that touches it sees it; empty for a source of another kind.
    pub fn source_locations(&self, source: usize) -> &[Location<D>] {
        &self.domain.source_places[source]
    }

    /// Whether a face outside the layer sends waves back: a wall that is not absorbing, or a face between the cells of
    /// two materials. The shape of these faces is part of the problem, and that of the others is not.
    pub fn reflects(&self, face: usize) -> bool {
        let domain = &self.domain;
        let (first, second) = self.mesh().face_sides(face);
        let divides = second.is_some_and(|second| domain.material_of(first.cell) != domain.material_of(second.cell));
        !domain.in_layer(first.cell) && domain.wall_kind(face).map_or(divides, |kind| !kind.is_open)
    }

    #[inline]
    pub(crate) fn mesh(&self) -> &Mesh<D> {
        self.domain.mesh()
    }

    #[inline]
    pub(crate) fn formulation(&self) -> &'static Formulation {
        self.method.family().formulation()
    }

    pub(crate) fn outline(&self) -> &WallOutline<D> {
        self.outline.get_or_init(|| WallOutline::new(&self.domain))
    }

    /// Enough of a port's modes for the wave number `k`.
    pub(crate) fn port_modes(&self, port: usize, k: f64, order: usize) -> Result<Arc<PortModes>, FormError> {
        self.port_modes.modes(&self.domain, &self.rules, self.matrix_degree(), port, k, order)
    }

    /// The number of polynomials in a cell.
    #[inline]
    pub(crate) fn cell_size(&self) -> usize {
        self.tables.cell_size
    }

    /// A cell's load at v = 1, which is the sum of a nodal basis, and the first function of an orthonormal one.
    pub(crate) fn tested_by_one(&self, load: &[Complex64]) -> Complex64 {
        if self.nodes.is_some() { load.iter().sum() } else { load[0] }
    }

    /// The number of polynomials on a face.
    pub(crate) fn face_size(&self) -> usize {
        polynomial_count(D - 1, self.method.degree())
    }

    /// The degree times the number of cells across the layer, if there is one.
    pub(crate) fn points_across_layer(&self) -> Option<f64> {
        Some(self.method.degree() as f64 * self.domain.cells_across_layer()?)
    }

    /// The degree of the rules for matrices. It is the same on both sides of a face.
    pub(crate) fn matrix_degree(&self) -> usize {
        let degree = self.method.degree();
        let bend = self.mesh().geometry_order() - 1;
        // The second bound keeps integration by parts exact for a constant flux.
        (2 * degree + (D * bend).clamp(2, 6)).max(degree + (D - 1) * bend)
    }

    /// The rule for the matrices of a cell.
    pub(crate) fn cell_rule(&self) -> &Rule<D> {
        self.rules.cell(self.matrix_degree())
    }

    /// The rule for the matrices of a face.
    pub(crate) fn face_rule(&self, local_face: usize) -> &Rule<D> {
        self.rules.face(local_face, self.matrix_degree())
    }
}

impl<const D: usize> fmt::Debug for Scheme<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Scheme").field("problem", self.problem()).field("method", &self.method))
            .finish_non_exhaustive()
    }
}
