//! Walls that the layer hides from the waves.

use super::doubt::{Doubt, DoubtKind, wall_place};
use crate::error::Entry;
use crate::scheme::Scheme;

/// Up to this depth, the layer changes nothing.
const SURFACE: f64 = 0.03;

pub(super) fn doubts<const D: usize>(scheme: &Scheme<D>) -> Vec<Doubt> {
    let domain = &scheme.domain;
    if domain.layer.is_none() {
        return Vec::new();
    }
    let walls = &scheme.outline().walls;
    // One hard or soft condition all round is a common way to end a layer.
    let mut backing = walls.iter().filter(|wall| wall.is_far_side()).map(|wall| wall.side.kind.name);
    let has_one_backing = backing.next().is_none_or(|first| backing.all(|name| name == first));

    let mut doubts: Vec<Doubt> = Vec::new();
    for wall in walls.iter().filter(|wall| wall.depth > SURFACE && wall.faces_layer) {
        let Some(entry) = domain.boundary_of(wall.side.face).map(Entry::Boundary) else { continue };
        let kind = wall.side.kind;
        let is_plain = !domain.wall_drives(wall.side.face) && !kind.is_passive();
        let ends_layer = is_plain && (kind.is_open || (wall.is_far_side() && has_one_backing));
        if ends_layer || doubts.iter().any(|doubt| doubt.entry == Some(entry)) {
            continue;
        }
        let place = wall_place(domain.mesh(), wall);
        let text = match wall.is_far_side() {
            true => format!(
                "the layer (pml) covers {place}, so {entry} has no effect there; list only the open sides in the \
                 layer's sides"
            ),
            false => format!(
                "{place} of {entry} stands in the layer (pml), where it does not reflect as it should; make the layer \
                 thinner, or give it the shape of the mesh"
            ),
        };
        doubts.push(Doubt::new(DoubtKind::BuriedWall, Some(entry), text));
    }
    doubts
}
