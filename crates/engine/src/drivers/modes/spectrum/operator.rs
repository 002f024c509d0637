//! The matrix as a function of a complex frequency.

use super::continuation::Continuation;
use super::elements::{ElementSum, TieEntry};
use faer::{Mat, MatRef};
use helmdg_solvers::Blocks;
use num_complex::Complex64;

pub(crate) type SharedBlocks = Box<dyn Blocks + Send>;

/// A(ω) = Σⱼ φⱼ(ω) Aⱼ, with the Aⱼ of the continuation's nodes.
pub(crate) struct MatrixFunction {
    pub elements: ElementSum,
    pub continuation: Continuation,
    pub terms: Vec<SharedBlocks>,
}

impl MatrixFunction {
    /// Σⱼ AⱼXⱼ, where the Xⱼ are side by side.
    pub(super) fn times(&self, inputs: MatRef<'_, Complex64>) -> Mat<Complex64> {
        self.elements.times(&borrowed(&self.terms), inputs, &|_| true)
    }

    /// Σⱼ φⱼ Bⱼ x for each vector x, which has `factors` φ of its own. The B are any `terms` with the same unknowns.
    pub fn combine(
        &self,
        terms: &[SharedBlocks],
        vectors: &[(&[Complex64], Vec<Complex64>)],
        wanted: &(dyn Fn(usize) -> bool + Sync),
    ) -> Mat<Complex64> {
        let mut inputs = Mat::zeros(self.elements.size, terms.len() * vectors.len());
        for column in 0..inputs.ncols() {
            let (vector, factors) = &vectors[column % vectors.len()];
            let factor = factors[column / vectors.len()];
            inputs.col_as_slice_mut(column).iter_mut().zip(*vector).for_each(|(input, value)| *input = factor * value);
        }
        self.elements.times(&borrowed(terms), inputs.as_ref(), wanted)
    }

    /// ‖r‖/‖x‖ for the `product` r of a `vector` x, once the equations of copies are added to those of their originals.
    pub fn residual(product: &mut [Complex64], vector: &[Complex64], ties: &[TieEntry]) -> f64 {
        ties.iter().for_each(|tie| product[tie.original] += product[tie.copy] * tie.weight / tie.factor);
        ties.iter().for_each(|tie| product[tie.copy] = Complex64::ZERO);
        let length = |values: &[Complex64]| faer::ColRef::from_slice(values).norm_l2();
        length(product) / length(vector)
    }
}

fn borrowed(terms: &[SharedBlocks]) -> Vec<&dyn Blocks> {
    terms.iter().map(|term| term.as_ref() as &dyn Blocks).collect()
}
