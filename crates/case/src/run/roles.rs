//! What each group of faces and cells became.

use std::collections::BTreeMap;

use helmdg_engine::Prepared;
use helmdg_ldg_forms::{FormError, Problem};
use helmdg_mesh::Mesh;

use crate::report::GroupRole;
use crate::settings::Settings;

/// What some faces or cells have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Wall { entry: Option<usize>, is_in_layer: bool },
    Interior,
    Axis,
    Material(Option<usize>),
}

pub(super) fn roles<const D: usize>(
    settings: &Settings,
    problem: &Problem<D>,
    prepared: &Prepared<D>,
) -> Result<Vec<GroupRole>, FormError> {
    let mesh = problem.mesh();
    let boundaries = problem.face_boundaries()?;
    let axis_faces = problem.revolution().map(|revolution| revolution.axis_faces(mesh));
    let of_face = |face: usize| match boundaries[face] {
        _ if axis_faces.as_ref().is_some_and(|is_on_axis| is_on_axis(face)) => Fate::Axis,
        None if !mesh.is_outer(face) => Fate::Interior,
        entry => Fate::Wall { entry, is_in_layer: prepared.layer_contains(mesh.face_centre(face)) },
    };
    let outer_faces = (0..mesh.face_count()).filter(|&face| mesh.is_outer(face));
    let mut roles = of_dimension(settings, mesh, D - 1, outer_faces, of_face);
    let materials = problem.cell_materials()?;
    roles.extend(of_dimension(settings, mesh, D, 0..mesh.cell_count(), |cell| Fate::Material(materials[cell])));
    Ok(roles)
}

/// The roles of the groups of one `dimension`, and then of those of `all` that are in no group.
fn of_dimension<const D: usize>(
    settings: &Settings,
    mesh: &Mesh<D>,
    dimension: usize,
    all: impl Iterator<Item = usize>,
    fate: impl Fn(usize) -> Fate,
) -> Vec<GroupRole> {
    let mut roles = Vec::new();
    let mut add = |group: Option<String>, members: &mut dyn Iterator<Item = usize>| {
        let mut counts = BTreeMap::new();
        members.for_each(|member| *counts.entry(fate(member)).or_insert(0) += 1);
        let role =
            |(fate, elements)| GroupRole { dimension, group: group.clone(), elements, role: words(settings, fate) };
        roles.extend(counts.into_iter().map(role));
    };
    let mut is_grouped = vec![false; if dimension == D { mesh.cell_count() } else { mesh.face_count() }];
    for group in mesh.groups().iter().filter(|group| group.dimension() == dimension) {
        let name = if group.name().is_empty() { group.tag().to_string() } else { group.name().to_owned() };
        let members = group.members().iter().map(|&member| member as usize);
        add(Some(name), &mut members.inspect(|&member| is_grouped[member] = true));
    }
    add(None, &mut all.filter(|&member| !is_grouped[member]));
    roles
}

fn words(settings: &Settings, fate: Fate) -> String {
    match fate {
        Fate::Wall { entry, is_in_layer } => {
            let place = if is_in_layer { ", in the layer" } else { "" };
            match entry {
                Some(index) => format!("{} (boundary[{index}]){place}", settings.walls[index].type_name()),
                None => format!("absorbing (no entry){place}"),
            }
        }
        Fate::Axis => "axis".to_owned(),
        Fate::Interior => "interior, lets waves through (no entry)".to_owned(),
        Fate::Material(Some(index)) if settings.materials[index].has_density() => format!("material[{index}]"),
        Fate::Material(Some(index)) => format!("material[{index}], with density 1"),
        Fate::Material(None) => "speed 1, density 1 (no entry)".to_owned(),
    }
}
