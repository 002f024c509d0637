//! The coefficients of a fluid at one point and frequency.

use crate::algebra::I;
use num_complex::Complex64;
use std::ops::{Div, Mul, Sub};

/// An imaginary part below this share of the whole is rounding.
const NEGLIGIBLE: f64 = 1e-9;

/// κ = (ω/c)(1 − iη), for any kind of number: `helmdg-case` takes its derivatives with this. Outside the stable API.
#[doc(hidden)]
pub fn wavenumber<T>(omega: f64, speed: T, loss: T) -> T
where
    T: From<Complex64> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
{
    T::from(omega.into()) / speed * (T::from(Complex64::ONE) - T::from(I) * loss)
}

/// A material at one point and frequency.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Medium {
    /// 1/ρ.
    pub lightness: Complex64,
    pub kappa: Complex64,
}

impl Medium {
    pub fn new(omega: f64, speed: Complex64, density: Complex64, loss: f64) -> Self {
        let lightness = if density.im == 0.0 { density.re.recip().into() } else { density.finv() };
        Self { lightness, kappa: wavenumber(omega, speed, loss.into()) }
    }

    /// That of a cell without a material.
    pub fn unit(omega: f64) -> Self {
        Self { lightness: Complex64::ONE, kappa: omega.into() }
    }

    /// |1/ρ|.
    #[inline]
    pub fn lightness_size(&self) -> f64 {
        if self.lightness.im == 0.0 { self.lightness.re } else { self.lightness.norm() }
    }

    /// How fast a wave changes: Re κ, or its rate of decay if that is greater.
    #[inline]
    pub fn rate(&self) -> f64 {
        self.kappa.re.max(self.kappa.im.abs())
    }

    /// κ²/ρ.
    pub fn mass(&self) -> Complex64 {
        self.kappa.powi(2) * self.lightness
    }

    /// 1/ρ over that of an `other` medium.
    pub fn lightness_ratio(&self, other: &Self) -> Complex64 {
        self.lightness * other.lightness.finv()
    }

    pub fn is_lossless(&self) -> bool {
        self.lightness.im == 0.0 && self.kappa.im == 0.0
    }

    /// Whether some field would gain energy from it. It takes Im(1/ρ)|∇u|² − Im(κ²/ρ)|u|².
    pub fn is_active(&self) -> bool {
        let mass = self.mass();
        self.lightness.im < -NEGLIGIBLE * self.lightness.l1_norm() || mass.im > NEGLIGIBLE * mass.l1_norm()
    }

    /// The larger of the relative changes in m = κ²/ρ and in 1/ρ from a `background`.
    pub fn contrast(&self, background: &Self) -> f64 {
        let lightness = self.lightness_ratio(background);
        ((self.kappa / background.kappa).powi(2) * lightness - 1.0).norm().max((lightness - 1.0).norm())
    }

    /// Whether the two are the same but for rounding.
    pub fn matches(&self, other: &Self) -> bool {
        (self.lightness - other.lightness).l1_norm() < 1e-13 * other.lightness.l1_norm()
            && (self.kappa - other.kappa).l1_norm() < 1e-13 * other.rate()
    }
}
