//! Gmsh's `.msh` files.

mod assemble;
mod cells;
mod contents;
mod cursor;
mod element;
mod error;
mod format2;
mod format4;
mod groups;
mod node_places;
mod periodic;
mod read;
mod seams;
mod sections;
mod write;

pub use assemble::AnyMesh;
pub use error::{GmshError, GmshErrorKind};
pub(super) use read::decode_text;
pub use read::{parse_gmsh, read_gmsh};
pub use write::write_gmsh;
