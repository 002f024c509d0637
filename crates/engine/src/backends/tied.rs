//! The factorisations that one process does alone, where periodic walls tie unknowns together.

use super::interface::{CellElements, FactorPlan, Factored, Request};
use super::local::{BASE_MEMORY, fallback_limit};
use super::ties::ForTies;
use crate::error::Error;
use crate::plan::RankPlan;
use helmdg_ldg_forms::CellBlocks;
use helmdg_solvers::tied::{TiedAnalysis, TiedFactor};
use helmdg_solvers::{Analysis, Options, Solved, SolverError, Strategy};
use num_complex::Complex64;
use std::sync::Arc;

pub(super) struct TiedPlan {
    analysis: Arc<TiedAnalysis>,
    options: Options,
    memory: usize,
}

impl TiedPlan {
    pub fn new<const D: usize>(
        request: &Request<'_, D>,
        strategy: Strategy,
        cache: &mut ForTies<Arc<TiedAnalysis>>,
    ) -> Result<Self, Error> {
        let analysis = cache.get_or_make(request, |pattern, ties| TiedAnalysis::new(pattern, ties).map(Arc::new))?;
        let limit = request.memory_limit;
        let held = BASE_MEMORY + request.discretisation.memory(|_| true) + request.analysis.bytes();
        let memory = held + analysis.memory(strategy, request.columns)?;
        if memory > limit {
            return Err(Error::TooLarge { needed: memory, limit });
        }
        let options = Options::default().strategy(strategy).memory_limit(fallback_limit(limit, memory) - held);
        Ok(Self { analysis, options, memory })
    }
}

impl<const D: usize> FactorPlan<D> for TiedPlan {
    fn memory(&self) -> usize {
        self.memory
    }

    fn flops(&self, _: &Analysis) -> f64 {
        self.analysis.flops()
    }

    fn shared_unknowns(&self, _: &Analysis) -> usize {
        self.analysis.shared_unknowns()
    }

    fn ranks(&self) -> Vec<RankPlan> {
        Vec::new()
    }

    fn owns(&self, _: usize) -> bool {
        true
    }

    fn factorise(&self, blocks: CellBlocks<D>) -> Result<Box<dyn Factored>, SolverError> {
        Ok(Box::new(TiedFactor::new(self.analysis.clone(), CellElements(blocks), self.options)?))
    }
}

impl<const D: usize> Factored for TiedFactor<CellElements<D>> {
    fn set_ties(&mut self, factors: &[Complex64]) -> Result<(), SolverError> {
        self.set_factors(factors)
    }

    fn factorisations(&self) -> usize {
        TiedFactor::factorisations(self)
    }

    fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        TiedFactor::solve(self, rhs, columns)
    }

    fn is_single_precision(&self) -> bool {
        false
    }
}
