//! The elements of a file that are its cells.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::contents::{ElementRun, MshContents, NodeIndex};
use super::element::ElementType;
use super::{GmshError, GmshErrorKind};
use crate::io::split::{ElementList, ListedElement, face_key};
use crate::simplices::NONE;

/// The elements of the highest dimension, as often as the file lists them.
pub(super) struct ListedCells {
    /// Of the first.
    pub kind: ElementType,
    /// Positions in the file's list of nodes, for one element after another.
    pub nodes: Vec<u32>,
    /// Where each element's nodes start, and then where they end. Empty if all elements are simplices of one type.
    starts: Vec<usize>,
}

/// The elements without those that the file lists again.
pub(super) struct DistinctCells {
    /// The first listing of each.
    pub listings: Vec<usize>,
    /// The distinct element that each listing is.
    pub numbers: Vec<u32>,
}

impl ListedCells {
    pub fn new(contents: &MshContents, index: &NodeIndex) -> Result<Self, GmshError> {
        let Some(elements) = contents.elements[2..].iter().rfind(|elements| !elements.runs.is_empty()) else {
            let message = "the file has no cells, only points or lines. Gmsh saves only the elements of physical groups \
                           once there are any: add a Physical Surface or Physical Volume for the domain, mesh it, and save again";
            return Err(GmshError::new(GmshErrorKind::NoCells, message));
        };
        let kind = elements.runs[0].kind;
        let is_mixed = elements.runs.iter().any(|run| !run.kind.shape.is_simplex());
        let mut nodes = Vec::with_capacity(elements.marks.len() * (kind.dimension + 1));
        let mut starts = if is_mixed { vec![0] } else { Vec::new() };
        for run in &elements.runs {
            let fits = if is_mixed { run.kind.order == kind.order } else { run.kind == kind };
            for (mark, tags) in elements.of(run) {
                if !fits {
                    let message = format!(
                        "this cell has {} nodes and order {}, and the first has {} nodes and order {}; give the whole \
                         mesh one Mesh.ElementOrder",
                        run.kind.node_count, run.kind.order, kind.node_count, kind.order
                    );
                    return Err(contents.cursor.error_at(mark, GmshErrorKind::UnsupportedElement, message));
                }
                for &tag in tags {
                    nodes.push(index.find(tag, mark)?);
                }
                if is_mixed {
                    starts.push(nodes.len());
                }
            }
        }
        Ok(Self { kind, nodes, starts })
    }

    pub fn needs_splitting(&self) -> bool {
        !self.starts.is_empty()
    }

    #[inline]
    pub fn nodes(&self, listing: usize) -> &[u32] {
        &self.nodes[self.range(listing)]
    }

    /// Elements are the same if their corners are. None has more than `CORNERS`.
    pub fn distinct<const CORNERS: usize>(&self, contents: &MshContents) -> DistinctCells {
        let mut sorted = Vec::with_capacity(contents.elements[self.kind.dimension].marks.len());
        for run in self.runs(contents) {
            let count = run.kind.shape.corners().len();
            for listing in run.elements.clone() {
                let mut key = [NONE; CORNERS];
                key[..count].copy_from_slice(&self.nodes(listing)[..count]);
                key.sort_unstable();
                sorted.push((key, listing as u32));
            }
        }
        sorted.sort_unstable();
        // Each listing holds the first that is like it, until it gets its number.
        let mut numbers = vec![0; sorted.len()];
        for same in sorted.chunk_by(|(a, _), (b, _)| a == b) {
            let (_, earliest) = same[0];
            same.iter().for_each(|&(_, listing)| numbers[listing as usize] = earliest);
        }
        drop(sorted);
        let mut listings = Vec::new();
        for listing in 0..numbers.len() {
            let first = numbers[listing] as usize;
            numbers[listing] = if first == listing { listings.len() as u32 } else { numbers[first] };
            if first == listing {
                listings.push(listing);
            }
        }
        DistinctCells { listings, numbers }
    }

    /// The distinct elements, for splitting.
    pub fn element_list<const D: usize>(
        &self,
        contents: &MshContents,
        index: &NodeIndex,
        distinct: &DistinctCells,
        points: Vec<[f64; D]>,
    ) -> ElementList<'_, D> {
        let mut kinds = Vec::new();
        let mut elements: Vec<ListedElement> = Vec::with_capacity(distinct.listings.len());
        for run in self.runs(contents) {
            let layout = kinds.iter().position(|&kind| kind == run.kind).unwrap_or(kinds.len());
            if layout == kinds.len() {
                kinds.push(run.kind);
            }
            let mut groups = DefaultHasher::new();
            contents.groups_of(run).hash(&mut groups);
            for listing in run.elements.clone() {
                // Format 2 lists an element once for each of its groups.
                match elements.get_mut(distinct.numbers[listing] as usize) {
                    Some(known) => known.region = known.region.wrapping_add(groups.finish()),
                    None => {
                        elements.push(ListedElement { layout, nodes: self.range(listing), region: groups.finish() })
                    }
                }
            }
        }
        let layouts = kinds.into_iter().map(ElementType::layout).collect();
        let named_faces = if D == 3 { named_polygons(contents, index) } else { Vec::new() };
        ElementList { points, layouts, nodes: &self.nodes, elements, named_faces }
    }

    fn runs<'a>(&self, contents: &'a MshContents) -> &'a [ElementRun] {
        &contents.elements[self.kind.dimension].runs
    }

    #[inline]
    fn range(&self, listing: usize) -> Range<usize> {
        match self.needs_splitting() {
            true => self.starts[listing]..self.starts[listing + 1],
            false => listing * self.kind.node_count..(listing + 1) * self.kind.node_count,
        }
    }
}

/// The sorted keys of the triangles and quadrilaterals that are in a group.
fn named_polygons(contents: &MshContents, index: &NodeIndex) -> Vec<[u32; 4]> {
    let polygons = &contents.elements[2];
    let mut keys = Vec::new();
    for run in polygons.runs.iter().filter(|run| !contents.groups_of(run).is_empty()) {
        let count = run.kind.shape.corners().len();
        let key = |(_, tags): (usize, &[u64])| face_key(tags[..count].iter().filter_map(|&tag| index.position(tag)));
        keys.extend(polygons.of(run).map(key));
    }
    keys.sort_unstable();
    keys
}
