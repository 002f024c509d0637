//! The lowest eigenpairs of Kx = λMx, by block Lanczos on (K + sM)⁻¹M. It is serial, so that all ranks get the same.

use crate::algebra::{self, MatrixScalar, product, symmetric_eigenpairs};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, Mat, MatMut, MatRef, Par, Side};

/// The relative residual of a pair that has converged.
const CONVERGED: f64 = 1e-10;
/// Eigenvalues that differ by less than this share are one.
const REPEATED: f64 = 1e-9;

/// Symmetric matrices, with both triangles. K + `shift`·M must be positive definite.
pub(super) struct Pencil {
    pub size: usize,
    pub stiffness: Vec<Triplet<usize, usize, f64>>,
    pub mass: Vec<Triplet<usize, usize, f64>>,
    pub shift: f64,
}

/// An M-orthonormal basis V, with M·V and the operator's image of it.
struct KrylovBasis {
    vectors: Mat<f64>,
    weighted: Mat<f64>,
    images: Mat<f64>,
}

impl Pencil {
    /// `count` eigenvalues in rising order, and their M-orthonormal vectors. None may be repeated more than `block` times.
    pub fn lowest(&self, count: usize, block: usize) -> Option<(Vec<f64>, Mat<f64>)> {
        let size = self.size;
        let mass = SparseColMat::try_new_from_triplets(size, size, &self.mass).ok()?;
        let scaled_mass = self.mass.iter().map(|entry| Triplet::new(entry.row, entry.col, self.shift * entry.val));
        let shifted: Vec<_> = self.stiffness.iter().copied().chain(scaled_mass).collect();
        let shifted = SparseColMat::try_new_from_triplets(size, size, &shifted).ok()?;
        let symbolic =
            factorize_symbolic_cholesky(shifted.symbolic(), Side::Lower, SymmetricOrdering::Amd, Default::default())
                .ok()?;
        let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(scratch.or(symbolic.solve_in_place_scratch::<f64>(block, Par::Seq)));
        let stack = MemStack::new(&mut scratch);
        let mut entries = vec![0.0; symbolic.len_val()];
        let factor = symbolic
            .factorize_numeric_llt(
                &mut entries,
                shifted.as_ref(),
                Side::Lower,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;

        let empty = || Mat::zeros(size, 0);
        let mut basis = KrylovBasis { vectors: empty(), weighted: empty(), images: empty() };
        let mut next = scattered(size, block.min(size), 0);
        let mut check_at = 3 * count + 2 * block;
        loop {
            basis.orthonormalise(&mut next, &mass);
            append(&mut basis.vectors, next.as_ref());
            next = times(&mass, next.as_ref());
            append(&mut basis.weighted, next.as_ref());
            factor.solve_in_place_with_conj(Conj::No, next.as_mut(), Par::Seq, stack);
            append(&mut basis.images, next.as_ref());
            let dimension = basis.vectors.ncols();
            if dimension >= check_at.min(size) {
                let (inverses, mut vectors, residual) = basis.ritz_pairs(count)?;
                if residual < CONVERGED || dimension >= size.min(12 * (count + block)) {
                    settle_repeated(&inverses, &mut vectors);
                    return Some((inverses.iter().map(|inverse| inverse.recip() - self.shift).collect(), vectors));
                }
                check_at = dimension + dimension / 3;
            }
            next.truncate(size, block.min(size - dimension));
        }
    }
}

impl KrylovBasis {
    /// Against the basis and within itself, three times. What cancels to rounding the first time is a fresh direction.
    fn orthonormalise(&self, block: &mut Mat<f64>, mass: &SparseColMat<usize, f64>) {
        for round in 0..3 {
            let overlaps = -product(self.weighted.transpose(), block.as_ref());
            f64::accumulate(block.as_mut(), self.vectors.as_ref(), overlaps.as_ref(), false);
            for column in 0..block.ncols() {
                let (_, rest) = block.split_at_col_mut(column);
                let (mut own, mut later) = rest.split_at_col_mut(1);
                if round == 0 {
                    // Rounding alone may lie wholly in the span.
                    let noise = 1e-15 * own.norm_max().max(1e-100);
                    own += scattered(own.nrows(), 1, 1 + self.vectors.ncols() + column) * faer::Scale(noise);
                }
                let weighted = times(mass, own.as_ref());
                let length = product(weighted.transpose(), own.as_ref())[(0, 0)].sqrt();
                own *= faer::Scale(length.recip());
                let overlaps = product(weighted.transpose(), later.as_ref()) * faer::Scale(-length.recip());
                f64::accumulate(later.as_mut(), own.as_ref(), overlaps.as_ref(), false);
            }
        }
    }

    /// The operator's `count` largest eigenvalues in falling order, their vectors, and the largest relative residual.
    fn ritz_pairs(&self, count: usize) -> Option<(Vec<f64>, Mat<f64>, f64)> {
        let projected = product(self.weighted.transpose(), self.images.as_ref());
        let size = projected.nrows();
        let (values, vectors) = symmetric_eigenpairs(projected.as_ref())?;
        let values: Vec<f64> = values.iter().rev().take(count).copied().collect();
        let wanted = Mat::from_fn(size, count, |row, column| vectors[(row, size - 1 - column)]);
        let ritz = product(self.vectors.as_ref(), wanted.as_ref());
        let images = product(self.images.as_ref(), wanted.as_ref());
        let residual = |j: usize| (images.col(j) / values[j] - ritz.col(j)).norm_l2() / ritz.col(j).norm_l2();
        let largest = (0..count).map(residual).fold(0.0, f64::max);
        values.iter().all(|&value| value > 0.0).then_some((values, ritz, largest))
    }
}

/// Rounding decides the sign of an eigenvector, and the basis of a repeated eigenvalue. Fixed vectors decide them here, so
/// that ranks on different processors agree.
fn settle_repeated(values: &[f64], vectors: &mut Mat<f64>) {
    let mut first = 0;
    for same in values.chunk_by(|a, b| a - b < REPEATED * a) {
        let mut own = vectors.subcols_mut(first, same.len());
        let mut rotation = product(own.as_ref().transpose(), scattered(own.nrows(), same.len(), 0).as_ref());
        gram_schmidt(rotation.as_mut());
        let rotated = product(own.as_ref(), rotation.as_ref());
        own.copy_from(rotated);
        first += same.len();
    }
}

fn gram_schmidt(mut columns: MatMut<'_, f64>) {
    for column in 0..columns.ncols() {
        let (earlier, rest) = columns.as_mut().split_at_col_mut(column);
        let mut own = rest.subcols_mut(0, 1);
        for _ in 0..2 {
            let overlaps = -product(earlier.as_ref().transpose(), own.as_ref());
            f64::accumulate(own.as_mut(), earlier.as_ref(), overlaps.as_ref(), false);
        }
        let length = own.norm_l2();
        own *= faer::Scale(length.recip());
    }
}

/// Numbers from −½ to ½ without a pattern, which are the same on every machine.
fn scattered(rows: usize, columns: usize, seed: usize) -> Mat<f64> {
    Mat::from_fn(rows, columns, |row, column| algebra::scattered((row + rows * (column + seed)) as u64) / 2.0)
}

fn append(matrix: &mut Mat<f64>, columns: MatRef<'_, f64>) {
    let known = matrix.ncols();
    let total = known + columns.ncols();
    matrix.reserve(columns.nrows(), total.next_power_of_two());
    matrix.resize_with(columns.nrows(), total, |row, column| columns[(row, column - known)]);
}

/// `matrix · columns`, for a symmetric matrix.
fn times(matrix: &SparseColMat<usize, f64>, columns: MatRef<'_, f64>) -> Mat<f64> {
    Mat::from_fn(columns.nrows(), columns.ncols(), |row, column| {
        matrix.row_idx_of_col(row).zip(matrix.val_of_col(row)).map(|(at, entry)| entry * columns[(at, column)]).sum()
    })
}
