//! Why a run gave no result.

use crate::input::InputError;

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
        if matches!(self, Self::Refused(_)) { 2 } else { 1 }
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
