//! The perfectly matched layer: a complex stretch of the coordinate across it.

mod geometry;
mod shape;
mod sphere;
mod strength;
mod stretch;

pub(crate) use geometry::{LayerGeometry, SIDES};
pub use shape::Layer;
pub(crate) use shape::LayerShape;
pub(crate) use strength::LayerStrength;
pub(crate) use stretch::Stretch;
