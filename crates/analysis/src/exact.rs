use helmdg_fem_core::{Jet, Smooth};
use num_complex::Complex64;

/// Why an exact solution cannot be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The wave number is zero, negative or not finite.
    #[error("the wave number k is {0}; it must be positive and finite")]
    Wavenumber(f64),
    /// The direction has no length, or is not finite.
    #[error("the direction {0:?} must be finite and not zero")]
    Direction(Vec<f64>),
}

fn checked(k: f64) -> Result<f64, AnalysisError> {
    if k > 0.0 && k.is_finite() { Ok(k) } else { Err(AnalysisError::Wavenumber(k)) }
}

/// The solution of Feng and Xing's experiments: u = cos(kr)/k − C J₀(kr), with C = exp(ik) / (k (J₀(k) + i J₁(k))).
///
/// In 2D it solves −Δu − k²u = sin(kr)/r. In 3D it is the same function of r, with another right-hand side.
#[derive(Debug, Clone, Copy)]
pub struct RadialBessel {
    k: f64,
    c: Complex64,
}

impl RadialBessel {
    /// The solution for wave number `k`.
    pub fn new(k: f64) -> Result<Self, AnalysisError> {
        Ok(Self { k: checked(k)?, c: Complex64::cis(k) / (k * Complex64::new(libm::j0(k), libm::j1(k))) })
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
#[derive(Debug, Clone, Copy)]
pub struct PlaneWave<const D: usize> {
    k: f64,
    direction: [f64; D],
}

impl<const D: usize> PlaneWave<D> {
    /// The direction may have any length.
    pub fn new(k: f64, direction: [f64; D]) -> Result<Self, AnalysisError> {
        let length = direction.iter().fold(0.0, |length: f64, x| length.hypot(*x));
        checked(length).map_err(|_| AnalysisError::Direction(direction.to_vec()))?;
        Ok(Self { k: checked(k)?, direction: direction.map(|x| x / length) })
    }
}

impl<const D: usize> Smooth<D> for PlaneWave<D> {
    fn jet(&self, point: [f64; D]) -> Jet<D> {
        let value = Complex64::cis(-self.k * (0..D).map(|i| self.direction[i] * point[i]).sum::<f64>());
        let gradient = self.direction.map(|d| -Complex64::I * self.k * d * value);
        Jet { value, gradient, laplacian: -self.k * self.k * value }
    }
}
