//! Solves to a tolerance: forecasts a degree, solves, estimates the error, and goes on until that is small enough.

mod estimate;
mod forecast;
mod geometry;
mod ladder;
mod region;
mod search;
mod shortfall;

pub(crate) use ladder::Ladder;
pub(crate) use search::Search;
pub use shortfall::{Cause, Shortfall};

/// A discretisation: the given mesh, refined `level` times, with a degree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Setting {
    level: usize,
    degree: usize,
}

/// What a solve to a tolerance knows of its error. Errors are relative to the norm of the field.
#[derive(Clone)]
pub(crate) struct Accuracy {
    pub error: f64,
    /// None for a cell whose error is not controlled.
    pub cells: Vec<Option<f32>>,
    /// Of the last solve.
    pub plan: crate::Plan,
}
