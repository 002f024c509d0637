//! The solutions of separate sources, batch by batch.

use super::system::{RightHandSides, System};
use crate::backends::Factored;
use crate::error::Error;
use crate::solution::Solution;
use std::{fmt, vec};

/// The iterator of [`Prepared::solutions`](crate::Prepared::solutions). It ends after an error.
#[must_use]
pub struct Solutions<const D: usize> {
    ready: vec::IntoIter<Solution<D>>,
    /// None once the last batch is solved, so that its solutions are used without the factor's memory.
    pending: Option<PendingBatches<D>>,
}

struct PendingBatches<const D: usize> {
    system: System<D>,
    factor: Box<dyn Factored>,
    /// The first set of sources in the next batch.
    next: usize,
    /// That batch's right-hand sides, if they have been made.
    loaded: Option<RightHandSides<D>>,
}

impl<const D: usize> Solutions<D> {
    /// Factorises.
    pub(crate) fn of(mut system: System<D>) -> Result<Self, Error> {
        // Bad data should be found before the long wait.
        let loaded = Some(system.load_batch(0)?);
        let factor = system.factorise()?;
        Ok(Self { ready: Default::default(), pending: Some(PendingBatches { system, factor, next: 0, loaded }) })
    }

    pub(crate) fn ready(solutions: Vec<Solution<D>>) -> Self {
        Self { ready: solutions.into_iter(), pending: None }
    }
}

impl<const D: usize> Iterator for Solutions<D> {
    type Item = Result<Solution<D>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 {
            let PendingBatches { mut system, mut factor, next, loaded } = self.pending.take()?;
            let rhs = loaded.map_or_else(|| system.load_batch(next), Ok);
            match rhs.and_then(|rhs| system.solve_batch(factor.as_mut(), rhs)) {
                Ok(solutions) => self.ready = solutions.into_iter(),
                Err(error) => return Some(Err(error)),
            }
            let next = next + self.ready.len();
            if next < system.source_sets.len() {
                self.pending = Some(PendingBatches { system, factor, next, loaded: None });
            }
        }
        self.ready.next().map(Ok)
    }
}

impl<const D: usize> std::iter::FusedIterator for Solutions<D> {}

impl<const D: usize> fmt::Debug for Solutions<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pending = self.pending.as_ref().map_or(0, |pending| pending.system.source_sets.len() - pending.next);
        formatter.debug_struct("Solutions").field("left", &(self.ready.len() + pending)).finish_non_exhaustive()
    }
}
