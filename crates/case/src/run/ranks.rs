//! What the ranks of a run with MUMPS must agree on.

use helmdg_engine::RankFailure;

use super::{Options, RunError, memory};
use crate::output::RankReport;
use crate::{Backend, Plan, RankError, Ranks};

impl RunError {
    /// Ends the work of the `ranks`, and gives each the same outcome: the error of the lowest rank that failed by itself.
    ///
    /// Every rank calls this once with its `own` outcome, whatever the others are doing.
    ///
    /// # Errors
    /// If any rank has failed.
    pub fn conclude(ranks: &Ranks, own: Result<(), Self>) -> Result<(), Self> {
        let own = own.err().map(|error| RankFailure { status: error.status(), message: error.to_string() });
        let Some((rank, RankFailure { status, message })) = ranks.conclude(own) else { return Ok(()) };
        let message = if rank == 0 { message } else { format!("on rank {rank}: {message}") };
        Err(if status == 2 { Self::Refused(message) } else { Self::Failed(message) })
    }
}

impl From<RankError> for RunError {
    fn from(error: RankError) -> Self {
        if error == RankError::NotBuilt { Self::Refused(error.to_string()) } else { Self::Failed(error.to_string()) }
    }
}

impl Options {
    /// The ranks that share this run, if it uses MUMPS.
    pub(super) fn ranks(&self) -> Option<&'static Ranks> {
        Ranks::current().ok().filter(|_| matches!(self.backend, Backend::Mumps(_)))
    }

    /// Whether this is the only process, or rank 0. The others help to solve, and evaluate nothing.
    pub(super) fn leads(&self) -> bool {
        self.ranks().is_none_or(|ranks| ranks.rank() == 0)
    }

    /// The `own` value of rank 0.
    pub(super) fn as_leader_finds(&self, own: bool) -> Result<bool, RunError> {
        self.ranks().map_or(Ok(own), |ranks| Ok(ranks.gather(own.into())?[0] == 1.0))
    }

    /// The most memory that any rank has held. Each one's goes into its report.
    pub(super) fn peak_memory(&self, reports: &mut [RankReport]) -> Result<Option<u64>, RunError> {
        let Some(ranks) = self.ranks() else { return Ok(memory::peak()) };
        let peaks = ranks.gather(memory::peak().unwrap_or(0) as f64)?;
        let peaks = peaks.iter().map(|&peak| Some(peak as u64).filter(|&peak| peak > 0));
        reports.iter_mut().zip(peaks.clone()).for_each(|(report, peak)| report.peak_memory_bytes = peak);
        Ok(peaks.max().flatten())
    }
}

/// What each rank is to do, if it holds `reserved` bytes beside the solve.
pub(super) fn reports(plan: &Plan, reserved: usize) -> Vec<RankReport> {
    let report = |rank: &crate::RankPlan| RankReport {
        cells: rank.cells,
        estimated_memory_bytes: (rank.memory + reserved) as u64,
        peak_memory_bytes: None,
    };
    plan.ranks.iter().map(report).collect()
}
