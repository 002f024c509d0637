//! The factors of a system with ties, refined against the folded equations of all unknowns.

use super::plan::TiedAnalysis;
use crate::direct::{FactorOptions, FrontalLu, Inverse, PartialLdlt, SparseLu};
use crate::refinement::{GOOD, POOR, iterate};
use crate::residual::{norms, subtract_matrix_times};
use crate::{Blocks, Solved, SolverError, Strategy, zeros};
use num_complex::Complex64;
use std::sync::Arc;

/// A factorised matrix with ties, ready for any factors of those and any right-hand sides.
///
/// It works in double precision, and falls back to [`Strategy::Lu`] as a [`Factor`](crate::Factor) does.
pub struct TiedFactor<B> {
    analysis: Arc<TiedAnalysis>,
    blocks: B,
    memory_limit: Option<usize>,
    /// None with the sparse LU, which shares nothing between sets of factors.
    partial: Option<PartialLdlt>,
    /// Those of the ties, for which `lu` was made.
    factors: Vec<Complex64>,
    lu: Option<FoldedLu>,
    factorisations: usize,
}

enum FoldedLu {
    Rest(FrontalLu),
    Whole(Box<SparseLu>),
}

impl<B: Blocks> TiedFactor<B> {
    /// Factorises what the ties do not touch.
    ///
    /// # Errors
    /// Those of [`Factor::new`](crate::Factor::new).
    pub fn new(analysis: Arc<TiedAnalysis>, blocks: B, options: FactorOptions) -> Result<Self, SolverError> {
        let partial = match options.strategy {
            Strategy::Lu => None,
            Strategy::Ldlt | Strategy::MixedLdlt => Some(PartialLdlt::new(&analysis.reduction.bulk, &blocks)?),
        };
        let factorisations = usize::from(partial.is_some());
        let memory_limit = options.memory_limit;
        Ok(Self { analysis, blocks, memory_limit, partial, factors: Vec::new(), lu: None, factorisations })
    }

    /// How many times more than the kept unknowns were factorised.
    pub fn factorisations(&self) -> usize {
        self.factorisations
    }

    /// Gives each tie its factor, and factorises what depends on them, unless they are the same as before.
    ///
    /// # Errors
    /// If there are more or fewer factors than ties, the matrix is singular, or the system refuses the memory.
    pub fn set_factors(&mut self, factors: &[Complex64]) -> Result<(), SolverError> {
        let expected = self.analysis.folding.ties.len();
        if factors.len() != expected {
            return Err(SolverError::WrongLength { given: factors.len(), expected });
        }
        if self.lu.is_some() && self.factors == factors {
            return Ok(());
        }
        self.factors = factors.to_vec();
        self.factorise_folded()
    }

    /// As [`Factor::solve`](crate::Factor::solve). Vectors have rows for the copies too, and the residuals are those of
    /// the folded system.
    ///
    /// # Errors
    /// Those of [`Factor::solve`](crate::Factor::solve), and if the ties have no factors yet.
    pub fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        let expected = self.analysis.folding.unfolded.unknowns().saturating_mul(columns);
        if rhs.len() != expected {
            return Err(SolverError::WrongLength { given: rhs.len(), expected });
        }
        if rhs.is_empty() {
            return Ok(Solved { x: Vec::new(), residuals: vec![0.0; columns], steps: 0 });
        }
        loop {
            let solved = self.refine(rhs, columns)?;
            match solved.worst() {
                residual if residual <= POOR => return Ok(solved),
                _ if self.can_fall_back(columns) => self.partial = None,
                residual if residual.is_finite() => return Err(SolverError::PoorResidual { residual }),
                _ => return Err(SolverError::Singular),
            }
            drop(solved);
            self.factorise_folded()?;
        }
    }

    fn can_fall_back(&self, columns: usize) -> bool {
        let fits = |limit| self.analysis.memory(Strategy::Lu, columns).is_ok_and(|needed| needed <= limit);
        self.partial.is_some() && self.memory_limit.is_none_or(fits)
    }

    fn factorise_folded(&mut self) -> Result<(), SolverError> {
        self.lu = None;
        let Self { analysis, blocks, factors, .. } = &*self;
        let lu = match &self.partial {
            Some(partial) => FoldedLu::Rest(analysis.reduction.factorise_rest(partial, blocks, factors)?),
            None => {
                let fill =
                    |element, block: &mut _| analysis.folding.fold_block(factors, element, blocks, element, block);
                FoldedLu::Whole(Box::new(SparseLu::new(analysis.whole()?, &fill)?))
            }
        };
        self.factorisations += usize::from(self.partial.is_none());
        self.lu = Some(lu);
        Ok(())
    }

    fn refine(&self, rhs: &[Complex64], width: usize) -> Result<Solved, SolverError> {
        if self.lu.is_none() {
            return Err(SolverError::Singular);
        }
        let folding = &self.analysis.folding;
        let folded_norms = |values: &[Complex64]| norms(&folding.fold(&self.factors, values, width), width);
        let rhs_sizes = folded_norms(rhs);
        if rhs_sizes.iter().any(|size| !size.is_finite()) {
            return Err(SolverError::NotFinite);
        }
        let mut residual = rhs.to_vec();
        iterate(zeros(rhs.len())?, &rhs_sizes, GOOD / 100.0, |_, x| {
            self.add_solution(&residual, width, x)?;
            residual.copy_from_slice(rhs);
            subtract_matrix_times(&folding.unfolded, &self.blocks, x, width, &mut residual);
            Ok(folded_norms(&residual))
        })
    }

    /// Adds T(f) M⁻¹ T(1/f)ᵀ `rhs` to `x`, where M is the folded matrix.
    fn add_solution(&self, rhs: &[Complex64], width: usize, x: &mut [Complex64]) -> Result<(), SolverError> {
        let Self { analysis, factors, .. } = self;
        match (&self.lu, &self.partial) {
            (Some(FoldedLu::Rest(lu)), Some(partial)) => {
                let folding = &analysis.reduction.folding;
                partial.add_solution(&analysis.reduction.bulk, rhs, width, x, |kept| {
                    let mut folded = folding.fold(factors, kept, width);
                    lu.solve(&mut folded, width);
                    kept.fill(Complex64::ZERO);
                    folding.add_unfolded(factors, &folded, width, kept);
                })
            }
            (Some(FoldedLu::Whole(lu)), _) => {
                let folded = analysis.folding.fold(factors, rhs, width);
                let mut solved = zeros(folded.len())?;
                lu.add_solution(analysis.whole()?, &folded, &vec![1.0; width], &mut solved)?;
                analysis.folding.add_unfolded(factors, &solved, width, x);
                Ok(())
            }
            _ => Err(SolverError::Singular),
        }
    }
}

impl<B> std::fmt::Debug for TiedFactor<B> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("TiedFactor").field("ties", &self.analysis.folding.ties.len()).finish_non_exhaustive()
    }
}
