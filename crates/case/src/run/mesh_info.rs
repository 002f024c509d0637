//! The size, quality and groups of a mesh file.

use std::path::Path;

use helmdg_mesh::{AnyMesh, Group, Mesh};

use crate::error::RunError;
use crate::folder::Folder;
use crate::format::FORMAT;
use crate::options::Options;
use crate::report::{GroupReport, MeshReport};
use crate::sections::mesh::read_mesh_file;

const FILE: &str = "mesh-info.json";

/// Describes a Gmsh file. With an output folder, the report is written there as `mesh-info.json`.
///
/// # Errors
/// If the file is no mesh that a case can use, or the output folder is unusable.
pub fn mesh_info(path: impl AsRef<Path>, options: &Options) -> Result<MeshReport, RunError> {
    let path = path.as_ref();
    let report = options.in_pool(|| match read_mesh_file(path, &options.memory_limit()?)? {
        AnyMesh::Planar(mesh) => Ok(describe(&mesh)),
        AnyMesh::Solid(mesh) => Ok(describe(&mesh)),
    })?;
    if let Some(out) = options.destination() {
        Folder::prepare(out, &[path.to_owned()], |name| name == FILE)?.write_json(FILE, &report)?;
    }
    Ok(report)
}

fn describe<const D: usize>(mesh: &Mesh<D>) -> MeshReport {
    let quality = mesh.quality();
    let (min, max) = mesh.bounds();
    let group = |group: &Group| GroupReport {
        dimension: group.dimension(),
        tag: group.tag(),
        name: group.name().to_owned(),
        elements: group.element_count(),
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
