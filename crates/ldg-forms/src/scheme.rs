//! A problem's entries resolved on its mesh: everything that does not depend on the frequency.

use crate::error::{Place, rounded};
use crate::faces::Tables;
use crate::problem::{Condition, SourceKind};
use crate::stretch::LayerGeometry;
use crate::{Entry, Family, FormError, GroupId, Method, Problem};
use helmdg_fem_core::{Basis, NodeNumbering, Rules, polynomial_count};
use helmdg_mesh::{Group, Location, Mesh};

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

    /// The cells that touch a point source; none for a source of another kind.
    pub fn point_source_cells(&self, source: usize) -> impl Iterator<Item = usize> {
        self.source_places[source].iter().map(|place| place.cell)
    }

    /// Whether a face outside the layer is a wall that does not absorb, or lies between two materials.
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

    /// The degree of the rules for matrices. It is the same on both sides of a face.
    pub(crate) fn matrix_degree(&self) -> usize {
        let (degree, bend) = (self.method.degree(), self.mesh().geometry_order() - 1);
        // The second bound keeps integration by parts exact for a constant flux.
        (2 * degree + (D * bend).clamp(2, 6)).max(degree + (D - 1) * bend)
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

fn assign_materials<const D: usize>(problem: &Problem<D>) -> Result<Vec<u32>, FormError> {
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
        return Err(FormError::NoSpeed {
            region: entry.map_or(region.clone(), |entry| format!("{entry}: {region}")),
            entry,
        });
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

fn label(group: &Group) -> String {
    if group.name().is_empty() { group.tag().to_string() } else { format!("'{}'", group.name()) }
}

fn find_groups<'a, const D: usize>(
    mesh: &'a Mesh<D>,
    dimension: usize,
    ids: &[GroupId],
    entry: Entry,
) -> Result<Vec<&'a Group>, FormError> {
    if ids.is_empty() {
        return Err(FormError::conflict(entry, "it names no group"));
    }
    let candidates = || mesh.groups().iter().filter(move |group| group.dimension() == dimension);
    let mut found = Vec::new();
    for id in ids {
        let name = match id {
            GroupId::Name(name) => name.clone(),
            GroupId::Tag(tag) => tag.to_string(),
        };
        let (by_name, folded) = (matches!(id, GroupId::Name(name) if !name.is_empty()), name.trim().to_lowercase());
        let tests: [&dyn Fn(&Group) -> bool; 3] = [
            &|group| by_name && group.name() == name,
            &|group| by_name && group.name().trim().to_lowercase() == folded,
            &|group| group.tag().to_string() == name,
        ];
        let Some(test) = tests.into_iter().find(|test| candidates().any(test)) else {
            let kind = if dimension == D { "cells" } else { "faces" };
            return Err(FormError::UnknownGroup { entry, kind, hint: hint(&folded, candidates().collect()), name });
        };
        if candidates().filter(|group| test(group)).all(|group| group.members().is_empty()) {
            return Err(FormError::conflict(entry, format!("the group '{name}' holds nothing of the mesh")));
        }
        found.extend(candidates().filter(|group| test(group)));
    }
    Ok(found)
}

fn hint(name: &str, groups: Vec<&Group>) -> String {
    let likeness = |group: &&Group| strsim::normalized_damerau_levenshtein(name, &group.name().to_lowercase());
    let nearest =
        groups.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).filter(|group| likeness(group) >= 0.5);
    let listed: Vec<String> = groups.iter().take(12).map(|group| label(group)).collect();
    match nearest {
        _ if groups.is_empty() => "it has none, so define them as physical groups".to_owned(),
        Some(group) => format!("did you mean {}?", label(group)),
        None => format!("it has {}{}", listed.join(", "), if groups.len() > 12 { " and more" } else { "" }),
    }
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
        SourceKind::PlaneWave { direction, .. }
            if direction == [0.0; D] || direction.iter().any(|x| !x.is_finite()) =>
        {
            refuse(format!("the direction {direction:?} must be finite and not zero"))
        }
        _ => Ok(Vec::new()),
    }
}
