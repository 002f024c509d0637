//! An assembled sparse matrix as a sum of elements: one for each entry of its lower triangle.

use crate::{Blocks, Pattern, SolverError};
use num_complex::Complex64;
use sprs::CsMat;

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

/// The matrix S A S, as elements.
pub(super) struct ScaledElements {
    pub pattern: Pattern,
    pub entries: MatrixEntries,
    /// The diagonal of S.
    pub scaling: Vec<f64>,
}

impl ScaledElements {
    pub fn new(matrix: &CsMat<Complex64>) -> Result<Self, SolverError> {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(SolverError::NotSquare { rows, columns });
        }
        if matrix.data().iter().any(|value| !value.is_finite()) {
            return Err(SolverError::NotFinite);
        }
        let scaling = equilibrate(matrix)?;
        let mut pattern = Pattern::new(vec![1; rows]);
        let mut values = Vec::new();
        for (&value, (row, column)) in matrix {
            let scale = scaling[row] * scaling[column];
            let mirror = matrix.get(column, row);
            let mirror_value = mirror.copied().unwrap_or_default();
            if (value - mirror_value).l1_norm() * scale > 1e-13 {
                return Err(SolverError::NotSymmetric { row, column });
            }
            if (row >= column || mirror.is_none()) && value != Complex64::ZERO {
                pattern.add_element([row, column].into_iter().take(if row == column { 1 } else { 2 }), None);
                values.push((value * scale + mirror_value * scale) / 2.0);
            }
        }
        Ok(Self { pattern, entries: MatrixEntries(values), scaling })
    }
}

/// Powers of two S for which the largest entry in each row of S A S is near 1 (Ruiz's iteration).
fn equilibrate(matrix: &CsMat<Complex64>) -> Result<Vec<f64>, SolverError> {
    let mut scaling = vec![1.0; matrix.rows()];
    for _ in 0..20 {
        let mut largest = vec![0f64; matrix.rows()];
        for (value, (row, column)) in matrix {
            let size = value.re.abs().max(value.im.abs()) * scaling[row] * scaling[column];
            largest[row] = largest[row].max(size);
            largest[column] = largest[column].max(size);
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
