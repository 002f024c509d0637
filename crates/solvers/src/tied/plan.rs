//! Everything about a system with ties that depends on neither its values nor the ties' factors.

use super::folding::{Folding, Tie};
use super::reduction::Reduction;
use crate::{Analysis, Pattern, SolverError, Strategy};
use num_complex::Complex64;
use std::sync::{Arc, OnceLock};

/// The right-hand sides, the solution, its residual, that folded, and the work of a substitution.
const VECTORS: usize = 5;

/// The plan of a [`TiedFactor`](super::TiedFactor). It serves every matrix with that pattern and those ties.
#[derive(Debug)]
pub struct TiedAnalysis {
    pub(super) folding: Folding,
    pub(super) reduction: Reduction,
    /// Of the whole folded system, which only a sparse LU needs.
    whole: OnceLock<Result<Analysis, SolverError>>,
}

impl TiedAnalysis {
    /// # Errors
    /// Those of [`Analysis::new`].
    ///
    /// # Panics
    /// If a tie has a group that does not exist.
    pub fn new(pattern: Pattern, ties: Arc<[Tie]>) -> Result<Self, SolverError> {
        let reduction = Reduction::new(pattern.clone(), ties.clone())?;
        Ok(Self { folding: Folding::new(pattern, ties), reduction, whole: OnceLock::new() })
    }

    /// The real floating-point operations of the factorisation, for one set of factors.
    pub fn flops(&self) -> f64 {
        self.reduction.flops()
    }

    /// The unknowns of the folded system that belong to more than one element.
    pub fn shared_unknowns(&self) -> usize {
        let folded = &self.folding.folded;
        let mut uses = vec![0u8; folded.group_count()];
        folded.elements.pairs().for_each(|(_, group)| uses[group as usize] = uses[group as usize].saturating_add(1));
        (0..).zip(uses).filter(|&(_, uses)| uses > 1).map(|(group, _)| folded.group_size(group)).sum()
    }

    /// As [`Analysis::memory`].
    ///
    /// # Errors
    /// If the folded system is too large to be analysed for [`Strategy::Lu`].
    pub fn memory(&self, strategy: Strategy, columns: usize) -> Result<usize, SolverError> {
        let vector_entries = VECTORS * self.folding.unfolded.unknowns() * columns;
        let factor = match strategy {
            Strategy::Lu => self.whole()?.memory(strategy, columns) + vector_entries * size_of::<Complex64>(),
            Strategy::Ldlt | Strategy::MixedLdlt => self.reduction.memory(vector_entries),
        };
        Ok(self.folding.bytes() + factor)
    }

    pub(super) fn whole(&self) -> Result<&Analysis, SolverError> {
        self.whole.get_or_init(|| Analysis::new(self.folding.folded.clone())).as_ref().map_err(Clone::clone)
    }
}
