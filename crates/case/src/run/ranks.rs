//! The reports of the ranks of a run with MUMPS.

use helmdg_engine::{Plan, RankPlan};

use crate::error::RunError;
use crate::memory;
use crate::options::Options;
use crate::report::RankReport;

/// The most memory that any rank has held. Each one's goes into its report.
pub(super) fn peak_memory(options: &Options, reports: &mut [RankReport]) -> Result<Option<u64>, RunError> {
    let Some(ranks) = options.ranks() else { return Ok(memory::peak()) };
    let peaks = ranks.gather(memory::peak().unwrap_or(0) as f64)?;
    let peaks = peaks.iter().map(|&peak| Some(peak as u64).filter(|&peak| peak > 0));
    reports.iter_mut().zip(peaks.clone()).for_each(|(report, peak)| report.peak_memory_bytes = peak);
    Ok(peaks.max().flatten())
}

/// What each rank is to do, if it holds `reserved` bytes beside the solve.
pub(super) fn reports(plan: &Plan, reserved: usize) -> Vec<RankReport> {
    let report = |rank: &RankPlan| RankReport {
        cells: rank.cells,
        estimated_memory_bytes: (rank.memory + reserved) as u64,
        peak_memory_bytes: None,
    };
    plan.ranks.iter().map(report).collect()
}
