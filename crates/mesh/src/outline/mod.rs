//! The boundary of a mesh as a surface in space, and how closely it follows the true wall.

mod facet;
mod leeway;
mod search;

pub(crate) use facet::{Foot, OuterFacet};
pub(crate) use search::{OuterFace, Outline};
