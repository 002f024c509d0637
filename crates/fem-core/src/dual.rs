//! Polynomials at a point, with their derivatives.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// A value, and its derivatives by three coordinates.
#[derive(Clone, Copy, Default)]
pub(crate) struct Dual {
    pub value: f64,
    pub gradient: [f64; 3],
}

impl Dual {
    pub const ONE: Self = Self { value: 1.0, gradient: [0.0; 3] };

    /// The coordinate along an axis, where it has this value.
    pub fn coordinate(axis: usize, value: f64) -> Self {
        Self { value, gradient: from_fn(|i| f64::from(i == axis)) }
    }
}

impl Add for Dual {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, gradient: from_fn(|i| self.gradient[i] + other.gradient[i]) }
    }
}

impl Sub for Dual {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, gradient: from_fn(|i| self.gradient[i] - other.gradient[i]) }
    }
}

impl Mul for Dual {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "the product rule")]
    fn mul(self, other: Self) -> Self {
        let gradient = from_fn(|i| self.value * other.gradient[i] + self.gradient[i] * other.value);
        Self { value: self.value * other.value, gradient }
    }
}

impl Mul<f64> for Dual {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, gradient: self.gradient.map(|slope| slope * factor) }
    }
}
