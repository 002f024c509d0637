//! A flat cross-section, beyond which a uniform duct with hard walls goes on for ever.

use super::kind::{WallKind, WallLaw};

pub(super) const PORT: WallKind = WallKind { name: "port", is_open: false, needs_density: true, law: WallLaw::Port };
