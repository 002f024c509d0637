//! Bessel and Hankel functions, cylindrical and spherical, with two derivatives.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::FormulaJet;
use super::complex::divide;
use super::functions::{above_cut, sqrt};

/// The largest magnitude of an order.
pub(super) const MAX_ORDER: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BesselKind {
    J,
    Y,
    I,
    K,
    H1,
    H2,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bessel {
    pub kind: BesselKind,
    pub spherical: bool,
    pub order: f64,
}

impl Bessel {
    /// With C₊ of the next order, C′ = νC/z − C₊ and C″ = mC₊/z + (ν(ν − 1)/z² − 1)C, where m is 1, or 2 for
    /// spherical functions. Unlike Bessel's equation, this form does not cancel at small z.
    pub fn apply<const N: usize>(self, u: FormulaJet<N>) -> FormulaJet<N> {
        let z = above_cut(u.value);
        let order = self.order;
        if z == Complex64::ZERO {
            let [value, first, second] = self.at_zero().map(Complex64::from);
            return u.chain(value, || [first, second]);
        }
        let value = self.of_order(order, z);
        u.chain(value, || {
            let inverse = divide(Complex64::ONE, z);
            let next = self.of_order(order + 1.0, z) * if self.kind == BesselKind::I { -1.0 } else { 1.0 };
            let modified = if matches!(self.kind, BesselKind::I | BesselKind::K) { 1.0 } else { -1.0 };
            let m = if self.spherical { 2.0 } else { 1.0 };
            let over_z = value * inverse;
            [order * over_z - next, (m * next + order * (order - 1.0) * over_z) * inverse + modified * value]
        })
    }

    /// The value and two derivatives at 0, from the first terms of the series.
    fn at_zero(self) -> [f64; 3] {
        let whole = self.order.fract() == 0.0;
        if !matches!(self.kind, BesselKind::J | BesselKind::I) || (self.order < 0.0 && (self.spherical || !whole)) {
            return [f64::NAN; 3];
        }
        let sign = if self.kind == BesselKind::J { -1.0 } else { 1.0 };
        match (self.order.abs(), self.spherical) {
            (0.0, false) => [1.0, 0.0, sign / 2.0],
            (1.0, false) => [0.0, if self.order < 0.0 { sign / 2.0 } else { 0.5 }, 0.0],
            (2.0, false) => [0.0, 0.0, 0.25],
            (0.0, true) => [1.0, 0.0, -1.0 / 3.0],
            (1.0, true) => [0.0, 1.0 / 3.0, 0.0],
            (2.0, true) => [0.0, 0.0, 2.0 / 15.0],
            (order, _) => [0.0, if order > 1.0 { 0.0 } else { f64::NAN }, if order > 2.0 { 0.0 } else { f64::NAN }],
        }
    }

    fn of_order(self, order: f64, z: Complex64) -> Complex64 {
        if self.spherical {
            divide(FRAC_PI_2.sqrt() * cylindrical(self.kind, order + 0.5, z), sqrt(z))
        } else {
            cylindrical(self.kind, order, z)
        }
    }
}

fn cylindrical(kind: BesselKind, order: f64, z: Complex64) -> Complex64 {
    if z.im == 0.0 && order.fract() == 0.0 {
        let j = || libm::jn(order as i32, z.re);
        let y = || libm::yn(order as i32, z.re);
        match kind {
            BesselKind::J => return j().into(),
            BesselKind::Y if z.re > 0.0 => return y().into(),
            BesselKind::H1 if z.re > 0.0 => return Complex64::new(j(), y()),
            BesselKind::H2 if z.re > 0.0 => return Complex64::new(j(), -y()),
            _ => {}
        }
    }
    let function = match kind {
        BesselKind::J => complex_bessel::besselj,
        BesselKind::Y => complex_bessel::bessely,
        BesselKind::I => complex_bessel::besseli,
        BesselKind::K => complex_bessel::besselk,
        BesselKind::H1 => complex_bessel::hankel1,
        BesselKind::H2 => complex_bessel::hankel2,
    };
    function(order, z).unwrap_or(f64::NAN.into())
}
