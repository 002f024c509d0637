//! Geometries, and the meshes of other programs. Each becomes the text of a `.msh` file, mostly through `gmsh`.

mod abaqus;
mod entities;
mod format;
mod importer;
mod naming;
mod program;
mod scratch;
mod script;
mod step;

pub use format::FileKind;
pub use importer::{ImportedMesh, Importer};
