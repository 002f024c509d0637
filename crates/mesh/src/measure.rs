//! The size and quality of a mesh.

use std::f64::consts::PI;

use crate::Mesh;
use crate::matrix::{add_scaled, determinant, inverse, norm};

/// The extremes of a mesh's cell sizes and shapes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The least [`Mesh::cell_diameter`].
    pub min_diameter: f64,
    /// The greatest [`Mesh::cell_diameter`].
    pub max_diameter: f64,
    /// The least ratio of inradius to diameter, taken from the vertices and scaled to be 1 for a regular simplex.
    pub min_shape_ratio: f64,
    /// The least ratio of a cell's lowest Jacobian determinant to its highest, by sampling; 1 for straight cells.
    pub min_jacobian_ratio: f64,
}

impl<const D: usize> Mesh<D> {
    /// The area or volume of all cells, curved ones included, exact up to rounding.
    pub fn measure(&self) -> f64 {
        let (references, weights) = collapsed_rule::<D>((D * self.geometry_order()).div_ceil(2));
        let table = self.shape_table(&references);
        let reference_measure = if D == 2 { 0.5 } else { 1.0 / 6.0 };
        let of_cell = |cell: usize| match self.offsets(cell) {
            Some(offsets) => {
                let values = table.map(self.affine(cell), offsets).zip(&weights);
                values.map(|((_, jacobian), weight)| weight * determinant(&jacobian).abs()).sum()
            }
            None => reference_measure * self.central_determinant(cell).abs(),
        };
        // Kahan's summation keeps the last digits over millions of cells.
        let add = |(sum, excess): (f64, f64), term: f64| {
            let next = sum + (term - excess);
            (next, (next - sum) - (term - excess))
        };
        (0..self.cell_count()).map(of_cell).fold((0.0, 0.0), add).0
    }

    /// The extremes of the cells' sizes and shapes.
    pub fn quality(&self) -> Quality {
        let min_jacobian_ratio = self.sample_curved_cells().iter().map(|cell| cell.jacobian_ratio).fold(1.0, f64::min);
        let mut quality =
            Quality { min_diameter: f64::INFINITY, max_diameter: 0.0, min_shape_ratio: 1.0, min_jacobian_ratio };
        let regular = ((2 * D * (D + 1)) as f64).sqrt();
        for cell in 0..self.cell_count() {
            // 1/inradius = Σ |∇λ| over the barycentric coordinates.
            let gradients = inverse(&self.affine(cell).jacobian);
            let first = gradients.iter().fold([0.0; D], |sum, &gradient| add_scaled(sum, -1.0, gradient));
            let inradius = 1.0 / (norm(first) + gradients.map(norm).iter().sum::<f64>());
            let diameter = self.cell_diameter(cell);
            quality.min_diameter = quality.min_diameter.min(diameter);
            quality.max_diameter = quality.max_diameter.max(diameter);
            quality.min_shape_ratio = quality.min_shape_ratio.min(regular * inradius / diameter);
        }
        quality
    }
}

/// A product of n-point Gauss rules collapsed onto the reference cell: exact to degree 2n − D.
fn collapsed_rule<const D: usize>(n: usize) -> (Vec<[f64; D]>, Vec<f64>) {
    let line: Vec<_> = (0..n).map(|i| gauss_point(n, i)).collect();
    let point = |index: usize| {
        let (mut at, mut weight, mut room) = ([0.0; D], 1.0, 1.0);
        for axis in 0..D {
            let (x, w) = line[index / n.pow(axis as u32) % n];
            at[axis] = room * x;
            weight *= room * w;
            room -= at[axis];
        }
        (at, weight)
    };
    (0..n.pow(D as u32)).map(point).unzip()
}

/// Point i of the n-point Gauss–Legendre rule on [0, 1] and its weight, by Newton's method.
fn gauss_point(n: usize, i: usize) -> (f64, f64) {
    let mut x = (PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
    let mut slope = 0.0;
    for _ in 0..8 {
        let next = |(lower, value): (f64, f64), m: f64| (value, ((2.0 * m - 1.0) * x * value - (m - 1.0) * lower) / m);
        let (lower, value) = (1..=n).map(|m| m as f64).fold((0.0, 1.0), next);
        slope = n as f64 * (lower - x * value) / (1.0 - x * x);
        x -= value / slope;
    }
    (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
}
