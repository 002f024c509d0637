//! Makes the mesh of a case whose file is a geometry, or another program's mesh.

mod import;
mod sizing;

pub(super) use import::{MeshImport, import};
