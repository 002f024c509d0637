//! A problem's entries resolved on its mesh: everything that does not depend on the frequency.

use crate::error::{Place, rounded};
use crate::faces::Tables;
use crate::groups::{find_groups, label};
use crate::problem::{Condition, SourceKind};
use crate::stretch::LayerGeometry;
use crate::{Entry, Family, FormError, Method, Problem};
use helmdg_fem_core::{Basis, NodeNumbering, Rules, polynomial_count};
use helmdg_mesh::{Group, Location, Mesh, unit_vector};
use std::fmt;

const NONE: u32 = u32::MAX;

/// A checked [`Problem`] with a [`Method`], ready for any number of frequencies.
pub struct Scheme<const D: usize> {
    pub(crate) problem: Problem<D>,
    pub(crate) method: Method,
    cell_materials: Vec<u32>,
    face_boundaries: Vec<u32>,
    pub(crate) layer: Option<LayerGeometry<D>>,
    layer_cells: Vec<bool>,
    /// The cells that touch each point source.
    pub(crate) source_places: Vec<Vec<Location<D>>>,
    pub(crate) rules: Rules<D>,
    pub(crate) tables: Tables<D>,
    pub(crate) numbering: Option<NodeNumbering>,
}

impl<const D: usize> Scheme<D> {
    /// Finds the groups, the layer and the sources on the mesh.
    ///
    /// # Errors
    /// If the degree is out of range, or an entry does not fit the mesh or another entry.
    pub fn new(problem: &Problem<D>, method: &Method) -> Result<Self, FormError> {
        let (mesh, degree, highest) = (&problem.mesh, method.degree(), Method::highest_degree(D));
        if !(1..=highest).contains(&degree) {
            return Err(FormError::Degree { degree, highest });
        }
        check_exact(problem)?;
        let (cell_materials, face_boundaries) = (assign_materials(problem)?, assign_boundaries(problem)?);
        let layer = problem.layer.as_ref().map(|layer| LayerGeometry::new(layer, mesh)).transpose()?;
        // A cell that only grazes the layer is stretched by less than a millionth of its strength.
        let reaches = |layer: &LayerGeometry<D>, cell| {
            mesh.cell_vertices(cell).iter().any(|&v| layer.depth(mesh.vertex(v as usize)) > 1e-3)
        };
        let layer_cells =
            layer.iter().flat_map(|layer| (0..mesh.cell_count()).map(move |cell| reaches(layer, cell))).collect();
        let source_places = (0..problem.sources.len()).map(|index| place_source(problem, layer.as_ref(), index));
        let source_places = source_places.collect::<Result<_, _>>()?;
        let conforming = method.family() == Family::Fem;
        let basis = if conforming { Basis::nodal(degree) } else { Basis::orthonormal(degree) };
        let numbering = conforming.then(|| NodeNumbering::new(mesh, degree, |face| face_boundaries[face] != NONE));
        let (tables, rules) = (Tables::new(mesh, &basis, method.family()), Rules::new(mesh.clone(), basis));
        let (problem, method) = (problem.clone(), method.clone());
        Ok(Self {
            problem,
            method,
            cell_materials,
            face_boundaries,
            layer,
            layer_cells,
            source_places,
            rules,
            tables,
            numbering,
        })
    }

    /// The problem.
    pub fn problem(&self) -> &Problem<D> {
        &self.problem
    }

    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The size of the paper's matrix: the coefficients of u, and for #2 those of σ too.
    pub fn unknowns(&self) -> usize {
        match &self.numbering {
            Some(numbering) => numbering.group_sizes().iter().map(|&size| size as usize).sum(),
            None => {
                self.mesh().cell_count()
                    * self.cell_size()
                    * if self.method.family() == Family::Ldg2 { D + 1 } else { 1 }
            }
        }
    }

    /// Whether a cell reaches into the perfectly matched layer.
    #[inline]
    pub fn in_layer(&self, cell: usize) -> bool {
        self.layer_cells.get(cell).is_some_and(|&inside| inside)
    }

    /// Whether a point lies in the perfectly matched layer, where the field is not physical.
    pub fn layer_contains(&self, point: [f64; D]) -> bool {
        self.layer.as_ref().is_some_and(|layer| layer.depth(point) > 1e-3)
    }

    /// Where a point source lies, as each cell that touches it sees it; empty for a source of another kind.
    pub fn source_locations(&self, source: usize) -> &[Location<D>] {
        &self.source_places[source]
    }

    /// Whether a face outside the layer sends waves back: a wall that is not absorbing, or a face between the cells of
    /// two materials. The shape of these faces is part of the problem, and that of the others is not.
    pub fn reflects(&self, face: usize) -> bool {
        let (first, second) = self.mesh().face_sides(face);
        let divides = second.is_some_and(|second| self.material_of(first.cell) != self.material_of(second.cell));
        !self.in_layer(first.cell) && self.condition(face).map_or(divides, |wall| wall != Condition::Absorbing)
    }

    #[inline]
    pub(crate) fn mesh(&self) -> &Mesh<D> {
        &self.problem.mesh
    }

    #[inline]
    pub(crate) fn cell_size(&self) -> usize {
        self.tables.cell_size
    }

    pub(crate) fn face_size(&self) -> usize {
        polynomial_count(D - 1, self.method.degree())
    }

    pub(crate) fn material_of(&self, cell: usize) -> Option<usize> {
        Some(self.cell_materials[cell]).filter(|&index| index != NONE).map(|index| index as usize)
    }

    pub(crate) fn boundary_of(&self, face: usize) -> Option<usize> {
        Some(self.face_boundaries[face]).filter(|&index| index != NONE).map(|index| index as usize)
    }

    /// The condition on a face; none where two cells are coupled.
    #[inline]
    pub(crate) fn condition(&self, face: usize) -> Option<Condition> {
        match self.boundary_of(face) {
            Some(index) => Some(self.problem.boundaries[index].1.condition),
            None => self.mesh().face_sides(face).1.is_none().then_some(Condition::Absorbing),
        }
    }

    /// The local faces of a cell that have a condition, with their indices in the mesh.
    pub(crate) fn walls(&self, cell: usize) -> impl Iterator<Item = (usize, usize, Condition)> {
        let faces = self.mesh().cell_faces(cell).iter().enumerate();
        faces.filter_map(|(local, &face)| Some((local, face as usize, self.condition(face as usize)?)))
    }

    /// Whether waves can leave the domain from a cell: it is in the layer, or has an absorbing wall.
    pub(crate) fn is_open(&self, cell: usize) -> bool {
        self.in_layer(cell) || self.walls(cell).any(|wall| wall.2 == Condition::Absorbing)
    }

    /// The degree of the rules for matrices. It is the same on both sides of a face.
    pub(crate) fn matrix_degree(&self) -> usize {
        let (degree, bend) = (self.method.degree(), self.mesh().geometry_order() - 1);
        // The second bound keeps integration by parts exact for a constant flux.
        (2 * degree + (D * bend).clamp(2, 6)).max(degree + (D - 1) * bend)
    }
}

impl<const D: usize> fmt::Debug for Scheme<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Scheme")
            .field("problem", &self.problem)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}

fn check_exact<const D: usize>(problem: &Problem<D>) -> Result<(), FormError> {
    if problem.exact.is_none() {
        return Ok(());
    }
    if !problem.sources.is_empty() {
        return Err(FormError::conflict(Entry::Source(0), "the exact solution already fixes f; remove one of the two"));
    }
    match problem
        .boundaries
        .iter()
        .position(|(_, wall)| wall.condition != Condition::Impedance && !wall.value.is_zero())
    {
        Some(index) => Err(FormError::conflict(
            Entry::Boundary(index),
            "the exact solution already fixes its value; remove the value",
        )),
        None => Ok(()),
    }
}

pub(crate) fn assign_materials<const D: usize>(problem: &Problem<D>) -> Result<Vec<u32>, FormError> {
    let mesh = &problem.mesh;
    let mut materials = vec![NONE; mesh.cell_count()];
    for (index, material) in problem.materials.iter().enumerate() {
        match &material.regions {
            Some(regions) => {
                let groups = find_groups(mesh, D, regions, Entry::Material(index))?;
                groups
                    .iter()
                    .flat_map(|group| group.members())
                    .for_each(|&cell| materials[cell as usize] = index as u32);
            }
            None => materials.fill(index as u32),
        }
    }
    let lacks_speed =
        |&index: &u32| problem.materials.get(index as usize).is_none_or(|material| material.speed.is_none());
    if let Some(cell) = materials.iter().position(lacks_speed).filter(|_| problem.speed_required) {
        let holds_cell =
            |group: &&Group| group.dimension() == D && group.members().binary_search(&(cell as u32)).is_ok();
        let entry = (materials[cell] != NONE).then_some(Entry::Material(materials[cell] as usize));
        let region = match mesh.groups().iter().find(holds_cell) {
            Some(group) => format!("the region {}", label(group)),
            None => format!("the cell{}", Place(&mesh.cell_centre(cell))),
        };
        return Err(FormError::NoSpeed { region, entry });
    }
    Ok(materials)
}

fn assign_boundaries<const D: usize>(problem: &Problem<D>) -> Result<Vec<u32>, FormError> {
    let mut boundaries = vec![NONE; problem.mesh.face_count()];
    for (index, (on, _)) in problem.boundaries.iter().enumerate() {
        for group in find_groups(&problem.mesh, D - 1, on, Entry::Boundary(index))? {
            for &face in group.members() {
                let earlier = std::mem::replace(&mut boundaries[face as usize], index as u32) as usize;
                if earlier < index {
                    let (group, earlier) = (label(group), Entry::Boundary(earlier));
                    let reason = format!("its group {group} overlaps {earlier}; a face can have only one condition");
                    return Err(FormError::conflict(Entry::Boundary(index), reason));
                }
            }
        }
    }
    Ok(boundaries)
}

fn place_source<const D: usize>(
    problem: &Problem<D>,
    layer: Option<&LayerGeometry<D>>,
    index: usize,
) -> Result<Vec<Location<D>>, FormError> {
    let refuse = |reason: String| Err(FormError::conflict(Entry::Source(index), reason));
    match problem.sources[index].0 {
        SourceKind::Point { at, .. } => {
            let places = if at.iter().all(|x| x.is_finite()) { problem.mesh.locate(at) } else { Vec::new() };
            match layer.map(|layer| layer.depth(at) * layer.thickness) {
                _ if places.is_empty() => refuse(format!("the point{} is outside the mesh", Place(&at))),
                Some(depth) if layer.is_some_and(|layer| depth > 1e-6 * layer.thickness) => refuse(format!(
                    "the point{} is {} inside the layer (pml); move it, or make the layer thinner",
                    Place(&at),
                    rounded(depth)
                )),
                _ => Ok(places),
            }
        }
        SourceKind::PlaneWave { direction, .. } if unit_vector(direction).is_none() => {
            refuse(format!("the direction {direction:?} must be finite and not zero"))
        }
        _ => Ok(Vec::new()),
    }
}
