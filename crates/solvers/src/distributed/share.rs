//! One rank's elements, and the numbering of its unknowns and entries.

use super::structure::MumpsStructure;
use crate::lists::Lists;
use crate::{Analysis, SolverError};
use rayon::prelude::*;
use std::ops::Range;

/// A rank's vectors have a row for every shared unknown, in the order of elimination, and then one for each private
/// unknown of its own elements. Its elements are numbered from 0, and so are the shared groups, which are its blocks.
pub(super) struct Share {
    /// In the pattern's numbering, ascending.
    pub elements: Vec<u32>,
    /// The pattern's unknown in each row.
    pub unknowns: Vec<u32>,
    /// Those of each element, ascending.
    pub rows: Lists<ElementRow>,
    /// The blocks of each element, ascending.
    pub blocks: Lists<u32>,
    block_starts: Vec<u32>,
    /// The column and row blocks that the elements couple in the lower triangle, sorted, and their first entries.
    couplings: Vec<(u32, u32)>,
    first_entries: Vec<usize>,
}

/// Where an unknown of an element stands.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ElementRow {
    pub in_vectors: u32,
    pub in_matrix: u32,
}

impl Share {
    pub fn new(analysis: &Analysis, rank: usize, ranks: usize) -> Result<Self, SolverError> {
        let pattern = &analysis.pattern;
        let mut uses = vec![0u8; pattern.group_count()];
        pattern.elements.pairs().for_each(|(_, group)| uses[group as usize] = uses[group as usize].saturating_add(1));
        let is_shared = |group: &u32| uses[*group as usize] > 1 && pattern.group_size(*group) > 0;
        let mut shared: Vec<u32> = (0..pattern.group_count() as u32).filter(is_shared).collect();
        shared.par_sort_unstable_by_key(|&group| analysis.step_of[pattern.group(group).start]);
        let mut block_of = vec![None; uses.len()];
        let mut block_starts = vec![0];
        let mut unknowns = Vec::new();
        for (block, &group) in (0u32..).zip(&shared) {
            block_of[group as usize] = Some(block);
            unknowns.extend(pattern.group(group).map(|unknown| unknown as u32));
            block_starts.push(unknowns.len() as u32);
        }
        let blocks_of = |element: usize| pattern.elements[element].iter().filter_map(|&group| block_of[group as usize]);

        // In the order of their first blocks the elements follow the nested dissection, so a run of them is compact.
        let mut elements: Vec<u32> = (0..pattern.elements.len() as u32).collect();
        elements.par_sort_by_cached_key(|&element| blocks_of(element as usize).min());
        let weight = |element: &u32| 1 + (pattern.element_size(*element as usize) as u128).pow(2);
        let total = elements.iter().map(weight).sum::<u128>();
        let mut before = 0;
        elements.retain(|element| {
            before += weight(element);
            (before - weight(element)) * ranks as u128 / total == rank as u128
        });
        elements.sort_unstable();
        elements.shrink_to_fit();

        let mut rows = Lists::new();
        let mut blocks = Lists::new();
        let mut couplings = Vec::new();
        for element in elements.iter().map(|&element| element as usize) {
            let mut own_rows = Vec::new();
            for &group in &pattern.elements[element] {
                let first =
                    block_of[group as usize].map_or(unknowns.len() as u32, |block| block_starts[block as usize]);
                let places = (first..).zip(own_rows.len() as u32..).take(pattern.group_size(group));
                own_rows.extend(places.map(|(in_vectors, in_matrix)| ElementRow { in_vectors, in_matrix }));
                if block_of[group as usize].is_none() {
                    unknowns.extend(pattern.group(group).map(|unknown| unknown as u32));
                }
            }
            let mut own_blocks: Vec<u32> = blocks_of(element).collect();
            own_rows.sort_unstable();
            own_blocks.sort_unstable();
            for (position, &column) in own_blocks.iter().enumerate() {
                couplings.extend(own_blocks[position..].iter().map(|&row| (column, row)));
            }
            rows.push(own_rows).map_err(|_| pattern.too_large())?;
            blocks.push(own_blocks).map_err(|_| pattern.too_large())?;
        }
        couplings.par_sort_unstable();
        couplings.dedup();
        couplings.shrink_to_fit();
        let mut share = Self { elements, unknowns, rows, blocks, block_starts, couplings, first_entries: vec![0] };
        for (index, &(column, row)) in share.couplings.iter().enumerate() {
            let columns = share.block(column).len();
            let rows = share.block(row).len();
            let count = if row == column { rows * (rows + 1) / 2 } else { rows * columns };
            share.first_entries.push(share.first_entries[index] + count);
        }
        Ok(share)
    }

    /// The number of shared unknowns, which is the size of MUMPS's matrix.
    pub fn shared(&self) -> usize {
        self.block_starts[self.block_starts.len() - 1] as usize
    }

    /// How many of an element's rows are shared.
    pub fn shared_rows(&self, element: usize) -> usize {
        self.rows[element].partition_point(|row| (row.in_vectors as usize) < self.shared())
    }

    pub fn block(&self, block: u32) -> Range<usize> {
        self.block_starts[block as usize] as usize..self.block_starts[block as usize + 1] as usize
    }

    pub fn entry_count(&self) -> usize {
        self.first_entries[self.couplings.len()]
    }

    /// Where the entries that couple two blocks start. They go column by column, from the diagonal down.
    pub fn first_entry(&self, column: u32, row: u32) -> usize {
        self.first_entries[self.couplings.partition_point(|&coupling| coupling < (column, row))]
    }

    pub fn structure(&self) -> MumpsStructure {
        let mut rows = Vec::with_capacity(self.entry_count());
        let mut columns = Vec::with_capacity(self.entry_count());
        for &(column_block, row_block) in &self.couplings {
            let block = self.block(row_block);
            for column in self.block(column_block) {
                rows.extend((block.start.max(column)..block.end).map(|row| row as i32 + 1));
                columns.resize(rows.len(), column as i32 + 1);
            }
        }
        let block_starts = self.block_starts.iter().map(|&start| start as i32 + 1).collect();
        MumpsStructure { rows, columns, block_starts, order: (1..=self.shared() as i32).collect() }
    }

    /// The bytes that this holds.
    pub fn bytes(&self) -> usize {
        let numbers = self.elements.len() + self.unknowns.len() + self.block_starts.len();
        4 * numbers + self.rows.bytes() + self.blocks.bytes() + 16 * self.couplings.len()
    }
}
