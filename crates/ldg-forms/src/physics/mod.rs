//! What is to be solved, whatever the method: materials, walls, the layer and sources.

mod coefficients;
mod cross_section;
mod domain;
mod exact;
mod flaws;
mod incident;
mod layer;
mod material;
mod medium;
mod periods;
mod porous;
mod problem;
mod source;
mod spectrum;
mod value;
mod walls;

pub(crate) use coefficients::{Coefficients, Sampled};
pub(crate) use cross_section::CrossSection;
pub(crate) use domain::{Domain, WallSide};
pub use exact::ExactValue;
pub(crate) use incident::{Incident, WaveValue};
pub use layer::Layer;
pub(crate) use layer::LayerStrength;
pub use material::Material;
pub(crate) use medium::Medium;
pub use medium::wavenumber;
pub(crate) use periods::{Period, Periods, SHIFT_ROUNDING};
pub use porous::{Pores, Porous};
pub use problem::Problem;
pub use source::Source;
pub(crate) use source::SourceKind;
pub use spectrum::{Spectrum, SpectrumError};
pub use value::{Samples, Value};
pub use walls::Boundary;
pub(crate) use walls::{Fluid, Unfit, WallKind, WallLaw};
