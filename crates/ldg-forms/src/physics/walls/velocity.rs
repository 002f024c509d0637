//! A wall that moves outwards with the velocity v: σ·n = −iωv.

use super::kind::{WallKind, WallLaw};
use crate::algebra::I;
use num_complex::Complex64;

pub(super) const VELOCITY: WallKind = WallKind {
    name: "velocity",
    is_open: false,
    needs_density: true,
    law: WallLaw::Driven { coefficient: |_| Complex64::ZERO, load: |fluid, velocity| -I * fluid.omega * velocity },
};
