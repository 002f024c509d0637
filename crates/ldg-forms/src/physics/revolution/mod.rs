//! Bodies of revolution. The field is a sum of harmonics u(x, r)·cos(mθ − φ), each of which solves a plane problem with
//! the weight 2πr, and with κ² − m²/r² for κ².

mod axle;
mod harmonic;

pub(crate) use axle::Axle;
pub use axle::Revolution;
pub use harmonic::Harmonic;
