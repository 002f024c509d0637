//! What monopoles and dipoles radiate, for many solutions and many targets at once.
//!
//! The kernels at the radiators form one matrix and their strengths another, so each phase is computed once for all
//! solutions, and the rest is a matrix product. Points have three coordinates, whatever the dimension.

mod circle;
mod green;
mod kernel;
mod phases;
mod ring;
mod sum;
mod vector;

pub use circle::DirectionCircle;
pub use kernel::{Reach, Spread, WaveKernel};
pub use sum::{AzimuthalOrder, RadiatorBlock, Summation};
