//! Problems that are valid, but probably not meant. Each kind is a file here, and a line in a list.

mod active_walls;
mod buried_walls;
mod doubt;
mod forgotten_walls;
mod lossy_materials;
mod materials;
mod open_obstacles;
mod patch_shape;
mod plane_waves;
mod split_sources;

use crate::error::FormError;
use crate::terms::Terms;
pub(crate) use active_walls::is_lossless;
pub use doubt::{Doubt, DoubtKind};
use std::ops::Range;

/// The doubts about a problem at one frequency, whose solutions have these sets of sources.
pub(crate) fn doubts<const D: usize>(terms: &Terms<D>, source_sets: &[Range<usize>]) -> Result<Vec<Doubt>, FormError> {
    let scheme = terms.scheme();
    // Any problem is meant whose data follow from its solution.
    if scheme.problem().has_exact() {
        return Ok(Vec::new());
    }
    let mut doubts = materials::doubts(&scheme.domain);
    doubts.extend(lossy_materials::doubts(&terms.media));
    doubts.extend(forgotten_walls::doubts(scheme));
    doubts.extend(open_obstacles::doubt(scheme));
    doubts.extend(buried_walls::doubts(scheme));
    doubts.extend(split_sources::doubt(&scheme.domain));
    doubts.extend(active_walls::doubts(terms)?);
    doubts.extend(plane_waves::doubts(&terms.media, source_sets)?);
    // An absorbing obstacle on a wall looks like an opening.
    if doubts.iter().any(|doubt| doubt.kind == DoubtKind::OpenObstacle) {
        doubts.retain(|doubt| doubt.kind != DoubtKind::SecondInlet);
    }
    Ok(doubts)
}
