//! Forward-mode differentiation. A value, its gradient and its Laplacian are closed under the chain rule.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use num_complex::Complex64;

use super::complex::divide;

/// A value with its derivatives in `N` real coordinates. With `N = 0` only the value is computed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FormulaJet<const N: usize> {
    pub value: Complex64,
    pub gradient: [Complex64; N],
    pub laplacian: Complex64,
}

impl<const N: usize> FormulaJet<N> {
    pub const ZERO: Self = Self::constant(Complex64::ZERO);

    pub const fn constant(value: Complex64) -> Self {
        Self { value, gradient: [Complex64::ZERO; N], laplacian: Complex64::ZERO }
    }

    pub fn is_finite(&self) -> bool {
        self.value.is_finite() && self.laplacian.is_finite() && self.gradient.iter().all(|part| part.is_finite())
    }

    /// Applies a map that is linear over the reals, and so commutes with differentiation.
    #[inline]
    pub fn map(self, linear: impl Fn(Complex64) -> Complex64) -> Self {
        let laplacian = if N == 0 { Complex64::ZERO } else { linear(self.laplacian) };
        Self { value: linear(self.value), gradient: self.gradient.map(&linear), laplacian }
    }

    /// φ(u) from φ and `[φ′, φ″]`: Δφ(u) = φ′Δu + φ″∇u·∇u.
    #[inline]
    pub(super) fn chain(self, value: Complex64, derivatives: impl FnOnce() -> [Complex64; 2]) -> Self {
        if N == 0 {
            return Self::constant(value);
        }
        let [first, second] = derivatives();
        let laplacian = first * self.laplacian + second * dot(&self.gradient, &self.gradient);
        Self { value, gradient: self.gradient.map(|part| first * part), laplacian }
    }
}

impl<const N: usize> From<Complex64> for FormulaJet<N> {
    fn from(value: Complex64) -> Self {
        Self::constant(value)
    }
}

impl<const N: usize> Add for FormulaJet<N> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            gradient: from_fn(|axis| self.gradient[axis] + other.gradient[axis]),
            laplacian: self.laplacian + other.laplacian,
        }
    }
}

impl<const N: usize> Sub for FormulaJet<N> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            gradient: from_fn(|axis| self.gradient[axis] - other.gradient[axis]),
            laplacian: self.laplacian - other.laplacian,
        }
    }
}

impl<const N: usize> Mul for FormulaJet<N> {
    type Output = Self;

    /// Δ(uv) = uΔv + vΔu + 2∇u·∇v.
    #[inline]
    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        if N == 0 {
            return Self::constant(value);
        }
        let gradient = from_fn(|axis| self.value * other.gradient[axis] + other.value * self.gradient[axis]);
        let cross = 2.0 * dot(&self.gradient, &other.gradient);
        Self { value, gradient, laplacian: self.value * other.laplacian + other.value * self.laplacian + cross }
    }
}

impl<const N: usize> Div for FormulaJet<N> {
    type Output = Self;

    /// The product rule for u = qv, solved for the derivatives of q.
    #[inline]
    fn div(self, divisor: Self) -> Self {
        let value = divide(self.value, divisor.value);
        if N == 0 {
            return Self::constant(value);
        }
        let inverse = divide(Complex64::ONE, divisor.value);
        let gradient = from_fn(|axis| (self.gradient[axis] - value * divisor.gradient[axis]) * inverse);
        let rest = self.laplacian - value * divisor.laplacian - 2.0 * dot(&gradient, &divisor.gradient);
        Self { value, gradient, laplacian: rest * inverse }
    }
}

#[inline]
fn dot<const N: usize>(a: &[Complex64; N], b: &[Complex64; N]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
