//! The solver against dense LU, and its refusals.

mod elements;
mod fallbacks;
mod matrices;
#[cfg(feature = "mumps")]
mod mpi;
mod tied;

use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

struct Random(TestRng);

impl Random {
    fn new(seed: u8) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }
    fn below(&mut self, end: usize) -> usize {
        self.0.next_u32() as usize % end
    }
    fn real(&mut self) -> f64 {
        f64::from(self.0.next_u32()) / f64::from(u32::MAX) * 2.0 - 1.0
    }
    fn complex(&mut self) -> Complex64 {
        Complex64::new(self.real(), self.real())
    }
    fn vector(&mut self, len: usize) -> Vec<Complex64> {
        (0..len).map(|_| self.complex()).collect()
    }
}

/// The relative distance of `x` from the solution by dense LU.
fn distance_from_dense(matrix: &Mat<Complex64>, rhs: &[Complex64], x: &[Complex64]) -> f64 {
    let width = rhs.len() / matrix.nrows();
    let columns =
        |values: &[Complex64]| Mat::from_fn(matrix.nrows(), width, |row, column| values[row * width + column]);
    let expected = matrix.partial_piv_lu().solve(columns(rhs));
    (columns(x) - &expected).norm_l2() / expected.norm_l2()
}
