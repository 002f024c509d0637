//! The polynomials of a face.

use crate::algebra::{cholesky, divide_by_root, product, scale_rows};
use faer::Mat;
use helmdg_fem_core::{Mapped, Rule};

/// The polynomials of a face, orthonormal on the real face and in order of degree, at a rule's points.
pub(crate) fn face_basis<const D: usize>(rule: &Rule<D>, mapped: &Mapped<D>) -> Mat<f64> {
    orthonormalised(rule.face_basis.clone(), &mapped.weights)
}

/// Each column of `basis`, less its parts along the earlier ones, and of size 1 under these `weights`.
pub(crate) fn orthonormalised(mut basis: Mat<f64>, weights: &[f64]) -> Mat<f64> {
    let root = cholesky(product(basis.transpose(), scale_rows(&basis, weights).as_ref()));
    divide_by_root(&root, basis.as_mut().transpose_mut());
    basis
}
