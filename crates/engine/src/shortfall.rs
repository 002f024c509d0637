//! Why a tolerance was not met.

use crate::wording::{bytes, point};
use std::fmt;

/// A tolerance that was not met. It prints as a sentence with the error reached, the cause and a remedy.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Shortfall {
    /// What was asked for.
    pub tolerance: f64,
    /// The estimated error of the best solution: of its field, or of its controlled values if that is larger. It may be
    /// below the tolerance, but not surely so.
    pub reached: f64,
    /// What stands in the way.
    pub cause: Cause,
}

/// What keeps the error from falling.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    /// The solution is not smooth, and the mesh cannot be graded far enough.
    #[non_exhaustive]
    Singularity {
        /// The centre of the cell with the largest error.
        at: Vec<f64>,
    },
    /// A material jumps or kinks inside the cells.
    #[non_exhaustive]
    Material {
        /// The centre of the cell where that matters most.
        at: Vec<f64>,
    },
    /// The perfectly matched layer starts inside the cells.
    #[non_exhaustive]
    LayerStart {
        /// The centre of the cell where that matters most.
        at: Vec<f64>,
    },
    /// A curved wall or interface is drawn too coarsely. Refinement keeps the shape that the mesh gives.
    #[non_exhaustive]
    Geometry {
        /// The centre of the face that matters most.
        at: Vec<f64>,
    },
    /// Waves come back from the perfectly matched layer, however strong it is made.
    Layer,
    /// A finer solve would not fit.
    #[non_exhaustive]
    Memory {
        /// About how many bytes it would need.
        needed: usize,
        /// The limit, in bytes.
        limit: usize,
    },
    /// The frequency is too near a resonance of a closed domain.
    Resonance,
    /// Rounding errors are all that is left.
    Rounding,
}

impl fmt::Display for Shortfall {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { tolerance, reached, cause } = self;
        let doubt = if reached <= tolerance { ", but that is not sure" } else { "" };
        write!(
            formatter,
            "the tolerance {tolerance:e} was not met: the estimated error is {reached:.1e}{doubt}; {cause}"
        )
    }
}

impl std::error::Error for Shortfall {}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Singularity { at } => write!(
                formatter,
                "convergence is slow near {}, where the solution is singular, as at a re-entrant corner or a jump in the \
                 data; round it off, move the mesh to the origin if it is far from there, or raise the tolerance",
                point(at)
            ),
            Self::Material { at } => write!(
                formatter,
                "a material jumps or kinks inside the cells near {}, as a rough grid does; let the faces of the mesh follow it, \
                 smooth it, or raise the tolerance",
                point(at)
            ),
            Self::LayerStart { at } => write!(
                formatter,
                "the layer (pml) starts inside the cells, as near {}; let the faces of the mesh follow its inner side, or raise \
                 the tolerance",
                point(at)
            ),
            Self::Geometry { at } => write!(
                formatter,
                "the geometry is too coarse: the faces near {} meet at kinks, and seem to stand for a smooth curve, which \
                 refinement cannot restore; use a finer mesh there, or curved cells of a higher order",
                point(at)
            ),
            Self::Layer => formatter.write_str(
                "the layer (pml) reflects waves that graze it or do not travel; make it thicker, or move it further out",
            ),
            Self::Memory { needed, limit } => write!(
                formatter,
                "a finer solve needs about {} of memory, but only {} is to be had; allow more, or raise the tolerance",
                bytes(*needed as f64),
                bytes(*limit as f64)
            ),
            Self::Resonance => formatter
                .write_str("the frequency is too near a resonance of the closed domain; change it, or damp the domain more"),
            Self::Rounding => formatter.write_str("rounding errors are all that is left; raise the tolerance"),
        }
    }
}
