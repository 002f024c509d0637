//! An assembled sparse matrix as a sum of elements: one for each entry of its lower triangle.

use crate::{Analysis, Blocks, Factor, Options, Pattern, Solved, SolverError};
use num_complex::Complex64;
use sprs::CsMat;

/// Solves one complex symmetric system. To reuse the factorisation, see [`Factor::from_matrix`].
///
/// # Errors
/// Those of [`Factor::from_matrix`] and [`Factor::solve`].
pub fn solve(matrix: &CsMat<Complex64>, rhs: &[Complex64]) -> Result<Solved, SolverError> {
    Factor::from_matrix(matrix, Options::default())?.solve(rhs, 1)
}

/// The [`Blocks`] of a factor that was made from an assembled matrix.
#[derive(Debug, Clone)]
pub struct MatrixEntries(Vec<Complex64>);

impl Blocks for MatrixEntries {
    fn fill(&self, element: usize, block: &mut [Complex64]) {
        let value = self.0[element];
        match block {
            [diagonal] => *diagonal = value,
            _ => block.copy_from_slice(&[Complex64::ZERO, value, value, Complex64::ZERO]),
        }
    }
}

impl Factor<MatrixEntries> {
    /// Analyses and factorises a matrix that holds both of its triangles. Its rows may have any scale.
    ///
    /// # Errors
    /// If the matrix is not square, symmetric and finite, or is singular or too large.
    pub fn from_matrix(matrix: &CsMat<Complex64>, options: Options) -> Result<Self, SolverError> {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(SolverError::NotSquare { rows, columns });
        }
        if matrix.data().iter().any(|value| !value.is_finite()) {
            return Err(SolverError::NotFinite);
        }
        let scaling = equilibrate(matrix)?;
        let (mut pattern, mut values) = (Pattern::new(vec![1; rows]), Vec::new());
        for (&value, (row, column)) in matrix {
            let (mirror, scale) = (matrix.get(column, row), scaling[row] * scaling[column]);
            let mirror_value = mirror.copied().unwrap_or_default();
            if (value - mirror_value).l1_norm() * scale > 1e-13 {
                return Err(SolverError::NotSymmetric { row, column });
            }
            if (row >= column || mirror.is_none()) && value != Complex64::ZERO {
                pattern.add_element([row, column].into_iter().take(if row == column { 1 } else { 2 }), None);
                values.push((value * scale + mirror_value * scale) / 2.0);
            }
        }
        let mut factor = Self::new(Analysis::new(pattern)?, MatrixEntries(values), options)?;
        factor.scaling = scaling;
        Ok(factor)
    }
}

/// Powers of two S for which the largest entry in each row of S A S is near 1 (Ruiz's iteration).
fn equilibrate(matrix: &CsMat<Complex64>) -> Result<Vec<f64>, SolverError> {
    let mut scaling = vec![1.0; matrix.rows()];
    for _ in 0..20 {
        let mut largest = vec![0f64; matrix.rows()];
        for (value, (row, column)) in matrix {
            let size = value.re.abs().max(value.im.abs()) * scaling[row] * scaling[column];
            (largest[row], largest[column]) = (largest[row].max(size), largest[column].max(size));
        }
        if largest.contains(&0.0) {
            return Err(SolverError::Singular);
        }
        if largest.iter().all(|size| (0.25..=4.0).contains(size)) {
            break;
        }
        scaling.iter_mut().zip(largest).for_each(|(scale, size)| *scale *= (-size.log2() / 2.0).round().exp2());
    }
    Ok(scaling)
}
