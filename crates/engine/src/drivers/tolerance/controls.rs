//! The single values that a tolerance also holds for.

use crate::error::Error;
use crate::readings::Reading;
use crate::solution::Solution;
use crate::warning::Warning;
use num_complex::Complex64;
use rayon::prelude::*;

/// MarkedCells and directions have three coordinates.
#[derive(Debug, Clone, Default)]
pub(crate) struct Controls {
    pub probes: Vec<[f64; 3]>,
    /// Those that may lie in the layer or beyond the mesh.
    pub exterior_probes: Vec<[f64; 3]>,
    pub directions: Vec<[f64; 3]>,
    pub has_backscatter: bool,
}

/// Those of one solution. A value that means nothing, on a source or in the layer, is none.
#[derive(Clone, Default)]
pub(super) struct Values {
    pub probes: Vec<Option<Complex64>>,
    pub far_field: Vec<Option<Complex64>>,
}

impl Controls {
    pub(super) fn points(&self) -> impl Iterator<Item = [f64; 3]> + Clone {
        self.probes.iter().chain(&self.exterior_probes).copied()
    }

    pub(super) fn read<const D: usize>(&self, solutions: &[Solution<D>]) -> Result<Vec<Values>, Error> {
        let mut all = vec![Values::default(); solutions.len()];
        for (values, solution) in all.iter_mut().zip(solutions) {
            let probe = |&point: &[f64; 3]| {
                let is_physical = !solution.layer_contains(solution.sum.locate(point).in_mesh);
                Ok(finite(solution.probe_in_space(point)?).filter(|_| is_physical))
            };
            values.probes = self.probes.par_iter().with_min_len(64).map(probe).collect::<Result<_, Error>>()?;
        }
        if !self.exterior_probes.is_empty() {
            let readings = Solution::exterior_probes(solutions, &self.exterior_probes)?;
            all.iter_mut().zip(readings).for_each(|(values, own)| values.probes.extend(own.into_iter().map(finite)));
        }
        let given = (!self.directions.is_empty()).then(|| Solution::far_fields(solutions, &self.directions));
        for readings in given.into_iter().chain(self.has_backscatter.then(|| Solution::backscatter(solutions))) {
            all.iter_mut()
                .zip(readings?)
                .for_each(|(values, own)| values.far_field.extend(own.into_iter().map(finite)));
        }
        Ok(all)
    }
}

fn finite(reading: Reading) -> Option<Complex64> {
    (!matches!(reading.warning, Some(Warning::OnSource { .. }))).then_some(reading.value)
}

pub(super) fn largest(values: &[Option<Complex64>]) -> f64 {
    values.iter().flatten().map(|value| value.norm()).fold(0.0, f64::max)
}

/// The largest difference between two readings of the same values.
pub(super) fn largest_change(first: &[Option<Complex64>], second: &[Option<Complex64>]) -> f64 {
    first.iter().zip(second).filter_map(|(&a, &b)| Some((a? - b?).norm())).fold(0.0, f64::max)
}
