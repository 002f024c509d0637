//! The report of a whole run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::SolveReport;

/// What [`Case::solve`](crate::Case::solve) found. It prints as a short summary.
#[derive(Clone, Debug, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// The cells of the mesh; with a tolerance, of the finest one used.
    pub cells: usize,
    /// `ldg1`, `ldg2` or `fem`.
    pub method: String,
    /// The degree; with a tolerance, that of the solve with the most unknowns.
    pub degree: usize,
    /// The unknowns of the method, before those of the cells are eliminated.
    pub unknowns: usize,
    /// The unknowns of the system that is factorised.
    pub system_unknowns: usize,
    /// The resolution of the coarsest cell at the highest frequency.
    pub points_per_wavelength: f64,
    /// The time factor of every complex value.
    pub convention: String,
    /// What may make the results less accurate than expected.
    pub warnings: Vec<String>,
    /// Why the tolerance was not met, if it was not. The solves are then the best that were reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// One entry for each frequency, and within it for each separate source. A dry run has none.
    pub solves: Vec<SolveReport>,
    /// The `total` time, and that of the stages.
    pub seconds: BTreeMap<String, f64>,
    /// The peak that was predicted before factorising.
    pub estimated_memory_bytes: u64,
    /// The peak of the process, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
    /// With MUMPS, the part of each rank. The two figures above are then those of the largest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankReport>,
    /// The files in the output folder that belong to this result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
    /// Identifies the case and the contents of its files, if results were written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
}

/// One rank of a run with MUMPS.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RankReport {
    /// The cells that it eliminates and recovers.
    pub cells: usize,
    /// Its peak, as predicted before factorising.
    pub estimated_memory_bytes: u64,
    /// Its peak, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
}
