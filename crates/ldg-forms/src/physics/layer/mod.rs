//! The perfectly matched layer: at depth d, the coordinate across it is stretched by s = 1 − i·strength·(d/L)².

mod geometry;
mod shape;
mod sphere;
mod strength;
mod stretch;

pub(crate) use geometry::LayerGeometry;
pub use shape::Layer;
pub(crate) use strength::LayerStrength;
pub(crate) use stretch::Stretch;
