//! Named sets of cells or faces.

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

    /// With each member replaced by its `children`. The other elements stay as they are.
    pub(crate) fn split<Children: IntoIterator<Item = u32>>(&self, children: impl Fn(usize) -> Children) -> Self {
        let members = self.members.iter().flat_map(|&member| children(member as usize)).collect();
        let split = Self::new(self.dimension, self.tag, self.name.clone(), members);
        Self { element_count: self.element_count + split.members.len() - self.members.len(), ..split }
    }

    /// The bytes that it holds on the heap.
    pub(crate) fn bytes(&self) -> usize {
        self.members.capacity() * size_of::<u32>() + self.name.capacity()
    }
}
