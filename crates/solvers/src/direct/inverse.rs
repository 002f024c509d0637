//! Turns an approximate inverse into accurate solutions, by refinement against the element blocks.

use super::analysis::Analysis;
use crate::buffer::zeros;
use crate::refinement::{Solved, iterate};
use crate::residual::{norms, subtract_matrix_times};
use crate::{Blocks, SolverError};
use num_complex::Complex64;
use rayon::prelude::*;

/// The values that one task copies.
const COPY_CHUNK: usize = 1 << 17;

/// An approximation of A⁻¹.
pub(crate) trait Inverse: Send + Sync {
    /// `x += A⁻¹ rhs`, for right-hand sides whose norms are `sizes`.
    fn add_solution(
        &self,
        analysis: &Analysis,
        rhs: &[Complex64],
        sizes: &[f64],
        x: &mut [Complex64],
    ) -> Result<(), SolverError>;

    /// Whether it may be the inverse of a regular matrix near a singular A.
    fn is_perturbed(&self) -> bool;
}

/// A matrix and its approximate inverse.
pub(super) struct Refiner<'a> {
    pub analysis: &'a Analysis,
    pub blocks: &'a dyn Blocks,
    pub inverse: &'a dyn Inverse,
    /// With a diagonal S here, `blocks` and `inverse` are those of S A S. Empty for the identity.
    pub scaling: &'a [f64],
}

impl Refiner<'_> {
    /// Solves A x = `rhs` for `width` right-hand sides, and refines towards `goal`. `residual` is room to work in.
    pub fn solve(
        &self,
        rhs: &[Complex64],
        width: usize,
        goal: f64,
        residual: &mut [Complex64],
    ) -> Result<Solved, SolverError> {
        let Self { analysis, blocks, inverse, scaling } = *self;
        let rhs_sizes = norms(rhs, width);
        if rhs_sizes.iter().any(|size| !size.is_finite()) {
            return Err(SolverError::NotFinite);
        }
        let scaled = |values: &[Complex64], power: i32| -> Vec<Complex64> {
            values.iter().enumerate().map(|(index, value)| value * scaling[index / width].powi(power)).collect()
        };
        let scaled_rhs = (!scaling.is_empty()).then(|| scaled(rhs, 1));
        let mut sizes = scaled_rhs.as_ref().map_or(rhs_sizes.clone(), |rhs| norms(rhs, width));
        let rhs = scaled_rhs.as_deref().unwrap_or(rhs);
        let mut solved = iterate(zeros(rhs.len())?, &rhs_sizes, goal, |is_first, x| {
            inverse.add_solution(analysis, if is_first { rhs } else { residual }, &sizes, x)?;
            let chunks = residual.par_chunks_mut(COPY_CHUNK).zip(rhs.par_chunks(COPY_CHUNK));
            chunks.for_each(|(to, from)| to.copy_from_slice(from));
            subtract_matrix_times(&analysis.pattern, blocks, x, width, residual);
            sizes = norms(residual, width);
            Ok(if scaling.is_empty() { sizes.clone() } else { norms(&scaled(residual, -1), width) })
        })?;
        if !scaling.is_empty() {
            solved.x = scaled(&solved.x, 1);
        }
        Ok(solved)
    }
}
