//! Small dense algebra for one cell. It is serial, since cells run in parallel.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::traits::ComplexField;
use faer::{Accum, Col, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

pub(crate) const I: Complex64 = Complex64::I;

pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}

pub(crate) fn norm<const D: usize>(vector: [f64; D]) -> f64 {
    dot(vector, vector).sqrt()
}

/// The volume of the reference triangle or tetrahedron is one over this.
pub(crate) const fn simplices_in_a_box(dimension: usize) -> f64 {
    if dimension == 2 { 2.0 } else { 6.0 }
}

pub(crate) fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()
}

/// With z = 0 in 2D.
pub(crate) fn in_space<const D: usize>(x: [f64; D]) -> [f64; 3] {
    std::array::from_fn(|i| if i < D { x[i] } else { 0.0 })
}

pub(crate) fn along<const D: usize>(vector: [Complex64; D], direction: [f64; D]) -> Complex64 {
    (0..D).map(|i| vector[i] * direction[i]).sum()
}

/// A number between −1 and 1 that looks random. Outside the stable API.
#[doc(hidden)]
#[inline]
pub fn scattered(index: u64) -> f64 {
    let mixed = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (mixed >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// The scalars of matrices. Their products are not generic, so that faer's kernels are compiled once, here, and not in
/// every crate that uses this one.
pub(crate) trait MatrixScalar: ComplexField + Copy {
    /// `target += left · right`: all of it, or with `lower` its lower triangle.
    fn accumulate(target: MatMut<'_, Self>, left: MatRef<'_, Self>, right: MatRef<'_, Self>, lower: bool);
}

macro_rules! scalar {
    ($($type:ty),+) => {$(
        impl MatrixScalar for $type {
            #[inline(never)]
            fn accumulate(target: MatMut<'_, Self>, left: MatRef<'_, Self>, right: MatRef<'_, Self>, lower: bool) {
                let full = BlockStructure::Rectangular;
                let part = if lower { BlockStructure::TriangularLower } else { full };
                triangular::matmul(target, part, Accum::Add, left, full, right, full, Self::from(1.0), Par::Seq);
            }
        }
    )+};
}
scalar!(f64, Complex64);

pub(crate) fn product<T: MatrixScalar>(left: MatRef<'_, T>, right: MatRef<'_, T>) -> Mat<T> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    T::accumulate(result.as_mut(), left, right, false);
    result
}

/// `leftᵀ · right`, where that is known to be symmetric.
pub(crate) fn symmetric_product<T: MatrixScalar>(left: MatRef<'_, T>, right: MatRef<'_, T>) -> Mat<T> {
    let mut result = Mat::zeros(left.ncols(), left.ncols());
    T::accumulate(result.as_mut(), left.transpose(), right, true);
    mirror_lower(&mut result);
    result
}

/// Copies the lower triangle to the upper one.
pub(crate) fn mirror_lower<T: Copy>(matrix: &mut Mat<T>) {
    for column in 1..matrix.ncols() {
        let (left, right) = matrix.split_at_col_mut(column);
        right.col_mut(0).iter_mut().zip(left.row(column).iter()).for_each(|(above, below)| *above = *below);
    }
}

pub(crate) fn scale_rows(matrix: &Mat<f64>, factors: &[f64]) -> Mat<f64> {
    let mut scaled = matrix.clone();
    for column in 0..scaled.ncols() {
        scaled.col_as_slice_mut(column).iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
    }
    scaled
}

pub(crate) fn complex(matrix: MatRef<'_, f64>) -> Mat<Complex64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)].into())
}

/// `target += matrix · vector`.
pub(crate) fn add_product<T: Copy>(target: &mut [Complex64], matrix: MatRef<'_, T>, vector: &[Complex64])
where
    Complex64: std::ops::Mul<T, Output = Complex64>,
{
    for (row, sum) in matrix.row_iter().zip(target) {
        *sum += row.iter().zip(vector).map(|(&entry, &value)| value * entry).sum::<Complex64>();
    }
}

/// `matrix · vector`.
pub(crate) fn apply(matrix: MatRef<'_, f64>, vector: &[Complex64]) -> Vec<Complex64> {
    let mut result = vec![Complex64::ZERO; matrix.nrows()];
    let Some(matrix) = matrix.try_as_col_major() else {
        add_product(&mut result, matrix, vector);
        return result;
    };
    vectorised(
        #[inline(always)]
        || {
            for (column, &value) in matrix.col_iter().zip(vector) {
                result.iter_mut().zip(column.as_slice()).for_each(|(sum, &entry)| *sum += value * entry);
            }
        },
    );
    result
}

/// The eigenvalues of a symmetric matrix in rising order, and its eigenvectors, from its lower triangle. Outside the
/// stable API.
#[doc(hidden)]
pub fn symmetric_eigenpairs(matrix: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let size = matrix.nrows();
    let mut values = Col::<f64>::zeros(size);
    let mut vectors = Mat::zeros(size, size);
    let scratch = self_adjoint_evd_scratch::<f64>(size, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut scratch);
    self_adjoint_evd(matrix, values.as_diagonal_mut(), Some(vectors.as_mut()), Par::Seq, stack, Default::default())
        .ok()?;
    Some((values.iter().copied().collect(), vectors))
}

/// The same for one or more vectors, whose entries stand side by side.
pub(crate) fn apply_to_columns(matrix: MatRef<'_, f64>, columns: &[Complex64]) -> Vec<Complex64> {
    let width = columns.len() / matrix.ncols();
    if width == 1 {
        return apply(matrix, columns);
    }
    let mut result = vec![Complex64::ZERO; matrix.nrows() * width];
    let parts = MatRef::from_row_major_slice(bytemuck::cast_slice(columns), matrix.ncols(), 2 * width);
    f64::accumulate(real_parts(&mut result, width), matrix, parts, false);
    result
}

/// So many complex vectors side by side, as a real matrix with twice as many columns.
pub(crate) fn real_parts(columns: &mut [Complex64], width: usize) -> MatMut<'_, f64> {
    let rows = columns.len() / width;
    MatMut::from_row_major_slice_mut(bytemuck::cast_slice_mut(columns), rows, 2 * width)
}

/// The L of a mass matrix L Lᵀ, in the lower triangle. NaN stands for a failure, which the solver then reports.
pub(crate) fn cholesky(mut mass: Mat<f64>) -> Mat<f64> {
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(mass.nrows(), Par::Seq, Default::default()));
    if cholesky_in_place(mass.as_mut(), Default::default(), Par::Seq, MemStack::new(&mut scratch), Default::default())
        .is_err()
    {
        mass.fill(f64::NAN);
    }
    mass
}

/// `rhs = L⁻¹ rhs`, for the result of [`cholesky`].
pub(crate) fn divide_by_root(root: &Mat<f64>, rhs: MatMut<'_, f64>) {
    solve_lower_triangular_in_place(root.as_ref(), rhs, Par::Seq);
}

/// `rhs = (L Lᵀ)⁻¹ rhs`.
pub(crate) fn divide_by_mass(root: &Mat<f64>, mut rhs: MatMut<'_, f64>) {
    divide_by_root(root, rhs.as_mut());
    solve_upper_triangular_in_place(root.transpose(), rhs, Par::Seq);
}

/// `matrix⁻¹ · rhs`.
pub(crate) fn solve(mut matrix: Mat<Complex64>, rhs: MatRef<'_, Complex64>) -> Mat<Complex64> {
    let size = matrix.nrows();
    let mut rows = vec![0usize; size];
    let mut inverse = vec![0usize; size];
    let mut scratch = MemBuffer::new(lu_in_place_scratch::<usize, Complex64>(size, size, Par::Seq, Default::default()));
    lu_in_place(matrix.as_mut(), &mut rows, &mut inverse, Par::Seq, MemStack::new(&mut scratch), Default::default());
    let mut solution = Mat::from_fn(size, rhs.ncols(), |row, column| rhs[(rows[row], column)]);
    solve_unit_lower_triangular_in_place(matrix.as_ref(), solution.as_mut(), Par::Seq);
    solve_upper_triangular_in_place(matrix.as_ref(), solution.as_mut(), Par::Seq);
    solution
}

/// Runs `work` compiled for the processor's widest vectors. It must be an `#[inline(always)]` closure, and the
/// `FnOnce` bound is what lets it be inlined here.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
