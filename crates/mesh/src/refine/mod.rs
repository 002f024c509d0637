//! Cuts cells into smaller ones: all of them alike, or some by bisection.

mod closure;
mod lineage;
mod marks;
mod uniform;

pub(crate) use closure::Closure;
pub use closure::Grading;
pub use lineage::Lineage;
pub(crate) use marks::{LinkedFaces, MarkedCell, mark};
pub(crate) use uniform::{in_parent, split_cells, split_face, split_group};
