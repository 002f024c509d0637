//! Which modes are wanted.

use crate::error::Error;
use helmdg_ldg_forms::FormError;

/// Below this quality factor, a field decays without swinging.
const LEAST_QUALITY: f64 = 0.5;

/// Which modes [`Solver::modes`](crate::Solver::modes) is to find. Its frequencies are angular ones.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct ModeSearch {
    pub(super) scope: ModeScope,
    pub(super) min_quality: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum ModeScope {
    Between([f64; 2]),
    Nearest { omega: f64, count: usize },
}

impl ModeSearch {
    /// Every mode whose ω has its real part between these two.
    pub fn between(lowest: f64, highest: f64) -> Self {
        Self { scope: ModeScope::Between([lowest, highest]), min_quality: 2.0 }
    }

    /// The `count` modes whose complex frequencies are nearest to `omega`.
    pub fn nearest(omega: f64, count: usize) -> Self {
        Self { scope: ModeScope::Nearest { omega, count }, min_quality: 2.0 }
    }

    /// Leaves out the modes whose quality factor is below this. It is 2 by default, and at least ½.
    pub fn min_quality(self, min_quality: f64) -> Self {
        Self { min_quality, ..self }
    }

    /// The lowest and the highest frequency that it names.
    pub(super) fn ends(&self) -> [f64; 2] {
        match self.scope {
            ModeScope::Between(ends) => ends,
            ModeScope::Nearest { omega, .. } => [omega; 2],
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if let Some(omega) = self.ends().into_iter().find(|omega| !(*omega > 0.0 && omega.is_finite())) {
            return Err(FormError::Frequency(omega).into());
        }
        let reason = match self.scope {
            ModeScope::Between([low, high]) if low >= high => {
                format!("the band of the modes runs from ω = {low} to {high}; it must end above its start")
            }
            ModeScope::Nearest { count: 0, .. } => "the count of the modes is 0; it must be 1 or more".to_owned(),
            _ if (LEAST_QUALITY..f64::INFINITY).contains(&self.min_quality) => return Ok(()),
            _ => format!("the least quality of the modes is {}; it must be {LEAST_QUALITY} or more", self.min_quality),
        };
        Err(Error::ModeSearch(reason))
    }
}
