//! What is to be solved, whatever the method: materials, walls, the layer and sources.

mod coefficients;
mod domain;
mod exact;
mod flaws;
mod incident;
mod layer;
mod material;
mod problem;
mod source;
mod value;
mod walls;

pub(crate) use coefficients::{Coefficients, Sampled};
pub(crate) use domain::{Domain, WallSide};
pub use exact::ExactValue;
pub(crate) use incident::{Incident, WaveValue};
pub use layer::Layer;
pub(crate) use layer::LayerStrength;
pub(crate) use material::Medium;
pub use material::{Material, wavenumber};
pub use problem::Problem;
pub use source::Source;
pub(crate) use source::SourceKind;
pub use value::{Samples, Value};
pub use walls::Boundary;
pub(crate) use walls::{Fluid, WallKind, WallLaw};
