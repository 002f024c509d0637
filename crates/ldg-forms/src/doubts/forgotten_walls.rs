//! Faces that absorb for want of an entry, where their shape says that they are a wall, or one side of a gap.

use super::doubt::{Doubt, DoubtKind, wall_place};
use super::patch_shape::{FLAT, PatchShape};
use crate::algebra::{distance, dot, in_space};
use crate::scheme::{Scheme, WallFace};

/// A domain that is this many widths of an opening long is a duct, and the opening its outlet.
const DUCT_LENGTH: f64 = 1.95;
/// A room has no larger share of its boundary open.
const OPEN_SHARE_OF_ROOM: f64 = 0.65;
/// So many openings are compared in pairs.
const MOST_OPENINGS: usize = 256;

/// A connected piece of the faces that no entry names.
struct Opening<'a, const D: usize> {
    face: &'a WallFace<D>,
    shape: PatchShape<D>,
}

pub(super) fn doubts<const D: usize>(scheme: &Scheme<D>) -> impl Iterator<Item = Doubt> {
    let outline = scheme.outline();
    let is_unnamed = |wall: &WallFace<D>| wall.is_bare_opening() && scheme.domain.boundary_of(wall.side.face).is_none();
    let opening = |patch: Vec<usize>| Opening {
        face: &outline.walls[patch[0]],
        shape: PatchShape::of(outline, &patch, is_unnamed),
    };
    let openings: Vec<Opening<'_, D>> = outline.patches(is_unnamed).into_iter().map(opening).collect();
    forgotten_wall(scheme, &openings).into_iter().chain(gap(scheme, &openings))
}

fn forgotten_wall<const D: usize>(scheme: &Scheme<D>, openings: &[Opening<'_, D>]) -> Option<Doubt> {
    let domain = &scheme.domain;
    let outline = scheme.outline();
    // The whole model has the images of the walls, and no mirrors.
    let closed = outline.walls.iter().filter(|wall| wall.is_outer && !wall.is_exit() && !wall.in_mirror);
    let images = domain.mirrors.images();
    let mut normals = closed.flat_map(|wall| images.iter().map(|image| image.direction(in_space(wall.normal))));
    let is_more_than_ground = normals.next().is_some_and(|first| normals.any(|normal| distance(normal, first) > FLAT));
    let is_room = is_more_than_ground && outline.open_share() < OPEN_SHARE_OF_ROOM && !domain.problem.has_plane_wave();
    // Whoever has a layer has it wherever space is open.
    if openings.is_empty() || !(is_room || domain.layer.is_some()) {
        return None;
    }
    let volume = domain.mesh().measure();
    let drivers = outline.walls.iter().filter(|wall| domain.wall_drives(wall.side.face));
    let driver_area: f64 = drivers.map(|wall| wall.area).sum();
    let is_outlet = |shape: &PatchShape<D>| {
        let is_long = volume >= DUCT_LENGTH * shape.area * shape.width;
        let is_duct = match domain.problem.sources.is_empty() {
            true => is_long || driver_area >= shape.area / 2.0,
            // A source in a long space with lined walls is in a room.
            false => (is_long && !shape.meets_lining) || domain.problem.has_plane_wave(),
        };
        is_more_than_ground && shape.is_flat() && !shape.lies_in_wall && is_duct
    };
    let is_wall = |opening: &&Opening<'_, D>| {
        opening.shape.is_angular() && !opening.shape.is_hollow() && !is_outlet(&opening.shape)
    };
    let text = format!(
        "no boundary entry names the wall {}, so it absorbs like an open window; give it its condition, or name it as \
         absorbing",
        wall_place(domain.mesh(), openings.iter().find(is_wall)?.face)
    );
    Some(Doubt::new(DoubtKind::ForgottenWall, None, text))
}

/// Two openings that face each other from nearer than they are wide. Those that touch are a flaw of the mesh.
fn gap<const D: usize>(scheme: &Scheme<D>, openings: &[Opening<'_, D>]) -> Option<Doubt> {
    let flat = || openings.iter().filter(|opening| opening.shape.is_flat()).take(MOST_OPENINGS);
    let faces = |one: &Opening<'_, D>, other: &Opening<'_, D>| {
        let offset = std::array::from_fn(|i| other.shape.centre[i] - one.shape.centre[i]);
        let width = one.shape.width.max(other.shape.width);
        dot(one.face.normal, other.face.normal) < -0.9
            && dot(offset, one.face.normal) > 1e-3 * width
            && distance(one.shape.centre, other.shape.centre) < width / 2.0
    };
    let opening = flat().find(|one| flat().any(|other| faces(one, other)))?;
    let text = format!(
        "the opening {} faces another across a gap in the mesh, and no wave crosses it; join the two parts, or name both \
         openings",
        wall_place(scheme.mesh(), opening.face)
    );
    Some(Doubt::new(DoubtKind::Gap, None, text))
}
