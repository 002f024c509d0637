//! Everything about a distributed factorisation that does not depend on the values.

use super::mumps::{self, FIRST_SPARE};
use super::share::Share;
use super::{MumpsOptions, Ranks};
use crate::{Analysis, SolverError};
use std::sync::Arc;
use std::sync::atomic::AtomicI32;

/// The division of an [`Analysis`] among the ranks, and MUMPS's analysis of it. It serves every matrix with that pattern.
pub struct Distribution {
    pub(super) ranks: &'static Ranks,
    pub(super) analysis: Arc<Analysis>,
    pub(super) options: MumpsOptions,
    pub(super) share: Share,
    /// MUMPS's estimate for this rank.
    pub(super) mumps_bytes: usize,
    /// The spare workspace that has been enough so far.
    pub(super) spare: AtomicI32,
    ticket: u64,
}

impl Distribution {
    /// Divides the elements, and has MUMPS plan for the ordering of `analysis`. Collective.
    ///
    /// Planning takes memory too. So if some rank is above its `memory_limit` even without a factor, MUMPS is not asked
    /// yet, and [`memory`](Self::memory) is rough.
    ///
    /// # Errors
    /// If the ranks differ in their analyses or options, MUMPS fails, or another rank has stopped.
    pub fn new(
        ranks: &'static Ranks,
        analysis: impl Into<Arc<Analysis>>,
        options: MumpsOptions,
        memory_limit: usize,
    ) -> Result<Self, SolverError> {
        let analysis = analysis.into();
        ranks.check_same((&analysis.step_of, analysis.pattern.elements.len(), options))?;
        let share = Share::new(&analysis, ranks.rank(), ranks.count())?;
        let spare = FIRST_SPARE.into();
        let mut this = Self { ranks, analysis, options, share, mumps_bytes: 0, spare, ticket: ranks.ticket() };
        let is_hopeless = ranks.gather((this.memory(1) > memory_limit).into())?.contains(&1.0);
        // What MUMPS asks for on a cube, for each entry of the factor.
        let rough = this.analysis.factor_len() / ranks.count() * if options.out_of_core { 7 } else { 21 };
        this.mumps_bytes = if is_hopeless { rough } else { this.load()?.unwrap_or(0) };
        Ok(this)
    }

    /// The analysis that was divided.
    pub fn analysis(&self) -> &Arc<Analysis> {
        &self.analysis
    }

    /// Whether this rank asks for the element's block.
    pub fn owns(&self, element: usize) -> bool {
        u32::try_from(element).is_ok_and(|element| self.share.elements.binary_search(&element).is_ok())
    }

    /// The number of this rank's elements.
    pub fn element_count(&self) -> usize {
        self.share.elements.len()
    }

    /// The bytes that this rank takes at the peak of a factorisation and a solve for `columns` right-hand sides at a
    /// time. They include the analysis, the right-hand sides and the solution.
    pub fn memory(&self, columns: usize) -> usize {
        let share = &self.share;
        let all = self.analysis.pattern.unknowns();
        let eliminated = |element| share.rows[element].len() * (share.rows[element].len() - share.shared_rows(element));
        let kept = (0..share.elements.len()).map(|element| 16 * eliminated(element) + 32).sum::<usize>();
        let structure = 8 * share.entry_count() + 4 * share.shared();
        // The entries' values are gone by the time of a solve.
        let solving = columns * (all + 3 * share.unknowns.len() + 2 * share.shared());
        let values = 16 * (columns * all + solving.max(share.entry_count()));
        self.analysis.bytes() + share.bytes() + kept + structure + values + self.mumps_bytes
    }

    /// Has MUMPS analyse this, unless it has, and then returns its estimate.
    pub(super) fn load(&self) -> Result<Option<usize>, SolverError> {
        if self.share.shared() == 0 || self.ranks.holds(self.ticket) {
            return Ok(None);
        }
        mumps::release(self.ranks)?;
        mumps::analyse(self.ranks, self.ticket, self.share.structure(), self.options).map(Some)
    }
}

impl std::fmt::Debug for Distribution {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Distribution").field("ranks", &self.ranks).field("options", &self.options))
            .field("elements", &self.element_count())
            .finish_non_exhaustive()
    }
}
