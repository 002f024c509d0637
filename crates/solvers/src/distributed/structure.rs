//! Where the entries of a matrix are, as MUMPS wants to be told.

/// A rank's entries of the lower triangle, and what all ranks know. Indices count from 1.
#[cfg_attr(not(feature = "mumps"), expect(dead_code))]
pub(super) struct MumpsStructure {
    pub rows: Vec<i32>,
    pub columns: Vec<i32>,
    /// Where each group of unknowns starts, and where the last one ends.
    pub block_starts: Vec<i32>,
    /// The step at which each unknown is eliminated.
    pub order: Vec<i32>,
}
