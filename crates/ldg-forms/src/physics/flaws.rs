//! Which flaws of a mesh bear on a problem.

use super::Problem;
use crate::groups::Owners;
use helmdg_mesh::Flaw;

/// Those that the problem's entries leave standing. `boundaries` has the entry that names each face.
pub(super) fn unsettled<const D: usize>(problem: &Problem<D>, boundaries: &Owners) -> Vec<Flaw> {
    let mesh = &problem.mesh;
    let is_settled = |face: usize| {
        let (_, second_side) = mesh.face_sides(face);
        second_side.is_some() || boundaries.get(face).is_some()
    };
    let is_wall = |tag: i64| {
        let ids = problem.boundaries.iter().flat_map(|boundary| &boundary.on);
        ids.flat_map(|id| id.find(mesh, D - 1)).any(|group| group.tag() == tag)
    };
    let mut flaws = mesh.flaws_apart_from(is_settled);
    flaws.retain(|flaw| match flaw {
        Flaw::DroppedElements { tag, .. } => is_wall(*tag),
        // An exact solution gives every wall its data.
        Flaw::SkippedPeriodic { .. } => problem.exact.is_none(),
        // A problem that names an empty group is refused.
        Flaw::EmptiedGroups { .. } => false,
        _ => true,
    });
    flaws
}
