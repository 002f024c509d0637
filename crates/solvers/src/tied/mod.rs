//! Systems in which some unknowns are copies of others, as on the far side of a periodic cell. Outside the stable API.
//!
//! A [`Tie`] with the factor f says x_copy = f W x_original, and adds Wᵀ/f times the copy's equations to the original's.
//! So the symmetric A x = b becomes the folded system T(1/f)ᵀ A T(f) y = T(1/f)ᵀ b, which is not symmetric.
//!
//! A [`TiedFactor`] eliminates all that the ties do not touch once, by LDLᵀ, and makes an LU of the rest for each set of
//! factors. A [`Doubling`] serves solvers that take only symmetric matrices.

mod doubling;
mod factor;
mod folding;
mod plan;
mod reduction;

pub use doubling::{DoubledBlocks, Doubling};
pub use factor::TiedFactor;
pub use folding::Tie;
pub use plan::TiedAnalysis;
