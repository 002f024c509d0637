//! Has Gmsh mesh a geometry twice: coarsely, to find its materials and its measure, and then for the solve.

use std::path::Path;
use std::sync::Arc;

use helmdg_engine::wording::{point, rounded};
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::{Entry, FormError, GroupId};
use helmdg_mesh::{AnyMesh, FileKind, Flaw, GmshError, GmshErrorKind, Group, ImportedMesh, Importer, Mesh};

use super::sizing::{self, Lengths};
use crate::error::RunError;
use crate::memory::MemoryLimit;
use crate::options::Options;
use crate::sections::materials::MaterialFormulas;
use crate::sections::mesh::memory_beyond;
use crate::settings::Settings;
use crate::syntax::{Located, Origin};

/// The mean measure of Gmsh's triangles and tetrahedra of size 1.
const UNIT_CELLS: [f64; 2] = [0.43, 0.21];

/// What Gmsh holds for a cell and for a node.
const GMSH_BYTES: [f64; 2] = [500.0, 300.0];

/// A solve's memory is known to this factor before there is a mesh.
const DOUBT: f64 = 3.0;

/// Both are none for a box or a `.msh` file.
#[derive(Default)]
pub(crate) struct MeshImport {
    pub mesh: Option<AnyMesh>,
    /// The text of a file that has it.
    pub msh: Option<String>,
}

pub(crate) fn import(settings: &Settings, options: &Options, limit: &MemoryLimit) -> Result<MeshImport, RunError> {
    let Some(Located { value: path, origin }) = settings.mesh.file() else { return Ok(MeshImport::default()) };
    let survey = GeometrySurvey { settings, options, limit, origin };
    let importer = match FileKind::of(path) {
        FileKind::Msh => return Ok(MeshImport::default()),
        FileKind::Geometry => survey.importer(path)?,
        _ => Importer::default(),
    };
    let ImportedMesh { mesh, msh, .. } = importer.open(path).map_err(refusal)?;
    if let Some(ranks) = options.ranks() {
        let checksum =
            msh.iter().flat_map(|msh| msh.bytes()).fold(0_u32, |sum, byte| sum.wrapping_mul(31) ^ u32::from(byte));
        if ranks.gather(checksum.into())?.iter().any(|&other| other != f64::from(checksum)) {
            let message =
                "Gmsh made different meshes on the ranks; install one version on all hosts, or give a .msh file";
            return Err(survey.origin.error(message).into());
        }
    }
    Ok(MeshImport { mesh: Some(mesh), msh })
}

fn refusal(error: GmshError) -> RunError {
    RunError::Refused(error.to_string())
}

struct GeometrySurvey<'a> {
    settings: &'a Settings,
    options: &'a Options,
    limit: &'a MemoryLimit,
    /// Of the key `file`.
    origin: Origin,
}

impl GeometrySurvey<'_> {
    fn importer(&self, path: &Path) -> Result<Importer, RunError> {
        // Order 2 shows whether anything is curved. If such cells fold, something is.
        let coarse = match Importer::default().order(2).open(path) {
            Err(error) if error.kind() == GmshErrorKind::InvalidMesh => Importer::default().order(1).open(path),
            outcome => outcome,
        };
        match coarse.map_err(refusal)?.mesh {
            AnyMesh::Planar(mesh) => self.importer_for(mesh),
            AnyMesh::Solid(mesh) => self.importer_for(mesh),
        }
    }

    fn importer_for<const D: usize>(&self, coarse: Mesh<D>) -> Result<Importer, RunError> {
        let Settings { mesh: given, method, .. } = self.settings;
        let coarse = Arc::new(coarse.scaled(given.scale).map_err(|error| self.origin.error(error))?);
        let degree = sizing::planned_degree(method.degree.value, D);
        let size = match &given.size {
            Some(size) => size.value,
            None => sizing::size(&self.lengths(&coarse)?, degree, D),
        };
        let is_curved = coarse.geometry_order() == 1 || (0..coarse.cell_count()).any(|cell| coarse.is_curved(cell));
        let order = given.order.unwrap_or(if is_curved { sizing::order(method.degree.value, D) } else { 1 });
        self.admit(&coarse, size, degree, order)?;
        let importer = Importer::default().size(size / given.scale).order(order);
        let importer = importer.cells_per_turn(sizing::cells_per_turn(order));
        Ok(self
            .periodic_tags(&coarse)
            .into_iter()
            .fold(importer, |importer, [first, second]| importer.periodic(&first, &second)))
    }

    fn lengths<const D: usize>(&self, coarse: &Arc<Mesh<D>>) -> Result<Lengths, RunError> {
        let Settings { materials, frequencies, layer, .. } = self.settings;
        // The warnings come when the files are read for the solve.
        let formulas = MaterialFormulas::load(materials, coarse, &mut |_| {})?;
        let omegas: Vec<f64> = (0..frequencies.count()).map(|step| frequencies.omega(step)).collect();
        let explain = |cause: FormError| match cause.entry() {
            Some(Entry::Material(index)) => materials[index].at_fault(&cause).error(cause.reason()),
            _ => self.settings.origin.error(cause.reason()),
        };
        let (min, max) = coarse.bounds();
        Ok(Lengths {
            wavelength: self
                .settings
                .fluids(coarse.clone(), &formulas)
                .shortest_wavelength(&omegas)
                .map_err(explain)?,
            diagonal: (0..D).map(|axis| max[axis] - min[axis]).fold(0.0, f64::hypot),
            layer: layer.as_ref().map(|layer| layer.thickness),
        })
    }

    /// Gmsh would work for hours on a model that is a thousand times too large.
    fn admit<const D: usize>(&self, coarse: &Mesh<D>, size: f64, degree: usize, order: usize) -> Result<(), RunError> {
        let Settings { mesh: given, method, .. } = self.settings;
        let cells = coarse.measure() / (UNIT_CELLS[D - 2] * size.powi(D as i32));
        let own_nodes = polynomial_count(D, order - 1) as f64;
        let for_gmsh = cells * (GMSH_BYTES[0] + GMSH_BYTES[1] * own_nodes);
        // MUMPS may keep its factor on disk.
        let limit = if self.options.ranks().is_some() { self.limit.less(0) } else { 0 };
        let for_solve = memory_beyond(limit, D, given.refined_count(D, cells, 0), &method.method().with_degree(degree));
        let for_solve = for_solve.filter(|&bytes| bytes > DOUBT * self.limit.less(0) as f64);

        let (min, max) = coarse.bounds();
        let (key, origin) = given.size.as_ref().map_or(("file", &self.origin), |size| ("size", &size.origin));
        let what = format!(
            "{}: mesh.{key}: a mesh of about {} cells of size {}",
            origin.place,
            rounded(cells, 2),
            rounded(size, 3)
        );
        let remedy = format!(
            "the geometry reaches from {} to {}, so check `scale` (CAD files arrive in millimetres), or give a larger \
             `size`",
            point(&min),
            point(&max)
        );
        self.limit.admit(what, for_gmsh.max(for_solve.unwrap_or(0.0)), &remedy)
    }

    /// The sides that Gmsh must mesh alike. A script that links sides itself is left alone.
    fn periodic_tags<const D: usize>(&self, coarse: &Mesh<D>) -> Vec<[Vec<i64>; 2]> {
        let sides: Vec<[&GroupId; 2]> = self.settings.walls.iter().filter_map(|wall| wall.periodic_sides()).collect();
        if sides.is_empty() || coarse.flaws().iter().any(|flaw| matches!(flaw, Flaw::SkippedPeriodic { .. })) {
            return Vec::new();
        }
        let tags = |side: &GroupId| Vec::from_iter(side.find(coarse, D - 1).into_iter().map(Group::tag));
        // What is left out here is refused with the problem.
        let is_sound = |[first, second]: &[Vec<i64>; 2]| !first.is_empty() && !second.is_empty() && first != second;
        sides.into_iter().map(|sides| sides.map(tags)).filter(is_sound).collect()
    }
}
