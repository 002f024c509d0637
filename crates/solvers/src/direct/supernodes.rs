//! Symbolic elimination: from an order of the groups to the tree of fronts.

use super::ordering::Order;
use crate::lists::Lists;
use crate::{Pattern, SolverError};
use std::ops::Range;

pub(crate) const NONE: u32 = u32::MAX;
/// A front is narrow if it has this many kept unknowns next to it for each pivot. A cube has up to 6.
const NARROW: usize = 7;

/// The sets of an [`Order`] as a tree, in which children come before their parents. Groups are named by their rank
/// in the order.
pub(crate) struct Supernodes {
    pub groups: Vec<u32>,
    pub rank_of: Vec<u32>,
    pub nodes: Vec<Supernode>,
    /// The later groups that each node's elimination couples, sorted.
    pub boundaries: Lists<u32>,
    /// The node that holds the first group of each element.
    pub element_nodes: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Supernode {
    pub first_rank: u32,
    pub end_rank: u32,
    pub parent: u32,
    /// Whether its pivots are eliminated in its parent's front.
    pub merged: bool,
    /// Its unknowns, with those of the nodes merged into it.
    pub pivots: u32,
    pub boundary: u32,
    zeros: u64,
    first_child: u32,
    next_sibling: u32,
}

impl Supernodes {
    pub fn new(pattern: &Pattern, order: Order) -> Result<Self, SolverError> {
        let mut rank_of = vec![NONE; pattern.group_count()];
        let mut node_of = Vec::with_capacity(order.groups.len());
        let mut nodes: Vec<Supernode> = Vec::with_capacity(order.starts_set.iter().filter(|&&starts| starts).count());
        let sizes: Vec<u32> = order.groups.iter().map(|&group| pattern.group_size(group) as u32).collect();
        for (rank, &group) in (0..).zip(&order.groups) {
            rank_of[group as usize] = rank;
            let Some(&starts_set) = order.starts_set.get(rank as usize) else { continue };
            if starts_set {
                nodes.push(Supernode::new(rank));
            }
            let index = nodes.len() - 1;
            nodes[index].end_rank = rank + 1;
            nodes[index].pivots += sizes[rank as usize];
            node_of.push(index as u32);
        }
        let element_nodes: Vec<u32> = (0..pattern.elements.len())
            .map(|element| pattern.elements[element].iter().map(|&group| rank_of[group as usize]).min())
            .map(|rank| rank.and_then(|rank| node_of.get(rank as usize).copied()).unwrap_or(NONE))
            .collect();
        let placed = element_nodes.iter().copied().zip(0u32..).filter(|&(node, _)| node != NONE);
        let node_elements = Lists::from_pairs(nodes.len(), placed);

        let mut boundaries = Lists::<u32>::new();
        let mut boundary = Vec::new();
        let mut seen_by = vec![NONE; order.groups.len()];
        for index in 0..nodes.len() {
            let end = nodes[index].end_rank;
            let mut couple = |rank: u32| {
                if rank >= end && rank != NONE && seen_by[rank as usize] != index as u32 {
                    seen_by[rank as usize] = index as u32;
                    boundary.push(rank);
                }
            };
            let mut child = nodes[index].first_child;
            while child != NONE {
                boundaries[child as usize].iter().copied().for_each(&mut couple);
                child = nodes[child as usize].next_sibling;
            }
            for &element in &node_elements[index] {
                pattern.elements[element as usize].iter().for_each(|&group| couple(rank_of[group as usize]));
            }
            boundary.sort_unstable();
            nodes[index].boundary = boundary.iter().map(|&rank| sizes[rank as usize]).sum();
            if let Some(&parent) = boundary.first().and_then(|&first| node_of.get(first as usize)) {
                nodes[index].parent = parent;
                nodes[index].next_sibling = std::mem::replace(&mut nodes[parent as usize].first_child, index as u32);
            }
            boundaries.push(boundary.drain(..)).map_err(|_| pattern.too_large())?;
            merge_children(&mut nodes, index);
        }
        Ok(Self { groups: order.groups, rank_of, nodes, boundaries, element_nodes })
    }

    /// The ranks of the groups that no node eliminates.
    pub fn kept_ranks(&self) -> Range<u32> {
        self.nodes.last().map_or(0, |node| node.end_rank)..self.groups.len() as u32
    }

    /// Keeps the groups of the top fronts too, as far down as a front is small beside the kept unknowns next to it.
    ///
    /// A long cell then falls into short pieces, and no dense block has the kept unknowns of more than one.
    pub fn keep_narrow_fronts(&self, pattern: &Pattern, is_kept: &mut [bool]) {
        let kept_ranks = self.kept_ranks();
        let mut keeps = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if node.parent != NONE && !keeps[node.parent as usize] {
                continue;
            }
            let next_to = self.boundaries[index].iter().filter(|rank| kept_ranks.contains(rank));
            let kept_unknowns: usize = next_to.map(|&rank| pattern.group_size(self.groups[rank as usize])).sum();
            keeps[index] = node.merged || kept_unknowns > NARROW * node.pivots as usize;
            for rank in node.first_rank..node.end_rank {
                is_kept[self.groups[rank as usize] as usize] = keeps[index];
            }
        }
    }

    /// Real operations of the factorisation: eight for each complex multiply-add.
    pub fn flops(&self) -> f64 {
        let front = |node: &Supernode| {
            (f64::from(node.pivots + node.boundary).powi(3) - f64::from(node.boundary).powi(3)) / 6.0
        };
        8.0 * self.nodes.iter().filter(|node| !node.merged).map(front).sum::<f64>()
    }
}

impl Supernode {
    fn new(first_rank: u32) -> Self {
        Self {
            first_rank,
            end_rank: 0,
            parent: NONE,
            merged: false,
            pivots: 0,
            boundary: 0,
            zeros: 0,
            first_child: NONE,
            next_sibling: NONE,
        }
    }
}

/// Merges the children whose columns gain few zeros by it: one front is cheaper than two.
fn merge_children(nodes: &mut [Supernode], index: usize) {
    let mut next = nodes[index].first_child;
    while next != NONE {
        let child = nodes[next as usize];
        let parent = nodes[index];
        let added = u64::from(child.pivots) * u64::from(parent.pivots + parent.boundary - child.boundary);
        let zeros = parent.zeros + child.zeros + added;
        let pivots = u64::from(parent.pivots + child.pivots);
        if zeros <= 20 + pivots * (pivots / 2 + u64::from(parent.boundary)) / 30 {
            nodes[next as usize].merged = true;
            nodes[index].pivots += child.pivots;
            nodes[index].zeros = zeros;
        }
        next = child.next_sibling;
    }
}
