//! Turns the contents of a file into a mesh.

use std::array::from_fn;

use super::cells::{DistinctCells, ListedCells};
use super::contents::{MshContents, NodeIndex};
use super::element::Arrangement;
use super::groups::{self, Collected, MeshNumbers};
use super::{GmshError, GmshErrorKind, periodic, seams};
use crate::bounds::BoundingBox;
use crate::error::point;
use crate::flaws::{Omissions, StrayElements};
use crate::io::split::{Pieces, SplitError};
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

/// The cells of a mesh before they are connected, and where in the file they come from.
struct UnconnectedCells<const D: usize> {
    simplices: Result<Simplices<D>, MeshError>,
    numbers: MeshNumbers,
    /// The first listing of each distinct element.
    listings: Vec<usize>,
}

pub(super) fn assemble(contents: &MshContents) -> Result<AnyMesh, GmshError> {
    let index = NodeIndex::new(contents)?;
    let listed = ListedCells::new(contents, &index)?;
    Ok(match listed.kind.dimension {
        3 => AnyMesh::Solid(build(contents, &index, &listed, [0, 1, 2])?),
        _ => AnyMesh::Planar(build(contents, &index, &listed, plane_axes(contents, &listed)?)?),
    })
}

/// The two axes along which a flat mesh extends.
fn plane_axes(contents: &MshContents, listed: &ListedCells) -> Result<[usize; 2], GmshError> {
    let bounds = BoundingBox::around(listed.nodes.iter().map(|&node| contents.points[node as usize]));
    let extent = bounds.extent();
    let normal = [1, 0].into_iter().fold(2, |best, axis| if extent[axis] < extent[best] { axis } else { best });
    if extent[normal] <= THIN * magnitude(extent) + 8.0 * f64::EPSILON * bounds.low[normal].abs() {
        return Ok(from_fn(|i| i + usize::from(i >= normal)));
    }
    let message = format!(
        "this is a surface mesh: it has no solid cells, and its faces reach from {} to {}. For a solid, add a \
         Physical Volume and mesh it in 3D (gmsh -3); a 2D mesh must lie in a plane x, y or z = constant",
        point(&bounds.low),
        point(&bounds.high)
    );
    Err(GmshError::new(GmshErrorKind::Surface, message))
}

/// Each node's number among those that the `cells` use, or `NONE`; and their points. The `cells` get those numbers.
///
/// Vertices keep the order of their nodes, so that sorting either gives the same order.
fn number_vertices<const D: usize>(
    cells: &mut [u32],
    node_count: usize,
    point: impl Fn(u32) -> [f64; D],
) -> (Vec<u32>, Vec<[f64; D]>) {
    let mut numbers = vec![NONE; node_count];
    cells.iter().for_each(|&node| numbers[node as usize] = 0);
    let mut vertices = Vec::new();
    for (node, number) in (0..).zip(&mut numbers).filter(|(_, number)| **number != NONE) {
        *number = vertices.len() as u32;
        vertices.push(point(node));
    }
    vertices.shrink_to_fit();
    cells.iter_mut().for_each(|node| *node = numbers[*node as usize]);
    (numbers, vertices)
}

/// The cells of a file of simplices.
fn whole_cells<const D: usize>(contents: &MshContents, listed: &ListedCells, axes: [usize; D]) -> UnconnectedCells<D> {
    let project = |node: u32| axes.map(|axis| contents.points[node as usize][axis]);
    let DistinctCells { listings, numbers: elements } = listed.distinct::<4>(contents);
    let mut cells = Vec::with_capacity(listings.len() * (D + 1));
    for &listing in &listings {
        cells.extend(&groups::key(&listed.nodes(listing)[..=D])[..=D]);
    }
    let (vertices, vertex_points) = number_vertices(&mut cells, contents.points.len(), project);
    let arrangement = Arrangement::new(listed.kind);
    let simplices = Simplices::with_nodes(vertex_points, cells, listed.kind.order, |cell, points| {
        let nodes = listed.nodes(listings[cell]);
        let mut source = [0, 1, 2, 3];
        source[..=D].sort_unstable_by_key(|&v| nodes[v]);
        arrangement.arrange(nodes.iter().map(|&node| project(node)), source, points);
    });
    UnconnectedCells { simplices, numbers: MeshNumbers { vertices, elements, starts: None }, listings }
}

/// The cells of a file with other elements.
fn split_cells<const D: usize>(
    contents: &MshContents,
    index: &NodeIndex,
    listed: &ListedCells,
    axes: [usize; D],
) -> Result<UnconnectedCells<D>, GmshError> {
    let distinct = listed.distinct::<8>(contents);
    let points = contents.points.iter().map(|point| axes.map(|axis| point[axis])).collect();
    let list = listed.element_list(contents, index, &distinct, points);
    let DistinctCells { listings, numbers: elements } = distinct;
    let mut pieces = Pieces::new(list).map_err(|SplitError { element, message }| {
        contents.cursor.error_at(contents.elements[D].marks[listings[element]], GmshErrorKind::InvalidMesh, message)
    })?;
    let mut cells = std::mem::take(&mut pieces.nodes);
    cells.shrink_to_fit();
    let points = pieces.points();
    let (vertices, vertex_points) = number_vertices(&mut cells, points.len(), |node| points[node as usize]);
    let simplices = pieces.simplices(vertex_points, cells);
    let numbers = MeshNumbers { vertices, elements, starts: Some(pieces.starts) };
    Ok(UnconnectedCells { simplices, numbers, listings })
}

fn build<const D: usize>(
    contents: &MshContents,
    index: &NodeIndex,
    listed: &ListedCells,
    axes: [usize; D],
) -> Result<Mesh<D>, GmshError> {
    let UnconnectedCells { simplices, numbers, listings } = match listed.needs_splitting() {
        true => split_cells(contents, index, listed, axes)?,
        false => whole_cells(contents, listed, axes),
    };
    let invalid_at = |cell: usize, message: String| {
        let mark = contents.elements[D].marks[listings[numbers.element_of(cell)]];
        contents.cursor.error_at(mark, GmshErrorKind::InvalidMesh, message)
    };
    let mut mesh = simplices.and_then(Mesh::connect).map_err(|error| match error {
        MeshError::Degenerate { cell, .. }
        | MeshError::Branching { cell, .. }
        | MeshError::Overlapping { cell, .. }
        | MeshError::Tangled { cell, .. } => invalid_at(cell, error.to_string()),
        _ => GmshError::new(GmshErrorKind::InvalidMesh, error.to_string()),
    })?;
    if let Some(face) = seams::open_face(&mesh) {
        let message = format!(
            "two curved cells have different nodes on the face that they share at {}; mesh that region again",
            point(&mesh.face_centre(face))
        );
        let (side, _) = mesh.face_sides(face);
        return Err(invalid_at(side.cell, message));
    }
    let Collected { groups, strays } = groups::collect(contents, index, &numbers, &mesh)?;
    let projected = |StrayElements { group, count, at }| StrayElements { group, count, at: axes.map(|axis| at[axis]) };
    mesh.groups = groups;
    mesh.patches = groups::patches(contents, index, &numbers, &mesh);
    mesh.omissions = Omissions {
        strays: strays.into_iter().map(projected).collect(),
        periodic: periodic::linked_faces(contents, index, &numbers, &mesh),
        is_untagged: contents.is_untagged(),
    };
    Ok(mesh)
}
