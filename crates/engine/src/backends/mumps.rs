//! MUMPS, over several ranks.

use super::interface::{CellElements, FactorPlan, Factored, Request};
use crate::error::Error;
use crate::plan::RankPlan;
use helmdg_ldg_forms::CellBlocks;
use helmdg_solvers::distributed::{DistributedFactor, Distribution, MumpsOptions, Ranks};
use helmdg_solvers::{Solved, SolverError};
use num_complex::Complex64;
use std::sync::Arc;

/// What the program, MPI and the BLAS hold on each rank.
const BASE_MEMORY: usize = 48 << 20;

/// How the solve at one frequency is divided among the ranks.
pub(super) struct Division {
    pub distribution: Arc<Distribution>,
    ranks: Vec<RankPlan>,
    /// The bytes that this rank's factor may take.
    pub factor_limit: usize,
}

/// What a rank holds beside its factor.
pub(super) struct Holding<'a> {
    /// Whether it has the block of a cell.
    pub owns: &'a dyn Fn(&Distribution, usize) -> bool,
    /// What it needs beyond the discretisation.
    pub bytes: usize,
}

impl Division {
    /// Takes the distribution from `cache` if it fits. Collective: if any rank is over its limit, all refuse.
    pub fn new<const D: usize>(
        request: &Request<'_, D>,
        options: MumpsOptions,
        cache: &mut Option<Arc<Distribution>>,
    ) -> Result<Self, Error> {
        Self::holding(request, options, cache, Holding { owns: &Distribution::owns, bytes: 0 })
    }

    /// As [`new`](Self::new), where the elements of the request's analysis need not be the cells.
    pub fn holding<const D: usize>(
        request: &Request<'_, D>,
        options: MumpsOptions,
        cache: &mut Option<Arc<Distribution>>,
        holding: Holding<'_>,
    ) -> Result<Self, Error> {
        let Request { discretisation, analysis, columns, memory_limit: limit, .. } = *request;
        let ranks = Ranks::current()?;
        ranks.check_same((discretisation.omega().to_bits(), columns))?;
        let distribution = match cache.take().filter(|known| Arc::ptr_eq(known.analysis(), analysis)) {
            Some(known) => known,
            None => Arc::new(Distribution::new(ranks, analysis.clone(), options, limit)?),
        };
        *cache = Some(distribution.clone());
        let owns = |cell: usize| (holding.owns)(&distribution, cell);
        let cells = (0..discretisation.scheme().problem().mesh().cell_count()).filter(|&cell| owns(cell)).count();
        let held = BASE_MEMORY + holding.bytes + discretisation.memory(owns);
        let gather = |own: usize| ranks.gather(own as f64).map(|all| all.into_iter().map(|value| value as usize));
        let plans = gather(cells)?.zip(gather(held + distribution.memory(columns))?);
        let plans: Vec<_> = plans.map(|(cells, memory)| RankPlan { cells, memory }).collect();
        let excess = plans.iter().map(|plan| plan.memory).zip(gather(limit)?).filter(|(needed, limit)| needed > limit);
        match excess.max() {
            Some((needed, limit)) => Err(Error::TooLarge { needed, limit }),
            None => Ok(Self { distribution, ranks: plans, factor_limit: limit - held }),
        }
    }
}

impl<const D: usize> FactorPlan<D> for Division {
    fn memory(&self) -> usize {
        self.ranks.iter().map(|rank| rank.memory).max().unwrap_or_default()
    }

    fn ranks(&self) -> Vec<RankPlan> {
        self.ranks.clone()
    }

    fn owns(&self, cell: usize) -> bool {
        self.distribution.owns(cell)
    }

    fn factorise(&self, blocks: CellBlocks<D>) -> Result<Box<dyn Factored>, SolverError> {
        Ok(Box::new(DistributedFactor::new(self.distribution.clone(), CellElements(blocks), self.factor_limit)?))
    }
}

impl<const D: usize> Factored for DistributedFactor<CellElements<D>> {
    fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        DistributedFactor::solve(self, rhs, columns)
    }

    fn is_single_precision(&self) -> bool {
        false
    }
}
