//! The plan for a system with ties: what LDLᵀ eliminates, and the small system that is left for each set of factors.

use super::folding::{Folding, Tie};
use crate::direct::{FrontalLu, PartialLdlt};
use crate::{Analysis, Blocks, Pattern, SolverError};
use num_complex::Complex64;
use std::sync::Arc;

#[derive(Debug)]
pub(super) struct Reduction {
    /// It keeps the tied unknowns.
    pub bulk: Analysis,
    /// Of the kept unknowns. Its elements are the pieces of the Schur complement, and then the `whole_elements`.
    pub folding: Folding,
    /// Of the folded pattern of that.
    pub rest: Analysis,
    /// Those that have only kept unknowns.
    whole_elements: Vec<usize>,
}

impl Reduction {
    pub fn new(pattern: Pattern, ties: Arc<[Tie]>) -> Result<Self, SolverError> {
        let mut is_tied = vec![false; pattern.group_count()];
        ties.iter().flat_map(|tie| [tie.copy, tie.original]).for_each(|group| is_tied[group] = true);
        let bulk = Analysis::keeping(pattern, &is_tied)?;
        let (kept, whole_elements) = kept_pattern(&bulk);
        let folding = Folding::new(kept, ties);
        let rest = Analysis::new(folding.folded.clone())?;
        Ok(Self { bulk, folding, rest, whole_elements })
    }

    /// LU takes twice the operations of LDLᵀ.
    pub fn flops(&self) -> f64 {
        self.bulk.flops() + 2.0 * self.rest.flops()
    }

    /// The bytes at the peak, with this plan, where vectors take `vector_entries` values during a solve.
    pub fn memory(&self, vector_entries: usize) -> usize {
        let bulk = &self.bulk;
        let pieces = bulk.children[bulk.root()].iter().map(|&child| bulk.fronts[child as usize].update().len());
        let factors = bulk.factor_len() + pieces.sum::<usize>() + FrontalLu::peak_entries(&self.rest);
        let entries = bulk.peak_entries().max(factors) + vector_entries;
        bulk.bytes() + self.folding.bytes() + self.rest.bytes() + entries * size_of::<Complex64>()
    }

    /// The LU of the folded Schur complement.
    pub fn factorise_rest(
        &self,
        partial: &PartialLdlt,
        blocks: &dyn Blocks,
        factors: &[Complex64],
    ) -> Result<FrontalLu, SolverError> {
        let piece_count = self.bulk.children[self.bulk.root()].len();
        let fill = |element: usize, block: &mut [Complex64]| match element.checked_sub(piece_count) {
            Some(index) => self.folding.fold_block(factors, element, blocks, self.whole_elements[index], block),
            None => {
                let column = |column, values: &mut _| partial.complement_column(&self.bulk, element, column, values);
                self.folding.fold_columns(factors, element, column, block)
            }
        };
        FrontalLu::new(&self.rest, &fill)
    }
}

/// The pattern of the Schur complement, in which all other groups are empty, and the elements that it takes as they are.
fn kept_pattern(bulk: &Analysis) -> (Pattern, Vec<usize>) {
    let pattern = &bulk.pattern;
    let first_kept_step = bulk.fronts[bulk.root()].first_step;
    let is_kept = |group: u32| pattern.group(group).all(|unknown| bulk.step_of[unknown] >= first_kept_step);
    let groups = 0..pattern.group_count() as u32;
    let kept_size = |group: u32| if is_kept(group) { pattern.group_size(group) } else { 0 };
    let mut kept = Pattern::new(groups.clone().map(kept_size));
    let row_groups: Vec<usize> =
        groups.flat_map(|group| std::iter::repeat_n(group as usize, kept_size(group))).collect();
    for child in bulk.children[bulk.root()].iter().map(|&child| child as usize) {
        let mut groups: Vec<usize> = bulk.rows_in_parent(child).map(|row| row_groups[row]).collect();
        groups.dedup();
        kept.add_element(groups, subtree_centre(bulk, child));
    }
    let is_whole = |&element: &usize| pattern.elements[element].iter().all(|&group| is_kept(group));
    let whole_elements: Vec<usize> = (0..pattern.elements.len()).filter(is_whole).collect();
    for &element in &whole_elements {
        let groups = pattern.elements[element].iter().map(|&group| group as usize);
        kept.add_element(groups, pattern.centres.get(element).copied());
    }
    (kept, whole_elements)
}

/// The mean of the centres of the elements below a front.
fn subtree_centre(analysis: &Analysis, root: usize) -> Option<[f64; 3]> {
    let fronts = analysis.fronts[root].first_descendant as usize..=root;
    let mut sum = [0.0; 3];
    let mut count = 0.0;
    for &element in fronts.flat_map(|front| &analysis.elements[front]) {
        let centre = analysis.pattern.centres.get(element as usize)?;
        sum = std::array::from_fn(|axis| sum[axis] + centre[axis]);
        count += 1.0;
    }
    Some(sum.map(|x| x / count))
}
