//! The size and quality of a mesh.

use std::f64::consts::PI;

use crate::matrix::{add_scaled, determinant, inverse, norm};
use crate::simplices::Simplices;

/// The extremes of a mesh's cell sizes and shapes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The least [`Mesh::cell_diameter`](crate::Mesh::cell_diameter).
    pub min_diameter: f64,
    /// The greatest [`Mesh::cell_diameter`](crate::Mesh::cell_diameter).
    pub max_diameter: f64,
    /// The least ratio of inradius to diameter, taken from the vertices and scaled to be 1 for a regular simplex.
    pub min_shape_ratio: f64,
    /// The least ratio of a cell's lowest Jacobian determinant to its highest, by sampling; 1 for straight cells.
    pub min_jacobian_ratio: f64,
}

/// The area or volume of all cells.
pub(crate) fn total<const D: usize>(simplices: &Simplices<D>) -> f64 {
    let (references, weights) = collapsed_rule::<D>((D * simplices.order).div_ceil(2));
    let table = simplices.shape_table(&references);
    let reference_measure = if D == 2 { 0.5 } else { 1.0 / 6.0 };
    let of_cell = |cell: usize| match simplices.offsets(cell) {
        Some(offsets) => {
            let values = table.map(simplices.affine(cell), offsets).zip(&weights);
            values.map(|(value, weight)| weight * determinant(&value.jacobian).abs()).sum()
        }
        None => reference_measure * simplices.central_determinant(cell).abs(),
    };
    // Kahan's summation keeps the last digits over millions of cells.
    let mut sum = 0.0;
    let mut excess = 0.0;
    for cell in 0..simplices.cell_count() {
        let term = of_cell(cell) - excess;
        let next = sum + term;
        excess = (next - sum) - term;
        sum = next;
    }
    sum
}

pub(crate) fn quality<const D: usize>(simplices: &Simplices<D>) -> Quality {
    let min_jacobian_ratio = simplices.sample_curved_cells().iter().map(|cell| cell.jacobian_ratio).fold(1.0, f64::min);
    let mut quality =
        Quality { min_diameter: f64::INFINITY, max_diameter: 0.0, min_shape_ratio: 1.0, min_jacobian_ratio };
    let regular = ((2 * D * (D + 1)) as f64).sqrt();
    for cell in 0..simplices.cell_count() {
        // 1/inradius = Σ |∇λ| over the barycentric coordinates.
        let gradients = inverse(&simplices.affine(cell).jacobian);
        let first = gradients.iter().fold([0.0; D], |sum, &gradient| add_scaled(sum, -1.0, gradient));
        let inradius = 1.0 / (norm(first) + gradients.map(norm).iter().sum::<f64>());
        let diameter = simplices.cell_diameter(cell);
        quality.min_diameter = quality.min_diameter.min(diameter);
        quality.max_diameter = quality.max_diameter.max(diameter);
        quality.min_shape_ratio = quality.min_shape_ratio.min(regular * inradius / diameter);
    }
    quality
}

/// The points and weights of a product of n-point Gauss rules collapsed onto the reference cell: exact to degree 2n − D.
fn collapsed_rule<const D: usize>(n: usize) -> (Vec<[f64; D]>, Vec<f64>) {
    let line: Vec<_> = (0..n).map(|i| gauss_point(n, i)).collect();
    let point = |index: usize| {
        let mut at = [0.0; D];
        let mut weight = 1.0;
        let mut room = 1.0;
        for axis in 0..D {
            let along = &line[index / n.pow(axis as u32) % n];
            at[axis] = room * along.position;
            weight *= room * along.weight;
            room -= at[axis];
        }
        (at, weight)
    };
    (0..n.pow(D as u32)).map(point).unzip()
}

struct GaussPoint {
    position: f64,
    weight: f64,
}

/// Point i of the n-point Gauss–Legendre rule on [0, 1], by Newton's method.
fn gauss_point(n: usize, i: usize) -> GaussPoint {
    let mut x = (PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
    let mut slope = 0.0;
    for _ in 0..8 {
        // m Pₘ = (2m − 1) x Pₘ₋₁ − (m − 1) Pₘ₋₂
        let mut lower = 0.0;
        let mut value = 1.0;
        for m in (1..=n).map(|m| m as f64) {
            let next = ((2.0 * m - 1.0) * x * value - (m - 1.0) * lower) / m;
            lower = value;
            value = next;
        }
        slope = n as f64 * (lower - x * value) / (1.0 - x * x);
        x -= value / slope;
    }
    GaussPoint { position: 0.5 * (1.0 + x), weight: 1.0 / ((1.0 - x * x) * slope * slope) }
}
