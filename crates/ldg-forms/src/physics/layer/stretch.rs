//! The complex change of coordinates at a point of the layer.

use num_complex::Complex64;
use std::array::from_fn;

/// The Jacobian S of the stretch at a point.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Stretch<const D: usize> {
    /// A factor for each axis.
    Axial([Complex64; D]),
    /// One factor along the unit vector `outward`, and another in all directions across it.
    Radial { outward: [f64; D], along: Complex64, across: Complex64 },
}

impl<const D: usize> Stretch<D> {
    /// det S: what multiplies a volume.
    pub fn volume(&self) -> Complex64 {
        match *self {
            Self::Axial(factors) => factors.iter().product(),
            Self::Radial { along, across, .. } => (1..D).fold(along, |product, _| product * across),
        }
    }

    /// det S · |S⁻¹n|: what multiplies the area of a face with the normal n.
    pub fn area(&self, normal: [f64; D]) -> Complex64 {
        let inverse_square = self.power(-2);
        let terms = (0..D).flat_map(|i| (0..D).map(move |j| inverse_square[i][j] * normal[i] * normal[j]));
        self.volume() * terms.sum::<Complex64>().sqrt()
    }

    /// The least |eigenvalue| of det S · S⁻²: what multiplies the energy of a change along the strongest stretch.
    pub fn softest(&self) -> f64 {
        let strongest = match *self {
            Self::Axial(factors) => factors.iter().map(Complex64::norm_sqr).fold(0.0, f64::max),
            Self::Radial { along, across, .. } => along.norm_sqr().max(across.norm_sqr()),
        };
        self.volume().norm() / strongest
    }

    pub fn power(&self, exponent: i32) -> [[Complex64; D]; D] {
        match *self {
            Self::Axial(factors) => {
                let powers = factors.map(|factor| factor.powi(exponent));
                from_fn(|i| from_fn(|j| powers[i] * f64::from(i == j)))
            }
            Self::Radial { outward, along, across } => {
                let along = along.powi(exponent);
                let across = across.powi(exponent);
                from_fn(|i| from_fn(|j| across * f64::from(i == j) + (along - across) * outward[i] * outward[j]))
            }
        }
    }
}
