//! A perforate, a screen or a limp panel: u − u′ = Z v·n, so σ·n + (iω/Z)(u − u′) = 0.

use super::kind::{Fluid, Unfit, WallKind, WallLaw};
use crate::algebra::I;
use num_complex::Complex64;

pub(super) const TRANSFER_IMPEDANCE: WallKind =
    WallKind { name: "transfer-impedance", is_open: false, needs_density: true, law: WallLaw::Sheet { admittance } };

/// Over ρc. A sheet of less impedance, or of none, is given this much, and reflects half of it.
const TRANSPARENT: f64 = 1e-9;

fn admittance(fluid: Fluid, impedance: Complex64) -> Result<Complex64, Unfit> {
    let least = TRANSPARENT * fluid.omega / (fluid.medium.kappa.norm() * fluid.medium.lightness_size());
    Ok(I * fluid.omega * if impedance.norm() < least { least.recip().into() } else { impedance.finv() })
}
