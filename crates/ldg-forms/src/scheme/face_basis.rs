//! The polynomials of a face.

use crate::algebra::{cholesky, divide_by_root, product, scale_rows};
use faer::Mat;
use helmdg_fem_core::{Mapped, Rule};

/// The polynomials of a face, orthonormal on the real face and in order of degree, at a rule's points.
pub(crate) fn face_basis<const D: usize>(rule: &Rule<D>, mapped: &Mapped<D>) -> Mat<f64> {
    let mut basis = rule.face_basis.clone();
    let root = cholesky(product(basis.transpose(), scale_rows(&basis, &mapped.weights).as_ref()));
    divide_by_root(&root, basis.as_mut().transpose_mut());
    basis
}
