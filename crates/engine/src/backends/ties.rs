//! What a back end plans for the ties of periodic walls, kept from one frequency to the next.

use super::interface::Request;
use helmdg_ldg_forms::GroupTie;
use helmdg_solvers::tied::Tie;
use helmdg_solvers::{Analysis, Pattern, SolverError};
use std::sync::Arc;

pub(super) struct ForTies<T>(Option<MadeForTies<T>>);

struct MadeForTies<T> {
    analysis: Arc<Analysis>,
    ties: Arc<[Tie]>,
    made: T,
}

impl<T> Default for ForTies<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Clone> ForTies<T> {
    /// What was made last time, if the request has the same pattern and ties.
    pub fn get_or_make<const D: usize>(
        &mut self,
        request: &Request<'_, D>,
        make: impl FnOnce(Pattern, Arc<[Tie]>) -> Result<T, SolverError>,
    ) -> Result<T, SolverError> {
        let for_solver = |tie: &GroupTie| Tie { copy: tie.copy, original: tie.original, weights: tie.weights.clone() };
        let ties: Arc<[Tie]> = request.discretisation.ties().iter().map(for_solver).collect();
        let kept = match self.0.take().filter(|kept| Arc::ptr_eq(&kept.analysis, request.analysis) && kept.ties == ties)
        {
            Some(kept) => kept,
            None => {
                let made = make(request.analysis.pattern().clone(), ties.clone())?;
                MadeForTies { analysis: request.analysis.clone(), ties, made }
            }
        };
        Ok(self.0.insert(kept).made.clone())
    }
}
