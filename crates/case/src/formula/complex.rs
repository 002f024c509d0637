//! Complex arithmetic that minds rounding.

use num_complex::Complex64;

/// Smith's quotient: exact for a real divisor, and free of the overflow of |b|².
#[inline]
pub(super) fn divide(a: Complex64, b: Complex64) -> Complex64 {
    if b.im == 0.0 {
        a / b.re
    } else if b.re.abs() >= b.im.abs() {
        let ratio = b.im / b.re;
        Complex64::new(a.re + a.im * ratio, a.im - a.re * ratio) / (b.re + b.im * ratio)
    } else {
        let ratio = b.re / b.im;
        Complex64::new(a.re * ratio + a.im, a.im * ratio - a.re) / (b.re * ratio + b.im)
    }
}

/// The real part of `value`, unless its imaginary part is more than rounding.
pub(crate) fn real(value: Complex64) -> Option<f64> {
    (value.im.abs() <= 1e-12 * value.re.abs()).then_some(value.re)
}
