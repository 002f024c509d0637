//! What a search says of its last round: whether it meets the tolerance, and why not.

use super::outlook::Outlook;
use super::round::Round;
use super::setting::WEAKER_LAYER;
use crate::error::Error;
use crate::shortfall::{Cause, Shortfall};
use crate::solution::{ControlledError, Solution};
use crate::statistics::Statistics;
use crate::warning::Warning;
use helmdg_solvers::SolverError;

/// An error below this that has stopped falling is put down to rounding.
pub(super) const ROUNDING: f64 = 1e-10;
/// No setting is chosen for a smaller error.
pub(super) const LEAST_TARGET: f64 = 1e-13;
/// A forecast that is this many times too low does not know the cause of the error.
pub(super) const UNEXPLAINED: f64 = 30.0;

/// The cause that an error in a later round stands for. Any other error ends the search.
pub(super) fn obstacle<const D: usize>(
    error: Error,
    round: &Round<D>,
    is_closed: bool,
    limit: usize,
) -> Result<Cause, Error> {
    match error {
        Error::Solver(SolverError::Singular | SolverError::PoorResidual { .. }) if is_closed => Ok(Cause::Resonance),
        Error::Solver(SolverError::SinglePrecisionStalled { missing, .. }) => {
            Ok(Cause::Memory { needed: limit.saturating_add(missing), limit })
        }
        Error::TooLarge { needed, limit } => Ok(Cause::Memory { needed, limit }),
        // Cells too small for their coordinates.
        Error::Mesh(_) => Ok(Cause::Singularity { at: round.worst_place(Outlook::bound) }),
        error => Err(error),
    }
}

/// What is to blame if the error of this round cannot be brought down.
pub(super) fn cause<const D: usize>(round: &Round<D>, has_stalled: bool, memory: Option<Cause>) -> Cause {
    let bound = round.bound();
    if bound < ROUNDING || (has_stalled && round.forecast() < LEAST_TARGET && bound < 1e3 * ROUNDING) {
        return Cause::Rounding;
    } else if resonates(round) {
        return Cause::Resonance;
    } else if reflects(round) {
        return Cause::Layer;
    }
    let in_layer = round.is_worst_in_layer().then_some(Cause::Layer);
    let known = round.rough_cause().or(memory).or(in_layer);
    known.unwrap_or_else(|| Cause::Singularity { at: round.worst_place(Outlook::bound) })
}

/// Whether the error is of the size of what the layer sends back, and the cells do not explain it.
pub(super) fn reflects<const D: usize>(round: &Round<D>) -> bool {
    let bound = round.bound();
    bound > 3.0 * round.forecast_before_layer() && round.reflection().powf(WEAKER_LAYER) > bound / UNEXPLAINED
}

/// The round's solutions, with their estimates, and with the `cause` where they miss the tolerance.
pub(super) fn finish<const D: usize>(
    round: Round<D>,
    cause: Cause,
    tolerance: f64,
    spent: Statistics,
) -> Vec<Solution<D>> {
    let mut solutions = round.solutions;
    for ((solution, estimate), geometry) in solutions.iter_mut().zip(round.estimates).zip(round.geometry) {
        let error = estimate.error.hypot(geometry.error);
        if estimate.bound.hypot(geometry.error) <= tolerance {
            solution.warnings.retain(|warning| !warning.is_about_resolution());
        } else {
            solution.warnings.retain(|warning| !matches!(warning, Warning::Inaccurate { .. }));
            let is_shape = geometry.error > estimate.bound.min(tolerance / 2.0);
            let cause = if is_shape { Cause::Geometry { at: geometry.at.to_vec() } } else { cause.clone() };
            let reached = error.max(estimate.of_values);
            solution.warnings.push(Warning::Tolerance(Shortfall { tolerance, reached, cause }));
        }
        solution.warnings.extend(geometry.polygon_warning(tolerance));
        solution.accuracy = Some(ControlledError { error, cells: estimate.cells, plan: round.plan.clone() });
        solution.statistics = spent;
    }
    solutions
}

pub(super) fn resonates<const D: usize>(round: &Round<D>) -> bool {
    round.solutions.iter().flat_map(Solution::warnings).any(|warning| matches!(warning, Warning::Resonance { .. }))
}
