//! u = value.

use super::kind::{WallKind, WallLaw};

pub(super) const DIRICHLET: WallKind =
    WallKind { name: "dirichlet", is_open: false, needs_density: false, law: WallLaw::Fixed };
