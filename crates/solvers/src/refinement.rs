//! Iterative refinement, as all solvers do it.

use crate::SolverError;
use num_complex::Complex64;

/// A residual below this needs no safer strategy.
pub(crate) const GOOD: f64 = 1e-10;
/// A residual above this is an error.
pub(crate) const POOR: f64 = 1e-5;

/// The solutions for some right-hand sides.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The solutions, laid out like the right-hand sides.
    pub x: Vec<Complex64>,
    /// ‖b − Ax‖/‖b‖ for each right-hand side, and 0 where b = 0.
    pub residuals: Vec<f64>,
    /// How many times the factor was applied.
    pub steps: usize,
}

impl Solved {
    /// The largest residual; infinite if any is NaN.
    pub(crate) fn worst(&self) -> f64 {
        self.residuals.iter().fold(0.0, |worst, &r| if r.is_nan() { f64::INFINITY } else { worst.max(r) })
    }
}

/// Improves `x` until the relative residuals are below `goal`, or a step no longer halves them.
///
/// `step` is told whether it is the first. It returns the norms of the residuals, whose right-hand sides have `rhs_sizes`.
pub(crate) fn iterate(
    x: Vec<Complex64>,
    rhs_sizes: &[f64],
    goal: f64,
    mut step: impl FnMut(bool, &mut [Complex64]) -> Result<Vec<f64>, SolverError>,
) -> Result<Solved, SolverError> {
    let mut solved = Solved { x, residuals: vec![f64::INFINITY; rhs_sizes.len()], steps: 0 };
    loop {
        let before = solved.worst();
        let sizes = step(solved.steps == 0, &mut solved.x)?;
        solved.residuals = sizes.iter().zip(rhs_sizes).map(|(r, b)| if *r == 0.0 { 0.0 } else { r / b }).collect();
        solved.steps += 1;
        if solved.worst() <= goal || solved.worst() >= before / 2.0 || solved.steps == 20 {
            return Ok(solved);
        }
    }
}

/// A point of the unit circle that looks random.
pub fn scattered(index: u64) -> Complex64 {
    let mixed = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Complex64::cis(((mixed ^ (mixed >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 44) as f64)
}
