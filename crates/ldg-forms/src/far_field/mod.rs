//! What the far field is computed from: the scatterer itself where that is sound, and otherwise a band round it.

mod band;
mod scatterer;
mod surroundings;

pub use band::FarFieldBand;
pub use scatterer::{Radiator, Scatterer};
pub(crate) use surroundings::Surroundings;
