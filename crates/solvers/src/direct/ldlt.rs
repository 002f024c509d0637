//! The multifrontal factor, as an inverse of the matrix.

use super::analysis::Analysis;
use super::inverse::Inverse;
use super::multifrontal::{dither, factorise};
use super::substitution::substitute;
use crate::buffer::{Buffer, Reused};
use crate::dense::{Real, narrow, widen};
use crate::{Blocks, SolverError};
use num_complex::{Complex, Complex64};
use rayon::prelude::*;

/// Unknowns for each task of a permutation.
const CHUNK: usize = 4096;

pub(super) struct Ldlt<R> {
    /// The columns of L, front by front.
    values: Buffer<Complex<R>>,
    replaced_pivots: usize,
    work: Reused<Complex<R>>,
}

impl<R: Real> Ldlt<R> {
    pub fn new(analysis: &Analysis, blocks: &dyn Blocks) -> Result<Self, SolverError> {
        let mut values = Buffer::zeroed(analysis.factor_len())?;
        let replaced_pivots = factorise(analysis, blocks, &mut values)?;
        Ok(Self { values, replaced_pivots, work: Reused::new() })
    }
}

impl<R: Real> Inverse for Ldlt<R> {
    fn add_solution(
        &self,
        analysis: &Analysis,
        rhs: &[Complex64],
        sizes: &[f64],
        x: &mut [Complex64],
    ) -> Result<(), SolverError> {
        let width = sizes.len();
        // Scaled to size 1, a small residual stays in the range of single precision.
        let scales: Vec<f64> = sizes.iter().map(|&size| if size > 0.0 { 1.0 / size } else { 0.0 }).collect();
        self.work.with(rhs.len(), |work| {
            let chunks = work.par_chunks_mut(CHUNK * width).zip(analysis.unknown_at.par_chunks(CHUNK));
            chunks.for_each(|(work, unknowns)| gather(rhs, unknowns, &scales, work));
            substitute(analysis, &self.values, work, width);
            let chunks = x.par_chunks_mut(CHUNK * width).zip(analysis.step_of.par_chunks(CHUNK));
            chunks.enumerate().for_each(|(chunk, (x, steps))| scatter(work, steps, chunk * CHUNK, sizes, x));
            Ok(())
        })
    }

    fn is_perturbed(&self) -> bool {
        self.replaced_pivots > 0
    }
}

/// Fills `work` with the rows of `rhs` for some `unknowns`, each column times its scale.
pub(super) fn gather<R: Real>(rhs: &[Complex64], unknowns: &[u32], scales: &[f64], work: &mut [Complex<R>]) {
    let width = scales.len();
    let unknowns = unknowns.iter().map(|&unknown| unknown as usize);
    if let [scale] = *scales {
        let values = unknowns.map(|unknown| rhs[unknown] * (scale * dither(unknown)));
        return work.iter_mut().zip(values).for_each(|(slot, value)| *slot = narrow(value));
    }
    for (row, unknown) in work.chunks_exact_mut(width).zip(unknowns) {
        let dither = dither(unknown);
        for ((slot, value), scale) in row.iter_mut().zip(&rhs[unknown * width..]).zip(scales) {
            *slot = narrow(value * (scale * dither));
        }
    }
}

/// Adds the rows of `work` for some `steps` to `x`, which starts at `first_unknown`, each column times its size.
pub(super) fn scatter<R: Real>(
    work: &[Complex<R>],
    steps: &[u32],
    first_unknown: usize,
    sizes: &[f64],
    x: &mut [Complex64],
) {
    let width = sizes.len();
    let steps = steps.iter().zip(first_unknown..).map(|(&step, unknown)| (step as usize, dither(unknown)));
    if let [size] = *sizes {
        let values = steps.map(|(step, dither)| widen(work[step]) * (size * dither));
        return x.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    for (row, (step, dither)) in x.chunks_exact_mut(width).zip(steps) {
        for ((sum, &value), size) in row.iter_mut().zip(&work[step * width..]).zip(sizes) {
            *sum += widen(value) * (size * dither);
        }
    }
}
