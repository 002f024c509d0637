//! How far a solution can be trusted, judged from the solution alone and at a small part of its cost.

mod assessment;
mod cell;
mod face;
mod field;
mod layer_reflection;
mod point;
mod sample;
mod wall_reflection;

pub use assessment::Assessment;
pub use face::Reflection;
pub use point::PointAssessment;
pub(crate) use sample::sample;
