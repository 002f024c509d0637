//! From a system with copies to the folded one, and back.

use crate::{Blocks, Pattern};
use num_complex::Complex64;
use std::sync::Arc;

/// One group as a copy of another. No original is a copy itself.
#[derive(Debug, Clone, PartialEq)]
pub struct Tie {
    /// The group that drops out.
    pub copy: usize,
    /// The group that it follows.
    pub original: usize,
    /// The entries of W: an unknown of the copy and one of the original, each counted in its group, and their weight.
    pub weights: Vec<(usize, usize, f64)>,
}

/// An entry of T(f), and the same one of T(1/f).
#[derive(Clone, Copy)]
struct FoldEntry {
    unfolded: usize,
    folded: usize,
    trial: Complex64,
    test: Complex64,
}

/// Both patterns have the same groups and elements. In the folded one the copies are empty.
#[derive(Debug)]
pub(super) struct Folding {
    pub unfolded: Pattern,
    pub folded: Pattern,
    pub ties: Arc<[Tie]>,
    /// For each group that is a copy.
    tie_of: Vec<Option<u32>>,
}

impl Folding {
    pub fn new(unfolded: Pattern, ties: Arc<[Tie]>) -> Self {
        let mut tie_of = vec![None; unfolded.group_count()];
        for (index, tie) in (0..).zip(ties.iter()) {
            tie_of[tie.copy] = Some(index);
        }
        let size = |group: usize| if tie_of[group].is_some() { 0 } else { unfolded.group_size(group as u32) };
        let mut folded = Pattern::new((0..unfolded.group_count()).map(size));
        for element in 0..unfolded.elements.len() {
            let original =
                |&group: &u32| tie_of[group as usize].map_or(group as usize, |tie| ties[tie as usize].original);
            let mut groups: Vec<usize> = unfolded.elements[element].iter().map(original).collect();
            if unfolded.elements[element].iter().any(|&group| tie_of[group as usize].is_some()) {
                groups.sort_unstable();
                groups.dedup();
            }
            folded.add_element(groups, unfolded.centres.get(element).copied());
        }
        Self { unfolded, folded, ties, tie_of }
    }

    /// Whether an element has a copy. The block of any other is the same in both systems.
    pub fn changes(&self, element: usize) -> bool {
        self.unfolded.elements[element].iter().any(|&group| self.tie_of[group as usize].is_some())
    }

    pub fn bytes(&self) -> usize {
        let weights: usize = self.ties.iter().map(|tie| size_of::<Tie>() + size_of_val(&tie.weights[..])).sum();
        self.unfolded.bytes() + self.folded.bytes() + size_of_val(&self.tie_of[..]) + weights
    }

    /// T(1/f)ᵀ `values`, for `width` of them in each row.
    pub fn fold(&self, factors: &[Complex64], values: &[Complex64], width: usize) -> Vec<Complex64> {
        let mut sums = vec![Complex64::ZERO; self.folded.unknowns() * width];
        self.for_each_entry(factors, |entry| {
            add_multiple(&mut sums[entry.folded * width..][..width], entry.test, &values[entry.unfolded * width..]);
        });
        sums
    }

    /// Adds T(f) `values` to `sums`.
    pub fn add_unfolded(&self, factors: &[Complex64], values: &[Complex64], width: usize, sums: &mut [Complex64]) {
        self.for_each_entry(factors, |entry| {
            add_multiple(&mut sums[entry.unfolded * width..][..width], entry.trial, &values[entry.folded * width..]);
        });
    }

    /// Overwrites `block` with an element's folded matrix, by columns, from the unfolded one of `source` in `blocks`.
    pub fn fold_block(
        &self,
        factors: &[Complex64],
        element: usize,
        blocks: &dyn Blocks,
        source: usize,
        block: &mut [Complex64],
    ) {
        if !self.changes(element) {
            return blocks.fill(source, block);
        }
        let size = self.unfolded.element_size(element);
        let mut whole = vec![Complex64::ZERO; size * size];
        blocks.fill(source, &mut whole);
        self.fold_columns(
            factors,
            element,
            |column, values| values.copy_from_slice(&whole[column * size..][..size]),
            block,
        );
    }

    /// As [`fold_block`](Self::fold_block), from a function that writes one unfolded column at a time.
    pub fn fold_columns(
        &self,
        factors: &[Complex64],
        element: usize,
        write_column: impl Fn(usize, &mut [Complex64]),
        block: &mut [Complex64],
    ) {
        let entries = self.element_entries(factors, element);
        let size = self.folded.element_size(element);
        let mut unfolded = vec![Complex64::ZERO; self.unfolded.element_size(element)];
        let mut folded = vec![Complex64::ZERO; size];
        block.fill(Complex64::ZERO);
        for of_column in entries.chunk_by(|a, b| a.unfolded == b.unfolded) {
            write_column(of_column[0].unfolded, &mut unfolded);
            folded.fill(Complex64::ZERO);
            entries.iter().for_each(|row| folded[row.folded] += row.test * unfolded[row.unfolded]);
            for column in of_column {
                add_multiple(&mut block[column.folded * size..][..size], column.trial, &folded);
            }
        }
    }

    fn original(&self, group: u32) -> u32 {
        self.tie_of[group as usize].map_or(group, |tie| self.ties[tie as usize].original as u32)
    }

    fn for_each_entry(&self, factors: &[Complex64], mut visit: impl FnMut(FoldEntry)) {
        for group in 0..self.unfolded.group_count() as u32 {
            let starts = [self.unfolded.group(group).start, self.folded.group(self.original(group)).start];
            self.visit_group(factors, group, starts, &mut visit);
        }
    }

    /// The entries between the rows of an element's two blocks, in the order of the unfolded ones.
    fn element_entries(&self, factors: &[Complex64], element: usize) -> Vec<FoldEntry> {
        let mut folded_starts = std::collections::HashMap::new();
        let mut start = 0;
        for &group in &self.folded.elements[element] {
            folded_starts.insert(group, start);
            start += self.folded.group_size(group);
        }
        let mut entries = Vec::new();
        let mut start = 0;
        for &group in &self.unfolded.elements[element] {
            let starts = [start, folded_starts[&self.original(group)]];
            self.visit_group(factors, group, starts, &mut |entry| entries.push(entry));
            start += self.unfolded.group_size(group);
        }
        entries.sort_by_key(|entry| entry.unfolded);
        entries
    }

    /// The entries of one group, whose unfolded and folded rows have these starts.
    fn visit_group(
        &self,
        factors: &[Complex64],
        group: u32,
        [from, to]: [usize; 2],
        visit: &mut impl FnMut(FoldEntry),
    ) {
        let Some(tie) = self.tie_of[group as usize].map(|tie| tie as usize) else {
            let same = |row| FoldEntry { unfolded: from + row, folded: to + row, trial: 1.0.into(), test: 1.0.into() };
            return (0..self.unfolded.group_size(group)).map(same).for_each(visit);
        };
        let factor = factors[tie];
        let inverse = factor.inv();
        for &(row, column, weight) in &self.ties[tie].weights {
            visit(FoldEntry {
                unfolded: from + row,
                folded: to + column,
                trial: factor * weight,
                test: inverse * weight,
            });
        }
    }
}

fn add_multiple(sums: &mut [Complex64], factor: Complex64, values: &[Complex64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
