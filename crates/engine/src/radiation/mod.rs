//! What solutions radiate: their far fields, and their values in the layer and beyond the mesh.

mod batch;
mod exterior;
mod far_field;

pub use batch::radiation_memory;
pub(crate) use batch::{Radiant, in_space};
pub(crate) use exterior::exterior_probes;
pub(crate) use far_field::{backscatter, far_fields};
