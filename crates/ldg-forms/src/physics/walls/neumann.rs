//! ∂u/∂n = value.

use super::kind::{WallKind, WallLaw};
use num_complex::Complex64;

pub(super) const NEUMANN: WallKind = WallKind {
    name: "neumann",
    is_open: false,
    needs_density: false,
    law: WallLaw::Driven { coefficient: |_| Complex64::ZERO, load: |fluid, value| value * fluid.medium.lightness },
};
