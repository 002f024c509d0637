//! Why a run gave no result.

use helmdg_engine::{RankError, RankFailure, Ranks};

use crate::input::InputError;

const REFUSED_STATUS: u8 = 2;
const FAILED_STATUS: u8 = 1;

/// Why a case was not solved. The message is written for the user: it gives the place, the value and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The input is wrong, or too large.
    #[error("{0}")]
    Refused(String),
    /// The input was accepted, but solving or writing failed.
    #[error("{0}")]
    Failed(String),
}

impl RunError {
    /// The exit status of a command that ends with this.
    pub fn status(&self) -> u8 {
        if matches!(self, Self::Refused(_)) { REFUSED_STATUS } else { FAILED_STATUS }
    }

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
        Err(if status == REFUSED_STATUS { Self::Refused(message) } else { Self::Failed(message) })
    }
}

impl From<RankError> for RunError {
    fn from(error: RankError) -> Self {
        if error == RankError::NotBuilt { Self::Refused(error.to_string()) } else { Self::Failed(error.to_string()) }
    }
}

impl From<InputError> for RunError {
    fn from(error: InputError) -> Self {
        Self::Refused(error.0)
    }
}

impl From<helmdg_plot::PlotError> for RunError {
    fn from(error: helmdg_plot::PlotError) -> Self {
        Self::Failed(error.to_string())
    }
}
