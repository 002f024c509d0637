//! Turns the contents of a file into a mesh.

use std::array::from_fn;

use super::contents::{Contents, NodeIndex};
use super::element::{Arrangement, Kind};
use super::groups::{self, Numbers};
use super::{AnyMesh, GmshError, GmshErrorKind, seams};
use crate::error::point;
use crate::matrix::{difference, enclose, magnitude};
use crate::topology::NONE;
use crate::{Mesh, MeshError};

/// A mesh is flat if it is thinner than this fraction of its width.
const THIN: f64 = 1e-8;

/// The elements of the highest dimension, as often as the file lists them.
struct Listed {
    kind: Kind,
    /// Positions in the file's list of nodes, for one element after another.
    nodes: Vec<u32>,
}

impl Listed {
    fn nodes(&self, element: usize) -> &[u32] {
        &self.nodes[element * self.kind.node_count..][..self.kind.node_count]
    }
}

pub(super) fn assemble(contents: &Contents) -> Result<AnyMesh, GmshError> {
    let index = NodeIndex::new(contents)?;
    let listed = list_cells(contents, &index)?;
    Ok(match listed.kind.dimension {
        3 => AnyMesh::Solid(build(contents, &index, &listed, [0, 1, 2])?),
        _ => AnyMesh::Planar(build(contents, &index, &listed, plane_axes(contents, &listed)?)?),
    })
}

fn list_cells(contents: &Contents, index: &NodeIndex) -> Result<Listed, GmshError> {
    let Some(elements) = contents.elements[2..].iter().rfind(|elements| !elements.runs.is_empty()) else {
        let message = "the file has no cells (triangles or tetrahedra). Gmsh saves only the elements of physical groups \
                       once there are any: add a Physical Surface or Physical Volume for the domain, mesh it, and save again";
        return Err(GmshError::new(GmshErrorKind::NoCells, message));
    };
    let kind = elements.runs[0].kind;
    let mut nodes = Vec::with_capacity(elements.marks.len() * (kind.dimension + 1));
    for run in &elements.runs {
        for (mark, tags) in elements.of(run) {
            if run.kind != kind {
                let message = format!(
                    "this cell has {} nodes and earlier ones have {}; give the whole mesh one Mesh.ElementOrder",
                    run.kind.node_count, kind.node_count
                );
                return Err(contents.cursor.error_at(mark, GmshErrorKind::UnsupportedElement, message));
            }
            for &tag in tags {
                nodes.push(index.find(tag, mark)?);
            }
        }
    }
    Ok(Listed { kind, nodes })
}

/// The two axes along which a mesh of triangles extends.
fn plane_axes(contents: &Contents, listed: &Listed) -> Result<[usize; 2], GmshError> {
    let (low, high) = enclose(listed.nodes.iter().map(|&node| contents.points[node as usize]));
    let extent = difference(high, low);
    let normal = [1, 0].into_iter().fold(2, |best, axis| if extent[axis] < extent[best] { axis } else { best });
    if extent[normal] <= THIN * magnitude(extent) + 8.0 * f64::EPSILON * low[normal].abs() {
        return Ok(from_fn(|i| i + usize::from(i >= normal)));
    }
    let message = format!(
        "this is a surface mesh: it has no tetrahedra, and its triangles reach from {} to {}. For a solid, add a \
         Physical Volume and mesh it in 3D (gmsh -3); a 2D mesh must lie in a plane x, y or z = constant",
        point(&low),
        point(&high)
    );
    Err(GmshError::new(GmshErrorKind::Surface, message))
}

/// For each element, the first one that has the same vertices.
fn first_listings(listed: &Listed, count: usize) -> Vec<u32> {
    let key = |element: usize| groups::key(&listed.nodes(element)[..=listed.kind.dimension]);
    let mut sorted: Vec<_> = (0..count).map(|element| (key(element), element as u32)).collect();
    sorted.sort_unstable();
    let mut first = vec![0; count];
    for same in sorted.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|&(_, element)| first[element as usize] = same[0].1);
    }
    first
}

fn build<const D: usize>(
    contents: &Contents,
    index: &NodeIndex,
    listed: &Listed,
    axes: [usize; D],
) -> Result<Mesh<D>, GmshError> {
    let marks = &contents.elements[D].marks;
    let project = |node: u32| axes.map(|axis| contents.points[node as usize][axis]);

    // Vertices keep the order of their nodes, so that sorting either gives the same order.
    let mut numbers =
        Numbers { vertices: vec![NONE; contents.points.len()], cells: first_listings(listed, marks.len()) };
    let mut elements = Vec::new();
    for element in 0..marks.len() {
        let first = numbers.cells[element] as usize;
        numbers.cells[element] = if first == element { elements.len() as u32 } else { numbers.cells[first] };
        if first == element {
            elements.push(element);
            listed.nodes(element)[..=D].iter().for_each(|&node| numbers.vertices[node as usize] = 0);
        }
    }
    let mut vertices = Vec::new();
    for (node, number) in (0..).zip(&mut numbers.vertices).filter(|(_, number)| **number != NONE) {
        *number = vertices.len() as u32;
        vertices.push(project(node));
    }
    vertices.shrink_to_fit();
    let mut cells = Vec::with_capacity(elements.len() * (D + 1));
    for &element in &elements {
        cells.extend(
            groups::key(&listed.nodes(element)[..=D])[..=D].iter().map(|&node| numbers.vertices[node as usize]),
        );
    }

    let arrangement = Arrangement::new(listed.kind);
    let mesh = Mesh::from_nodes(vertices, cells, listed.kind.order, |cell, points| {
        let nodes = listed.nodes(elements[cell]);
        let mut source = [0, 1, 2, 3];
        source[..=D].sort_unstable_by_key(|&v| nodes[v]);
        arrangement.arrange(nodes.iter().map(|&node| project(node)), source, points);
    });
    let mut mesh = mesh.map_err(|error| match error {
        MeshError::Degenerate { cell, .. }
        | MeshError::Branching { cell, .. }
        | MeshError::Overlapping { cell, .. }
        | MeshError::Tangled { cell, .. } => {
            contents.cursor.error_at(marks[elements[cell]], GmshErrorKind::InvalidMesh, error.to_string())
        }
        _ => GmshError::new(GmshErrorKind::InvalidMesh, error.to_string()),
    })?;
    if let Some(face) = seams::open_face(&mesh) {
        let message = format!(
            "two curved cells have different nodes on the face that they share at {}; mesh that region again",
            point(&mesh.face_centre(face))
        );
        let mark = marks[elements[mesh.face_sides(face).0.cell]];
        return Err(contents.cursor.error_at(mark, GmshErrorKind::InvalidMesh, message));
    }
    mesh.groups = groups::collect(contents, index, &numbers, &mesh)?;
    Ok(mesh)
}
