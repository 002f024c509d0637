//! The mesh and its connectivity.

use std::array::from_fn;
use std::fmt;

use crate::geometry::Curvature;
use crate::locate::Locator;
use crate::matrix::{difference, dot, enclose};
use crate::topology::{Faces, NONE};
use crate::{Group, MeshError};

/// A cell whose Jacobian determinant is below this multiple of diameterᴰ is flat up to rounding.
const FLAT: f64 = 1e-14;

/// A conforming mesh of triangles (`D` = 2) or tetrahedra (`D` = 3), straight or curved.
///
/// - The reference cell has local vertex 0 at the origin, and local vertex i at the i-th unit vector.
/// - Each cell's vertices are in ascending order of their index, so both cells of a face see its vertices in the same
///   order. The Jacobian determinant therefore has either sign: integrate with its absolute value.
/// - Local face f of a cell is the one opposite local vertex f.
///
/// Methods that take the index of a cell, face or vertex panic if it is out of range.
#[derive(Clone)]
pub struct Mesh<const D: usize> {
    pub(crate) vertices: Vec<[f64; D]>,
    pub(crate) cells: Vec<u32>,
    pub(crate) faces: Faces<D>,
    pub(crate) curvature: Curvature<D>,
    pub(crate) groups: Vec<Group>,
    pub(crate) bounds: ([f64; D], [f64; D]),
    pub(crate) locator: Locator<D>,
}

/// A face as one of its cells sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    /// The cell.
    pub cell: usize,
    /// The face's number in that cell, which is that of the opposite local vertex.
    pub local_face: usize,
}

impl<const D: usize> Mesh<D> {
    /// The most cells that a mesh can have.
    pub const MAX_CELLS: usize = u32::MAX as usize / (D + 1);

    /// A straight mesh from its vertices and `D + 1` vertex indices for each cell, in any orientation.
    ///
    /// Cells and vertices keep their numbers.
    ///
    /// # Errors
    /// If a coordinate is not finite, an index is out of range, a cell is flat, a face has more than two cells, or two
    /// cells lie on the same side of their face.
    pub fn new(vertices: Vec<[f64; D]>, cells: &[usize]) -> Result<Self, MeshError> {
        if !cells.len().is_multiple_of(D + 1) {
            return Err(MeshError::PartialCell { indices: cells.len(), per_cell: D + 1 });
        }
        Self::check_size((cells.len() / (D + 1)) as u128, vertices.len() as u128)?;
        if let Some(at) = cells.iter().position(|&vertex| vertex >= vertices.len()) {
            return Err(MeshError::UnknownVertex { cell: at / (D + 1), vertex: cells[at], count: vertices.len() });
        }
        let mut cells: Vec<u32> = cells.iter().map(|&vertex| vertex as u32).collect();
        cells.chunks_exact_mut(D + 1).for_each(<[u32]>::sort_unstable);
        Self::from_sorted(vertices, cells)
    }

    pub(crate) fn check_size(cells: u128, vertices: u128) -> Result<(), MeshError> {
        const { assert!(D == 2 || D == 3, "the dimension must be 2 or 3") };
        for (what, count, limit) in [("cells", cells, Self::MAX_CELLS), ("vertices", vertices, NONE as usize)] {
            if count > limit as u128 {
                return Err(MeshError::TooLarge { what, count, limit });
            }
        }
        Ok(())
    }

    /// As [`Mesh::new`], for cells whose vertices are in range and in ascending order.
    pub(crate) fn from_sorted(vertices: Vec<[f64; D]>, cells: Vec<u32>) -> Result<Self, MeshError> {
        Self::from_nodes(vertices, cells, 1, |_, _| ())
    }

    /// As [`Mesh::from_sorted`], with `place` appending a cell's nodes in lattice order, or none if it is straight.
    pub(crate) fn from_nodes(
        vertices: Vec<[f64; D]>,
        cells: Vec<u32>,
        order: usize,
        place: impl FnMut(usize, &mut Vec<[f64; D]>),
    ) -> Result<Self, MeshError> {
        if cells.is_empty() {
            return Err(MeshError::NoCells);
        }
        if let Some(at) = vertices.iter().find(|at| !at.iter().all(|x| x.is_finite())) {
            return Err(MeshError::NotFinite { at: at.to_vec() });
        }
        let mut used = vec![false; vertices.len()];
        cells.iter().for_each(|&vertex| used[vertex as usize] = true);
        let mut mesh = Self {
            bounds: enclose(vertices.iter().zip(used).filter_map(|(&at, used)| used.then_some(at))),
            vertices,
            cells,
            faces: Faces::default(),
            curvature: Curvature::none(order),
            groups: Vec::new(),
            locator: Locator::default(),
        };
        if order > 1 {
            mesh.bend(order, place)?;
        }
        mesh.faces = Faces::connect(&mesh, &mesh.orientations()?)?;
        Ok(mesh)
    }

    /// Whether each cell is positively oriented; an error if one is flat.
    pub(crate) fn orientations(&self) -> Result<Vec<bool>, MeshError> {
        let mut positive = Vec::with_capacity(self.cell_count());
        for cell in 0..self.cell_count() {
            let volume = self.central_determinant(cell);
            if !(volume.is_normal() && volume.abs() > FLAT * self.cell_diameter(cell).powi(D as i32)) {
                return Err(MeshError::Degenerate { cell, at: self.cell_centre(cell).to_vec() });
            }
            positive.push(volume > 0.0);
        }
        Ok(positive)
    }

    /// The number of cells.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.cells.len() / (D + 1)
    }

    /// The number of faces: edges in 2D, triangles in 3D.
    #[inline]
    pub fn face_count(&self) -> usize {
        self.faces.sides.len()
    }

    /// The number of faces that have only one cell.
    pub fn boundary_face_count(&self) -> usize {
        2 * self.face_count() - self.cells.len()
    }

    /// The number of vertices. The other nodes of curved cells do not count.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// The coordinates of a vertex.
    #[inline]
    pub fn vertex(&self, vertex: usize) -> [f64; D] {
        self.vertices[vertex]
    }

    /// The `D + 1` vertices of a cell, in ascending order.
    #[inline]
    pub fn cell_vertices(&self, cell: usize) -> &[u32] {
        &self.cells[cell * (D + 1)..][..D + 1]
    }

    /// The `D + 1` faces of a cell, each opposite the vertex in the same position.
    #[inline]
    pub fn cell_faces(&self, cell: usize) -> &[u32] {
        &self.faces.of_cells[cell * (D + 1)..][..D + 1]
    }

    /// The `D` vertices of a face, in ascending order.
    #[inline]
    pub fn face_vertices(&self, face: usize) -> &[u32] {
        &self.faces.vertices[face]
    }

    /// The cells of a face, the one with the lower number first. A boundary face has no second.
    #[inline]
    pub fn face_sides(&self, face: usize) -> (Side, Option<Side>) {
        let side = |packed: u32| Side { cell: packed as usize / (D + 1), local_face: packed as usize % (D + 1) };
        let [first, second] = self.faces.sides[face];
        (side(first), (second != NONE).then(|| side(second)))
    }

    /// The longest straight edge of a face.
    #[inline]
    pub fn face_diameter(&self, face: usize) -> f64 {
        self.diameter(self.face_vertices(face))
    }

    /// The longest straight edge of a cell.
    #[inline]
    pub fn cell_diameter(&self, cell: usize) -> f64 {
        self.diameter(self.cell_vertices(cell))
    }

    /// The mean of a face's vertices.
    #[inline]
    pub fn face_centre(&self, face: usize) -> [f64; D] {
        self.centre(self.face_vertices(face))
    }

    /// The mean of a cell's vertices.
    #[inline]
    pub fn cell_centre(&self, cell: usize) -> [f64; D] {
        self.centre(self.cell_vertices(cell))
    }

    /// The lowest and highest corner of the box around the cells.
    ///
    /// Curved cells are sampled, and may reach slightly further between the samples.
    #[inline]
    pub fn bounds(&self) -> ([f64; D], [f64; D]) {
        self.bounds
    }

    /// The bytes that the mesh holds, apart from what [`Mesh::locate`] builds.
    pub fn memory(&self) -> usize {
        fn bytes<T>(list: &Vec<T>) -> usize {
            list.capacity() * size_of::<T>()
        }
        let faces = bytes(&self.faces.vertices) + bytes(&self.faces.sides) + bytes(&self.faces.of_cells);
        let curvature = bytes(&self.curvature.slots) + bytes(&self.curvature.offsets);
        let members: usize = self.groups.iter().map(|group| bytes(&group.members) + group.name.capacity()).sum();
        bytes(&self.vertices) + bytes(&self.cells) + faces + curvature + bytes(&self.groups) + members
    }

    #[inline]
    pub(crate) fn centre(&self, vertices: &[u32]) -> [f64; D] {
        from_fn(|i| vertices.iter().map(|&v| self.vertices[v as usize][i]).sum::<f64>() / vertices.len() as f64)
    }

    #[inline]
    fn diameter(&self, vertices: &[u32]) -> f64 {
        let mut longest = 0.0_f64;
        for a in 1..vertices.len() {
            for b in 0..a {
                let edge = difference(self.vertices[vertices[a] as usize], self.vertices[vertices[b] as usize]);
                longest = longest.max(dot(edge, edge));
            }
        }
        longest.sqrt()
    }
}

/// A summary, since a mesh may have millions of cells.
impl<const D: usize> fmt::Debug for Mesh<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let groups: Vec<_> = self.groups.iter().map(|group| (group.tag(), group.name())).collect();
        (formatter.debug_struct("Mesh").field("cells", &self.cell_count()).field("bounds", &self.bounds))
            .field("geometry_order", &self.geometry_order())
            .field("groups", &groups)
            .finish_non_exhaustive()
    }
}
