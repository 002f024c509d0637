//! The outgoing solution G of −ΔG − κ²G = δ.

use super::phases::exponentials;
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_4, PI};

/// From this argument on, two terms of Hankel's expansion are exact to 1e-13.
const HUGE_ARGUMENT: f64 = 1e6;

/// G at a distance ρ from its source.
#[derive(Clone, Copy)]
pub(super) struct GreenValue {
    pub value: Complex64,
    /// G′(ρ)/ρ: times an offset, it is the gradient.
    pub slope: Complex64,
}

/// −(i/4) H₀⁽²⁾(κρ).
pub(super) fn in_plane(kappa: Complex64, distance: f64) -> GreenValue {
    let factor = Complex64::new(0.0, -0.25);
    let [zeroth, first] = hankels(kappa * distance);
    GreenValue { value: factor * zeroth, slope: -factor * kappa * first / distance }
}

/// exp(−iκρ)/(4πρ) at each of the `distances`. `waves` is room to work in.
pub(super) fn in_space<'a>(
    kappa: Complex64,
    distances: &'a [f64],
    waves: &'a mut Vec<Complex64>,
) -> impl Iterator<Item = GreenValue> + 'a {
    exponentials(-kappa, distances, waves);
    waves.iter().zip(distances).map(move |(wave, distance)| {
        let inverse = distance.recip();
        let value = wave * (inverse * (0.25 / PI));
        GreenValue { value, slope: -value * (Complex64::I * kappa + inverse) * inverse }
    })
}

/// H₀⁽²⁾ and H₁⁽²⁾.
fn hankels(z: Complex64) -> [Complex64; 2] {
    if z.im == 0.0 {
        return [Complex64::new(libm::j0(z.re), -libm::y0(z.re)), Complex64::new(libm::j1(z.re), -libm::y1(z.re))];
    }
    if z.norm() > HUGE_ARGUMENT {
        let leading = (2.0 / PI).sqrt() / z.sqrt() * (-Complex64::I * z).exp() * Complex64::cis(FRAC_PI_4);
        let correction = Complex64::I / (8.0 * z);
        return [leading * (1.0 + correction), Complex64::I * leading * (1.0 - 3.0 * correction)];
    }
    [0.0, 1.0].map(|order| complex_bessel::hankel2(order, z).unwrap_or(f64::NAN.into()))
}
