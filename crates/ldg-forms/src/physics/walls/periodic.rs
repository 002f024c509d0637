//! u(x + a) = exp(−i·phase)·u(x). Its faces are no walls: each is coupled to its translate, as if it were interior.

use super::kind::{WallKind, WallLaw};

pub(super) const PERIODIC: WallKind =
    WallKind { name: "periodic", is_open: false, needs_density: false, law: WallLaw::Periodic { has_phase: false } };

pub(super) const PERIODIC_WITH_PHASE: WallKind = WallKind { law: WallLaw::Periodic { has_phase: true }, ..PERIODIC };
