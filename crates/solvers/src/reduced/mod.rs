//! Solves a family of systems A(p) x = b(p), at many points p, with a few factors. Outside the stable API.
//!
//! A [`MatrixFamily`] writes each matrix as a sum of a few of them, and a [`LoadFamily`] does so for the right-hand sides.
//! [`interpolate`] projects both on a basis, which it grows until the small systems are known to be accurate.
//!
//! Vectors of the full size hold their columns side by side.

mod answer;
mod basis;
mod family;
mod full;
mod greedy;
mod interpolant;
mod judge;
mod loads;
mod model;
mod products;
mod weights;

pub use family::{FamilyMember, GroupFactors, MatrixFamily};
pub use full::{FullSystem, InnerProduct};
pub use greedy::{Effort, interpolate};
pub use interpolant::{Appraisal, Interpolant};
pub use loads::{LoadFamily, SparseLoad};
pub use weights::MemberWeights;

pub use crate::refinement::scattered;
