//! What is wrong with the text of a formula.

/// Why a text is no formula, and the byte at which that shows.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct FormulaError {
    pub offset: usize,
    pub message: String,
}

impl FormulaError {
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }
}
