//! The mesh, and all that can be asked of it. The work is done in the other files, on the parts that it holds.

use std::fmt;
use std::sync::OnceLock;

use crate::cuboid::BlockGrid;
use crate::error::MeshError;
use crate::flaws::{self, Contact, ContactSearch, Flaw, Omissions};
use crate::group::Group;
use crate::lattice::MAX_GEOMETRY_ORDER;
use crate::locate::{Location, Locator};
use crate::maps::ShapeTable;
use crate::measure::{self, Quality};
use crate::outline::{OuterFace, Outline};
use crate::refine::{self, Lineage};
use crate::simplices::Simplices;
use crate::topology::{Faces, Side};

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
    pub(crate) simplices: Simplices<D>,
    pub(crate) faces: Faces<D>,
    pub(crate) groups: Vec<Group>,
    /// Pairs of a face and the tag of its curve or surface, in ascending order.
    pub(crate) patches: Vec<[u32; 2]>,
    pub(crate) omissions: Omissions<D>,
    locator: Locator<D>,
    outline: Outline<D>,
    contacts: OnceLock<Vec<Contact<D>>>,
}

/// # Making a mesh
impl<const D: usize> Mesh<D> {
    /// The most cells that a mesh can have.
    pub const MAX_CELLS: usize = Simplices::<D>::MAX_CELLS;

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
        Simplices::<D>::check_size((cells.len() / (D + 1)) as u128, vertices.len() as u128)?;
        if let Some(at) = cells.iter().position(|&vertex| vertex >= vertices.len()) {
            return Err(MeshError::UnknownVertex { cell: at / (D + 1), vertex: cells[at], count: vertices.len() });
        }
        let mut cells: Vec<u32> = cells.iter().map(|&vertex| vertex as u32).collect();
        cells.chunks_exact_mut(D + 1).for_each(<[u32]>::sort_unstable);
        Self::connect(Simplices::straight(vertices, cells)?)
    }

    /// A rectangle or box with `cells[i]` equal blocks along axis i.
    ///
    /// Each block is cut into the two triangles or six tetrahedra around the diagonal from its lowest corner to its
    /// highest. Blocks and vertices are numbered with x running fastest. The sides are the face groups `xmin`, `xmax`,
    /// `ymin`, `ymax`, `zmin` and `zmax`, with tags from 1.
    ///
    /// # Errors
    /// If a count is zero, `max` is not above `min`, or there would be more than [`Mesh::MAX_CELLS`] cells.
    pub fn cuboid(min: [f64; D], max: [f64; D], cells: [usize; D]) -> Result<Self, MeshError> {
        let grid = BlockGrid::new(min, max, cells)?;
        let mesh = Self::connect(grid.simplices()?)?;
        Ok(Self { groups: grid.sides(&mesh.faces), outline: Outline::of_box(), ..mesh })
    }

    /// Multiplies all coordinates by a factor.
    ///
    /// # Errors
    /// If the factor is not positive, or is so extreme that the cells' measures overflow or underflow.
    pub fn scaled(mut self, factor: f64) -> Result<Self, MeshError> {
        if !(factor > 0.0 && factor.is_finite()) {
            return Err(MeshError::BadScale(factor));
        }
        if factor != 1.0 {
            self.simplices.scale(factor);
            self.simplices.orientations()?;
            self.omissions = self.omissions.moved(|at| at.map(|x| factor * x));
            self.locator = Locator::default();
            self.outline = self.outline.scaled(factor);
            self.contacts = OnceLock::new();
        }
        Ok(self)
    }

    /// Moves the evenly spaced nodes of the given geometry order through `map`, which must be continuous.
    ///
    /// Cells, faces and groups keep their numbers. The result converges at full order if `map` is smooth in each cell.
    ///
    /// # Errors
    /// If the order is not from 1 to [`MAX_GEOMETRY_ORDER`], or the moved cells are flat or tangled.
    pub fn curved(self, order: usize, map: impl Fn([f64; D]) -> [f64; D]) -> Result<Self, MeshError> {
        if !(1..=MAX_GEOMETRY_ORDER).contains(&order) {
            return Err(MeshError::BadOrder(order));
        }
        let moved = Self::connect(self.simplices.moved(order, &map)?)?;
        Ok(Self { groups: self.groups, omissions: self.omissions.moved(map), ..moved })
    }

    /// Halves every edge, which cuts each cell into 2ᴰ. Groups and the curved geometry are kept exactly.
    ///
    /// The children of cell c are the cells from 2ᴰ·c up to 2ᴰ·(c + 1); see [`Mesh::parent_reference`]. Vertices and
    /// faces get new numbers. Shapes do not get worse after the first refinement, and a refined [`Mesh::cuboid`] has
    /// the cells of the box with twice as many blocks along each axis.
    ///
    /// # Errors
    /// If there would be more than [`Mesh::MAX_CELLS`] cells, or a closer look shows that a curved cell is tangled.
    pub fn refined(&self) -> Result<Self, MeshError> {
        let mut fine = Self::connect(refine::split_cells(&self.simplices)?)?;
        fine.simplices.wall_order = self.simplices.wall_order;
        let groups = self.groups.iter().map(|group| refine::split_group(group, &self.faces, &fine.faces)).collect();
        let (omissions, outline) =
            self.handed_down(&fine.faces, |face| refine::split_face(face, &self.faces, &fine.faces));
        Ok(Self { groups, omissions, outline, ..fine })
    }

    /// The mesh of the cells that bisection made of these.
    pub(crate) fn bisected(&self, simplices: Simplices<D>, lineage: &Lineage<D>) -> Result<Self, MeshError> {
        let mut fine = Self::connect(simplices)?;
        fine.simplices.wall_order = self.simplices.wall_order;
        let faces = |face: usize| lineage.child_faces(face, &self.faces, &fine.faces);
        let split = |group: &Group| match group.dimension == D {
            true => group.split(|cell| lineage.children(cell).map(|child| child as u32)),
            false => group.split(faces),
        };
        let groups = self.groups.iter().map(split).collect();
        let (omissions, outline) = self.handed_down(&fine.faces, |face| faces(face).into_iter());
        // A new search would find fault with the two sides of a thin wall, which are not cut alike.
        let contacts: Vec<_> = self.contacts().iter().map(|contact| contact.moved(|face| faces(face)[0])).collect();
        Ok(Self { groups, omissions, outline, contacts: contacts.into(), ..fine })
    }

    /// What the `children` of each face inherit from it.
    fn handed_down<Children: Iterator<Item = u32>>(
        &self,
        fine: &Faces<D>,
        children: impl Fn(usize) -> Children,
    ) -> (Omissions<D>, Outline<D>) {
        let mut outer = Vec::new();
        for parent in self.outline.faces(&self.simplices, &self.faces) {
            let faces = children(parent.face).map(|face| face as usize);
            outer.extend(faces.map(|face| OuterFace { face, side: fine.first_side(face), leeway: parent.leeway }));
        }
        (self.omissions.refined(children), Outline::from_faces(outer))
    }

    /// The cell and reference coordinates that a point of a [refined](Mesh::refined) mesh had before the refinement.
    pub fn parent_reference(child: usize, reference: [f64; D]) -> Location<D> {
        refine::in_parent(child, reference)
    }

    /// A mesh of these cells, without groups.
    pub(crate) fn connect(simplices: Simplices<D>) -> Result<Self, MeshError> {
        let faces = Faces::connect(&simplices)?;
        Ok(Self {
            simplices,
            faces,
            groups: Vec::new(),
            patches: Vec::new(),
            omissions: Omissions::default(),
            locator: Locator::default(),
            outline: Outline::default(),
            contacts: OnceLock::new(),
        })
    }
}

/// # Connectivity
impl<const D: usize> Mesh<D> {
    /// The number of cells.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.simplices.cell_count()
    }

    /// The number of faces: edges in 2D, triangles in 3D.
    #[inline]
    pub fn face_count(&self) -> usize {
        self.faces.count()
    }

    /// The number of faces that have only one cell.
    pub fn boundary_face_count(&self) -> usize {
        2 * self.face_count() - (D + 1) * self.cell_count()
    }

    /// The number of vertices. The other nodes of curved cells do not count.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.simplices.vertices.len()
    }

    /// The `D + 1` vertices of a cell, in ascending order.
    #[inline]
    pub fn cell_vertices(&self, cell: usize) -> &[u32] {
        self.simplices.cell_vertices(cell)
    }

    /// The `D + 1` faces of a cell, each opposite the vertex in the same position.
    #[inline]
    pub fn cell_faces(&self, cell: usize) -> &[u32] {
        self.faces.of_cell(cell)
    }

    /// The `D` vertices of a face, in ascending order.
    #[inline]
    pub fn face_vertices(&self, face: usize) -> &[u32] {
        &self.faces.vertices[face]
    }

    /// The cells of a face, the one with the lower number first. A boundary face has no second.
    #[inline]
    pub fn face_sides(&self, face: usize) -> (Side, Option<Side>) {
        self.faces.sides(face)
    }

    /// Whether a face has a cell on one side only.
    #[inline]
    pub fn is_outer(&self, face: usize) -> bool {
        let (_, second) = self.face_sides(face);
        second.is_none()
    }

    /// The bytes that the mesh holds, apart from what [`Mesh::locate`] and [`Mesh::flaws`] work with.
    pub fn memory(&self) -> usize {
        let groups = self.groups.capacity() * size_of::<Group>() + self.groups.iter().map(Group::bytes).sum::<usize>();
        self.simplices.bytes() + self.faces.bytes() + groups
    }
}

/// # Geometry
impl<const D: usize> Mesh<D> {
    /// The coordinates of a vertex.
    #[inline]
    pub fn vertex(&self, vertex: usize) -> [f64; D] {
        self.simplices.vertices[vertex]
    }

    /// The longest straight edge of a face.
    #[inline]
    pub fn face_diameter(&self, face: usize) -> f64 {
        self.simplices.diameter(self.face_vertices(face))
    }

    /// The longest straight edge of a cell.
    #[inline]
    pub fn cell_diameter(&self, cell: usize) -> f64 {
        self.simplices.cell_diameter(cell)
    }

    /// The mean of a face's vertices.
    #[inline]
    pub fn face_centre(&self, face: usize) -> [f64; D] {
        self.simplices.centre(self.face_vertices(face))
    }

    /// The mean of a cell's vertices.
    #[inline]
    pub fn cell_centre(&self, cell: usize) -> [f64; D] {
        self.simplices.cell_centre(cell)
    }

    /// The lowest and highest corner of the box around the cells.
    ///
    /// Curved cells are sampled, and may reach slightly further between the samples.
    #[inline]
    pub fn bounds(&self) -> ([f64; D], [f64; D]) {
        (self.simplices.bounds.low, self.simplices.bounds.high)
    }

    /// The polynomial degree of the cells' maps: 1 for a mesh without high-order nodes.
    #[inline]
    pub fn geometry_order(&self) -> usize {
        self.simplices.order
    }

    /// The degree to which the faces follow a smooth wall. It stays 1 where warped faces alone raised the geometry order.
    #[doc(hidden)]
    pub fn wall_order(&self) -> usize {
        self.simplices.wall_order
    }

    /// The curve or surface of the geometry that the mesh's file puts a face on. Refinement forgets it.
    #[doc(hidden)]
    pub fn face_patch(&self, face: usize) -> Option<u32> {
        let found = self.patches.binary_search_by_key(&face, |&[face, _]| face as usize);
        found.ok().map(|position| self.patches[position][1])
    }

    /// Whether a cell's map is not affine.
    ///
    /// A cell whose nodes are within 1e-11 of its diameter of their straight positions is straight in every respect.
    #[inline]
    pub fn is_curved(&self, cell: usize) -> bool {
        self.simplices.is_curved(cell)
    }

    /// The point of a cell that has the given reference coordinates.
    #[inline]
    pub fn map(&self, cell: usize, reference: [f64; D]) -> [f64; D] {
        self.simplices.evaluate(cell, reference).point
    }

    /// The Jacobian of a cell's map, with ∂xᵢ/∂ξⱼ in row i and column j. Its determinant has either sign.
    #[inline]
    pub fn jacobian(&self, cell: usize, reference: [f64; D]) -> [[f64; D]; D] {
        self.simplices.evaluate(cell, reference).jacobian
    }

    /// Prepares reference points that [`Mesh::map_all`] will map into many cells.
    pub fn shape_table(&self, references: &[[f64; D]]) -> ShapeTable<D> {
        self.simplices.shape_table(references)
    }

    /// Replaces `points` and `jacobians` with the values of a cell's map at the table's reference points.
    ///
    /// # Panics
    /// If the cell is curved and the table comes from a mesh of another geometry order.
    #[inline]
    pub fn map_all(
        &self,
        cell: usize,
        table: &ShapeTable<D>,
        points: &mut Vec<[f64; D]>,
        jacobians: &mut Vec<[[f64; D]; D]>,
    ) {
        self.simplices.map_all(cell, table, points, jacobians);
    }

    /// Every cell that touches a point, in ascending order: several if it is on a face or vertex.
    ///
    /// If none does, these are the nearest cells within 1e-4 of their diameter, and the reference coordinates lie just
    /// outside the reference cell. So do they for a point on a curved wall that the faces cut short: the angles between
    /// the faces show how far outside that wall may lie. For a point further out the result is empty.
    ///
    /// The first few calls scan all cells; later ones use a search tree.
    pub fn locate(&self, point: [f64; D]) -> Vec<Location<D>> {
        if !point.iter().all(|x| x.is_finite()) {
            return Vec::new();
        }
        let mut found = self.locator.locate(&self.simplices, point);
        if found.is_empty() {
            found.extend(self.outline.locate(&self.simplices, &self.faces, point));
        }
        found
    }

    /// The area or volume of all cells, curved ones included, exact up to rounding.
    pub fn measure(&self) -> f64 {
        measure::total(&self.simplices)
    }

    /// The extremes of the cells' sizes and shapes.
    pub fn quality(&self) -> Quality {
        measure::quality(&self.simplices)
    }
}

/// # Flaws
impl<const D: usize> Mesh<D> {
    /// The number of connected parts. Cells are connected by the faces that they share, and by nothing less.
    pub fn part_count(&self) -> usize {
        flaws::part_count(&self.faces, self.cell_count())
    }

    /// What suggests that the mesh is not the domain that was meant: parts that touch or overlap without being joined,
    /// and what was left out of its file.
    ///
    /// The first call searches the boundary, and later ones reuse what it found.
    pub fn flaws(&self) -> Vec<Flaw> {
        self.flaws_apart_from(|_| false)
    }

    /// As [`Mesh::flaws`], where some faces are settled: they are meant as walls, even if they touch or are linked.
    #[doc(hidden)]
    pub fn flaws_apart_from(&self, is_settled: impl Fn(usize) -> bool) -> Vec<Flaw> {
        let mut flaws = flaws::contact_flaws(self.contacts(), &is_settled);
        flaws.extend(self.omissions.flaws(&self.groups, |face| self.face_centre(face), is_settled));
        flaws
    }

    fn contacts(&self) -> &[Contact<D>] {
        let Self { simplices, faces, outline, locator, .. } = self;
        self.contacts.get_or_init(|| ContactSearch { simplices, faces, outline, locator }.run())
    }
}

/// # Groups
impl<const D: usize> Mesh<D> {
    /// All groups.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// Adds a group of the cells whose centre is selected. Its tag is one above the highest so far.
    #[must_use]
    pub fn with_cell_group(self, name: impl Into<String>, select: impl Fn([f64; D]) -> bool) -> Self {
        let members = (0..self.cell_count() as u32).filter(|&cell| select(self.cell_centre(cell as usize))).collect();
        self.with_group(D, name.into(), members)
    }

    /// Adds a group of the faces whose centre is selected, interior ones included. Its tag is one above the highest
    /// so far.
    #[must_use]
    pub fn with_face_group(self, name: impl Into<String>, select: impl Fn([f64; D]) -> bool) -> Self {
        let members = (0..self.face_count() as u32).filter(|&face| select(self.face_centre(face as usize))).collect();
        self.with_group(D - 1, name.into(), members)
    }

    fn with_group(mut self, dimension: usize, name: String, members: Vec<u32>) -> Self {
        let tag = self.groups.iter().map(Group::tag).fold(0, i64::max).saturating_add(1);
        self.groups.push(Group::new(dimension, tag, name, members));
        self
    }
}

/// A summary, since a mesh may have millions of cells.
impl<const D: usize> fmt::Debug for Mesh<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let groups: Vec<_> = self.groups.iter().map(|group| (group.tag(), group.name())).collect();
        formatter
            .debug_struct("Mesh")
            .field("cells", &self.cell_count())
            .field("bounds", &self.bounds())
            .field("geometry_order", &self.geometry_order())
            .field("groups", &groups)
            .finish_non_exhaustive()
    }
}
