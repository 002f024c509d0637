//! Dense algebra whose results do not depend on the number of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, evd_cplx, evd_scratch};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul_with_conj;
use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::traits::ComplexField;
use faer::{Accum, Col, Conj, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;
use std::ops::{AddAssign, MulAssign};

/// A product with a matrix of fewer entries is over before another thread wakes.
const SMALL: usize = 100_000;

/// A real or a complex number.
pub(super) trait Amount: ComplexField + Copy + From<f64> + Into<Complex64> + AddAssign + MulAssign<f64> {}

impl Amount for f64 {}
impl Amount for Complex64 {}

/// `target += sign · left · right`, on one thread.
pub(super) fn add_product<T: Amount>(target: MatMut<'_, T>, sign: f64, left: MatRef<'_, T>, right: MatRef<'_, T>) {
    matmul_with_conj(target, Accum::Add, left, Conj::No, right, Conj::No, T::from(sign), Par::Seq);
}

/// The same for a `left` with many rows, on all threads.
pub(super) fn add_tall<T: Amount>(target: MatMut<'_, T>, sign: f64, left: MatRef<'_, T>, right: MatRef<'_, T>) {
    const ROWS: usize = 512;
    if left.nrows() * left.ncols() < SMALL {
        return add_product(target, sign, left, right);
    }
    let parts = target.par_row_chunks_mut(ROWS).zip(left.par_row_chunks(ROWS));
    parts.for_each(|(target, left)| add_product(target, sign, left, right));
}

pub(super) fn product<T: Amount>(left: MatRef<'_, T>, right: MatRef<'_, T>) -> Mat<T> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    add_tall(result.as_mut(), 1.0, left, right);
    result
}

/// `leftᴴ · right`, for long columns.
pub(super) fn overlaps<T: Amount>(left: MatRef<'_, T>, right: MatRef<'_, T>) -> Mat<T> {
    const COLUMNS: usize = 32;
    let mut result = Mat::zeros(left.ncols(), right.ncols());
    let parts = result.par_row_chunks_mut(COLUMNS).zip(left.par_col_chunks(COLUMNS));
    parts.for_each(|(target, left)| {
        matmul_with_conj(target, Accum::Add, left.transpose(), Conj::Yes, right, Conj::No, T::from(1.0), Par::Seq)
    });
    result
}

pub(super) fn to_complex<T: Amount>(matrix: MatRef<'_, T>) -> Mat<Complex64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)].into())
}

pub(super) fn real_part(matrix: MatRef<'_, Complex64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)].re)
}

/// The first `columns` of the inverse.
pub(super) fn first_of_inverse(mut matrix: Mat<Complex64>, columns: usize) -> Mat<Complex64> {
    let size = matrix.nrows();
    let [mut rows, mut inverse] = [vec![0usize; size], vec![0usize; size]];
    let mut scratch = MemBuffer::new(lu_in_place_scratch::<usize, Complex64>(size, size, Par::Seq, Default::default()));
    lu_in_place(matrix.as_mut(), &mut rows, &mut inverse, Par::Seq, MemStack::new(&mut scratch), Default::default());
    let mut result = Mat::from_fn(size, columns, |row, column| f64::from(rows[row] == column).into());
    solve_unit_lower_triangular_in_place(matrix.as_ref(), result.as_mut(), Par::Seq);
    solve_upper_triangular_in_place(matrix.as_ref(), result.as_mut(), Par::Seq);
    result
}

/// The eigenvalues of any square matrix, and its eigenvectors.
pub(super) fn eigenpairs(matrix: MatRef<'_, Complex64>) -> Option<(Vec<Complex64>, Mat<Complex64>)> {
    let size = matrix.nrows();
    let mut values = Col::<Complex64>::zeros(size);
    let mut vectors = Mat::zeros(size, size);
    let [left, right] = [ComputeEigenvectors::No, ComputeEigenvectors::Yes];
    let mut scratch = MemBuffer::new(evd_scratch::<Complex64>(size, left, right, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    evd_cplx(matrix, values.as_diagonal_mut(), None, Some(vectors.as_mut()), Par::Seq, stack, Default::default())
        .ok()?;
    Some((values.iter().copied().collect(), vectors))
}
