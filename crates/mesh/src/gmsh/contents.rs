//! What a file holds, whatever its version, before any tag is looked up.

use std::collections::HashMap;
use std::ops::Range;

use super::GmshError;
use super::cursor::Cursor;
use super::element::Kind;

/// What decides the groups of an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// In format 2, the tag of its group, or 0.
    Group(i64),
    /// In format 4, the tag of its geometrical entity.
    Entity(i64),
}

/// Consecutive elements of one type and owner.
pub(super) struct Run {
    pub kind: Kind,
    pub owner: Owner,
    pub elements: Range<usize>,
    first_node: usize,
}

/// The elements of one dimension.
#[derive(Default)]
pub(super) struct Elements {
    pub runs: Vec<Run>,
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
        kind: Kind,
        owner: Owner,
        mark: usize,
        mut tag: impl FnMut() -> Result<u64, GmshError>,
    ) -> Result<(), GmshError> {
        let index = self.marks.len();
        match self.runs.last_mut() {
            Some(run) if run.kind == kind && run.owner == owner => run.elements.end += 1,
            _ => self.runs.push(Run { kind, owner, elements: index..index + 1, first_node: self.nodes.len() }),
        }
        self.marks.push(mark);
        for _ in 0..kind.node_count {
            self.nodes.push(tag()?);
        }
        Ok(())
    }

    /// The mark and node tags of each element of a run.
    pub fn of(&self, run: &Run) -> impl Iterator<Item = (usize, &[u64])> {
        let nodes = self.nodes[run.first_node..].chunks_exact(run.kind.node_count);
        self.marks[run.elements.clone()].iter().copied().zip(nodes)
    }
}

pub(super) struct Contents<'a> {
    pub cursor: Cursor<'a>,
    /// Each node's tag, and where that stands in the file.
    pub node_tags: Vec<(u64, usize)>,
    pub points: Vec<[f64; 3]>,
    pub elements: [Elements; 4],
    /// Group names by dimension and tag. Format 2.0 gives no dimension.
    pub names: HashMap<(Option<usize>, i64), String>,
    /// The groups of each entity, by its dimension and tag.
    pub entities: HashMap<(usize, i64), Vec<i64>>,
}

impl<'a> Contents<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            cursor: Cursor::new(bytes),
            node_tags: Vec::new(),
            points: Vec::new(),
            elements: Default::default(),
            names: HashMap::new(),
            entities: HashMap::new(),
        }
    }

    /// The tags of the groups that a run's elements are in.
    pub fn groups_of<'s>(&'s self, run: &'s Run) -> &'s [i64] {
        match &run.owner {
            Owner::Group(0) => &[],
            Owner::Group(tag) => std::slice::from_ref(tag),
            Owner::Entity(tag) => self.entities.get(&(run.kind.dimension, *tag)).map_or(&[], Vec::as_slice),
        }
    }
}

/// Finds nodes by their tags.
pub(super) struct NodeIndex<'a> {
    cursor: &'a Cursor<'a>,
    /// Distinct tags in ascending order, each with its node's position in the file's list.
    sorted: Vec<(u64, u32)>,
}

impl<'a> NodeIndex<'a> {
    /// A node may be listed again, but only at the same place.
    pub fn new(contents: &'a Contents) -> Result<Self, GmshError> {
        let mut sorted: Vec<_> = contents.node_tags.iter().map(|&(tag, _)| tag).zip(0_u32..).collect();
        sorted.sort_unstable();
        let point = |(_, node): (u64, u32)| contents.points[node as usize];
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0 && point(pair[0]) != point(pair[1])) {
            let (tag, mark) = contents.node_tags[pair[1].1 as usize];
            return Err(contents.cursor.malformed(mark, &format!("node {tag} is listed twice, at different places")));
        }
        sorted.dedup_by_key(|&mut (tag, _)| tag);
        Ok(Self { cursor: &contents.cursor, sorted })
    }

    /// The position of a node of the element at `mark`.
    #[inline]
    pub fn find(&self, tag: u64, mark: usize) -> Result<u32, GmshError> {
        // Most files number their nodes without gaps, and need no search.
        let guess = self.sorted.first().and_then(|&(first, _)| self.sorted.get(tag.wrapping_sub(first) as usize));
        let search = || self.sorted.get(self.sorted.partition_point(|&(other, _)| other < tag));
        match guess.filter(|entry| entry.0 == tag).or_else(search) {
            Some(&(found, node)) if found == tag => Ok(node),
            _ => Err(self.cursor.malformed(mark, &format!("this element uses node {tag}, which is not in $Nodes"))),
        }
    }
}
