//! The report on a mesh file.

use serde::Serialize;

/// What [`mesh_info`](crate::mesh_info) found. It prints as a short summary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeshReport {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// The number of triangles or tetrahedra.
    pub cells: usize,
    /// The number of their corners.
    pub vertices: usize,
    /// 1 for straight cells.
    pub geometry_order: usize,
    /// The area or volume of the curved cells.
    pub measure: f64,
    /// The number of faces with one cell.
    pub boundary_faces: usize,
    /// The lowest corner of the box around the mesh.
    pub min: Vec<f64>,
    /// Its highest corner.
    pub max: Vec<f64>,
    /// The least and greatest diameter of a cell.
    pub cell_diameter: [f64; 2],
    /// The worst ratio of inradius to diameter, 1 for a regular simplex.
    pub min_shape_ratio: f64,
    /// The worst ratio of a cell's least Jacobian to its greatest, 1 for straight cells.
    pub min_jacobian_ratio: f64,
    /// The physical groups.
    pub groups: Vec<GroupReport>,
}

/// A physical group of a mesh.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroupReport {
    /// The dimension of its elements.
    pub dimension: usize,
    /// Its number.
    pub tag: i64,
    /// Its name, which may be empty.
    pub name: String,
    /// The number of distinct elements.
    pub elements: usize,
}
