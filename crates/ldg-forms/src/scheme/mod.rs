//! A problem with a method: everything that does not depend on the frequency.

mod corners;
mod degrees;
mod element;
mod face_basis;
mod face_set;
mod outline;
mod ports;
mod tables;
mod wall_face;

use crate::algebra::in_space;
use crate::error::FormError;
use crate::methods::{Flux, Formulation, Method};
use crate::physics::{Domain, Problem, SourceKind, check_mirrors};
use degrees::{cell_degrees, check_degrees};
pub(crate) use element::Element;
pub(crate) use face_basis::{face_basis, orthonormalised};
pub(crate) use face_set::FaceSet;
use helmdg_fem_core::{Embeddings, NodeNumbering, Rule};
use helmdg_mesh::{FacePair, Flaw, Location, Mesh};
use num_complex::Complex64;
pub(crate) use outline::{LayerColumn, Patch, WallOutline};
use ports::ModeStore;
pub(crate) use ports::PortModes;
use rayon::prelude::*;
use std::fmt;
use std::sync::{Arc, OnceLock};
pub(crate) use tables::Tables;
pub(crate) use wall_face::WallFace;

/// A checked [`Problem`] with a [`Method`], ready for any number of frequencies.
pub struct Scheme<const D: usize> {
    pub(crate) domain: Domain<D>,
    method: Method,
    /// Where cells differ in their degree.
    pub(crate) degrees: Option<Arc<[u8]>>,
    /// In rising degree, for those that cells have.
    elements: Vec<Element<D>>,
    /// The index there of each degree.
    element_indices: [u8; Method::highest_degree(2) + 1],
    /// Those of a continuous space.
    pub(crate) nodes: Option<Arc<NodeNumbering>>,
    pub(crate) embeddings: Embeddings,
    outline: OnceLock<WallOutline<D>>,
    port_modes: ModeStore,
}

impl<const D: usize> Scheme<D> {
    /// Finds the groups, the layer and the sources on the mesh.
    ///
    /// # Errors
    /// If the degree is out of range, or an entry does not fit the mesh or another entry.
    pub fn new(problem: &Problem<D>, method: &Method) -> Result<Self, FormError> {
        Self::after(problem, method, &[])
    }

    /// The same, with the reference matrices that `earlier` schemes of this family have made. Outside the stable API.
    #[doc(hidden)]
    pub fn after(problem: &Problem<D>, method: &Method, earlier: &[Arc<Self>]) -> Result<Self, FormError> {
        let mesh = problem.mesh();
        check_degrees::<D>(method, mesh.cell_count())?;
        let domain = Domain::new(problem)?;
        check_mirrors(&domain)?;
        let formulation = method.family().formulation();
        let degrees = cell_degrees(&domain, method);
        let is_used =
            |&degree: &usize| degrees.as_ref().map_or(degree == method.degree(), |all| all.contains(&(degree as u8)));
        let element = |degree: usize| {
            let of_family = earlier.iter().filter(|scheme| scheme.method.family() == method.family());
            let made = of_family.flat_map(|scheme| &scheme.elements).filter(|element| element.degree == degree);
            let best = made.max_by_key(|element| element.is_on(mesh));
            best.map_or_else(|| Element::new(mesh, formulation, degree), |element| element.on(mesh))
        };
        let used: Vec<usize> = (1..=method.degree()).filter(is_used).collect();
        let mut scheme = Self {
            method: method.clone(),
            element_indices: std::array::from_fn(|degree| used.partition_point(|&other| other < degree) as u8),
            elements: used.into_par_iter().map(element).collect(),
            degrees,
            domain,
            nodes: None,
            embeddings: Embeddings::default(),
            outline: OnceLock::new(),
            port_modes: ModeStore::default(),
        };
        if method.family().is_continuous() {
            let is_wall = |face| scheme.domain.boundary_of(face).is_some();
            let nodes = NodeNumbering::of_degrees(mesh, |cell| scheme.cell_degree(cell), is_wall);
            if let Some(degrees) = &scheme.degrees {
                scheme.embeddings = Embeddings::new(&nodes, degrees, |degree| scheme.of_degree(degree).rules.basis());
            }
            scheme.nodes = Some(Arc::new(nodes));
        }
        Ok(scheme)
    }

    /// The degree of a cell.
    #[inline]
    pub fn cell_degree(&self, cell: usize) -> usize {
        self.element(cell).degree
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
        self.fields() * (0..self.mesh().cell_count()).map(|cell| self.cell_size(cell)).sum::<usize>()
    }

    /// How many polynomials a cell has in the paper's matrix.
    pub(crate) fn fields(&self) -> usize {
        match self.formulation().flux {
            Flux::Gradient => 1,
            Flux::Unknown => 1 + D,
        }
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

    /// Where a point source lies, with three coordinates. Outside the stable API.
    #[doc(hidden)]
    pub fn source_in_space(&self, source: usize) -> Option<[f64; 3]> {
        let source = &self.domain.problem.sources[source];
        let SourceKind::Point { at } = source.kind else { return None };
        Some(self.domain.axle.map_or(in_space(at), |axle| axle.turned(at, source.azimuth)))
    }

    /// The point of the mesh that stands for one of space. Outside the stable API.
    #[doc(hidden)]
    pub fn in_mesh(&self, point: [f64; 3]) -> [f64; D] {
        self.domain.axle.map_or(std::array::from_fn(|i| point[i]), |axle| axle.meridian(point).0)
    }

    /// Whether there is a layer that lies across one axis only, as at the end of a duct. Outside the stable API.
    #[doc(hidden)]
    pub fn has_channel_layer(&self) -> bool {
        self.domain.layer.as_ref().is_some_and(|layer| layer.is_channel())
    }

    /// The faces that match across all periods. Outside the stable API.
    #[doc(hidden)]
    pub fn periodic_pairs(&self) -> Vec<FacePair<D>> {
        self.domain.periods.list.iter().flat_map(|period| period.pairs.iter().copied()).collect()
    }

    /// Whether a face outside the layer sends waves back: a wall that is not absorbing, or a face between the cells of
    /// two materials. The shape of these faces is part of the problem, and that of the others is not.
    pub fn reflects(&self, face: usize) -> bool {
        let domain = &self.domain;
        let (first, second) = self.mesh().face_sides(face);
        let divides = second.is_some_and(|second| domain.material_of(first.cell) != domain.material_of(second.cell));
        domain.wall_kind(face).map_or(divides, |kind| !kind.is_open)
            && !domain.layer_contains(self.mesh().face_centre(face))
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
        let element = self.domain.port_sides(port).next().map_or(&self.elements[0], |side| self.element(side.cell));
        self.port_modes.modes(&self.domain, &element.rules, element.matrix_degree, port, k, order)
    }

    #[inline]
    pub(crate) fn element(&self, cell: usize) -> &Element<D> {
        self.degrees.as_ref().map_or(&self.elements[0], |degrees| self.of_degree(degrees[cell].into()))
    }

    /// Some cell must have that degree.
    #[inline]
    pub(crate) fn of_degree(&self, degree: usize) -> &Element<D> {
        &self.elements[usize::from(self.element_indices[degree])]
    }

    /// The element of the higher degree at a face.
    #[inline]
    pub(crate) fn face_element(&self, face: usize) -> &Element<D> {
        let Some(degrees) = &self.degrees else { return &self.elements[0] };
        let (first, second) = self.mesh().face_sides(face);
        self.of_degree(degrees[first.cell].max(second.map_or(0, |second| degrees[second.cell])).into())
    }

    /// The reference coordinates of the nodes of a `group`, which has this `position` among those of a cell.
    pub(crate) fn group_nodes(&self, numbering: &NodeNumbering, position: usize, group: usize) -> &[[f64; D]] {
        let degree = numbering.group_degree(group);
        &self.of_degree(degree).rules.basis().nodes()[numbering.nodes_at(position, degree)]
    }

    /// About the bytes of the reference matrices.
    pub(crate) fn table_memory(&self) -> usize {
        self.embeddings.memory() + self.elements.iter().map(|element| element.tables.bytes()).sum::<usize>()
    }

    /// The number of polynomials in a cell.
    #[inline]
    pub(crate) fn cell_size(&self, cell: usize) -> usize {
        self.element(cell).tables.cell_size
    }

    /// A cell's load at v = 1, which is the sum of a nodal basis, and the first function of an orthonormal one.
    pub(crate) fn tested_by_one(&self, load: &[Complex64]) -> Complex64 {
        if self.nodes.is_some() { load.iter().sum() } else { load[0] }
    }

    /// The mean degree in the layer times the number of cells across it, if there is one.
    pub(crate) fn points_across_layer(&self) -> Option<f64> {
        let degrees: usize = self.domain.layer_cells().map(|cell| self.cell_degree(cell)).sum();
        Some(degrees as f64 / self.domain.layer_cells().count().max(1) as f64 * self.domain.cells_across_layer()?)
    }

    /// The rule for the matrices of a cell.
    pub(crate) fn cell_rule(&self, cell: usize) -> &Rule<D> {
        let element = self.element(cell);
        element.rules.cell(element.matrix_degree)
    }

    /// The rule for the matrices of a cell's face. It has the same points on both sides.
    pub(crate) fn face_rule(&self, cell: usize, local_face: usize) -> &Rule<D> {
        let face = self.mesh().cell_faces(cell)[local_face] as usize;
        self.element(cell).rules.face(local_face, self.face_element(face).matrix_degree)
    }
}

impl<const D: usize> fmt::Debug for Scheme<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Scheme").field("problem", self.problem()).field("method", &self.method))
            .finish_non_exhaustive()
    }
}
