use crate::AnalysisError;
use crate::error::{checked_direction, checked_wavenumber};
use helmdg_fem_core::{Jet, Smooth};
use num_complex::Complex64;

/// The solution of Feng and Xing's experiments: u = cos(kr)/k − C J₀(kr), with C = exp(ik) / (k (J₀(k) + i J₁(k))).
///
/// In 2D it solves −Δu − k²u = sin(kr)/r. In 3D it is the same function of r, with another right-hand side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RadialBessel {
    k: f64,
    c: Complex64,
}

impl RadialBessel {
    /// The solution for wave number `k`.
    ///
    /// # Errors
    /// If `k` is not positive and finite.
    pub fn new(k: f64) -> Result<Self, AnalysisError> {
        Ok(Self { k: checked_wavenumber(k)?, c: Complex64::cis(k) / (k * Complex64::new(libm::j0(k), libm::j1(k))) })
    }
}

impl<const D: usize> Smooth<D> for RadialBessel {
    fn jet(&self, point: [f64; D]) -> Jet<D> {
        let Self { k, c } = *self;
        let z = k * point.iter().map(|x| x * x).sum::<f64>().sqrt();
        let (sin, cos) = z.sin_cos();
        let (sin_by_z, j1_by_z) = if z < 1e-8 { (1.0, 0.5) } else { (sin / z, libm::j1(z) / z) };
        let value = cos / k - c * libm::j0(z);
        let slope_by_r = k * (c * k * j1_by_z - sin_by_z);
        let laplacian = -k * k * value - k * sin_by_z + slope_by_r * (D as f64 - 2.0);
        Jet { value, gradient: point.map(|x| slope_by_r * x), laplacian }
    }
}

/// u = exp(−ik d·x), which travels along d.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlaneWave<const D: usize> {
    k: f64,
    direction: [f64; D],
}

impl<const D: usize> PlaneWave<D> {
    /// The wave with wave number `k`. The direction may have any length.
    ///
    /// # Errors
    /// If `k` is not positive and finite, or the direction is zero or not finite.
    pub fn new(k: f64, direction: [f64; D]) -> Result<Self, AnalysisError> {
        Ok(Self { k: checked_wavenumber(k)?, direction: checked_direction(direction)? })
    }
}

impl<const D: usize> Smooth<D> for PlaneWave<D> {
    fn jet(&self, point: [f64; D]) -> Jet<D> {
        let value = Complex64::cis(-self.k * (0..D).map(|i| self.direction[i] * point[i]).sum::<f64>());
        let gradient = self.direction.map(|d| -Complex64::I * self.k * d * value);
        Jet { value, gradient, laplacian: -self.k * self.k * value }
    }
}
