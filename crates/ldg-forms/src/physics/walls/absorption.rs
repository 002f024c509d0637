//! A wall that absorbs the share α of the energy of a wave that meets it head on.

use super::kind::{Fluid, Unfit, WallKind, WallLaw};
use crate::algebra::I;
use crate::error::real;
use num_complex::Complex64;

pub(super) const ABSORPTION: WallKind =
    WallKind { name: "absorption", is_open: false, needs_density: false, law: WallLaw::Passive { coefficient } };

/// A formula that reaches 1 may pass it by this much.
const ROUNDING: f64 = 1e-12;

/// iω/Z, for the real impedance Z = ρc(1 + r)/(1 − r) that reflects the amplitude r = √(1 − α).
fn coefficient(fluid: Fluid, share: Complex64) -> Result<Complex64, Unfit> {
    let unfit = Unfit { name: "the absorption", requirement: "a real share of the energy, from 0 to 1" };
    let share = real(share).filter(|share| (0.0..=1.0 + ROUNDING).contains(share)).ok_or(unfit)?.min(1.0);
    let reflection = (1.0 - share).sqrt();
    // (1 − r)/(1 + r), without the cancellation at a small α.
    let admittance = share / (1.0 + reflection).powi(2);
    // Re(κ/ρ) is ω/(ρc), or what is real of that in a lossy fluid.
    Ok(I * (fluid.medium.kappa * fluid.medium.lightness).re * admittance)
}
