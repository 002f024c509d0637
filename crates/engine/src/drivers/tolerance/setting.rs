//! The discretisations that a search may try.

use helmdg_ldg_forms::Method;
use std::ops::Range;

/// The given mesh, refined `level` times, with a degree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Setting {
    pub level: usize,
    pub degree: usize,
}

/// The settings on some levels, in the order of preference: a higher degree comes before a refinement.
pub(super) fn settings<const D: usize>(levels: Range<usize>) -> impl Iterator<Item = Setting> {
    levels.flat_map(|level| (2..=Method::highest_degree(D)).map(move |degree| Setting { level, degree }))
}

/// The number of cells that one becomes in this many refinements. They are numbered in a row.
pub(super) fn children<const D: usize>(refinements: usize) -> usize {
    1 << (D * refinements)
}
