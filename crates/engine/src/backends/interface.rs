//! What a back end must do.

use crate::plan::RankPlan;
use helmdg_ldg_forms::{CellBlocks, Discretisation};
use helmdg_solvers::{Analysis, Blocks, Solved, SolverError};
use num_complex::Complex64;
use std::sync::Arc;

/// A system that is to be factorised.
pub(crate) struct Request<'a, const D: usize> {
    pub discretisation: &'a Discretisation<D>,
    pub analysis: &'a Arc<Analysis>,
    /// How many right-hand sides there will be, and how many at a time.
    pub solutions: usize,
    pub columns: usize,
    pub memory_limit: usize,
}

/// A factor that is known to fit, but is not yet made.
pub(crate) trait FactorPlan<const D: usize>: Send + Sync {
    /// The estimated peak of the largest process, in bytes.
    fn memory(&self) -> usize;

    /// The operations of the factorisation, where this is the analysis of the cells' blocks.
    fn flops(&self, analysis: &Analysis) -> f64 {
        analysis.flops()
    }

    /// The unknowns that are left once each cell's own are eliminated.
    fn shared_unknowns(&self, analysis: &Analysis) -> usize {
        analysis.shared_unknowns()
    }

    /// The part of each process; empty if the back end knows no ranks.
    fn ranks(&self) -> Vec<RankPlan>;

    /// Whether this process needs a cell's block.
    fn owns(&self, cell: usize) -> bool;

    fn factorise(&self, blocks: CellBlocks<D>) -> Result<Box<dyn Factored>, SolverError>;
}

/// Solves for any number of loads.
pub(crate) trait Factored: Send + Sync {
    /// Gives the ties of periodic walls their factors, for the solves that follow.
    fn set_ties(&mut self, _factors: &[Complex64]) -> Result<(), SolverError> {
        Ok(())
    }

    /// How many systems it has factorised. The small one of the periodic unknowns alone does not count.
    fn factorisations(&self) -> usize {
        1
    }

    /// Each unknown has the values of all `columns` side by side.
    fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError>;

    /// The same, where a few digits will do.
    fn precondition(&mut self, rhs: &[Complex64], columns: usize) -> Result<Vec<Complex64>, SolverError> {
        Ok(self.solve(rhs, columns)?.x)
    }

    fn is_single_precision(&self) -> bool;
}

/// The cells as the elements of a linear solver.
pub(crate) struct CellElements<const D: usize>(pub CellBlocks<D>);

impl<const D: usize> Blocks for CellElements<D> {
    fn fill(&self, element: usize, block: &mut [Complex64]) {
        self.0.fill(element, block);
    }
}
