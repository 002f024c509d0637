//! Sizes of cells and vectors.

use helmdg_mesh::{Mesh, determinant};

/// Exact for a straight cell, and near enough to weigh errors for a curved one.
pub(crate) fn cell_volume<const D: usize>(mesh: &Mesh<D>, cell: usize) -> f64 {
    determinant(&mesh.jacobian(cell, [1.0 / (D + 1) as f64; D])).abs() / if D == 2 { 2.0 } else { 6.0 }
}

pub(crate) fn length<const D: usize>(vector: [f64; D]) -> f64 {
    vector.iter().fold(0.0, |length: f64, x| length.hypot(*x))
}

pub(crate) fn distance<const D: usize>(from: [f64; D], to: [f64; D]) -> f64 {
    (0..D).map(|i| (to[i] - from[i]).powi(2)).sum::<f64>().sqrt()
}
