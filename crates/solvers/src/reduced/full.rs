//! What the interpolation asks of the systems themselves.

use num_complex::Complex64;

/// A mass matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InnerProduct {
    /// That of the norm in which errors are measured.
    Norm,
    /// The M with which A(p) is roughly A(centre) − offset(p)·M. Its modes are those that may resonate.
    Inertia,
}

/// The true systems, in the units that all points share. A failure is None: a solve in full will explain it.
pub trait FullSystem {
    /// Factorises at a point, in place of any earlier factor.
    fn factorise(&mut self, point: usize) -> Option<()>;

    /// Solves there for one column of its loads, to full accuracy.
    fn solve(&mut self, column: usize) -> Option<Vec<Complex64>>;

    /// Applies the factor or its transpose, to a few digits.
    fn precondition(&mut self, rhs: Vec<Complex64>, is_transposed: bool) -> Option<Vec<Complex64>>;

    /// M x.
    fn mass_times(&self, product: InnerProduct, x: &[Complex64]) -> Vec<Complex64>;

    /// M g for some white noises g, which have the variance 1 along each function of norm 1.
    fn noise(&self, product: InnerProduct, width: usize) -> Vec<Complex64>;
}
