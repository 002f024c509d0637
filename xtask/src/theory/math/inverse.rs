//! Solves with an assembled matrix, many times over.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use helmdg::Complex64;
use helmdg_solvers::{Analysis, Blocks, Factor, Options, Pattern};

use super::space::Operator;

struct Stored(Vec<Vec<Complex64>>);

impl Blocks for Stored {
    fn fill(&self, element: usize, block: &mut [Complex64]) {
        block.copy_from_slice(&self.0[element]);
    }
}

/// Unlike `Factor::from_matrix`, this keeps a cell's unknowns together. The residual of each solve then comes from dense
/// blocks rather than entry by entry, which would take most of the time of Lanczos's iteration.
pub struct Inverse {
    factor: Factor<Stored>,
    /// The factorised matrix is S A S, for this diagonal S.
    scaling: Vec<f64>,
}

impl Inverse {
    /// Unknowns come in groups of `n`.
    pub fn new(matrix: &Operator, n: usize) -> Result<Self> {
        let largest = matrix.outer_iterator().map(|row| row.data().iter().map(Complex64::l1_norm).fold(0.0, f64::max));
        let scaling: Vec<f64> = largest.map(|largest| largest.sqrt().recip()).collect();
        // There is an element for each group, and one for each pair of groups that the matrix couples.
        let mut elements: BTreeMap<[usize; 2], Vec<Complex64>> = BTreeMap::new();
        for (value, (row, column)) in matrix.iter().filter(|(_, (row, column))| row <= column) {
            let groups = [row / n, column / n];
            let size = if groups[0] == groups[1] { n } else { 2 * n };
            let block = elements.entry(groups).or_insert_with(|| vec![Complex64::ZERO; size * size]);
            let i = row % n;
            let j = size - n + column % n;
            let value = value * scaling[row] * scaling[column];
            (block[i * size + j], block[j * size + i]) = (value, value);
        }
        let mut pattern = Pattern::new(vec![n; matrix.rows() / n]);
        for &[first, second] in elements.keys() {
            pattern.add_element(std::iter::once(first).chain((second != first).then_some(second)), None);
        }
        let blocks = Stored(elements.into_values().collect());
        Ok(Self { factor: Factor::new(Arc::new(Analysis::new(pattern)?), blocks, Options::default())?, scaling })
    }

    pub fn solve(&mut self, rhs: &[Complex64]) -> Result<Vec<Complex64>> {
        let scaled = |values: &[Complex64]| values.iter().zip(&self.scaling).map(|(x, s)| x * s).collect::<Vec<_>>();
        Ok(scaled(&self.factor.solve(&scaled(rhs), 1)?.x))
    }
}
