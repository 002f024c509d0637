//! A factorisation that checks its answers, and falls back to a safer one when they are poor.

use super::analysis::Analysis;
use super::entries::{MatrixEntries, ScaledElements};
use super::inverse::{Inverse, Refiner};
use super::ldlt::Ldlt;
use super::lu::SparseLu;
use super::options::{FactorOptions, Strategy};
use crate::buffer::{Reused, zeros};
use crate::refinement::{GOOD, POOR, Solved, scattered};
use crate::residual::norms;
use crate::{Blocks, SolverError};
use num_complex::Complex64;
use sprs::CsMat;
use std::sync::Arc;

/// Solves one complex symmetric system. To reuse the factorisation, see [`Factor::from_matrix`].
///
/// # Errors
/// Those of [`Factor::from_matrix`] and [`Factor::solve`].
pub fn solve(matrix: &CsMat<Complex64>, rhs: &[Complex64]) -> Result<Solved, SolverError> {
    Factor::from_matrix(matrix, FactorOptions::default())?.solve(rhs, 1)
}

/// A factorised matrix, ready for any number of right-hand sides.
pub struct Factor<B> {
    analysis: Arc<Analysis>,
    blocks: B,
    options: FactorOptions,
    inverse: Option<Box<dyn Inverse>>,
    residual: Reused<Complex64>,
    /// The factorised matrix is S A S, for this diagonal S; empty for the identity.
    scaling: Vec<f64>,
}

impl<B> std::fmt::Debug for Factor<B> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let unknowns = self.analysis.pattern.unknowns();
        formatter
            .debug_struct("Factor")
            .field("unknowns", &unknowns)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

impl Factor<MatrixEntries> {
    /// Analyses and factorises a matrix that holds both of its triangles. Its rows may have any scale.
    ///
    /// # Errors
    /// If the matrix is not square, symmetric and finite, or is singular or too large.
    pub fn from_matrix(matrix: &CsMat<Complex64>, options: FactorOptions) -> Result<Self, SolverError> {
        let ScaledElements { pattern, entries, scaling } = ScaledElements::new(matrix)?;
        Ok(Self { scaling, ..Self::new(Analysis::new(pattern)?, entries, options)? })
    }
}

impl<B: Blocks> Factor<B> {
    /// Factorises the sum of `blocks`.
    ///
    /// # Errors
    /// If the matrix is singular or not finite, or the system refuses the memory.
    pub fn new(analysis: impl Into<Arc<Analysis>>, blocks: B, options: FactorOptions) -> Result<Self, SolverError> {
        let analysis = analysis.into();
        let mut factor =
            Self { analysis, blocks, options, inverse: None, residual: Reused::new(), scaling: Vec::new() };
        factor.factorise()?;
        Ok(factor)
    }

    /// The strategy in use, after any fallback.
    pub fn strategy(&self) -> Strategy {
        self.options.strategy
    }

    /// Solves for `columns` right-hand sides at once. Their values for each unknown lie side by side in `rhs`.
    ///
    /// Refinement aims for a relative residual of 1e-10 or less.
    ///
    /// # Errors
    /// If `rhs` has another length or is not finite, or a residual stays above 1e-5 after all fallbacks.
    pub fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        let expected = self.analysis.pattern.unknowns().saturating_mul(columns);
        if rhs.len() != expected {
            return Err(SolverError::WrongLength { given: rhs.len(), expected });
        }
        if rhs.is_empty() {
            return Ok(Solved { x: Vec::new(), residuals: vec![0.0; columns], steps: 0 });
        }
        loop {
            let solved = self.refine(rhs, columns)?;
            let residual = solved.worst();
            // In double precision a residual that stalls this low has met the rounding of A x itself.
            let enough = if self.strategy() == Strategy::MixedLdlt { GOOD } else { POOR };
            match self.fallback(columns) {
                Some(next) if residual > enough => self.options.strategy = next,
                _ if residual <= POOR => return Ok(solved),
                _ => return Err(self.failure(columns, residual)),
            }
            drop(solved);
            self.factorise()?;
        }
    }

    /// Applies the factor once, without refinement. The matrix must not be scaled. Outside the stable API.
    #[doc(hidden)]
    pub fn precondition(&self, rhs: &[Complex64], columns: usize) -> Result<Vec<Complex64>, SolverError> {
        let mut x = zeros(rhs.len())?;
        let inverse = self.inverse.as_deref().ok_or(SolverError::Singular)?;
        inverse.add_solution(&self.analysis, rhs, &norms(rhs, columns), &mut x)?;
        Ok(x)
    }

    fn refine(&self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        let inverse = self.inverse.as_deref().ok_or(SolverError::Singular)?;
        let goal = if self.strategy() == Strategy::MixedLdlt { GOOD } else { GOOD / 100.0 };
        let refiner = Refiner { analysis: &self.analysis, blocks: &self.blocks, inverse, scaling: &self.scaling };
        self.residual.with(rhs.len(), |residual| refiner.solve(rhs, columns, goal, residual))
    }

    fn fallback(&self, columns: usize) -> Option<Strategy> {
        let next = match self.strategy() {
            Strategy::MixedLdlt => Strategy::Ldlt,
            Strategy::Ldlt => Strategy::Lu,
            Strategy::Lu => return None,
        };
        self.options.memory_limit.is_none_or(|limit| self.analysis.memory(next, columns) <= limit).then_some(next)
    }

    /// Why a residual stays poor when no fallback is left. Only double precision can tell that a matrix is singular.
    fn failure(&self, columns: usize, residual: f64) -> SolverError {
        match self.options.memory_limit {
            Some(limit) if self.strategy() == Strategy::MixedLdlt => {
                let missing = self.analysis.memory(Strategy::Ldlt, columns).saturating_sub(limit);
                SolverError::SinglePrecisionStalled { missing }
            }
            _ if residual.is_finite() => SolverError::PoorResidual { residual },
            _ => SolverError::Singular,
        }
    }

    fn factorise(&mut self) -> Result<(), SolverError> {
        self.inverse = None;
        if self.analysis.pattern.unknowns() == 0 {
            return Ok(());
        }
        let inverse = invert(&self.analysis, &self.blocks, self.strategy())?;
        let perturbed = inverse.is_perturbed();
        self.inverse = Some(inverse);
        if !perturbed {
            return Ok(());
        }
        // A singular matrix cannot reach a right-hand side that has no pattern.
        let count = self.analysis.pattern.unknowns() as u64;
        let scaling = std::mem::take(&mut self.scaling);
        let probed = self.refine(&(0..count).map(scattered).collect::<Vec<_>>(), 1);
        self.scaling = scaling;
        if probed?.worst() <= POOR {
            return Ok(());
        }
        self.inverse = None;
        self.options.strategy = self.fallback(1).ok_or_else(|| self.failure(1, f64::INFINITY))?;
        self.factorise()
    }
}

/// Not generic, so that the factorisations are compiled once and not in every crate that uses them.
fn invert(analysis: &Analysis, blocks: &dyn Blocks, strategy: Strategy) -> Result<Box<dyn Inverse>, SolverError> {
    Ok(match strategy {
        Strategy::MixedLdlt => Box::new(Ldlt::<f32>::new(analysis, blocks)?),
        Strategy::Ldlt => Box::new(Ldlt::<f64>::new(analysis, blocks)?),
        Strategy::Lu => Box::new(SparseLu::new(analysis, blocks)?),
    })
}
