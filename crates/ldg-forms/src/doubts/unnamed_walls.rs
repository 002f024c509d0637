//! Faces that absorb, where their shape says that they are a wall or an obstacle.

use super::doubt::{Doubt, DoubtKind, wall_place};
use crate::algebra::distance;
use crate::error::Entry;
use crate::physics::Source;
use crate::scheme::{Outline, Scheme, WallFace};

/// In radians: faces that turn by less than this are flat.
const FLAT: f64 = 0.05;
/// A domain that is this many widths of an opening long is a duct, and the opening its outlet.
const DUCT_LENGTH: f64 = 1.95;

pub(super) fn doubts<const D: usize>(scheme: &Scheme<D>) -> Vec<Doubt> {
    let domain = &scheme.domain;
    let outline = scheme.outline();
    let has_plane_wave = domain.problem.sources.iter().any(Source::is_plane_wave);
    let is_unnamed = |wall: &WallFace<D>| wall.is_bare_opening() && domain.boundary_of(wall.side.face).is_none();
    // A named absorbing obstacle does absorb other waves, but a plane wave passes through it.
    let is_suspect = |wall: &WallFace<D>| is_unnamed(wall) || (has_plane_wave && wall.is_bare_opening());
    let area = |wanted: &dyn Fn(&WallFace<D>) -> bool| -> f64 {
        outline.walls.iter().filter(|wall| wanted(wall)).map(|wall| wall.area).sum()
    };
    let is_mostly_closed = area(&WallFace::is_exit) < 0.499 * area(&|wall| wall.is_outer);
    let driver_area =
        if domain.problem.sources.is_empty() { area(&|wall| domain.wall_drives(wall.side.face)) } else { 0.0 };
    let volume = (is_mostly_closed && !has_plane_wave).then(|| domain.mesh().measure());

    let mut doubts: Vec<Doubt> = Vec::new();
    for patch in outline.patches(is_suspect) {
        let shape = PatchShape::of(outline, &patch, is_suspect);
        let first = &outline.walls[patch[0]];
        let is_room_wall = |volume: f64| {
            let is_outlet = volume >= DUCT_LENGTH * shape.area * shape.width || driver_area >= shape.area / 2.0;
            shape.convex + shape.concave < FLAT && (shape.lies_in_wall || !is_outlet)
        };
        let kind = if shape.concave > (shape.convex / 4.0).max(1.0) {
            DoubtKind::OpenObstacle
        } else if volume.is_some_and(is_room_wall) {
            DoubtKind::ForgottenWall
        } else {
            continue;
        };
        if doubts.iter().any(|doubt| doubt.kind == kind) {
            continue;
        }
        let is_hollow = |wall: &&WallFace<D>| wall.ridges.iter().any(|ridge| ridge.angle < -FLAT / 10.0);
        let wall = outline.faces(&patch).find(is_hollow).unwrap_or(first);
        let place = wall_place(domain.mesh(), wall);
        let entry = domain.boundary_of(wall.side.face).map(Entry::Boundary);
        let text = match (kind, entry) {
            (DoubtKind::ForgottenWall, _) => format!(
                "no boundary entry names the wall {place}, so it absorbs like an open window; give it its condition, \
                 or name it as absorbing"
            ),
            (_, None) => format!(
                "no boundary entry names the obstacle {place}, so it absorbs, and a plane wave passes through it \
                 unscattered; give it its condition, such as hard, soft or impedance"
            ),
            (_, Some(entry)) => format!(
                "{entry} makes the obstacle {place} absorbing, which acts on the scattered field alone, so a plane wave \
                 passes through it; for a black body, give it the impedance ρc"
            ),
        };
        doubts.push(Doubt::new(kind, entry, text));
    }
    doubts
}

struct PatchShape {
    area: f64,
    /// About its largest extent.
    width: f64,
    /// By how much it turns either way, in radians.
    convex: f64,
    concave: f64,
    /// A wall that reflects continues its plane.
    lies_in_wall: bool,
}

impl PatchShape {
    fn of<const D: usize>(outline: &Outline<D>, patch: &[usize], is_like: impl Fn(&WallFace<D>) -> bool) -> Self {
        let area: f64 = outline.faces(patch).map(|wall| wall.area).sum();
        let mut shape = Self { area, width: area, convex: 0.0, concave: 0.0, lies_in_wall: false };
        // Each ridge is met twice, and in 3D it turns the surface only along its own length.
        let share = if D == 2 { 0.5 } else { 0.5 / area.sqrt() };
        for ridge in outline.faces(patch).flat_map(|wall| &wall.ridges) {
            let other = &outline.walls[ridge.other];
            if is_like(other) {
                shape.convex += share * ridge.length * ridge.angle.max(0.0);
                shape.concave += share * ridge.length * (-ridge.angle).max(0.0);
            } else {
                shape.lies_in_wall |= !other.is_exit() && ridge.angle.abs() < FLAT;
            }
        }
        if D > 2 {
            let start = outline.walls[patch[0]].centre;
            let farthest = outline.faces(patch).map(|wall| distance(wall.centre, start)).fold(0.0, f64::max);
            shape.width = farthest.max(area.sqrt());
        }
        shape
    }
}
