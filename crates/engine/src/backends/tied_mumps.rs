//! MUMPS, where periodic walls tie unknowns together. It gets a symmetric system of twice the size for each phase.

use super::interface::{CellElements, FactorPlan, Factored, Request};
use super::mumps::{Division, Holding};
use super::ties::ForTies;
use crate::error::Error;
use crate::plan::RankPlan;
use helmdg_ldg_forms::CellBlocks;
use helmdg_solvers::distributed::{DistributedFactor, Distribution, MumpsOptions};
use helmdg_solvers::tied::{DoubledBlocks, Doubling};
use helmdg_solvers::{Analysis, Solved, SolverError};
use num_complex::Complex64;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct DoubledSystem {
    doubling: Arc<Doubling>,
    analysis: Arc<Analysis>,
}

pub(super) struct DoubledDivision {
    system: DoubledSystem,
    division: Division,
}

impl DoubledDivision {
    /// Collective, as [`Division::new`] is.
    pub fn new<const D: usize>(
        request: &Request<'_, D>,
        options: MumpsOptions,
        systems: &mut ForTies<DoubledSystem>,
        distributions: &mut Option<Arc<Distribution>>,
    ) -> Result<Self, Error> {
        let system = systems.get_or_make(request, |pattern, ties| {
            let doubling = Arc::new(Doubling::new(pattern, ties));
            Ok(DoubledSystem { analysis: Arc::new(Analysis::new(doubling.pattern())?), doubling })
        })?;
        let holding = Holding {
            owns: &|distribution, cell| system.owns(distribution, cell),
            bytes: request.analysis.bytes() + system.doubling.memory(request.columns),
        };
        let doubled = Request { analysis: &system.analysis, ..*request };
        let division = Division::holding(&doubled, options, distributions, holding)?;
        Ok(Self { system, division })
    }
}

impl DoubledSystem {
    fn owns(&self, distribution: &Distribution, cell: usize) -> bool {
        self.doubling.elements_from(cell).any(|element| distribution.owns(element))
    }
}

impl<const D: usize> FactorPlan<D> for DoubledDivision {
    fn memory(&self) -> usize {
        FactorPlan::<D>::memory(&self.division)
    }

    fn flops(&self, _: &Analysis) -> f64 {
        self.system.analysis.flops()
    }

    fn shared_unknowns(&self, _: &Analysis) -> usize {
        self.system.analysis.shared_unknowns()
    }

    fn ranks(&self) -> Vec<RankPlan> {
        FactorPlan::<D>::ranks(&self.division)
    }

    fn owns(&self, cell: usize) -> bool {
        self.system.owns(&self.division.distribution, cell)
    }

    fn factorise(&self, blocks: CellBlocks<D>) -> Result<Box<dyn Factored>, SolverError> {
        Ok(Box::new(DoubledFactor {
            doubling: self.system.doubling.clone(),
            distribution: self.division.distribution.clone(),
            memory_limit: self.division.factor_limit,
            blocks: Arc::new(CellElements(blocks)),
            factors: Vec::new(),
            factor: None,
            factorisations: 0,
        }))
    }
}

struct DoubledFactor<const D: usize> {
    doubling: Arc<Doubling>,
    distribution: Arc<Distribution>,
    memory_limit: usize,
    blocks: Arc<CellElements<D>>,
    /// Those of the ties, for which `factor` was made.
    factors: Vec<Complex64>,
    factor: Option<DistributedFactor<DoubledBlocks<CellElements<D>>>>,
    factorisations: usize,
}

impl<const D: usize> Factored for DoubledFactor<D> {
    fn set_ties(&mut self, factors: &[Complex64]) -> Result<(), SolverError> {
        if self.factor.is_some() && self.factors == factors {
            return Ok(());
        }
        self.factor = None;
        self.factors = factors.to_vec();
        let blocks =
            DoubledBlocks { doubling: self.doubling.clone(), blocks: self.blocks.clone(), factors: factors.to_vec() };
        self.factor = Some(DistributedFactor::new(self.distribution.clone(), blocks, self.memory_limit)?);
        self.factorisations += 1;
        Ok(())
    }

    fn factorisations(&self) -> usize {
        self.factorisations
    }

    fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        let factor = self.factor.as_mut().ok_or(SolverError::Singular)?;
        self.doubling.solve(&self.factors, rhs, columns, |doubled| factor.solve(doubled, columns))
    }

    fn is_single_precision(&self) -> bool {
        false
    }
}
