//! The unknowns that all frequencies of a band share: without their own scales, and without the phases of periods.

use helmdg_ldg_forms::{Discretisation, Variation};
use helmdg_solvers::reduced::GroupFactors;
use num_complex::Complex64;

/// The scales of one frequency, which the others adopt.
pub(super) struct SharedUnits {
    units: Vec<f64>,
    group_sizes: Vec<usize>,
}

impl SharedUnits {
    pub fn of<const D: usize>(equations: &Discretisation<D>) -> Self {
        let units = Variation(equations).group_units().iter().map(|unit| unit.norm()).collect();
        Self { units, group_sizes: equations.group_sizes().collect() }
    }

    /// Whether other equations have the same unknowns.
    pub fn suit<const D: usize>(&self, equations: &Discretisation<D>) -> bool {
        equations.group_sizes().eq(self.group_sizes.iter().copied())
    }

    /// Those of such equations, whose ties have these factors.
    pub fn factors<const D: usize>(&self, equations: &Discretisation<D>, tie_factors: &[Complex64]) -> GroupFactors {
        let ratios = self.units.iter().zip(Variation(equations).group_units());
        let right: Vec<Complex64> = ratios.map(|(shared, own)| shared * own.inv()).collect();
        let mut factors = GroupFactors { left: right.clone(), right };
        for (tie, factor) in equations.ties().iter().zip(tie_factors) {
            factors.right[tie.copy] *= factor;
            factors.left[tie.copy] /= factor;
        }
        factors
    }

    /// Multiplies vectors that lie side by side, group by group.
    pub fn scale(&self, mut values: Vec<Complex64>, factors: impl Iterator<Item = Complex64>) -> Vec<Complex64> {
        let width = values.len() / self.group_sizes.iter().sum::<usize>();
        let mut rest = &mut values[..];
        for (size, factor) in self.group_sizes.iter().zip(factors) {
            let group;
            (group, rest) = rest.split_at_mut(size * width);
            group.iter_mut().for_each(|value| *value *= factor);
        }
        values
    }
}
