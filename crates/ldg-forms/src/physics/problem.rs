//! What is to be solved, apart from the frequency.

use super::exact::ExactFunction;
use super::{Boundary, Layer, Material, Revolution, Samples, Source, Value, material};
use crate::error::{Entry, FormError, Place};
use crate::groups::{GroupId, Owners, find_groups, label};
use helmdg_fem_core::{Jet, Smooth};
use helmdg_mesh::{Group, Mesh};
use std::sync::Arc;

/// A mesh with its materials, boundary conditions and sources.
///
/// Unless told otherwise, speed and density are 1 and the boundary absorbs. Any consistent units will do.
/// Entries are checked when the problem is solved or made into a [`Scheme`](crate::Scheme), and an error names them as an
/// [`Entry`]. A clone is cheap.
#[derive(Clone)]
pub struct Problem<const D: usize> {
    pub(crate) mesh: Arc<Mesh<D>>,
    pub(crate) materials: Vec<Material<D>>,
    pub(crate) boundaries: Vec<PlacedBoundary<D>>,
    pub(crate) sources: Vec<Source<D>>,
    pub(crate) layer: Option<Layer<D>>,
    pub(crate) exact: Option<Arc<ExactFunction<D>>>,
    pub(crate) revolution: Option<Revolution>,
    pub(crate) speed_required: bool,
    pub(crate) layer_uncapped: bool,
    /// What a wave's logarithm falls by on its way through the layer, if that is not left to the mesh and the degree.
    pub(crate) layer_decay: Option<f64>,
}

/// A condition, and the groups of faces that it holds on.
#[derive(Debug, Clone)]
pub(crate) struct PlacedBoundary<const D: usize> {
    pub on: Vec<GroupId>,
    pub condition: Boundary<D>,
}

impl<const D: usize> Problem<D> {
    /// A problem with no sources yet.
    pub fn new(mesh: impl Into<Arc<Mesh<D>>>) -> Self {
        Self {
            mesh: mesh.into(),
            materials: Vec::new(),
            boundaries: Vec::new(),
            sources: Vec::new(),
            layer: None,
            exact: None,
            revolution: None,
            speed_required: false,
            layer_uncapped: false,
            layer_decay: None,
        }
    }

    /// Adds a material. Where it overlaps an earlier one, it replaces it whole.
    pub fn material(mut self, material: Material<D>) -> Self {
        self.materials.push(material);
        self
    }

    /// Refuses cells to which no material gives a speed, as suits a problem in physical units.
    pub fn require_speed(self) -> Self {
        Self { speed_required: true, ..self }
    }

    /// Sets the condition on groups of faces. On interior faces it holds on both sides.
    pub fn boundary(mut self, on: impl IntoIterator<Item = impl Into<GroupId>>, condition: Boundary<D>) -> Self {
        self.boundaries.push(PlacedBoundary { on: on.into_iter().map(Into::into).collect(), condition });
        self
    }

    /// Adds a source.
    pub fn source(mut self, source: Source<D>) -> Self {
        self.sources.push(source);
        self
    }

    /// Makes the outermost part of the mesh a perfectly matched layer.
    pub fn layer(self, layer: Layer<D>) -> Self {
        Self { layer: Some(layer), ..self }
    }

    /// Turns a 2D mesh, all on one side of an axis, about that axis. The problem is then a 3D one, with the mesh in z = 0.
    ///
    /// Materials, walls, volume sources and an exact solution do not vary round the axis, and faces on it need no
    /// condition. Point sources and plane waves may be anywhere in space. A layer has no side along the axis.
    pub fn revolve(self, revolution: Revolution) -> Self {
        Self { revolution: Some(revolution), ..self }
    }

    /// The axis that the mesh is turned about, if it is.
    pub fn revolution(&self) -> Option<Revolution> {
        self.revolution
    }

    /// The number of coordinates of its points and directions: 3 if it is revolved. Outside the stable API.
    #[doc(hidden)]
    pub fn space_dimension(&self) -> usize {
        if self.revolution.is_some() { 3 } else { D }
    }

    /// Lifts the cap on the layer's strength. That strength grows with the degree times the cells across the layer, and
    /// normally stops where a wave falls by e⁻¹⁶ on its way through. Without the cap, a comparison of two degrees or
    /// meshes also shows what the layer reflects, as an estimate of the error needs.
    pub fn uncap_layer(self) -> Self {
        Self { layer_uncapped: true, ..self }
    }

    /// Fixes the layer's strength: a wave falls by exp(−`decay`) on its way through. Outside the stable API.
    #[doc(hidden)]
    pub fn with_layer_decay(self, decay: f64) -> Self {
        Self { layer_decay: Some(decay), ..self }
    }

    /// Takes f and the boundary data from a known solution, so that errors can be measured. Sources, and boundary
    /// values that drive the field, are then refused.
    pub fn exact(self, solution: impl Smooth<D> + 'static) -> Self {
        self.exact_batch(move |samples, jets| {
            jets.iter_mut().zip(samples.points).for_each(|(jet, &x)| *jet = solution.jet(x))
        })
    }

    /// As [`exact`](Self::exact), for a solution that is evaluated at many points at once, or depends on ω or κ.
    pub fn exact_batch(self, solution: impl Fn(&Samples<'_, D>, &mut [Jet<D>]) + Send + Sync + 'static) -> Self {
        Self { exact: Some(Arc::new(solution)), ..self }
    }

    /// The same problem on another mesh with the same groups, such as a refined one.
    pub fn with_mesh(self, mesh: impl Into<Arc<Mesh<D>>>) -> Self {
        Self { mesh: mesh.into(), ..self }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Arc<Mesh<D>> {
        &self.mesh
    }

    /// The material that each cell has, by its index in the order added.
    ///
    /// # Errors
    /// If a material names a group that the mesh does not have.
    pub fn cell_materials(&self) -> Result<Vec<Option<usize>>, FormError> {
        let owners = material::assign(&self.materials, &self.mesh)?.owners;
        Ok((0..self.mesh.cell_count()).map(|cell| owners.get(cell)).collect())
    }

    /// The least 2π/|κ| of its materials at any of these angular frequencies, from which to choose the size of cells.
    /// A material that varies is sampled, at up to 100,000 points.
    ///
    /// # Errors
    /// If a material names a group that the mesh does not have, or lacks a valid speed, density or loss.
    pub fn shortest_wavelength(&self, omegas: &[f64]) -> Result<f64, FormError> {
        self.check_speeds(&material::assign(&self.materials, &self.mesh)?.owners)?;
        super::wavelength::shortest(&self.materials, &self.cell_materials()?, &self.mesh, omegas)
    }

    /// The boundary condition that each face has, by its index in the order added.
    ///
    /// # Errors
    /// If a condition names a group that the mesh does not have, or a face that an earlier one has.
    pub fn face_boundaries(&self) -> Result<Vec<Option<usize>>, FormError> {
        let owners = self.assign_boundaries()?;
        Ok((0..self.mesh.face_count()).map(|face| owners.get(face)).collect())
    }

    pub(super) fn check_speeds(&self, materials: &Owners) -> Result<(), FormError> {
        if !self.speed_required {
            return Ok(());
        }
        let mesh = &self.mesh;
        let lacks_speed = |&cell: &usize| materials.get(cell).is_none_or(|index| !self.materials[index].has_speed());
        let Some(cell) = (0..mesh.cell_count()).find(lacks_speed) else { return Ok(()) };
        let holds_cell =
            |group: &&Group| group.dimension() == D && group.members().binary_search(&(cell as u32)).is_ok();
        let region = match mesh.groups().iter().find(holds_cell) {
            Some(group) => format!("the region {}", label(group)),
            None => format!("the cell{}", Place(&mesh.cell_centre(cell))),
        };
        Err(FormError::NoSpeed { region, entry: materials.get(cell).map(Entry::Material) })
    }

    pub(super) fn assign_boundaries(&self) -> Result<Owners, FormError> {
        let mut owners = Owners::none(self.mesh.face_count());
        for (index, boundary) in self.boundaries.iter().enumerate() {
            let entry = Entry::Boundary(index);
            for group in find_groups(&self.mesh, D - 1, &boundary.on, entry)? {
                for &face in group.members() {
                    if let Some(earlier) = owners.get(face as usize).filter(|&earlier| earlier < index) {
                        let group = label(group);
                        let earlier = Entry::Boundary(earlier);
                        let reason =
                            format!("its group {group} overlaps {earlier}; a face can have only one condition");
                        return Err(FormError::conflict(entry, reason));
                    }
                    owners.set(face as usize, index);
                }
            }
        }
        Ok(owners)
    }

    /// Whether anything drives the field: a source, a wall that moves or has a given value, or an exact solution.
    pub fn is_driven(&self) -> bool {
        self.has_exact() || !self.sources.is_empty() || self.has_driven_wall()
    }

    /// The same without all that [drives](Self::is_driven) it. Outside the stable API.
    #[doc(hidden)]
    pub fn undriven(mut self) -> Self {
        let driven = self.boundaries.iter_mut().filter(|placed| placed.condition.drives());
        driven.for_each(|placed| placed.condition.value = 0.0.into());
        Self { sources: Vec::new(), exact: None, ..self }
    }

    /// Those of its materials and walls.
    pub(crate) fn values(&self) -> impl Iterator<Item = &Value<D>> {
        let of_walls = self.boundaries.iter().map(|placed| &placed.condition.value);
        self.materials.iter().flat_map(Material::values).chain(of_walls)
    }

    /// Refuses a frequency that one of its tables does not reach.
    pub(crate) fn check_frequency(&self, omega: f64) -> Result<(), FormError> {
        for (index, material) in self.materials.iter().enumerate() {
            material.values().try_for_each(|value| value.check_frequency(Entry::Material(index), omega))?;
        }
        for (index, placed) in self.boundaries.iter().enumerate() {
            placed.condition.value.check_frequency(Entry::Boundary(index), omega)?;
        }
        let mut sources = self.sources.iter().enumerate();
        sources.try_for_each(|(index, source)| source.strength.check_frequency(Entry::Source(index), omega))
    }

    pub(crate) fn has_plane_wave(&self) -> bool {
        self.sources.iter().any(Source::is_plane_wave)
    }

    pub(crate) fn has_driven_wall(&self) -> bool {
        self.boundaries.iter().any(|placed| placed.condition.drives())
    }

    /// Whether any wall is a mirror. Outside the stable API.
    #[doc(hidden)]
    pub fn has_mirror(&self) -> bool {
        self.boundaries.iter().any(|placed| placed.condition.is_mirror)
    }

    /// The number of sources.
    pub fn source_count(&self) -> usize {
        self.sources.len()
    }

    /// Whether an exact solution was given.
    pub fn has_exact(&self) -> bool {
        self.exact.is_some()
    }
}

impl<const D: usize> std::fmt::Debug for Problem<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Problem").field("mesh", &self.mesh).field("materials", &self.materials))
            .field("boundaries", &self.boundaries)
            .field("sources", &self.sources)
            .field("layer", &self.layer)
            .finish_non_exhaustive()
    }
}
