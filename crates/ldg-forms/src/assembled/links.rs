//! The rows of ports and sheets, which follow those of the cells.

use super::sum::DensePart;
use crate::terms::LinkSide;
use crate::unknowns::FaceForm;
use faer::{Mat, RowRef};
use num_complex::Complex64;
use std::ops::Range;

pub(super) struct LinkRows {
    /// The first row of each link, and then the size of the matrix.
    starts: Vec<usize>,
}

impl LinkRows {
    pub fn new<const D: usize>(form: &FaceForm<D>) -> Self {
        let mut starts = vec![form.terms.scheme().unknowns()];
        for size in &form.terms.links.sizes {
            starts.push(starts[starts.len() - 1] + size);
        }
        Self { starts }
    }

    pub fn matrix_size(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn of(&self, link: &LinkSide) -> Range<usize> {
        self.starts[link.link]..self.starts[link.link + 1]
    }

    /// a⟨f, v⟩ and its transpose, and this side's share of the diagonal.
    pub fn part<const D: usize>(&self, form: &FaceForm<D>, link: &LinkSide) -> DensePart {
        let mut rows = form.unknowns.assembled_rows(link.side.cell);
        rows.truncate(link.rows.ncols());
        let own = rows.len();
        let embedding = form.terms.scheme().embeddings.of(link.side.cell);
        let on_unknowns = |row: RowRef<'_, Complex64>| {
            let entries: Vec<Complex64> = row.iter().copied().collect();
            embedding.map(|embedding| embedding.restrict(&entries)).unwrap_or(entries)
        };
        let border: Vec<Vec<Complex64>> = link.rows.row_iter().map(on_unknowns).collect();
        rows.extend(self.of(link).map(Some));
        let lower_entry = |row: usize, column: usize| match (row < own, column < own) {
            (false, true) => border[row - own][column],
            (false, false) if row == column => link.diagonal,
            _ => Complex64::ZERO,
        };
        DensePart { matrix: Mat::from_fn(rows.len(), rows.len(), |i, j| lower_entry(i.max(j), i.min(j))), rows }
    }
}
