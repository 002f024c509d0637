//! What is known of a solve before it is done.

use crate::warning::Warning;

/// The size of a solve at one frequency.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The highest polynomial degree. With a tolerance, the whole plan is that of the first setting.
    pub degree: usize,
    /// The number of cells.
    pub cells: usize,
    /// The size of the paper's matrix: the coefficients of u, and for LDG #2 those of σ too.
    pub unknowns: usize,
    /// The unknowns that are left once each cell's own are eliminated: those of the faces.
    pub system_unknowns: usize,
    /// The least 2πp/(kh) of any cell outside the layer, where h is the cell's longest edge.
    pub points_per_wavelength: f64,
    /// The estimated peak of memory, in bytes. With MUMPS it is that of the largest rank.
    pub memory: usize,
    /// With MUMPS, the part of each rank. Otherwise empty.
    pub ranks: Vec<RankPlan>,
    /// What may make the solution inaccurate. Each [`Solution`](crate::Solution) repeats them.
    pub warnings: Vec<Warning>,
}

impl Plan {
    /// Counts these bytes too, on each rank.
    pub(crate) fn hold(&mut self, bytes: usize) {
        self.memory += bytes;
        self.ranks.iter_mut().for_each(|rank| rank.memory += bytes);
    }
}

/// One rank's part of a solve.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RankPlan {
    /// The cells that it eliminates and recovers.
    pub cells: usize,
    /// The estimated peak of its memory, in bytes.
    pub memory: usize,
}
