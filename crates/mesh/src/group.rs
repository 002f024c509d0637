//! Named sets of cells or faces.

use crate::Mesh;

/// A set of cells, of faces, or of elements of a lower dimension: a physical group, in Gmsh's words.
///
/// Groups may overlap, and groups of different dimensions may have the same tag or name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub(crate) dimension: usize,
    pub(crate) tag: i64,
    pub(crate) name: String,
    pub(crate) members: Vec<u32>,
    pub(crate) element_count: usize,
}

impl Group {
    pub(crate) fn new(dimension: usize, tag: i64, name: String, mut members: Vec<u32>) -> Self {
        members.sort_unstable();
        members.dedup();
        Self { dimension, tag, name, element_count: members.len(), members }
    }

    /// The dimension of the elements: that of the mesh for cells, one less for faces.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The group's number.
    pub fn tag(&self) -> i64 {
        self.tag
    }

    /// The group's name; empty if it has none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The cells or faces, distinct and in ascending order. Empty for a group of a lower dimension.
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// The number of distinct elements, whatever their dimension.
    ///
    /// A face group has more elements than members if its file lists elements that are not a face of any cell.
    pub fn element_count(&self) -> usize {
        self.element_count
    }
}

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

    pub(crate) fn with_group(mut self, dimension: usize, name: String, members: Vec<u32>) -> Self {
        let tag = self.groups.iter().map(Group::tag).fold(0, i64::max).saturating_add(1);
        self.groups.push(Group::new(dimension, tag, name, members));
        self
    }
}
