//! The report of a convergence study.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{NormReport, RankReport, SolveReport};

/// What [`Case::converge`](crate::Case::converge) found. It prints as a table.
#[derive(Clone, Debug, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct ConvergenceReport {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// `ldg1`, `ldg2` or `fem`.
    pub method: String,
    /// The time factor of every complex value.
    pub convention: String,
    /// What was varied: `levels` or `degrees`.
    pub study: String,
    /// What errors are measured from: `exact` or `finest`.
    pub reference: String,
    /// What may make the results less accurate than expected.
    pub warnings: Vec<String>,
    /// The runs from coarse to fine, for each frequency and separate source in turn.
    pub runs: Vec<ConvergenceRun>,
    /// The `total` time.
    pub seconds: BTreeMap<String, f64>,
    /// The peak that was predicted for the finest run.
    pub estimated_memory_bytes: u64,
    /// The peak of the process, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
    /// As in a [`Report`](crate::Report), with the cells and estimates of the finest run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankReport>,
}

/// One run of a convergence study.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ConvergenceRun {
    /// The number of refinements beyond those of the case.
    pub level: usize,
    /// The largest diameter of a cell.
    pub h: f64,
    /// The solution and its errors.
    #[serde(flatten)]
    pub solve: SolveReport,
    /// log₂ of the factor by which each error fell since the run before. Over levels this is the order in h.
    pub orders: Option<NormReport>,
}
