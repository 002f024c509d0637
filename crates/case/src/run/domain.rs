//! The mesh of a case, and what the case refers to in it: points and directions.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::path::Path;

use helmdg_mesh::{AnyMesh, Mesh, MeshError, read_gmsh};

use super::RunError;
use super::memory::MemoryLimit;
use crate::case::settings::{Directions, Located, MeshShape, Origin, Settings};
use crate::input::{InputError, Probe};
use crate::output::{point, rounded};
use crate::{Error, Method, Solver};

pub(super) const COARSER: &str = "use fewer cells, less refinement or a lower degree";

/// Builds or reads the mesh. One on which `method` could not run after `extra` more refinements is refused first.
pub(super) fn load(
    settings: &Settings,
    method: &Method,
    extra: usize,
    limit: &MemoryLimit,
) -> Result<AnyMesh, RunError> {
    let shape = &settings.mesh.shape;
    let admit = |dimension: usize, cells: f64| {
        let cells = cells * 2f64.powi((dimension * (settings.mesh.refine + extra)) as i32);
        let check = if dimension == 2 { Solver::<2>::check_size } else { Solver::<3>::check_size };
        let Err(Error::TooLarge { needed, .. }) = check(cells as usize, method, limit.less(0)) else { return Ok(()) };
        let what = format!("{}: a solve on {} cells", shape.origin.place, rounded(cells, 7));
        Err(limit.refusal(what, needed as f64, COARSER))
    };
    let finish = |mesh| match mesh {
        AnyMesh::Planar(mesh) => transform(mesh, settings).map(AnyMesh::Planar),
        AnyMesh::Solid(mesh) => transform(mesh, settings).map(AnyMesh::Solid),
    };
    let mesh = match &shape.value {
        MeshShape::Box { min, max, cells } => {
            let blocks: f64 = cells.iter().map(|&count| count as f64).product();
            admit(min.len(), blocks * if min.len() == 2 { 2.0 } else { 6.0 })?;
            match min.len() {
                2 => Mesh::cuboid(array(min), array(max), array(cells)).map(AnyMesh::Planar),
                _ => Mesh::cuboid(array(min), array(max), array(cells)).map(AnyMesh::Solid),
            }
        }
        MeshShape::File(path) => {
            let mesh = read(path, limit)?;
            match &mesh {
                AnyMesh::Planar(mesh) => admit(2, mesh.cell_count() as f64)?,
                AnyMesh::Solid(mesh) => admit(3, mesh.cell_count() as f64)?,
            }
            Ok(mesh)
        }
    };
    mesh.and_then(finish).map_err(|error| shape.origin.error(error).into())
}

pub(super) fn read(path: &Path, limit: &MemoryLimit) -> Result<AnyMesh, RunError> {
    // The file and its lists of nodes and elements are held beside the mesh that they become.
    let size = path.metadata().map_or(0, |metadata| metadata.len());
    limit.admit(format!("{}: reading it", path.display()), 6.0 * size as f64, "use a coarser mesh")?;
    read_gmsh(path).map_err(|error| RunError::Refused(error.to_string()))
}

fn transform<const D: usize>(mesh: Mesh<D>, settings: &Settings) -> Result<Mesh<D>, MeshError> {
    let mesh = if settings.mesh.scale == 1.0 { mesh } else { mesh.scaled(settings.mesh.scale)? };
    (0..settings.mesh.refine).try_fold(mesh, |mesh, _| mesh.refined())
}

fn array<T: Copy, const D: usize>(items: &[T]) -> [T; D] {
    from_fn(|axis| items[axis])
}

/// The coordinates of a point, which must have the mesh's dimension.
pub(super) fn coordinates<const D: usize>(point: &[f64], origin: &Origin) -> Result<[f64; D], InputError> {
    point
        .try_into()
        .map_err(|_| origin.error(format!("{point:?} has {} coordinates, but the mesh is {D}D; give {D}", point.len())))
}

/// The coordinates of a point, which must be in the mesh.
pub(super) fn inside<const D: usize>(mesh: &Mesh<D>, at: &[f64], origin: &Origin) -> Result<[f64; D], InputError> {
    let position = coordinates(at, origin)?;
    if !mesh.locate(position).is_empty() {
        return Ok(position);
    }
    let (min, max) = mesh.bounds();
    let (min, max) = (point(&min), point(&max));
    Err(origin
        .error(format!("{at:?} is outside the mesh, which lies between {min} and {max}; move it, or check `scale`")))
}

pub(super) fn probe_position<const D: usize>(mesh: &Mesh<D>, probe: &Probe) -> Result<[f64; D], InputError> {
    inside(mesh, &probe.at, &Origin { key: "output.probes".into(), place: probe.place.clone() })
}

pub(super) fn directions<const D: usize>(directions: &Located<Directions>) -> Result<Vec<[f64; D]>, InputError> {
    let even = |index: usize, count: usize| {
        let (sin, cos) = (TAU * index as f64 / count as f64).sin_cos();
        from_fn(|axis| [cos, sin, 0.0].map(|x| if x.abs() < 1e-15 { 0.0 } else { x })[axis])
    };
    match &directions.value {
        Directions::Count(count) => Ok((0..*count).map(|index| even(index, *count)).collect()),
        Directions::List(list) => list.iter().map(|direction| coordinates(direction, &directions.origin)).collect(),
    }
}
