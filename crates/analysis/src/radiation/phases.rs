//! Many complex exponentials at once. The standard library's do not vectorise, and would take most of the time.

use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, TAU};

/// Replaces `waves` with exp(iκs) for each of the `lengths` s.
pub(super) fn exponentials(kappa: Complex64, lengths: &[f64], waves: &mut Vec<Complex64>) {
    let turns_per_length = kappa.re / TAU;
    waves.resize(lengths.len(), Complex64::ZERO);
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || waves.iter_mut().zip(lengths).for_each(|(wave, length)| *wave = turned(turns_per_length * length)),
    );
    if kappa.im != 0.0 {
        waves.iter_mut().zip(lengths).for_each(|(wave, length)| *wave *= (-kappa.im * length).exp());
    }
}

/// exp(2πi·turns), from Taylor's series at a quarter of the angle.
#[inline(always)]
fn turned(turns: f64) -> Complex64 {
    let angle = FRAC_PI_2 * (turns - turns.round_ties_even());
    let square = angle * angle;
    let mut cosine = 1.0;
    let mut sine = 1.0;
    for n in [16.0, 14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        cosine = 1.0 - cosine * square * (1.0 / (n * (n - 1.0)));
        sine = 1.0 - sine * square * (1.0 / (n * (n + 1.0)));
    }
    let quarter = Complex64::new(cosine, sine * angle);
    let half = quarter * quarter;
    half * half
}
