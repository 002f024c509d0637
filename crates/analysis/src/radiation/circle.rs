//! Many directions in one plane, from a few.
//!
//! About the centre of radiators within a radius R, the far field has no harmonics much beyond κR. So twice that many
//! directions, evenly spread round the circle, give all the others to rounding.

use super::vector::{Vector, cross, dot, length};
use helmdg_fem_core::faer::Mat;
use helmdg_mesh::unit_vector;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A direction is in the plane if it leaves it by no more than this.
const IN_PLANE: f64 = 1e-12;
/// Beyond this loss across the radius, in nepers, the weak directions would drown in the rounding of the strong ones.
const MOST_LOSS: f64 = 2.0;

/// The few directions that stand for many.
#[derive(Debug, Clone)]
pub struct DirectionCircle {
    kappa: Complex64,
    centre: Vector,
    /// Orthonormal, in the plane.
    axes: [Vector; 2],
    /// It is odd.
    count: usize,
}

impl DirectionCircle {
    /// For radiators within `radius` of `centre`. None unless the unit `directions` lie in a plane, and are many more
    /// than it needs.
    pub fn new(kappa: Complex64, centre: Vector, radius: f64, directions: &[Vector]) -> Option<Self> {
        let size = kappa.norm() * radius;
        // Jₙ(κR) is below 1e-13 from there on.
        let harmonics = (size + 10.0 * size.cbrt() + 6.0).ceil();
        if 3.0 * harmonics > directions.len() as f64 || kappa.im.abs() * radius > MOST_LOSS {
            return None;
        }
        let first = directions[0];
        let normals = directions.iter().map(|&other| cross(first, other));
        let normal = unit_vector(normals.max_by(|&a, &b| length(a).total_cmp(&length(b)))?)?;
        let is_plane = directions.iter().all(|&direction| dot(direction, normal).abs() < IN_PLANE);
        is_plane.then(|| Self { kappa, centre, axes: [first, cross(normal, first)], count: 2 * harmonics as usize + 1 })
    }

    /// The directions in which the far field must be known.
    pub fn samples(&self) -> Vec<Vector> {
        let [first, second] = self.axes;
        let towards = |index: usize| {
            let (sine, cosine) = self.angle(index).sin_cos();
            std::array::from_fn(|i| cosine * first[i] + sine * second[i])
        };
        (0..self.count).map(towards).collect()
    }

    /// The far fields in the `directions`, from those in the [`samples`](Self::samples). Each has a row.
    pub fn interpolate(&self, sampled: &Mat<Complex64>, directions: &[Vector]) -> Mat<Complex64> {
        let shift = |direction: Vector| (Complex64::I * self.kappa * dot(direction, self.centre)).exp();
        let shifts: Vec<Complex64> = self.samples().into_iter().map(shift).collect();
        let centred = Mat::from_fn(self.count, sampled.ncols(), |row, column| sampled[(row, column)] / shifts[row]);
        let mut fields = Mat::zeros(directions.len(), sampled.ncols());
        for (row, &direction) in directions.iter().enumerate() {
            let weights = self.weights(direction);
            let scale = shift(direction) / weights.iter().sum::<f64>();
            for column in 0..sampled.ncols() {
                let terms = centred.col_as_slice(column).iter().zip(&weights).map(|(value, weight)| value * weight);
                fields[(row, column)] = scale * terms.sum::<Complex64>();
            }
        }
        fields
    }

    /// Those of the barycentric formula for trigonometric interpolation.
    fn weights(&self, direction: Vector) -> Vec<f64> {
        let angle = dot(direction, self.axes[1]).atan2(dot(direction, self.axes[0]));
        let weight = |index: usize| {
            let sine = ((angle - self.angle(index)) / 2.0).sin();
            let sign = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
            // On a sample, its own weight outweighs the others.
            sign / if sine.abs() < 1e-30 { 1e-30 } else { sine }
        };
        (0..self.count).map(weight).collect()
    }

    fn angle(&self, index: usize) -> f64 {
        TAU * index as f64 / self.count as f64
    }
}
