//! The factorisations that one process does alone.

use super::interface::{CellElements, FactorPlan, Factored, Request};
use crate::error::Error;
use crate::plan::RankPlan;
use helmdg_ldg_forms::CellBlocks;
use helmdg_solvers::{Analysis, Factor, Options, Solved, SolverError, Strategy};
use num_complex::Complex64;
use std::sync::Arc;

/// What the program and its threads hold before any solve.
pub(crate) const BASE_MEMORY: usize = 12 << 20;

pub(super) struct LocalPlan {
    analysis: Arc<Analysis>,
    options: Options,
    memory: usize,
}

impl LocalPlan {
    pub fn ldlt<const D: usize>(request: &Request<'_, D>) -> Result<Self, Error> {
        if single_precision_pays(request.analysis, request.solutions) {
            return Self::new(request, Strategy::MixedLdlt);
        }
        Self::new(request, Strategy::Ldlt).or_else(|_| Self::new(request, Strategy::MixedLdlt))
    }

    pub fn lu<const D: usize>(request: &Request<'_, D>) -> Result<Self, Error> {
        Self::new(request, Strategy::Lu)
    }

    fn new<const D: usize>(request: &Request<'_, D>, strategy: Strategy) -> Result<Self, Error> {
        let limit = request.memory_limit;
        let held = BASE_MEMORY + request.discretisation.memory(|_| true);
        let memory = held + request.analysis.memory(strategy, request.columns);
        if memory > limit {
            return Err(Error::TooLarge { needed: memory, limit });
        }
        let options = Options::default().strategy(strategy).memory_limit(fallback_limit(limit, memory) - held);
        Ok(Self { analysis: request.analysis.clone(), options, memory })
    }
}

/// Without a limit, a fallback to LU could still take eight times what was `planned`.
pub(super) fn fallback_limit(limit: usize, planned: usize) -> usize {
    limit.min(planned.saturating_mul(3).saturating_add(2 << 30))
}

/// Single precision halves the factorisation, and adds about two steps of refinement to each solution.
fn single_precision_pays(analysis: &Analysis, solutions: usize) -> bool {
    analysis.flops() > 4e9 && analysis.flops() > 2e4 * (analysis.pattern().unknowns() * solutions) as f64
}

impl<const D: usize> FactorPlan<D> for LocalPlan {
    fn memory(&self) -> usize {
        self.memory
    }

    fn ranks(&self) -> Vec<RankPlan> {
        Vec::new()
    }

    fn owns(&self, _: usize) -> bool {
        true
    }

    fn factorise(&self, blocks: CellBlocks<D>) -> Result<Box<dyn Factored>, SolverError> {
        Ok(Box::new(Factor::new(self.analysis.clone(), CellElements(blocks), self.options)?))
    }
}

impl<const D: usize> Factored for Factor<CellElements<D>> {
    fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        Factor::solve(self, rhs, columns)
    }

    fn precondition(&mut self, rhs: &[Complex64], columns: usize) -> Result<Vec<Complex64>, SolverError> {
        Factor::precondition(self, rhs, columns)
    }

    fn is_single_precision(&self) -> bool {
        self.strategy() == Strategy::MixedLdlt
    }
}
