//! Splits quadrilaterals, hexahedra, prisms and pyramids into simplices, whatever file they come from.
//!
//! Each four-sided face of a solid gets one diagonal, which both of its elements obey. Each element then becomes a fan:
//! the simplices between one of its corners, or its centre, and the faces that this point is not on.

mod element;
mod fan;
mod layout;
mod list;
mod mend;
mod pieces;
mod quads;
mod shape;

pub(super) use layout::{LatticePoint, NodeLayout};
pub(super) use list::{ElementList, ListedElement, face_key};
pub(super) use pieces::{Pieces, SplitError};
pub(super) use shape::Shape;
