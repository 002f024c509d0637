//! The size, quality and groups of a mesh file.

use std::path::Path;

use helmdg_mesh::{AnyMesh, FileKind, Group, ImportedMesh, Importer, Mesh};

use crate::error::RunError;
use crate::folder::Folder;
use crate::format::FORMAT;
use crate::options::Options;
use crate::report::{GroupReport, MeshReport};
use crate::sections::mesh::read_mesh_file;

const FILE: &str = "mesh-info.json";
const MESH: &str = "mesh-info.msh";

/// Describes a mesh, or a coarse mesh of a geometry. With an output folder, the report is written there as
/// `mesh-info.json`, and the mesh as `mesh-info.msh` unless the file is a `.msh` file itself.
///
/// # Errors
/// If the file is nothing that a case can use, or the output folder is unusable.
pub fn mesh_info(path: impl AsRef<Path>, options: &Options) -> Result<MeshReport, RunError> {
    let path = path.as_ref();
    let open = || {
        if FileKind::of(path) == FileKind::Msh {
            return Ok((read_mesh_file(path, &options.memory_limit()?)?, None));
        }
        let imported = Importer::default().open(path).map_err(|error| RunError::Refused(error.to_string()));
        imported.map(|ImportedMesh { mesh, msh, .. }| (mesh, msh))
    };
    let (report, msh) = options.in_pool(|| match open()? {
        (AnyMesh::Planar(mesh), msh) => Ok((describe(&mesh, msh.is_some()), msh)),
        (AnyMesh::Solid(mesh), msh) => Ok((describe(&mesh, msh.is_some()), msh)),
    })?;
    if let Some(out) = options.destination() {
        let folder = Folder::prepare(out, &[path.to_owned()], |name| name == FILE || msh.is_some() && name == MESH)?;
        folder.write_json(FILE, &report)?;
        msh.iter().try_for_each(|msh| folder.write_bytes(MESH, msh))?;
    }
    Ok(report)
}

/// The groups of an imported file may have nothing but their places to be known by.
fn describe<const D: usize>(mesh: &Mesh<D>, is_imported: bool) -> MeshReport {
    let quality = mesh.quality();
    let (min, max) = mesh.bounds();
    let group = |group: &Group| GroupReport {
        dimension: group.dimension(),
        tag: group.tag(),
        name: group.name().to_owned(),
        elements: group.element_count(),
        extent: extent(mesh, group).filter(|_| is_imported),
    };
    MeshReport {
        format: FORMAT,
        dimension: D,
        cells: mesh.cell_count(),
        vertices: mesh.vertex_count(),
        geometry_order: mesh.geometry_order(),
        measure: mesh.measure(),
        boundary_faces: mesh.boundary_face_count(),
        min: min.to_vec(),
        max: max.to_vec(),
        cell_diameter: [quality.min_diameter, quality.max_diameter],
        min_shape_ratio: quality.min_shape_ratio,
        min_jacobian_ratio: quality.min_jacobian_ratio,
        groups: mesh.groups().iter().map(group).collect(),
        parts: mesh.part_count(),
        flaws: mesh.flaws().iter().map(ToString::to_string).collect(),
    }
}

/// The lowest and the highest coordinates of a group's vertices, with what rounding leaves of a zero taken for one.
fn extent<const D: usize>(mesh: &Mesh<D>, group: &Group) -> Option<[Vec<f64>; 2]> {
    let corners = |&member: &u32| match group.dimension() == D {
        true => mesh.cell_vertices(member as usize),
        false => mesh.face_vertices(member as usize),
    };
    let points = || group.members().iter().flat_map(corners).map(|&vertex| mesh.vertex(vertex as usize));
    let noise = 1e-12 * points().flatten().map(f64::abs).reduce(f64::max)?;
    let along = |axis: usize| points().map(move |at| if at[axis].abs() > noise { at[axis] } else { 0.0 });
    let corner = |pick: fn(f64, f64) -> f64| (0..D).filter_map(|axis| along(axis).reduce(pick)).collect();
    Some([corner(f64::min), corner(f64::max)])
}
