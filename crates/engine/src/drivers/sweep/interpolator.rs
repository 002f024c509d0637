//! One discretisation over one band, within its memory.

use super::band::InterpolatedBand;
use crate::error::Error;
use crate::single::{Planner, SourceSets, System};
use crate::solution::Solution;
use crate::statistics::Statistics;

/// The share of the memory beyond that of a solve which a band may take. The rest is for a factor that falls back.
const MEMORY_SHARE: f64 = 0.8;

/// The system of one frequency, and its solutions.
pub(super) type Interpolated<const D: usize> = (System<D>, Vec<Solution<D>>);

pub(crate) struct Interpolator<const D: usize> {
    planner: Planner<D>,
    source_sets: SourceSets,
    omegas: Vec<f64>,
    band: InterpolatedBand<D>,
}

impl<const D: usize> Interpolator<D> {
    /// At rising `omegas`. None unless most of them meet the tolerance.
    pub fn new(
        mut planner: Planner<D>,
        source_sets: SourceSets,
        omegas: &[f64],
        tolerance: f64,
        spent: &mut Statistics,
    ) -> Option<Self> {
        let top = *omegas.last()?;
        let one_solve = planner.plan(top, source_sets.clone()).ok()?.plan.memory;
        let memory = (MEMORY_SHARE * planner.least_limit().ok()?.saturating_sub(one_solve) as f64) as usize;
        planner.memory_limit -= memory;
        let planned = planner.plan(top, source_sets.clone()).ok()?;
        let band = InterpolatedBand::new(&planned, omegas, tolerance, memory, spent)?;
        let count = (0..omegas.len()).filter(|&place| band.has(place)).count();
        (4 * count >= 3 * omegas.len()).then(|| Self { planner, source_sets, omegas: omegas.to_vec(), band })
    }

    /// Whether it had room for twice as many vectors.
    pub fn was_easy(&self) -> bool {
        self.band.was_easy
    }

    /// The bytes that it took at most, beside a solve.
    pub fn memory(&self) -> usize {
        self.band.memory
    }

    /// At a place of the band. None if that missed the tolerance.
    pub fn at(&mut self, place: usize) -> Result<Option<Interpolated<D>>, Error> {
        if !self.band.has(place) {
            return Ok(None);
        }
        let mut system = self.planner.plan(self.omegas[place], self.source_sets.clone())?;
        system.plan.hold(self.band.memory);
        let solutions = self.band.solutions(place, &system)?;
        Ok(Some((system, solutions)))
    }
}
