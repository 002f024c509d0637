//! Sums of products of tabulated functions, in real arithmetic.

use crate::algebra::{I, MatrixScalar, mirror_lower, vectorised};
use faer::{Mat, MatMut, MatRef};
use num_complex::Complex64;

/// Points taken at a time, so that their weighted functions stay in cache.
const CHUNK: usize = 128;

/// testᵀ · Σ diag(weights) · trial, for tables with a row for each point.
pub(super) struct Integral<'a, Weight> {
    pub test: &'a Mat<f64>,
    pub trials: Vec<(Vec<Weight>, &'a Mat<f64>)>,
}

impl<'a, Weight> Integral<'a, Weight> {
    pub fn new(test: &'a Mat<f64>, weights: Vec<Weight>, trial: &'a Mat<f64>) -> Self {
        Self { test, trials: vec![(weights, trial)] }
    }
}

/// The sum of some integrals. One that is known to be `symmetric` costs half.
pub(super) fn sum(integrals: &[Integral<'_, f64>], (rows, columns): (usize, usize), symmetric: bool) -> Mat<f64> {
    let mut total = Mat::zeros(rows, columns);
    let mut weighted = Vec::new();
    for Integral { test, trials } in integrals.iter().filter(|integral| !integral.trials.is_empty()) {
        for first in (0..test.nrows()).step_by(CHUNK) {
            let count = CHUNK.min(test.nrows() - first);
            weighted.resize(count * columns, 0.0);
            vectorised(
                #[inline(always)]
                || {
                    for (function, column) in weighted.chunks_exact_mut(count).enumerate() {
                        column.fill(0.0);
                        for (weights, trial) in trials {
                            let weights = &weights[first..][..count];
                            let values = &trial.col_as_slice(function)[first..][..count];
                            for point in 0..count {
                                column[point] += weights[point] * values[point];
                            }
                        }
                    }
                },
            );
            let weighted = MatRef::from_column_major_slice(&weighted, count, columns);
            f64::accumulate(total.as_mut(), test.subrows(first, count).transpose(), weighted, symmetric);
        }
    }
    if symmetric {
        mirror_lower(&mut total);
    }
    total
}

/// Adds integrals with complex weights to `target`. A real or imaginary part that is zero costs nothing.
pub(super) fn add(mut target: MatMut<'_, Complex64>, integrals: &[Integral<'_, Complex64>], symmetric: bool) {
    for unit in [Complex64::ONE, I] {
        let part_of =
            |weights: &[Complex64]| weights.iter().map(|weight| (weight * unit.conj()).re).collect::<Vec<_>>();
        let parts: Vec<Integral<'_, f64>> = (integrals.iter())
            .map(|Integral { test, trials }| {
                let trials = trials.iter().map(|(weights, trial)| (part_of(weights), *trial));
                Integral {
                    test,
                    trials: trials.filter(|(weights, _)| weights.iter().any(|&weight| weight != 0.0)).collect(),
                }
            })
            .collect();
        if parts.iter().any(|part| !part.trials.is_empty()) {
            let part = sum(&parts, target.shape(), symmetric);
            for (index, column) in target.as_mut().col_iter_mut().enumerate() {
                let pairs = column.iter_mut().zip(part.col_as_slice(index));
                pairs.for_each(|(sum, value)| *(if unit == I { &mut sum.im } else { &mut sum.re }) += value);
            }
        }
    }
}
