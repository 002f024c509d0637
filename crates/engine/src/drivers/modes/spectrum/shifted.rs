//! The matrix about one shift, as a polynomial Σ tᵏPₖ whose first term is factorised.

use super::operator::MatrixFunction;
use crate::backends::Factored;
use faer::{Mat, MatRef};
use helmdg_ldg_forms::scattered;
use helmdg_solvers::SolverError;
use num_complex::Complex64;

/// The most right-hand sides of one solve.
pub(crate) const COLUMNS: usize = 8;

pub(super) struct Shifted<'a> {
    pub matrix: &'a MatrixFunction,
    /// The continuation's variable is `centre` + t·`radius`, and the inverted problem has the eigenvalues 1/t.
    pub centre: Complex64,
    pub radius: f64,
    /// For each k, what multiplies the matrix of each node in Pₖ.
    pub series: Vec<Vec<Complex64>>,
    pub factor: Box<dyn Factored>,
    pub refines: bool,
}

impl Shifted<'_> {
    /// P₀⁻¹ times the `width` columns that have these entries.
    pub fn solve(
        &mut self,
        width: usize,
        entry: impl Fn(usize, usize) -> Complex64,
    ) -> Result<Mat<Complex64>, SolverError> {
        let size = self.matrix.elements.size;
        let mut result = Mat::zeros(size, width);
        for first in (0..width).step_by(COLUMNS) {
            let columns = COLUMNS.min(width - first);
            let mut rhs = Vec::with_capacity(size * columns);
            (0..size).for_each(|row| rhs.extend((first..first + columns).map(|column| entry(row, column))));
            let solved = match self.refines || self.factor.is_single_precision() {
                true => self.factor.solve(&rhs, columns)?.x,
                false => self.factor.precondition(&rhs, columns)?,
            };
            result.subcols_mut(first, columns).copy_from(MatRef::from_row_major_slice(&solved, size, columns));
        }
        Ok(result)
    }

    /// Vectors that look random.
    pub fn start(&self, width: usize) -> Mat<f64> {
        Mat::from_fn(self.matrix.elements.size, width, |row, column| scattered((row * width + column) as u64))
    }
}
