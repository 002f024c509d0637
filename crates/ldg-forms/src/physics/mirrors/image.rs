//! Reflections in one or more mirrors.

use crate::algebra::{I, dot};
use num_complex::Complex64;
use std::array::from_fn;

/// The map x ↦ Rx + t, under which the field keeps or changes its sign. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MirrorImage {
    /// u(Rx + t)/u(x).
    pub sign: f64,
    /// R. It is symmetric, since mirrors meet at right angles.
    turn: [[f64; 3]; 3],
    /// t.
    shift: [f64; 3],
}

impl MirrorImage {
    pub(super) const IDENTITY: Self =
        Self { sign: 1.0, turn: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], shift: [0.0; 3] };

    /// This, and then the reflection in the plane `normal`·x = `offset`.
    pub(super) fn reflected(self, normal: [f64; 3], offset: f64, sign: f64) -> Self {
        let reflect = |x: [f64; 3], offset: f64| from_fn(|i| x[i] - 2.0 * (dot(normal, x) - offset) * normal[i]);
        Self {
            sign: self.sign * sign,
            turn: self.turn.map(|row| reflect(row, 0.0)),
            shift: reflect(self.shift, offset),
        }
    }

    /// Rx + t.
    pub fn point(&self, x: [f64; 3]) -> [f64; 3] {
        from_fn(|i| dot(self.turn[i], x) + self.shift[i])
    }

    /// Rd.
    pub fn direction(&self, direction: [f64; 3]) -> [f64; 3] {
        self.turn.map(|row| dot(row, direction))
    }

    /// The image of exp(iκ d·x) is this times exp(iκ Rd·x).
    pub fn factor(&self, kappa: Complex64, direction: [f64; 3]) -> Complex64 {
        self.sign * (I * kappa * dot(direction, self.shift)).exp()
    }
}
