//! Why a Gmsh file is refused.

use std::path::{Path, PathBuf};

/// The kinds of [`GmshError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GmshErrorKind {
    /// The file cannot be opened or read.
    Io,
    /// It is another type of file, or a version of the format that is not read.
    Format,
    /// It ends in the middle of a section, or lacks its nodes or elements.
    CutShort,
    /// It breaks the format's rules, or contradicts itself.
    Malformed,
    /// It has polygons, polyhedra or other special elements, or cells of different orders.
    UnsupportedElement,
    /// It has only points and lines.
    NoCells,
    /// It has no solid cells, and its faces are not in a plane x, y or z = constant.
    Surface,
    /// Its cells are flat or tangled, overlap, leave a gap along a curved face, or cannot be split into simplices.
    InvalidMesh,
    /// It is beyond a limit of [`read_gmsh`](crate::read_gmsh).
    TooLarge,
    /// Its format needs the program `gmsh`, which is missing or cannot be started.
    NoProgram,
    /// The program `gmsh` reported an error, or saved no mesh.
    ProgramFailed,
    /// A setting of the [`Importer`](crate::Importer) is out of range.
    Setting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FilePosition {
    Line(usize),
    Byte(usize),
}

/// Why a Gmsh file is refused. It prints as one line with the file, the place, the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}", .0.heading(), .0.message)]
pub struct GmshError(Box<GmshDetails>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct GmshDetails {
    kind: GmshErrorKind,
    path: Option<PathBuf>,
    place: Option<FilePosition>,
    message: String,
}

impl GmshDetails {
    fn heading(&self) -> String {
        let place = self.place.map(|place| match place {
            FilePosition::Line(line) => format!("line {line}"),
            FilePosition::Byte(byte) => format!("byte {byte}"),
        });
        let parts: Vec<_> = self.path.iter().map(|path| path.display().to_string()).chain(place).collect();
        if parts.is_empty() { String::new() } else { parts.join(", ") + ": " }
    }
}

impl GmshError {
    pub(in crate::io) fn new(kind: GmshErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(GmshDetails { kind, path: None, place: None, message: message.into() }))
    }

    pub(super) fn at(mut self, place: FilePosition) -> Self {
        self.0.place = Some(place);
        self
    }

    pub(in crate::io) fn unreadable(cause: std::io::Error) -> Self {
        Self::new(GmshErrorKind::Io, format!("the file cannot be read: {cause}"))
    }

    pub(in crate::io) fn at_line(self, line: usize) -> Self {
        self.at(FilePosition::Line(line))
    }

    pub(in crate::io) fn without_place(mut self) -> Self {
        self.0.place = None;
        self
    }

    pub(in crate::io) fn in_file(mut self, path: &Path) -> Self {
        self.0.path = Some(path.to_owned());
        self
    }

    /// What kind of fault this is.
    pub fn kind(&self) -> GmshErrorKind {
        self.0.kind
    }

    /// The line of a text file that is at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        match self.0.place {
            Some(FilePosition::Line(line)) => Some(line),
            _ => None,
        }
    }
}
