//! A factorisation that checks its answers, and falls back to a safer one when they are poor.

use crate::buffer::Reused;
use crate::lu::SparseLu;
use crate::multifrontal::Ldlt;
use crate::refinement::{Inverse, Solved, refine};
use crate::{Analysis, Blocks, SolverError};
use num_complex::Complex64;
use std::sync::Arc;

/// A residual below this needs no safer strategy.
pub(crate) const GOOD: f64 = 1e-10;
/// A residual above this is an error.
pub(crate) const POOR: f64 = 1e-5;

/// A way to factorise. Each falls back to the next when refinement stalls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Strategy {
    /// LDLᵀ in single precision, refined in double: half the memory and arithmetic, and about three times the work
    /// for each right-hand side. Entries should be within a few decades of 1. It does not notice a singular matrix
    /// whose right-hand side is consistent.
    MixedLdlt,
    /// LDLᵀ in double precision.
    #[default]
    Ldlt,
    /// faer's sparse LU with row exchanges, on one thread. It takes ten times as long or more, and four times the memory.
    Lu,
}

/// How to factorise. The default starts with [`Strategy::Ldlt`], and has no limit on memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[must_use]
pub struct Options {
    strategy: Strategy,
    memory_limit: Option<usize>,
}

impl Options {
    /// The strategy to try first.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Rules out the fallbacks whose [`Analysis::memory`] is above this many bytes.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }
}

/// A factorised matrix, ready for any number of right-hand sides.
pub struct Factor<B> {
    analysis: Arc<Analysis>,
    blocks: B,
    options: Options,
    inverse: Option<Box<dyn Inverse>>,
    residual: Reused<Complex64>,
    /// The factorised matrix is S A S, for this diagonal S; empty for the identity.
    pub(crate) scaling: Vec<f64>,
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

impl<B: Blocks> Factor<B> {
    /// Factorises the sum of `blocks`.
    ///
    /// # Errors
    /// If the matrix is singular or not finite, or the system refuses the memory.
    pub fn new(analysis: impl Into<Arc<Analysis>>, blocks: B, options: Options) -> Result<Self, SolverError> {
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
                _ if residual.is_finite() => return Err(SolverError::PoorResidual { residual }),
                _ => return Err(SolverError::Singular),
            }
            drop(solved);
            self.factorise()?;
        }
    }

    fn refine(&self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        let inverse = self.inverse.as_deref().ok_or(SolverError::Singular)?;
        let goal = if self.strategy() == Strategy::MixedLdlt { GOOD } else { GOOD / 100.0 };
        let (analysis, blocks, scaling) = (&self.analysis, &self.blocks, &self.scaling);
        self.residual
            .with(rhs.len(), |residual| refine(analysis, blocks, inverse, (rhs, columns), scaling, goal, residual))
    }

    fn fallback(&self, columns: usize) -> Option<Strategy> {
        let next = match self.strategy() {
            Strategy::MixedLdlt => Strategy::Ldlt,
            Strategy::Ldlt => Strategy::Lu,
            Strategy::Lu => return None,
        };
        self.options.memory_limit.is_none_or(|limit| self.analysis.memory(next, columns) <= limit).then_some(next)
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
        self.options.strategy = self.fallback(1).ok_or(SolverError::Singular)?;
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

/// A point of the unit circle that looks random.
pub(crate) fn scattered(index: u64) -> Complex64 {
    let mixed = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Complex64::cis(((mixed ^ (mixed >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 44) as f64)
}
