//! Equations that refinement could not satisfy.

use crate::warning::Warning;

pub(super) fn residual(residual: f64) -> Option<Warning> {
    (residual > 1e-8).then_some(Warning::Residual(residual))
}
