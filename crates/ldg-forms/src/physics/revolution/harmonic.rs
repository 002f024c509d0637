//! One term of a field's series round the axis.

use num_complex::Complex64;

/// The function cos(mθ − φ) of the angle from the mesh's half plane towards +z. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Harmonic {
    /// m.
    pub order: usize,
    /// φ; zero at the order 0.
    pub phase: f64,
}

impl Harmonic {
    /// Its value at an angle.
    pub fn at(self, azimuth: f64) -> f64 {
        (self.order as f64 * azimuth - self.phase).cos()
    }

    /// The mean of its square round the axis.
    pub fn mean_square(self) -> f64 {
        if self.order == 0 { 1.0 } else { 0.5 }
    }

    /// Its coefficient in the series of 2π δ(θ − `azimuth`).
    pub(crate) fn share_of(self, azimuth: f64) -> f64 {
        self.at(azimuth) / self.mean_square()
    }

    /// Its coefficient in the series of exp(−iz cos(θ − `azimuth`)), and the derivative of that by z.
    pub(crate) fn of_wave(self, z: Complex64, azimuth: f64) -> [Complex64; 2] {
        let order = self.order as i32;
        let factor = (-Complex64::I).powi(order % 4) * self.share_of(azimuth);
        let slope = if order == 0 { -bessel(1, z) } else { (bessel(order - 1, z) - bessel(order + 1, z)) / 2.0 };
        [factor * bessel(order, z), factor * slope]
    }
}

/// Jₙ(z).
fn bessel(order: i32, z: Complex64) -> Complex64 {
    if z.im == 0.0 {
        return libm::jn(order, z.re).into();
    }
    complex_bessel::besselj(f64::from(order), z).unwrap_or(f64::NAN.into())
}
