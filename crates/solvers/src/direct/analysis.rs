//! Everything about a factorisation that does not depend on the values.

use super::options::Strategy;
use super::ordering::{Order, by_cutting_space, by_partitioning_graph};
use super::supernodes::{NONE, Supernodes};
use crate::dense::{Trapezoid, storage_len};
use crate::lists::Lists;
use crate::{Pattern, SolverError};
use num_complex::Complex64;
use std::ops::Range;

/// The ordering and the tree of fronts of a [`Pattern`]. One analysis serves every matrix with that pattern.
#[derive(Debug)]
pub struct Analysis {
    pub(crate) pattern: Pattern,
    /// In postorder. The last one has no pivots, and joins the parts of the system. Its rows are the kept unknowns.
    pub(crate) fronts: Vec<Front>,
    pub(crate) children: Lists<u32>,
    pub(crate) elements: Lists<u32>,
    /// Where the rows of each front's update go in its parent.
    runs: Vec<RowRun>,
    /// The first row of each group of each element, in the element's front.
    pub(crate) element_rows: Vec<u32>,
    /// The unknown that is eliminated at each step, and the step of each unknown.
    pub(crate) unknown_at: Vec<u32>,
    pub(crate) step_of: Vec<u32>,
    flops: f64,
    shared_unknowns: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Front {
    pub first_step: u32,
    pub pivots: u32,
    pub size: u32,
    /// The first front of the subtree that this one ends.
    pub first_descendant: u32,
    first_run: u32,
    end_run: u32,
    /// Where its columns start in the factor.
    pub offset: usize,
}

/// Consecutive rows that stay consecutive in a front.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RowRun {
    pub to: u32,
    pub len: u32,
}

impl Front {
    /// The columns of its pivots, which stay in the factor.
    #[inline]
    pub fn panel(&self) -> Trapezoid {
        let (panel, _) = Trapezoid::split(self.pivots as usize, self.size as usize);
        panel
    }

    /// The other columns, which it passes to its parent.
    #[inline]
    pub fn update(&self) -> Trapezoid {
        let (_, update) = Trapezoid::split(self.pivots as usize, self.size as usize);
        update
    }

    #[inline]
    pub fn boundary(&self) -> usize {
        (self.size - self.pivots) as usize
    }
}

impl Analysis {
    /// Orders the unknowns and plans the fronts.
    ///
    /// # Errors
    /// If an element lists a group that does not exist or lists one twice, some unknown is in no element, or the system
    /// is too large for 32-bit indices.
    pub fn new(pattern: Pattern) -> Result<Self, SolverError> {
        Self::with_tree(pattern, Supernodes::new)
    }

    /// An analysis that eliminates neither these groups nor the narrow separators between them.
    pub(crate) fn keeping(pattern: Pattern, is_kept: &[bool]) -> Result<Self, SolverError> {
        Self::with_tree(pattern, |pattern, order| {
            let mut is_kept = is_kept.to_vec();
            Supernodes::new(pattern, order.keeping(&is_kept))?.keep_narrow_fronts(pattern, &mut is_kept);
            Supernodes::new(pattern, order.keeping(&is_kept))
        })
    }

    fn with_tree(
        pattern: Pattern,
        tree_of: impl Fn(&Pattern, Order) -> Result<Supernodes, SolverError>,
    ) -> Result<Self, SolverError> {
        let group_elements = pattern.group_elements()?;
        let by_graph = || by_partitioning_graph(&pattern, &group_elements).and_then(|order| tree_of(&pattern, order));
        let located = pattern.centres.len() == pattern.elements.len() && !pattern.centres.is_empty();
        let mut tree = if located && pattern.centres.as_flattened().iter().all(|x| x.is_finite()) {
            tree_of(&pattern, by_cutting_space(&pattern, &group_elements))?
        } else {
            by_graph()?
        };
        // Planes suit compact domains. Where a second opinion costs a few hundredths of the factorisation, ask for it.
        let couplings: usize = (0..pattern.elements.len()).map(|element| pattern.elements[element].len().pow(2)).sum();
        if located && tree.flops() > 3e6 * couplings as f64 {
            let other = by_graph()?;
            if other.flops() < tree.flops() {
                tree = other;
            }
        }
        let shared = (0..pattern.group_count()).filter(|&group| group_elements[group].len() > 1);
        let shared_unknowns = shared.map(|group| pattern.group_size(group as u32)).sum();
        drop(group_elements);
        Ok(Self::from_tree(pattern, &tree, shared_unknowns))
    }

    /// The pattern that was analysed.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// The unknowns that belong to more than one element.
    pub fn shared_unknowns(&self) -> usize {
        self.shared_unknowns
    }

    /// The real floating-point operations of one LDLᵀ factorisation, at 8 for each complex multiply-add.
    pub fn flops(&self) -> f64 {
        self.flops
    }

    /// The bytes in use at the peak of a factorisation and a solve for `columns` right-hand sides at a time, on the
    /// current number of threads. They include this analysis, the right-hand sides and the solution.
    pub fn memory(&self, strategy: Strategy, columns: usize) -> usize {
        let entry_bytes = if strategy == Strategy::MixedLdlt { 8 } else { 16 };
        let vectors = self.pattern.unknowns() * columns;
        let solving = self.factor_len() * entry_bytes + vectors * (2 * 16 + entry_bytes);
        let factorising = match strategy {
            Strategy::Lu => self.lu_bytes() + vectors * 4 * 16,
            _ => self.peak_entries() * entry_bytes,
        };
        self.bytes() + 16 * vectors + solving.max(factorising)
    }

    /// The bytes that this holds. Outside the stable API.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        let lists = self.children.bytes() + self.elements.bytes() + size_of_val(&self.runs[..]);
        let tables = size_of_val(&self.fronts[..]) + 4 * (self.element_rows.len() + 2 * self.step_of.len());
        self.pattern.bytes() + lists + tables
    }

    /// The peak bytes of the sparse LU, if few pivots leave their fronts.
    pub(crate) fn lu_bytes(&self) -> usize {
        let pattern = &self.pattern;
        let assembled: usize = (0..pattern.elements.len()).map(|element| pattern.element_size(element).pow(2)).sum();
        let triangles: usize = self.fronts.iter().map(|f| f.pivots as usize * (f.size as usize + f.boundary())).sum();
        let value_and_row = size_of::<Complex64>() + size_of::<usize>();
        (assembled + triangles + 5 * pattern.unknowns()) * value_and_row
    }

    /// The most entries of the factor and of updates that are alive at once.
    pub(crate) fn peak_entries(&self) -> usize {
        let concurrent_above = self.factor_len() / rayon::current_num_threads();
        let mut peaks = vec![0; self.fronts.len()];
        for (index, front) in self.fronts.iter().enumerate() {
            let concurrent = self.factor_range(index).len() > concurrent_above + concurrent_above / 4;
            let mut kept = 0;
            let mut peak = 0;
            for child in self.children[index].iter().map(|&child| child as usize) {
                peak = if concurrent { peak + peaks[child] } else { peak.max(kept + peaks[child]) };
                kept += self.factor_range(child).len() + self.fronts[child].update().len();
            }
            let panel = front.panel();
            // The kept unknowns never meet in one front.
            let update = if index == self.root() { 0 } else { front.update().len() };
            peaks[index] = peak.max(kept + panel.len() + update + storage_len(panel) / 2);
        }
        peaks[self.root()]
    }

    pub(crate) fn root(&self) -> usize {
        self.fronts.len() - 1
    }

    /// The unknowns that are not eliminated, in rising order.
    pub(crate) fn kept_unknowns(&self) -> &[u32] {
        &self.unknown_at[self.fronts[self.root()].first_step as usize..]
    }

    /// The row of its parent that each row of a front's update goes to.
    pub(crate) fn rows_in_parent(&self, front: usize) -> impl Iterator<Item = usize> {
        self.runs(&self.fronts[front]).iter().flat_map(|run| run.to as usize..(run.to + run.len) as usize)
    }

    pub(crate) fn factor_len(&self) -> usize {
        self.fronts[self.root()].offset
    }

    /// The part of the factor that a subtree fills.
    pub(crate) fn factor_range(&self, root: usize) -> Range<usize> {
        let front = &self.fronts[root];
        self.fronts[front.first_descendant as usize].offset..front.offset + front.panel().len()
    }

    /// The steps of the elimination that a subtree takes.
    pub(crate) fn step_range(&self, root: usize) -> Range<usize> {
        let front = &self.fronts[root];
        self.fronts[front.first_descendant as usize].first_step as usize..(front.first_step + front.pivots) as usize
    }

    #[inline]
    pub(crate) fn runs(&self, front: &Front) -> &[RowRun] {
        &self.runs[front.first_run as usize..front.end_run as usize]
    }

    /// Whether the children of a front are worth tasks of their own. The depth bounds the recursion.
    pub(crate) fn forks(&self, front: usize, depth: usize) -> bool {
        let share = self.factor_len() / (32 * rayon::current_num_threads());
        depth < 64 && self.factor_range(front).len() > share.max(20_000)
    }

    /// Splits the values of a subtree into those of its children, of `len(child)` each, and its root's own.
    pub(crate) fn split<'a, T>(
        &self,
        root: usize,
        mut values: &'a mut [T],
        len: impl Fn(usize) -> usize,
    ) -> (Vec<(usize, &'a mut [T])>, &'a mut [T]) {
        let mut parts = Vec::new();
        for &child in &self.children[root] {
            let (part, rest) = values.split_at_mut(len(child as usize));
            parts.push((child as usize, part));
            values = rest;
        }
        (parts, values)
    }

    fn from_tree(pattern: Pattern, tree: &Supernodes, shared_unknowns: usize) -> Self {
        let Postorder { mut fronts, front_of, parents } = in_postorder(tree);
        let count = fronts.len();
        let by_front = |fronts: &[u32]| Lists::from_pairs(count, fronts.iter().copied().zip(0u32..));
        let placed = tree.element_nodes.iter().zip(0u32..).filter(|&(&node, _)| node != NONE);
        let ((children, members), elements) = rayon::join(
            || (by_front(&parents), by_front(&front_of)),
            || Lists::from_pairs(count, placed.map(|(&node, element)| (front_of[node as usize], element))),
        );

        let sizes: Vec<u32> = tree.groups.iter().map(|&group| pattern.group_size(group) as u32).collect();
        let boundary_of = |front: usize| members[front].last().map_or(&[][..], |&top| &tree.boundaries[top as usize]);
        let mut row_of = vec![0; tree.groups.len()];
        let mut element_rows = vec![0; pattern.elements.item_count()];
        let mut runs: Vec<RowRun> = Vec::with_capacity(tree.boundaries.item_count() / 2);
        let mut unknown_at = Vec::with_capacity(pattern.unknowns());
        let mut offset = 0;
        for index in 0..count {
            fronts[index].first_step = unknown_at.len() as u32;
            fronts[index].offset = offset;
            offset += fronts[index].panel().len();
            let mut row = 0;
            let mut place = |rank: u32| {
                row_of[rank as usize] = row;
                row += sizes[rank as usize];
            };
            let nodes = members[index].iter().map(|&node| &tree.nodes[node as usize]);
            let kept = if index + 1 == count { tree.kept_ranks() } else { 0..0 };
            for rank in nodes.flat_map(|node| node.first_rank..node.end_rank).chain(kept) {
                place(rank);
                unknown_at.extend(pattern.group(tree.groups[rank as usize]).map(|unknown| unknown as u32));
            }
            boundary_of(index).iter().copied().for_each(place);
            for element in elements[index].iter().map(|&element| element as usize) {
                for (slot, &group) in pattern.elements.range(element).zip(&pattern.elements[element]) {
                    element_rows[slot] = row_of.get(tree.rank_of[group as usize] as usize).copied().unwrap_or(0);
                }
            }
            for child in children[index].iter().map(|&child| child as usize) {
                let first = runs.len();
                for &rank in boundary_of(child) {
                    let to = row_of[rank as usize];
                    let len = sizes[rank as usize];
                    match runs[first..].last_mut() {
                        Some(last) if last.to + last.len == to => last.len += len,
                        _ => runs.push(RowRun { to, len }),
                    }
                }
                fronts[child].first_run = first as u32;
                fronts[child].end_run = runs.len() as u32;
            }
        }
        fronts[count - 1].size = unknown_at.len() as u32 - fronts[count - 1].first_step;
        let mut step_of = vec![0; unknown_at.len()];
        unknown_at.iter().zip(0..).for_each(|(&unknown, step)| step_of[unknown as usize] = step);
        Self {
            pattern,
            fronts,
            children,
            elements,
            runs,
            element_rows,
            unknown_at,
            step_of,
            flops: tree.flops(),
            shared_unknowns,
        }
    }
}

/// The fronts of a tree of supernodes, each after its children.
struct Postorder {
    /// With their sizes, but not yet their places.
    fronts: Vec<Front>,
    /// The front of each supernode.
    front_of: Vec<u32>,
    /// The parent of each front but the last.
    parents: Vec<u32>,
}

fn in_postorder(tree: &Supernodes) -> Postorder {
    // The extra node is the parent of every root.
    let top = tree.nodes.len();
    let parent_of = |node: usize| (tree.nodes[node].parent as usize).min(top);
    let mut subtree_fronts = vec![0u32; top + 1];
    for node in 0..top {
        subtree_fronts[node] += u32::from(!tree.nodes[node].merged);
        subtree_fronts[parent_of(node)] += subtree_fronts[node];
    }
    let root = subtree_fronts[top];
    let mut fronts = vec![Front::default(); root as usize + 1];
    let mut parents = vec![0; root as usize];
    let mut front_of = vec![root; top + 1];
    // Each front hands out the numbers below its own to its children, from the last child back.
    let mut free_below = vec![root; root as usize + 1];
    for (index, node) in tree.nodes.iter().enumerate().rev() {
        let parent = front_of[parent_of(index)];
        front_of[index] = parent;
        if !node.merged {
            let front = free_below[parent as usize] - 1;
            free_below[parent as usize] -= subtree_fronts[index];
            front_of[index] = front;
            free_below[front as usize] = front;
            parents[front as usize] = parent;
            fronts[front as usize] = Front {
                pivots: node.pivots,
                size: node.pivots + node.boundary,
                first_descendant: free_below[parent as usize],
                ..Front::default()
            };
        }
    }
    front_of.pop();
    Postorder { fronts, front_of, parents }
}
