//! What radiates into open space: the scatterer itself where that is sound, and otherwise a band round it.

mod band;
mod cell_fields;
mod emission;
mod near;
mod radiators;
mod route;
mod surroundings;
mod whereabouts;

pub use band::FarFieldBand;
pub use emission::Emission;
pub use radiators::Radiators;
pub(crate) use surroundings::Surroundings;
pub use whereabouts::Whereabouts;
