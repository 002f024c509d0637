//! What a file holds, whatever its version, before any tag is looked up.

use std::collections::HashMap;
use std::ops::Range;

use super::GmshError;
use super::cursor::MshCursor;
use super::element::ElementType;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    V2,
    V40,
    V41,
}

/// What a file knows a group by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct GroupKey {
    /// Format 2.0 gives none.
    pub dimension: Option<usize>,
    pub tag: i64,
}

/// A point, curve, surface or volume of the geometry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EntityKey {
    pub dimension: usize,
    pub tag: i64,
}

pub(super) struct NodeTag {
    pub tag: u64,
    /// Where it stands in the file.
    pub mark: usize,
}

/// What decides the groups of an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ElementOwner {
    /// In format 2, the tag of its group, or 0.
    Group(i64),
    /// In format 4, the tag of its geometrical entity.
    Entity(i64),
}

/// Consecutive elements of one type and owner.
pub(super) struct ElementRun {
    pub kind: ElementType,
    pub owner: ElementOwner,
    /// The tag of their curve, surface or volume, or 0.
    pub entity: i64,
    pub elements: Range<usize>,
    first_node: usize,
}

/// The elements of one dimension.
#[derive(Default)]
pub(super) struct Elements {
    pub runs: Vec<ElementRun>,
    /// Where each element stands in the file.
    pub marks: Vec<usize>,
    /// The node tags of one element after another.
    nodes: Vec<u64>,
}

impl Elements {
    /// Reads the nodes of the element that starts at `mark`.
    #[inline]
    pub fn read(
        &mut self,
        kind: ElementType,
        owner: ElementOwner,
        entity: i64,
        mark: usize,
        mut tag: impl FnMut() -> Result<u64, GmshError>,
    ) -> Result<(), GmshError> {
        let index = self.marks.len();
        match self.runs.last_mut() {
            Some(run) if run.kind == kind && run.owner == owner && run.entity == entity => run.elements.end += 1,
            _ => self.runs.push(ElementRun {
                kind,
                owner,
                entity,
                elements: index..index + 1,
                first_node: self.nodes.len(),
            }),
        }
        self.marks.push(mark);
        for _ in 0..kind.node_count {
            self.nodes.push(tag()?);
        }
        Ok(())
    }

    /// The mark and node tags of each element of a run.
    pub fn of(&self, run: &ElementRun) -> impl Iterator<Item = (usize, &[u64])> {
        let nodes = self.nodes[run.first_node..].chunks_exact(run.kind.node_count);
        self.marks[run.elements.clone()].iter().copied().zip(nodes)
    }
}

/// What a `$Periodic` section links.
#[derive(Default)]
pub(super) struct PeriodicSection {
    pub links: usize,
    /// For each dimension, the node tags of each linked entity.
    pub entities: [Vec<Vec<u64>>; 4],
}

pub(super) struct MshContents<'a> {
    pub cursor: MshCursor<'a>,
    pub node_tags: Vec<NodeTag>,
    pub points: Vec<[f64; 3]>,
    pub elements: [Elements; 4],
    pub names: HashMap<GroupKey, String>,
    /// The groups of each entity.
    pub entities: HashMap<EntityKey, Vec<i64>>,
    pub periodic: PeriodicSection,
}

impl<'a> MshContents<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            cursor: MshCursor::new(bytes),
            node_tags: Vec::new(),
            points: Vec::new(),
            elements: Default::default(),
            names: HashMap::new(),
            entities: HashMap::new(),
            periodic: PeriodicSection::default(),
        }
    }

    /// Whether the file is of format 2, and no element of it is in a group.
    pub fn is_untagged(&self) -> bool {
        self.elements.iter().flat_map(|elements| &elements.runs).all(|run| run.owner == ElementOwner::Group(0))
    }

    /// The tags of the groups that a run's elements are in.
    pub fn groups_of<'s>(&'s self, run: &'s ElementRun) -> &'s [i64] {
        match &run.owner {
            ElementOwner::Group(0) => &[],
            ElementOwner::Group(tag) => std::slice::from_ref(tag),
            ElementOwner::Entity(tag) => {
                self.entities.get(&EntityKey { dimension: run.kind.dimension, tag: *tag }).map_or(&[], Vec::as_slice)
            }
        }
    }
}

/// Finds nodes by their tags.
pub(super) struct NodeIndex<'a> {
    cursor: &'a MshCursor<'a>,
    /// One for each tag, in ascending order.
    sorted: Vec<TaggedNode>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct TaggedNode {
    tag: u64,
    /// Its position in the file's list.
    position: u32,
}

impl<'a> NodeIndex<'a> {
    /// A node may be listed again, but only at the same place.
    pub fn new(contents: &'a MshContents) -> Result<Self, GmshError> {
        let numbered = contents.node_tags.iter().zip(0..);
        let mut sorted: Vec<_> = numbered.map(|(node, position)| TaggedNode { tag: node.tag, position }).collect();
        sorted.sort_unstable();
        let point = |node: &TaggedNode| contents.points[node.position as usize];
        if let Some([_, again]) = sorted.array_windows().find(|[a, b]| a.tag == b.tag && point(a) != point(b)) {
            let NodeTag { tag, mark } = contents.node_tags[again.position as usize];
            return Err(contents.cursor.malformed(mark, &format!("node {tag} is listed twice, at different places")));
        }
        sorted.dedup_by_key(|node| node.tag);
        Ok(Self { cursor: &contents.cursor, sorted })
    }

    /// The position of a node of the element at `mark`.
    #[inline]
    pub fn find(&self, tag: u64, mark: usize) -> Result<u32, GmshError> {
        let unknown = || self.cursor.malformed(mark, &format!("this element uses node {tag}, which is not in $Nodes"));
        self.position(tag).ok_or_else(unknown)
    }

    /// The position of a node, if the file lists it.
    #[inline]
    pub fn position(&self, tag: u64) -> Option<u32> {
        // Most files number their nodes without gaps, and need no search.
        let guess = self.sorted.first().and_then(|first| self.sorted.get(tag.wrapping_sub(first.tag) as usize));
        let search = || self.sorted.get(self.sorted.partition_point(|node| node.tag < tag));
        let node = guess.filter(|node| node.tag == tag).or_else(search)?;
        (node.tag == tag).then_some(node.position)
    }
}
