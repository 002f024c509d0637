//! The part of a solve that differs when MUMPS factorises over several ranks.

use crate::{Error, RankPlan};
use helmdg_ldg_forms::Discretisation;
use helmdg_solvers::distributed::{DistributedFactor, Distribution, MumpsOptions, Ranks};
use helmdg_solvers::{Analysis, Blocks, Factor, Solved, SolverError, Strategy};
use num_complex::Complex64;
use std::sync::Arc;

/// What the program, MPI and the BLAS hold on each rank.
const BASE_MEMORY: usize = 48 << 20;

/// How the solve at one frequency is divided among the ranks.
pub(crate) struct Division {
    pub distribution: Arc<Distribution>,
    pub ranks: Vec<RankPlan>,
    /// The bytes that this rank's factor may take.
    pub factor_limit: usize,
}

impl Division {
    /// Takes the distribution from `cache` if it fits. Collective: if any rank is over its limit, all refuse.
    pub fn new<const D: usize>(
        equations: &Discretisation<D>,
        analysis: &Arc<Analysis>,
        options: MumpsOptions,
        cache: &mut Option<Arc<Distribution>>,
        columns: usize,
        limit: usize,
    ) -> Result<Self, Error> {
        let ranks = Ranks::current()?;
        ranks.check_same((equations.omega().to_bits(), columns))?;
        let distribution = match cache.take().filter(|known| Arc::ptr_eq(known.analysis(), analysis)) {
            Some(known) => known,
            None => Arc::new(Distribution::new(ranks, analysis.clone(), options, limit)?),
        };
        *cache = Some(distribution.clone());
        let held = BASE_MEMORY + equations.memory(|cell| distribution.owns(cell));
        let gather = |own: usize| ranks.gather(own as f64).map(|all| all.into_iter().map(|value| value as usize));
        let plans = gather(distribution.element_count())?.zip(gather(held + distribution.memory(columns))?);
        let plans: Vec<_> = plans.map(|(cells, memory)| RankPlan { cells, memory }).collect();
        let excess = plans.iter().map(|plan| plan.memory).zip(gather(limit)?).filter(|(needed, limit)| needed > limit);
        match excess.max() {
            Some((needed, limit)) => Err(Error::TooLarge { needed, limit }),
            None => Ok(Self { distribution, ranks: plans, factor_limit: limit - held }),
        }
    }
}

/// A factor of either kind.
pub(crate) enum AnyFactor<B> {
    Local(Factor<B>),
    Distributed(DistributedFactor<B>),
}

impl<B: Blocks> AnyFactor<B> {
    pub fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        match self {
            Self::Local(factor) => factor.solve(rhs, columns),
            Self::Distributed(factor) => factor.solve(rhs, columns),
        }
    }

    pub fn is_single_precision(&self) -> bool {
        matches!(self, Self::Local(factor) if factor.strategy() == Strategy::MixedLdlt)
    }
}
