//! Obstacles that do not reflect, for want of a condition.

use super::doubt::{Doubt, DoubtKind, wall_place};
use super::patch_shape::{FLAT, PatchShape};
use crate::error::Entry;
use crate::groups::label;
use crate::scheme::{Scheme, WallFace};
use helmdg_mesh::Group;

pub(super) fn doubt<const D: usize>(scheme: &Scheme<D>) -> Option<Doubt> {
    absorbing_body(scheme).or_else(|| unnamed_screen(scheme))
}

fn absorbing_body<const D: usize>(scheme: &Scheme<D>) -> Option<Doubt> {
    let domain = &scheme.domain;
    let outline = scheme.outline();
    // A named absorbing obstacle does absorb other waves, but a plane wave passes through it.
    let has_plane_wave = domain.problem.has_plane_wave();
    let is_suspect =
        |wall: &WallFace<D>| wall.is_bare_opening() && (has_plane_wave || domain.boundary_of(wall.side.face).is_none());
    let mut patches = outline.patches(is_suspect).into_iter();
    let patch = patches.find(|patch| PatchShape::of(outline, patch, is_suspect).is_hollow())?;
    let wall = outline.faces(&patch).find(|wall| wall.ridges.iter().any(|ridge| ridge.angle < -FLAT / 100.0))?;
    let place = wall_place(domain.mesh(), wall);
    let entry = domain.boundary_of(wall.side.face).map(Entry::Boundary);
    let text = match entry {
        None => format!(
            "no boundary entry names the obstacle {place}, so it absorbs, and a plane wave passes through it \
             unscattered; give it its condition, such as hard, soft or impedance"
        ),
        Some(entry) => format!(
            "{entry} makes the obstacle {place} absorbing, which acts on the scattered field alone, so a plane wave \
             passes through it; for a black body, give it the impedance ρc"
        ),
    };
    Some(Doubt::new(DoubtKind::OpenObstacle, entry, text))
}

/// A group of interior faces may be there for any reason, unless a plane wave has nothing else to meet.
fn unnamed_screen<const D: usize>(scheme: &Scheme<D>) -> Option<Doubt> {
    let domain = &scheme.domain;
    let mesh = domain.mesh();
    let has_one_material = domain.problem.materials.len() <= 1
        && (0..mesh.cell_count()).all(|cell| domain.material_of(cell) == domain.material_of(0))
        && domain.has_constant_material(0);
    let is_bare = scheme.outline().walls.iter().all(|wall| wall.is_exit() || domain.is_mirror(wall.side.face));
    if !(domain.problem.has_plane_wave() && has_one_material && is_bare) {
        return None;
    }
    let is_interior = |group: &&Group| {
        group.dimension() == D - 1 && group.members().iter().any(|&face| !mesh.is_outer(face as usize))
    };
    let text = format!(
        "no boundary entry names the interior faces {}, so the plane wave passes through them, and nothing scatters it; \
         give them their condition",
        label(mesh.groups().iter().find(is_interior)?)
    );
    Some(Doubt::new(DoubtKind::OpenObstacle, None, text))
}
