//! What a file holds, by its extension.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// What a file holds, by its extension in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A mesh for [`read_gmsh`](crate::read_gmsh): any file that starts like one, or has none of the extensions below.
    Msh,
    /// Another program's mesh: `.unv`, `.med`, `.bdf`, `.nas`, `.inp`, `.vtk` or `.mesh`.
    OtherMesh,
    /// A shape that is yet to be meshed: `.geo`, `.step`, `.stp`, `.brep`, `.iges` or `.igs`.
    Geometry,
}

impl FileKind {
    /// That of the file at `path`.
    pub fn of(path: impl AsRef<Path>) -> Self {
        match ForeignFormat::of(path.as_ref()) {
            None => Self::Msh,
            Some(ForeignFormat::Abaqus | ForeignFormat::Mesh) => Self::OtherMesh,
            Some(_) => Self::Geometry,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ForeignFormat {
    Script,
    Step,
    Brep,
    Iges,
    /// A mesh that Gmsh reads.
    Mesh,
    /// Gmsh writes this one, but cannot read it.
    Abaqus,
}

impl ForeignFormat {
    /// Gmsh runs a file of any other extension as a script, so it must never be given one.
    pub fn of(path: &Path) -> Option<Self> {
        let format = match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "geo" => Self::Script,
            "step" | "stp" => Self::Step,
            "brep" => Self::Brep,
            "iges" | "igs" => Self::Iges,
            "unv" | "med" | "bdf" | "nas" | "vtk" | "mesh" => Self::Mesh,
            "inp" => Self::Abaqus,
            _ => return None,
        };
        let mut start = [0; 11];
        let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
        (!is_read || &start != b"$MeshFormat").then_some(format)
    }

    pub fn is_cad(self) -> bool {
        matches!(self, Self::Step | Self::Brep | Self::Iges)
    }
}
