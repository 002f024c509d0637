//! Reasons to doubt a list of modes, and how they print.

use crate::wording::rounded;
use std::f64::consts::TAU;
use std::fmt;

/// A reason to doubt a list of modes. Its frequencies are real parts of ω.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum ModeDoubt {
    /// The cells do not resolve some modes.
    #[non_exhaustive]
    Inaccurate {
        /// How many.
        count: usize,
        /// Roughly the relative error of the worst one's frequency.
        error: f64,
        /// That frequency.
        omega: f64,
    },
    /// A table or a formula has kinks that leave a damped mode uncertain.
    #[non_exhaustive]
    RoughData {
        /// Roughly the relative error of its frequency.
        error: f64,
        /// That frequency.
        omega: f64,
    },
    /// The layer, or what the cells reflect, makes false modes, behind which true ones may hide.
    #[non_exhaustive]
    Hidden {
        /// The highest quality factor among them.
        quality: f64,
    },
    /// A wall or a material resonates, and modes crowd round that frequency without end.
    #[non_exhaustive]
    Crowded {
        /// That frequency.
        omega: f64,
        /// The share of it within which none is listed.
        within: f64,
    },
    /// The search did not converge everywhere.
    #[non_exhaustive]
    Incomplete {
        /// A frequency near which it did not.
        omega: f64,
    },
    /// The search for the nearest modes could not go far enough.
    #[non_exhaustive]
    OutOfReach {
        /// The frequencies between which it went.
        searched: [f64; 2],
    },
    /// The frequencies did not settle to the tolerance.
    #[non_exhaustive]
    Tolerance {
        /// Their largest relative change in the last step; none if there was room for only one setting.
        change: Option<f64>,
    },
}

impl fmt::Display for ModeDoubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = |omega: f64| format!("ω = {} ({} Hz)", rounded(omega, 4), rounded(omega / TAU, 4));
        let percent = |share: f64| rounded(100.0 * share.min(1.0), 1);
        match *self {
            Self::Inaccurate { count, error, omega } => write!(
                formatter,
                "the cells do not resolve {count} of the modes: that at {} may be off by about {}%; raise the degree, \
                 refine, or give a tolerance",
                named(omega),
                percent(error)
            ),
            Self::RoughData { error, omega } => write!(
                formatter,
                "a table or a formula is too far from smooth to say what it does to a damped mode: that at {} may be off \
                 by about {}%; smooth it, or give a model in its place",
                named(omega),
                percent(error)
            ),
            Self::Hidden { quality } => write!(
                formatter,
                "false modes with quality factors up to {}, of the layer (pml) or of what the cells reflect, are left out, \
                 but may hide true ones that are damped as much; raise the degree, bring the open boundary nearer, or ask \
                 for a higher quality",
                rounded(quality, 2)
            ),
            Self::Crowded { omega, within } => write!(
                formatter,
                "a wall or a material resonates at {}, and modes crowd round that without end; those within {}% are not listed",
                named(omega),
                percent(within)
            ),
            Self::Incomplete { omega } => write!(
                formatter,
                "the search did not converge near {}, so modes may be missing there; ask for a higher quality or a narrower \
                 band, or allow more memory",
                named(omega)
            ),
            Self::OutOfReach { searched: [low, high] } => write!(
                formatter,
                "only the modes from {} to {} were sought, so some of the nearest are not listed; ask for fewer, or give a \
                 band that the mesh, the tables and the ports can reach",
                named(low),
                named(high)
            ),
            Self::Tolerance { change: Some(change) } => write!(
                formatter,
                "the tolerance was not met: the frequencies still changed by {change:.1e} in the last step; refine the \
                 mesh at corners, allow more memory, or loosen the tolerance"
            ),
            Self::Tolerance { change: None } => write!(
                formatter,
                "the tolerance was not met: there is no room for a second setting to compare with; allow more memory"
            ),
        }
    }
}
