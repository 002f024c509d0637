//! The solutions of separate sources, batch by batch.

use super::orders::solve_orders;
use super::system::{BATCH, RightHandSides, System};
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
    /// None for a problem with several orders, each of which has its own.
    factor: Option<Box<dyn Factored>>,
    /// The first set of sources in the next batch.
    next: usize,
    /// That batch's right-hand sides, if they have been made.
    loaded: Option<RightHandSides<D>>,
}

impl<const D: usize> Solutions<D> {
    /// Factorises, unless there are several orders.
    pub(crate) fn of(system: System<D>) -> Result<Self, Error> {
        Ok(Self { ready: Default::default(), pending: Some(PendingBatches::new(system)?) })
    }

    /// One solution for all sources, whatever sets were planned.
    pub(crate) fn together(mut system: System<D>) -> Result<Solution<D>, Error> {
        system.source_sets = Vec::from_iter(Some(0..system.discretisation.scheme().problem().source_count()));
        Ok(PendingBatches::new(system)?.solve_next()?.swap_remove(0))
    }

    /// The next solutions that were solved together, which take no more memory than one does. None are left if it is
    /// empty. [`Solution::far_fields`] and its like are fastest on such a batch.
    ///
    /// # Errors
    /// Those of the iterator.
    pub fn next_batch(&mut self) -> Result<Vec<Solution<D>>, Error> {
        let first = self.next().transpose()?;
        Ok(first.into_iter().chain(self.ready.by_ref().take(BATCH - 1)).collect())
    }

    pub(crate) fn ready(solutions: Vec<Solution<D>>) -> Self {
        Self { ready: solutions.into_iter(), pending: None }
    }
}

impl<const D: usize> PendingBatches<D> {
    fn new(mut system: System<D>) -> Result<Self, Error> {
        if system.orders.is_some() {
            return Ok(Self { system, factor: None, next: 0, loaded: None });
        }
        // Bad data should be found before the long wait.
        let loaded = Some(system.load_batch(0)?);
        let factor = Some(system.factorise()?);
        Ok(Self { system, factor, next: 0, loaded })
    }

    fn solve_next(&mut self) -> Result<Vec<Solution<D>>, Error> {
        let Self { system, next, .. } = self;
        let Some(factor) = &mut self.factor else {
            let count = system.orders.as_ref().map_or(1, |orders| orders.sets_at_once);
            return solve_orders(system, *next..system.source_sets.len().min(*next + count));
        };
        let rhs = self.loaded.take().map_or_else(|| system.load_batch(*next), Ok)?;
        let parts = system.solve_batch(factor.as_mut(), rhs)?;
        Ok(parts.into_iter().map(|part| system.solution(vec![part])).collect())
    }
}

impl<const D: usize> Iterator for Solutions<D> {
    type Item = Result<Solution<D>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 {
            let mut pending = self.pending.take()?;
            match pending.solve_next() {
                Ok(solutions) => self.ready = solutions.into_iter(),
                Err(error) => return Some(Err(error)),
            }
            pending.next += self.ready.len();
            self.pending = Some(pending).filter(|pending| pending.next < pending.system.source_sets.len());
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
