//! Symbolic elimination: from an order of the groups to the tree of fronts.

use super::ordering::Order;
use crate::lists::Lists;
use crate::{Pattern, SolverError};

pub(crate) const NONE: u32 = u32::MAX;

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
            if order.starts_set[rank as usize] {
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
            if let Some(&first) = boundary.first() {
                let parent = node_of[first as usize];
                nodes[index].parent = parent;
                nodes[index].next_sibling = std::mem::replace(&mut nodes[parent as usize].first_child, index as u32);
            }
            boundaries.push(boundary.drain(..)).map_err(|_| pattern.too_large())?;
            merge_children(&mut nodes, index);
        }
        Ok(Self { groups: order.groups, rank_of, nodes, boundaries, element_nodes })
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
