//! Products of tall matrices. Their parts do not depend on the number of threads.

use faer::linalg::matmul::matmul_with_conj;
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;
use std::ops::Range;

/// The rows that stay in cache.
const STRIP: usize = 256;
const MOST_PARTIAL_SUMS: usize = 32;

pub(super) type DenseView<'a> = MatRef<'a, Complex64>;

/// Vectors that lie side by side, as the columns of a matrix.
pub(super) fn side_by_side(values: &[Complex64], width: usize) -> DenseView<'_> {
    MatRef::from_row_major_slice(values, values.len() / width, width)
}

/// `target += factor · left · right`, with `left` conjugated or not.
#[inline(never)]
fn accumulate(target: MatMut<'_, Complex64>, factor: f64, left: DenseView<'_>, conjugate: Conj, right: DenseView<'_>) {
    matmul_with_conj(target, Accum::Add, left, conjugate, right, Conj::No, factor.into(), Par::Seq);
}

pub(super) fn times(left: DenseView<'_>, right: DenseView<'_>) -> Mat<Complex64> {
    let mut product = Mat::zeros(left.nrows(), right.ncols());
    accumulate(product.as_mut(), 1.0, left, Conj::No, right);
    product
}

/// `target −= leftᴴ · right`.
pub(super) fn subtract_inner_products(target: MatMut<'_, Complex64>, left: DenseView<'_>, right: DenseView<'_>) {
    accumulate(target, -1.0, left.transpose(), Conj::Yes, right);
}

/// A sum over strips of the rows, each of which `add`s its part.
pub(super) fn sum_over_strips(
    rows: usize,
    (height, width): (usize, usize),
    add: &(dyn Fn(Range<usize>, MatMut<'_, Complex64>) + Sync),
) -> Mat<Complex64> {
    let length = rows.div_ceil(MOST_PARTIAL_SUMS).next_multiple_of(STRIP).max(STRIP);
    let partial_sum = |part: usize| {
        let mut sum = Mat::zeros(height, width);
        let end = rows.min((part + 1) * length);
        (part * length..end).step_by(STRIP).for_each(|start| add(start..end.min(start + STRIP), sum.as_mut()));
        sum
    };
    let sums: Vec<Mat<Complex64>> = (0..rows.div_ceil(length)).into_par_iter().map(partial_sum).collect();
    Mat::from_fn(height, width, |row, column| sums.iter().map(|sum| sum[(row, column)]).sum())
}

/// `leftᴴ · right`.
pub(super) fn inner_products(left: DenseView<'_>, right: DenseView<'_>) -> Mat<Complex64> {
    sum_over_strips(left.nrows(), (left.ncols(), right.ncols()), &|rows, sum| {
        let [left, right] = [left, right].map(|matrix| matrix.subrows(rows.start, rows.len()));
        accumulate(sum, 1.0, left.transpose(), Conj::Yes, right);
    })
}

/// `target += factor · tall · small`.
pub(super) fn add_combinations(target: MatMut<'_, Complex64>, factor: f64, tall: DenseView<'_>, small: DenseView<'_>) {
    let strips = target.par_row_chunks_mut(STRIP).zip(tall.par_row_chunks(STRIP));
    strips.for_each(|(target, tall)| accumulate(target, factor, tall, Conj::No, small));
}

/// `tall · small`, side by side.
pub(super) fn combinations(tall: DenseView<'_>, small: DenseView<'_>) -> Vec<Complex64> {
    let mut values = vec![Complex64::ZERO; tall.nrows() * small.ncols()];
    add_combinations(MatMut::from_row_major_slice_mut(&mut values, tall.nrows(), small.ncols()), 1.0, tall, small);
    values
}

/// Some rows of a matrix whose rows are contiguous, side by side.
pub(super) fn gathered(matrix: DenseView<'_>, rows: impl ExactSizeIterator<Item = u32>) -> Vec<Complex64> {
    let mut values = Vec::with_capacity(rows.len() * matrix.ncols());
    for row in rows.map(|row| matrix.row(row as usize)) {
        match row.try_as_row_major() {
            Some(row) => values.extend_from_slice(row.as_slice()),
            None => values.extend(row.iter()),
        }
    }
    values
}

pub(super) fn length(vector: &[Complex64]) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

/// Takes from `vector` its part along a `unit` vector, and returns the coefficient of that.
pub(super) fn deflate(vector: &mut [Complex64], unit: &[Complex64]) -> Complex64 {
    let coefficient: Complex64 = unit.iter().zip(&*vector).map(|(unit, value)| unit.conj() * value).sum();
    vector.iter_mut().zip(unit).for_each(|(value, unit)| *value -= coefficient * unit);
    coefficient
}
