//! The right-hand sides of all points, in a basis of their own. It has only the rows that are ever loaded.

use super::basis::OrthonormalBasis;
use super::products::{DenseView, combinations, gathered, inner_products, side_by_side};
use faer::Mat;
use num_complex::Complex64;

/// The columns that are added to the basis at a time.
const BLOCK: usize = 8;
/// What is left out of a load, as a share of it. A resonance may amplify that.
const NEGLIGIBLE: f64 = 1e-13;
const UNLOADED: u32 = u32::MAX;

/// The rows of a right-hand side that are not zero, with their values.
pub type SparseLoad = Vec<(u32, Complex64)>;

/// The same number of right-hand sides for each point.
pub struct LoadFamily {
    /// The unknown of each row of the basis, and the row of each unknown.
    unknowns: Vec<u32>,
    row_of: Vec<u32>,
    basis: OrthonormalBasis,
    /// For each point and column, on the vectors that there were then.
    coefficients: Vec<Vec<Vec<Complex64>>>,
}

impl LoadFamily {
    /// With no points yet.
    pub fn new(unknowns: usize) -> Self {
        let basis = OrthonormalBasis::default();
        Self { unknowns: Vec::new(), row_of: vec![UNLOADED; unknowns], basis, coefficients: Vec::new() }
    }

    /// Adds a point.
    pub fn push(&mut self, columns: &[SparseLoad]) {
        for &(unknown, _) in columns.iter().flatten() {
            if self.row_of[unknown as usize] == UNLOADED {
                self.row_of[unknown as usize] = self.unknowns.len() as u32;
                self.unknowns.push(unknown);
            }
        }
        self.basis.set_rows(self.unknowns.len());
        let coefficients = columns.chunks(BLOCK).flat_map(|loads| self.absorb(loads)).collect();
        self.coefficients.push(coefficients);
    }

    /// The bytes that this holds.
    pub fn bytes(&self) -> usize {
        let coefficients: usize = self.coefficients.iter().flatten().map(|column| size_of_val(&column[..])).sum();
        self.basis.bytes() + coefficients + 2 * size_of_val(&self.row_of[..])
    }

    pub(super) fn unknown_count(&self) -> usize {
        self.row_of.len()
    }

    pub(super) fn point_count(&self) -> usize {
        self.coefficients.len()
    }

    pub(super) fn column_count(&self) -> usize {
        self.coefficients[0].len()
    }

    /// A column of coefficients for each of some pairs of a point and a column.
    pub(super) fn coefficients(&self, loads: &[(usize, usize)]) -> Mat<Complex64> {
        Mat::from_fn(self.basis.width(), loads.len(), |row, load| {
            let (point, column) = loads[load];
            self.coefficients[point][column].get(row).copied().unwrap_or_default()
        })
    }

    /// Those loads in full, side by side.
    pub(super) fn vectors(&self, loads: &[(usize, usize)]) -> Vec<Complex64> {
        let width = loads.len();
        let mut vectors = vec![Complex64::ZERO; self.row_of.len() * width];
        let loaded = combinations(self.basis.vectors(), self.coefficients(loads).as_ref());
        for (&unknown, row) in self.unknowns.iter().zip(loaded.chunks_exact(width)) {
            vectors[unknown as usize * width..][..width].copy_from_slice(row);
        }
        vectors
    }

    /// The products of some `tests` with the basis.
    pub(super) fn tested_by(&self, tests: DenseView<'_>) -> Mat<Complex64> {
        let loaded = gathered(tests, self.unknowns.iter().copied());
        inner_products(side_by_side(&loaded, tests.ncols()), self.basis.vectors())
    }

    fn absorb(&mut self, loads: &[SparseLoad]) -> Vec<Vec<Complex64>> {
        let width = loads.len();
        let mut block = vec![Complex64::ZERO; self.unknowns.len() * width];
        for (column, load) in loads.iter().enumerate() {
            for &(unknown, value) in load {
                block[self.row_of[unknown as usize] as usize * width + column] = value;
            }
        }
        while !self.basis.extend(block.clone(), NEGLIGIBLE).is_empty() {}
        let coefficients = inner_products(self.basis.vectors(), side_by_side(&block, width));
        (0..width).map(|column| coefficients.col_as_slice(column).to_vec()).collect()
    }
}
