//! Where the cells, faces and vertices of a bisected mesh lie in the mesh before, and the shapes that follow from it.

use std::array::from_fn;
use std::ops::Range;

use super::marks::{Edge, MarkedCell};
use crate::error::MeshError;
use crate::lattice;
use crate::locate::Location;
use crate::matrix::{add_scaled, difference};
use crate::simplices::Simplices;
use crate::topology::Faces;

/// A cell as a part of its parent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Descent {
    pub parent: u32,
    pub bisections: u32,
    /// The barycentric coordinates of each corner. They come from halving, so a zero is exact.
    pub weights: [[f64; 4]; 4],
}

/// How the mesh after one refinement by a [`Bisection`](crate::Bisection) lies in the mesh before it.
///
/// Cells are in the order of their parents. Old vertices keep their numbers, and new ones follow them. Methods panic
/// if an index is out of range.
#[derive(Clone, Debug)]
pub struct Lineage<const D: usize> {
    descents: Vec<Descent>,
    old_vertices: usize,
    halved: Vec<Edge>,
}

impl<const D: usize> Lineage<D> {
    pub(super) fn new(descents: Vec<Descent>, old_vertices: usize, halved: Vec<Edge>) -> Self {
        Self { descents, old_vertices, halved }
    }

    /// The old cell that holds a new one.
    pub fn parent(&self, cell: usize) -> usize {
        self.descents[cell].parent as usize
    }

    /// The new cells that make up an old one.
    pub fn children(&self, parent: usize) -> Range<usize> {
        let first_of = |parent: usize| self.descents.partition_point(|descent| (descent.parent as usize) < parent);
        first_of(parent)..first_of(parent + 1)
    }

    /// How many bisections lead from its parent to a new cell. With none, it is the parent, vertex for vertex.
    pub fn bisections(&self, cell: usize) -> usize {
        self.descents[cell].bisections as usize
    }

    /// A point of a new cell as its parent sees it. The map is affine.
    pub fn parent_reference(&self, cell: usize, reference: [f64; D]) -> Location<D> {
        Location { cell: self.parent(cell), reference: between(|corner| self.corner(cell, corner), reference) }
    }

    /// The ends of the edge that a new vertex halves, which have lower numbers; none for an old vertex.
    pub fn halved_edge(&self, vertex: usize) -> Option<[usize; 2]> {
        vertex.checked_sub(self.old_vertices).map(|new| self.halved[new].map(|end| end as usize))
    }

    fn corner(&self, cell: usize, corner: usize) -> [f64; D] {
        from_fn(|axis| self.descents[cell].weights[corner][axis + 1])
    }

    /// The new faces that make up an old one.
    pub(crate) fn child_faces(&self, face: usize, coarse: &Faces<D>, fine: &Faces<D>) -> Vec<u32> {
        let side = coarse.first_side(face);
        let on_face = |child: usize| {
            let mut off_face = (0..=D).filter(|&corner| self.descents[child].weights[corner][side.local_face] != 0.0);
            let opposite = off_face.next()?;
            off_face.next().is_none().then(|| fine.of_cell(child)[opposite])
        };
        self.children(side.cell).filter_map(on_face).collect()
    }

    /// The new cells in space.
    ///
    /// A point is its place in the straight parent plus the parent's bulge there. Found by halving, the first keeps its
    /// digits in the smallest cells.
    pub(crate) fn simplices(&self, coarse: &Simplices<D>, marks: &[MarkedCell]) -> Result<Simplices<D>, MeshError> {
        let mut cells: Vec<u32> = marks.iter().flat_map(|marked| &marked.corners[..=D]).copied().collect();
        cells.chunks_exact_mut(D + 1).for_each(<[u32]>::sort_unstable);
        let mut straight = coarse.vertices.clone();
        for halved in &self.halved {
            let [from, to] = halved.map(|end| straight[end as usize]);
            straight.push(add_scaled(from, 0.5, difference(to, from)));
        }
        let bent = |point: [f64; D], offsets: &[[f64; D]], reference: [f64; D]| {
            let terms = lattice::shapes(coarse.order, reference).zip(offsets);
            add_scaled(point, 1.0, terms.fold([0.0; D], |sum, (shape, &offset)| add_scaled(sum, shape.value, offset)))
        };
        let mut vertices = straight.clone();
        for (cell, corners) in cells.chunks_exact(D + 1).enumerate() {
            let Some(offsets) = coarse.offsets(self.parent(cell)) else { continue };
            for (corner, vertex) in corners.iter().map(|&vertex| vertex as usize).enumerate() {
                if vertex >= self.old_vertices {
                    vertices[vertex] = bent(straight[vertex], offsets, self.corner(cell, corner));
                }
            }
        }
        let references = lattice::positions(coarse.order);
        Simplices::with_nodes(vertices, cells.clone(), coarse.order, |cell, nodes| {
            let Some(offsets) = coarse.offsets(self.parent(cell)) else { return };
            let corner = |corner: usize| straight[cells[cell * (D + 1) + corner] as usize];
            let node = |&at: &[f64; D]| bent(between(corner, at), offsets, self.parent_reference(cell, at).reference);
            nodes.extend(references.iter().map(node));
        })
    }
}

/// The point of a straight cell that has these reference coordinates.
fn between<const D: usize>(corner: impl Fn(usize) -> [f64; D], reference: [f64; D]) -> [f64; D] {
    let origin = corner(0);
    let step = |sum, axis: usize| add_scaled(sum, reference[axis], difference(corner(axis + 1), origin));
    add_scaled(origin, 1.0, (0..D).fold([0.0; D], step))
}
