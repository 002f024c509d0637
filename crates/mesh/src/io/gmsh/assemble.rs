//! Turns the contents of a file into a mesh.

use std::array::from_fn;

use super::contents::{MshContents, NodeIndex};
use super::element::{Arrangement, ElementType};
use super::groups::{self, Collected, MeshNumbers};
use super::{GmshError, GmshErrorKind, periodic, seams};
use crate::bounds::BoundingBox;
use crate::error::point;
use crate::flaws::{Omissions, StrayElements};
use crate::matrix::magnitude;
use crate::simplices::{NONE, Simplices};
use crate::{Mesh, MeshError};

/// A mesh is flat if it is thinner than this fraction of its width.
const THIN: f64 = 1e-8;

/// A mesh whose dimension a file decides.
///
/// ```no_run
/// use helmdg_mesh::{AnyMesh, read_gmsh};
///
/// let AnyMesh::Solid(mesh) = read_gmsh("room.msh")? else { return Err("room.msh has no tetrahedra".into()) };
/// println!("{} cells", mesh.cell_count());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub enum AnyMesh {
    /// Triangles.
    Planar(Mesh<2>),
    /// Tetrahedra.
    Solid(Mesh<3>),
}

/// The elements of the highest dimension, as often as the file lists them.
struct ListedCells {
    kind: ElementType,
    /// Positions in the file's list of nodes, for one element after another.
    nodes: Vec<u32>,
}

impl ListedCells {
    fn nodes(&self, element: usize) -> &[u32] {
        &self.nodes[element * self.kind.node_count..][..self.kind.node_count]
    }
}

pub(super) fn assemble(contents: &MshContents) -> Result<AnyMesh, GmshError> {
    let index = NodeIndex::new(contents)?;
    let listed = list_cells(contents, &index)?;
    Ok(match listed.kind.dimension {
        3 => AnyMesh::Solid(build(contents, &index, &listed, [0, 1, 2])?),
        _ => AnyMesh::Planar(build(contents, &index, &listed, plane_axes(contents, &listed)?)?),
    })
}

fn list_cells(contents: &MshContents, index: &NodeIndex) -> Result<ListedCells, GmshError> {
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
    Ok(ListedCells { kind, nodes })
}

/// The two axes along which a mesh of triangles extends.
fn plane_axes(contents: &MshContents, listed: &ListedCells) -> Result<[usize; 2], GmshError> {
    let bounds = BoundingBox::around(listed.nodes.iter().map(|&node| contents.points[node as usize]));
    let extent = bounds.extent();
    let normal = [1, 0].into_iter().fold(2, |best, axis| if extent[axis] < extent[best] { axis } else { best });
    if extent[normal] <= THIN * magnitude(extent) + 8.0 * f64::EPSILON * bounds.low[normal].abs() {
        return Ok(from_fn(|i| i + usize::from(i >= normal)));
    }
    let message = format!(
        "this is a surface mesh: it has no tetrahedra, and its triangles reach from {} to {}. For a solid, add a \
         Physical Volume and mesh it in 3D (gmsh -3); a 2D mesh must lie in a plane x, y or z = constant",
        point(&bounds.low),
        point(&bounds.high)
    );
    Err(GmshError::new(GmshErrorKind::Surface, message))
}

/// For each element, the first one that has the same vertices.
fn first_listings(listed: &ListedCells, count: usize) -> Vec<u32> {
    let key = |element: usize| groups::key(&listed.nodes(element)[..=listed.kind.dimension]);
    let mut sorted: Vec<_> = (0..count).map(|element| (key(element), element as u32)).collect();
    sorted.sort_unstable();
    let mut first = vec![0; count];
    for same in sorted.chunk_by(|(a, _), (b, _)| a == b) {
        let (_, earliest) = same[0];
        same.iter().for_each(|&(_, element)| first[element as usize] = earliest);
    }
    first
}

fn build<const D: usize>(
    contents: &MshContents,
    index: &NodeIndex,
    listed: &ListedCells,
    axes: [usize; D],
) -> Result<Mesh<D>, GmshError> {
    let marks = &contents.elements[D].marks;
    let project = |node: u32| axes.map(|axis| contents.points[node as usize][axis]);

    // Vertices keep the order of their nodes, so that sorting either gives the same order.
    let mut numbers =
        MeshNumbers { vertices: vec![NONE; contents.points.len()], cells: first_listings(listed, marks.len()) };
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
    let simplices = Simplices::with_nodes(vertices, cells, listed.kind.order, |cell, points| {
        let nodes = listed.nodes(elements[cell]);
        let mut source = [0, 1, 2, 3];
        source[..=D].sort_unstable_by_key(|&v| nodes[v]);
        arrangement.arrange(nodes.iter().map(|&node| project(node)), source, points);
    });
    let mut mesh = simplices.and_then(Mesh::connect).map_err(|error| match error {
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
        let (side, _) = mesh.face_sides(face);
        let mark = marks[elements[side.cell]];
        return Err(contents.cursor.error_at(mark, GmshErrorKind::InvalidMesh, message));
    }
    let Collected { groups, strays } = groups::collect(contents, index, &numbers, &mesh)?;
    let projected = |StrayElements { group, count, at }| StrayElements { group, count, at: axes.map(|axis| at[axis]) };
    mesh.groups = groups;
    mesh.omissions = Omissions {
        strays: strays.into_iter().map(projected).collect(),
        periodic: periodic::linked_faces(contents, index, &numbers, &mesh),
        is_untagged: contents.is_untagged(),
    };
    Ok(mesh)
}
