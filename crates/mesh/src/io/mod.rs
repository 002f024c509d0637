//! Reads and writes the files of other programs.

mod gmsh;
mod import;
mod node_order;
mod split;
mod vtu;

pub use gmsh::{AnyMesh, GmshError, GmshErrorKind, parse_gmsh, read_gmsh, write_gmsh};
pub use import::{FileKind, ImportedMesh, Importer};
pub use vtu::VtuWriter;
