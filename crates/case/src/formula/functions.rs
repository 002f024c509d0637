//! The elementary functions and their derivatives. Every branch cut is approached from above.

use std::f64::consts::{LN_2, LN_10};

use num_complex::Complex64;

use super::FormulaJet;
use super::complex::divide;

const ONE: Complex64 = Complex64::ONE;
const I: Complex64 = Complex64::I;

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Exp,
    Log,
    Log2,
    Log10,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    Asinh,
    Acosh,
    Atanh,
    Abs,
    Arg,
    Re,
    Im,
    Conj,
    Sign,
    Floor,
    Ceil,
    Not,
}

impl Function {
    pub fn apply<const N: usize>(self, u: FormulaJet<N>) -> FormulaJet<N> {
        let z = above_cut(u.value);
        match self {
            Self::Exp => {
                let w = real_or(z, true, f64::exp, Complex64::exp);
                u.chain(w, || [w, w])
            }
            Self::Log => u.chain(log(z), || with_second(divide(ONE, z), |d| -d * d)),
            Self::Log2 => Self::Log.apply(u).map(|part| part / LN_2),
            Self::Log10 => Self::Log.apply(u).map(|part| part / LN_10),
            Self::Sqrt => {
                let w = sqrt(z);
                u.chain(w, || with_second(divide(0.5.into(), w), |d| -2.0 * d * d * d))
            }
            Self::Sin => {
                let w = sin(z);
                u.chain(w, || [cos(z), -w])
            }
            Self::Cos => {
                let w = cos(z);
                u.chain(w, || [-sin(z), -w])
            }
            Self::Tan => {
                let w = real_or(z, true, f64::tan, |z| -I * tanh(I * z));
                u.chain(w, || with_second(1.0 + w * w, |d| 2.0 * w * d))
            }
            Self::Sinh => {
                let w = z.sinh();
                u.chain(w, || [z.cosh(), w])
            }
            Self::Cosh => {
                let w = z.cosh();
                u.chain(w, || [z.sinh(), w])
            }
            Self::Tanh => {
                let w = tanh(z);
                u.chain(w, || with_second(1.0 - w * w, |d| -2.0 * w * d))
            }
            // The derivative of an inverse comes from its value, so that both are on the same branch.
            Self::Asin => {
                let w = asin(z);
                u.chain(w, || with_second(divide(ONE, cos(w)), |d| z * d * d * d))
            }
            Self::Acos => {
                let w = real_or(z, z.re.abs() <= 1.0, f64::acos, |z| std::f64::consts::FRAC_PI_2 - asin(z));
                u.chain(w, || with_second(divide(-ONE, sin(w)), |d| z * d * d * d))
            }
            Self::Atan => {
                let w = real_or(z, true, f64::atan, |z| -I * atanh(above_cut(I * z)));
                u.chain(w, || with_second(divide(ONE, 1.0 + z * z), |d| -2.0 * z * d * d))
            }
            Self::Asinh => {
                let w = real_or(z, true, f64::asinh, |z| -I * asin(above_cut(I * z)));
                u.chain(w, || with_second(divide(ONE, w.cosh()), |d| -z * d * d * d))
            }
            Self::Acosh => {
                let w = real_or(z, z.re >= 1.0, f64::acosh, |z| log(z + sqrt(z + 1.0) * sqrt(z - 1.0)));
                u.chain(w, || with_second(divide(ONE, w.sinh()), |d| -z * d * d * d))
            }
            Self::Atanh => u.chain(atanh(z), || with_second(divide(ONE, 1.0 - z * z), |d| 2.0 * z * d * d)),
            Self::Abs => abs(u),
            Self::Arg => FormulaJet { value: z.arg().into(), ..Self::Im.apply(Self::Log.apply(u)) },
            Self::Re => u.map(|part| part.re.into()),
            Self::Im => u.map(|part| part.im.into()),
            Self::Conj => u.map(|part| part.conj()),
            Self::Sign if z == Complex64::ZERO => FormulaJet::ZERO,
            Self::Sign => u / abs(u),
            Self::Floor => FormulaJet::constant(z.re.floor().into()),
            Self::Ceil => FormulaJet::constant(z.re.ceil().into()),
            Self::Not => truth(z == Complex64::ZERO, !z.is_nan()),
        }
    }
}

/// 1 or 0, or NaN where the question had no answer, so that a comparison cannot hide a NaN.
pub(super) fn truth<const N: usize>(holds: bool, defined: bool) -> FormulaJet<N> {
    FormulaJet::constant(if defined { f64::from(holds) } else { f64::NAN }.into())
}

/// uᶜ for a constant c.
pub(super) fn power<const N: usize>(u: FormulaJet<N>, c: Complex64) -> FormulaJet<N> {
    let z = u.value;
    // A vanishing coefficient wins over the pole that the lower power has at 0.
    let term = |factor: Complex64, exponent| if factor == Complex64::ZERO { factor } else { factor * pow(z, exponent) };
    u.chain(pow(z, c), || [term(c, c - 1.0), term(c * (c - 1.0), c - 2.0)])
}

/// uᵛ = exp(v·log u).
pub(super) fn general_power<const N: usize>(u: FormulaJet<N>, v: FormulaJet<N>) -> FormulaJet<N> {
    let w = pow(u.value, v.value);
    if N == 0 { FormulaJet::constant(w) } else { (v * Function::Log.apply(u)).chain(w, || [w, w]) }
}

fn pow(z: Complex64, c: Complex64) -> Complex64 {
    if c.im == 0.0 && c.re.fract() == 0.0 && c.re.abs() <= 1024.0 {
        let product = z.powu(c.re.abs() as u32);
        if c.re < 0.0 { divide(ONE, product) } else { product }
    } else if z == Complex64::ZERO {
        if c.re > 0.0 { z } else { f64::NAN.into() }
    } else if c == 0.5.into() {
        sqrt(z)
    } else if z.im == 0.0 && c.im == 0.0 && (z.re > 0.0 || c.re.fract() == 0.0) {
        z.re.powf(c.re).into()
    } else {
        (c * log(z)).exp()
    }
}

/// Adding zero turns −0 into +0, so that the sign of a zero never picks a branch.
pub(super) fn above_cut(z: Complex64) -> Complex64 {
    z + Complex64::ZERO
}

pub(super) fn sqrt(z: Complex64) -> Complex64 {
    above_cut(z).sqrt()
}

fn log(z: Complex64) -> Complex64 {
    real_or(above_cut(z), z.re > 0.0, f64::ln, Complex64::ln)
}

fn sin(z: Complex64) -> Complex64 {
    real_or(z, true, f64::sin, Complex64::sin)
}

fn cos(z: Complex64) -> Complex64 {
    real_or(z, true, f64::cos, Complex64::cos)
}

fn tanh(z: Complex64) -> Complex64 {
    // Beyond 40 the value is ±1 to rounding, while the quotient would overflow.
    if z.re.abs() > 40.0 { z.re.signum().into() } else { real_or(z, true, f64::tanh, Complex64::tanh) }
}

fn asin(z: Complex64) -> Complex64 {
    // Kahan's form has no cancellation. Above the cut, 1 − z is below it.
    real_or(z, z.re.abs() <= 1.0, f64::asin, |z| {
        let minus = Complex64::new(1.0 - z.re, -z.im).sqrt();
        let plus = sqrt(1.0 + z);
        Complex64::new(z.re.atan2((minus * plus).re), (minus.conj() * plus).im.asinh())
    })
}

fn atanh(z: Complex64) -> Complex64 {
    real_or(z, z.re.abs() < 1.0, f64::atanh, |z| 0.5 * (log(1.0 + z) - Complex64::new(1.0 - z.re, -z.im).ln()))
}

fn abs<const N: usize>(u: FormulaJet<N>) -> FormulaJet<N> {
    let is_real = u.value.im == 0.0 && u.laplacian.im == 0.0 && u.gradient.iter().all(|part| part.im == 0.0);
    if is_real {
        u.map(|part| part * u.value.re.signum())
    } else {
        FormulaJet { value: u.value.norm().into(), ..Function::Sqrt.apply(u * Function::Conj.apply(u)) }
    }
}

#[inline]
fn real_or(z: Complex64, in_domain: bool, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Complex64 {
    if z.im == 0.0 && in_domain { real(z.re).into() } else { complex(z) }
}

fn with_second(first: Complex64, second: impl Fn(Complex64) -> Complex64) -> [Complex64; 2] {
    [first, second(first)]
}
