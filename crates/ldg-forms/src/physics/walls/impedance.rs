//! A wall with the specific acoustic impedance Z = u/v: σ·n + (iω/Z) u = 0.

use super::kind::{Fluid, Unfit, WallKind, WallLaw};
use crate::algebra::I;
use num_complex::Complex64;

pub(super) const IMPEDANCE: WallKind =
    WallKind { name: "impedance", is_open: false, needs_density: true, law: WallLaw::Passive { coefficient } };

fn coefficient(fluid: Fluid, impedance: Complex64) -> Result<Complex64, Unfit> {
    if !impedance.inv().is_finite() {
        return Err(Unfit { name: "the impedance", requirement: "other than zero; a wall with no impedance is soft" });
    }
    Ok(I * fluid.omega / impedance)
}
