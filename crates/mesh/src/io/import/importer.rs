//! From a file of any known format to a mesh.

use std::path::Path;

use super::format::ForeignFormat;
use super::script::{self, Meshing};
use super::{abaqus, naming, program};
use crate::MAX_GEOMETRY_ORDER;
use crate::io::gmsh::{AnyMesh, GmshError, GmshErrorKind, decode_text, parse_gmsh, read_gmsh};

/// What is tried in turn if curved cells fold: how much finer the curves are cut, and whether Gmsh untangles.
/// Untangling comes last, since it is slow and leaves poor cells.
const ATTEMPTS: [(f64, bool); 5] = [(1.25, false), (1.5, false), (2.0, false), (1.0, true), (2.0, true)];

/// Opens geometries and other programs' meshes through the program `gmsh`, which must be on the `PATH`.
///
/// **A `.geo` file is a program, and can run any command.** Open only those that you trust.
///
/// ```no_run
/// use helmdg_mesh::{AnyMesh, Importer};
///
/// let imported = Importer::default().size(20.0).order(3).open("muffler.step")?;
/// let AnyMesh::Solid(mesh) = imported.mesh else { return Err("muffler.step has no solid".into()) };
/// // CAD files arrive in millimetres.
/// println!("{} cubic metres", mesh.scaled(0.001)?.measure());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Importer(Meshing);

/// What an [`Importer`] made of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImportedMesh {
    /// In the file's unit of length.
    pub mesh: AnyMesh,
    /// The text of a `.msh` file that has this mesh, unless the file was one.
    pub msh: Option<String>,
}

impl Default for Importer {
    fn default() -> Self {
        Self(Meshing { size: None, order: 4, cells_per_turn: 12, untangles: false, periodic: Vec::new() })
    }
}

impl Importer {
    /// The longest edge that Gmsh aims at in a geometry, in the file's unit. The default is about a tenth of its extent.
    #[must_use]
    pub fn size(mut self, size: f64) -> Self {
        self.0.size = Some(size);
        self
    }

    /// The order of a geometry's curved cells, from 1 to [`MAX_GEOMETRY_ORDER`]. The default is 4.
    #[must_use]
    pub fn order(mut self, order: usize) -> Self {
        self.0.order = order;
        self
    }

    /// The fewest cells round a full circle of a geometry. The default is 12.
    #[must_use]
    pub fn cells_per_turn(mut self, count: usize) -> Self {
        self.0.cells_per_turn = count;
        self
    }

    /// Gives the `second` side of a geometry the mesh of the `first`, whose translate it is. Each is the tags of its groups.
    #[must_use]
    pub fn periodic(mut self, first: &[i64], second: &[i64]) -> Self {
        self.0.periodic.push([first.to_vec(), second.to_vec()]);
        self
    }

    /// Reads a mesh, or meshes a geometry; [`FileKind`](crate::FileKind) lists the formats. A `.msh` or `.inp` file
    /// needs no Gmsh.
    ///
    /// Groups keep their names. In a file without groups of cells or of faces, each solid, surface or curve is a group.
    /// The bodies of a CAD file are joined where they touch.
    ///
    /// # Errors
    /// If a setting is out of range, Gmsh is missing or reports an error, or [`read_gmsh`] refuses its mesh.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<ImportedMesh, GmshError> {
        let path = path.as_ref();
        let imported = match ForeignFormat::of(path) {
            None => return Ok(ImportedMesh { mesh: read_gmsh(path)?, msh: None }),
            Some(ForeignFormat::Abaqus) => read_text(path).and_then(|text| abaqus::to_msh(&text)).and_then(parse),
            Some(format) => self.check(path).and_then(|()| self.untangled(path, format)),
        };
        imported.map_err(|error| error.in_file(path))
    }

    fn check(&self, path: &Path) -> Result<(), GmshError> {
        let refuse = |message: String| Err(GmshError::new(GmshErrorKind::Setting, message));
        match self.0 {
            Meshing { size: Some(size), .. } if !(size > 0.0 && size.is_finite()) => {
                refuse(format!("the size of the cells must be positive and finite, not {size}"))
            }
            Meshing { order, .. } if !(1..=MAX_GEOMETRY_ORDER).contains(&order) => {
                refuse(format!("the order of the cells must be from 1 to {MAX_GEOMETRY_ORDER}, not {order}"))
            }
            _ if path.is_dir() => Err(GmshError::unreadable(std::io::ErrorKind::IsADirectory.into())),
            // Gmsh would take a missing file for a new, empty model.
            _ => std::fs::File::open(path).map(drop).map_err(GmshError::unreadable),
        }
    }

    /// Gmsh curves only the faces on a wall, which may fold a flat cell behind them.
    fn untangled(&self, path: &Path, format: ForeignFormat) -> Result<ImportedMesh, GmshError> {
        let can_fold = format != ForeignFormat::Mesh && self.0.order > 1;
        let folded = match through_gmsh(path, format, &self.0) {
            Err(error) if can_fold && error.kind() == GmshErrorKind::InvalidMesh => error,
            outcome => return outcome,
        };
        let attempts = ATTEMPTS.map(|(factor, untangles)| Meshing {
            untangles,
            size: self.0.size.map(|size| size / factor.sqrt()),
            cells_per_turn: (self.0.cells_per_turn as f64 * factor).ceil() as usize,
            ..self.0.clone()
        });
        let remedy = "Gmsh made no valid curved cells, even on finer meshes; try a smaller `size` or a lower `order`";
        let mended = attempts.iter().find_map(|meshing| through_gmsh(path, format, meshing).ok());
        mended.ok_or_else(|| GmshError::new(GmshErrorKind::InvalidMesh, format!("{remedy}. At first, {folded}")))
    }
}

fn through_gmsh(path: &Path, format: ForeignFormat, meshing: &Meshing) -> Result<ImportedMesh, GmshError> {
    let output = program::run(path, format, &script::closing(format, meshing))?;
    let step = if format == ForeignFormat::Step { read_text(path)? } else { String::new() };
    parse(naming::with_groups(output.mesh, &output.labels, &step)).map_err(|error| {
        let message = match error.kind() {
            GmshErrorKind::Surface => {
                "the file has no solid, only faces, and these lie in no plane x, y or z = constant; export the fluid as \
                 a closed solid or its cells, or define a Volume in a .geo file"
            }
            GmshErrorKind::NoCells | GmshErrorKind::CutShort => {
                "Gmsh found no solid or surface in the file; check that it is whole, and of the format that its \
                 extension says"
            }
            _ => return error,
        };
        GmshError::new(error.kind(), message)
    })
}

fn read_text(path: &Path) -> Result<String, GmshError> {
    std::fs::read(path).map(decode_text).map_err(GmshError::unreadable)
}

fn parse(msh: String) -> Result<ImportedMesh, GmshError> {
    // The user never sees the lines of this text.
    let mesh = parse_gmsh(msh.as_bytes()).map_err(GmshError::without_place)?;
    Ok(ImportedMesh { mesh, msh: Some(msh) })
}
