use crate::SolverError;
use crate::lists::Lists;
use num_complex::Complex64;
use std::ops::Range;

/// The structure of a matrix that is a sum of dense element blocks.
///
/// Unknowns come in groups, such as those of one face, and are numbered group by group. An element couples all the
/// unknowns of the groups that it lists.
#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    group_starts: Vec<usize>,
    pub(crate) elements: Lists<u32>,
    pub(crate) centres: Vec<[f64; 3]>,
}

/// The values of a matrix whose structure is a [`Pattern`].
///
/// Blocks are asked for again at each step of refinement, so none needs to be stored. Scale the unknowns so that
/// rows have comparable sizes: a pivot below 1e-12 of the largest entry counts as zero.
pub trait Blocks: Sync {
    /// Overwrites `block` with both triangles of the element's symmetric matrix. Its rows follow the element's groups
    /// in the order in which they were listed.
    fn fill(&self, element: usize, block: &mut [Complex64]);
}

impl<F: Fn(usize, &mut [Complex64]) + Sync> Blocks for F {
    fn fill(&self, element: usize, block: &mut [Complex64]) {
        self(element, block)
    }
}

impl Pattern {
    /// A pattern with groups of these sizes, and no elements yet. A group may be empty.
    pub fn new(group_sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut total = 0usize;
        let ends = group_sizes.into_iter().map(|size| {
            total = total.saturating_add(size);
            total
        });
        Self { group_starts: std::iter::once(0).chain(ends).collect(), elements: Lists::new(), centres: Vec::new() }
    }

    /// Adds an element. If every element has a `centre` (with z = 0 in 2D), the ordering is found by cutting space,
    /// which is much quicker than partitioning the graph.
    ///
    /// The groups are checked by [`Analysis::new`](crate::Analysis::new).
    pub fn add_element(&mut self, groups: impl IntoIterator<Item = usize>, centre: Option<[f64; 3]>) {
        // Too many are refused with the other checks, by their count.
        _ = self.elements.push(groups.into_iter().map(|group| u32::try_from(group).unwrap_or(u32::MAX)));
        self.centres.extend(centre);
    }

    /// The size of the system.
    pub fn unknowns(&self) -> usize {
        self.group_starts[self.group_count()]
    }

    pub(crate) fn group_count(&self) -> usize {
        self.group_starts.len() - 1
    }

    #[inline]
    pub(crate) fn group(&self, group: u32) -> Range<usize> {
        self.group_starts[group as usize]..self.group_starts[group as usize + 1]
    }

    #[inline]
    pub(crate) fn group_size(&self, group: u32) -> usize {
        self.group_starts[group as usize + 1] - self.group_starts[group as usize]
    }

    /// The unknowns of an element, group by group.
    #[inline]
    pub(crate) fn element_groups(&self, element: usize) -> impl Iterator<Item = Range<usize>> {
        self.elements[element].iter().map(|&group| self.group(group))
    }

    #[inline]
    pub(crate) fn element_size(&self, element: usize) -> usize {
        self.elements[element].iter().map(|&group| self.group_size(group)).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.group_starts[..]) + self.elements.bytes() + size_of_val(&self.centres[..])
    }

    pub(crate) fn too_large(&self) -> SolverError {
        SolverError::TooLarge { unknowns: self.unknowns() }
    }

    /// The elements of each group that has unknowns.
    pub(crate) fn group_elements(&self) -> Result<Lists<u32>, SolverError> {
        let counts = [self.unknowns(), self.group_count(), self.elements.len(), self.elements.item_count()];
        if counts.iter().any(|&count| count >= i32::MAX as usize) {
            return Err(self.too_large());
        }
        let mut last_element = vec![u32::MAX; self.group_count()];
        for (element, group) in self.elements.pairs() {
            match last_element.get_mut(group as usize) {
                Some(last) if *last != element => *last = element,
                _ => return Err(SolverError::InvalidGroup { element: element as usize, group: group as usize }),
            }
        }
        if (0..self.group_count()).any(|group| last_element[group] == u32::MAX && self.group_size(group as u32) > 0) {
            return Err(SolverError::Singular);
        }
        let pairs = self.elements.pairs().filter(|&(_, group)| self.group_size(group) > 0);
        Ok(Lists::from_pairs(self.group_count(), pairs.map(|(element, group)| (group, element))))
    }
}
