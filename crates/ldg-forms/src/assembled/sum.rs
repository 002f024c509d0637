//! A sparse sum of dense parts. Its entries are listed first, so that it takes 24 bytes for each and no more.

use faer::Mat;
use num_complex::Complex64;
use sprs::CsMat;

/// A local matrix.
pub(super) struct DensePart {
    /// The global row of each of its rows.
    pub rows: Vec<Option<usize>>,
    pub matrix: Mat<Complex64>,
}

pub(super) struct SparseSum {
    starts: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<Complex64>,
}

impl SparseSum {
    /// `owners` pairs rows with their cells, and a row has the columns that its cells `reach`. A row without a cell is
    /// that of the identity.
    pub fn new(size: usize, mut owners: Vec<(usize, usize)>, reach: impl Fn(usize) -> Vec<usize>) -> Self {
        owners.sort_unstable();
        let mut owners = owners.into_iter().peekable();
        let mut starts = vec![0];
        let mut columns = Vec::new();
        let mut unowned = Vec::new();
        for row in 0..size {
            let cells = std::iter::from_fn(|| owners.next_if(|&(owned, _)| owned == row));
            let mut reached: Vec<usize> = cells.flat_map(|(_, cell)| reach(cell)).collect();
            reached.sort_unstable();
            reached.dedup();
            if reached.is_empty() {
                unowned.push(columns.len());
                reached.push(row);
            }
            columns.extend(reached);
            starts.push(columns.len());
        }
        let mut values = vec![Complex64::ZERO; columns.len()];
        unowned.into_iter().for_each(|at| values[at] = Complex64::ONE);
        Self { starts, columns, values }
    }

    pub fn add(&mut self, DensePart { rows, matrix }: &DensePart) {
        let listed = || rows.iter().enumerate().filter_map(|(index, row)| Some((index, (*row)?)));
        for (i, row) in listed() {
            let start = self.starts[row];
            let columns = &self.columns[start..self.starts[row + 1]];
            for (j, column) in listed() {
                self.values[start + columns.partition_point(|&other| other < column)] += matrix[(i, j)];
            }
        }
    }

    /// The matrix, without the entries that are zero.
    pub fn finish(self) -> CsMat<Complex64> {
        let Self { mut starts, mut columns, mut values } = self;
        let size = starts.len() - 1;
        let mut next = 0;
        let mut kept = 0;
        for end in &mut starts[1..] {
            for at in next..*end {
                if values[at] != Complex64::ZERO {
                    columns[kept] = columns[at];
                    values[kept] = values[at];
                    kept += 1;
                }
            }
            next = std::mem::replace(end, kept);
        }
        columns.truncate(kept);
        values.truncate(kept);
        columns.shrink_to_fit();
        values.shrink_to_fit();
        CsMat::new((size, size), starts, columns, values)
    }
}
