//! ∂u/∂n + iκu = value: lets out a wave that meets it head on.

use super::kind::{WallKind, WallLaw};
use crate::algebra::I;

pub(super) const ABSORBING: WallKind = WallKind {
    name: "absorbing",
    is_open: true,
    needs_density: false,
    law: WallLaw::Driven {
        coefficient: |fluid| I * fluid.medium.kappa * fluid.medium.lightness,
        load: |fluid, value| value * fluid.medium.lightness,
    },
};
