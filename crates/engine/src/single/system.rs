//! From the plan of a solve to its solutions.

use crate::backends::{FactorPlan, Factored};
use crate::checks;
use crate::error::Error;
use crate::plan::Plan;
use crate::solution::Solution;
use crate::statistics::Statistics;
use helmdg_ldg_forms::{CellBlocks, Discretisation, Load, Recovery, Resolution};
use num_complex::Complex64;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

/// Separate sources are solved this many at a time: enough for matrix products, and few enough for memory.
pub(super) const BATCH: usize = 16;

/// The sources of each solution.
pub(crate) type SourceSets = Vec<Range<usize>>;

/// The equations at one frequency, checked and ordered but not yet factorised.
pub(crate) struct System<const D: usize> {
    pub discretisation: Arc<Discretisation<D>>,
    pub(super) factor_plan: Box<dyn FactorPlan<D>>,
    pub source_sets: SourceSets,
    pub(super) resolution: Resolution,
    pub plan: Plan,
    pub(super) statistics: Statistics,
}

/// Those of one batch.
pub(super) struct RightHandSides<const D: usize> {
    values: Vec<Complex64>,
    loads: Vec<Load<D>>,
    /// What the phases of periodic walls make of the matrix. The whole batch has the same.
    tie_factors: Vec<Complex64>,
}

impl<const D: usize> System<D> {
    /// One solution for all sources, whatever sets were planned.
    pub fn solve_together(mut self) -> Result<Solution<D>, Error> {
        self.source_sets = Vec::from_iter(Some(0..self.discretisation.scheme().problem().source_count()));
        let rhs = self.load_batch(0)?;
        let mut factor = self.factorise()?;
        Ok(self.solve_batch(factor.as_mut(), rhs)?.swap_remove(0))
    }

    /// The batch that starts with this set of sources.
    pub(super) fn load_batch(&mut self, first: usize) -> Result<RightHandSides<D>, Error> {
        let start = Instant::now();
        let factors_of = |sources: &Range<usize>| self.discretisation.tie_factors(sources.clone());
        let tie_factors = factors_of(&self.source_sets[first])?;
        let has_same_matrix = |sources: &&Range<usize>| factors_of(sources).is_ok_and(|factors| factors == tie_factors);
        let count = self.source_sets[first..].iter().take(BATCH).take_while(has_same_matrix).count();
        let batch = self.source_sets[first..][..count.max(1)].iter();
        let mut values = helmdg_solvers::zeros(self.discretisation.face_form_size() * batch.len())?;
        let load =
            |(column, sources): (usize, &Range<usize>)| self.discretisation.load(sources.clone(), &mut values, column);
        let loads = batch.enumerate().map(load).collect::<Result<_, _>>()?;
        self.statistics.setup += start.elapsed().as_secs_f64();
        Ok(RightHandSides { values, loads, tie_factors })
    }

    pub(super) fn factorise(&mut self) -> Result<Box<dyn Factored>, Error> {
        let start = Instant::now();
        let blocks = CellBlocks::new(self.discretisation.clone(), |cell| self.factor_plan.owns(cell))?;
        let made = start.elapsed().as_secs_f64();
        let factor = self.factor_plan.factorise(blocks)?;
        self.statistics.setup += made;
        self.statistics.factorisation = start.elapsed().as_secs_f64() - made;
        Ok(factor)
    }

    pub(super) fn solve_batch(
        &mut self,
        factor: &mut dyn Factored,
        rhs: RightHandSides<D>,
    ) -> Result<Vec<Solution<D>>, Error> {
        let start = Instant::now();
        factor.set_ties(&rhs.tie_factors)?;
        self.statistics.factorisation += start.elapsed().as_secs_f64();
        let start = Instant::now();
        let solved = factor.solve(&rhs.values, rhs.loads.len())?;
        self.statistics.factorisations = factor.factorisations();
        drop(rhs.values);
        self.statistics.solve += start.elapsed().as_secs_f64();
        self.statistics.steps = solved.steps;
        self.statistics.single_precision = factor.is_single_precision();
        let columns = Arc::new(solved.x);
        let width = rhs.loads.len();
        let recover = |load, solutions, column| Recovery::new(self.discretisation.clone(), load, solutions, column);
        let first_load = rhs.loads[0].clone();
        let mixture = || recover(first_load, Arc::new(checks::mix(&columns, width)), 0);
        let loads = rhs.loads.into_iter().enumerate();
        let recoveries: Vec<Recovery<D>> = loads.map(|(column, load)| recover(load, columns.clone(), column)).collect();
        let distances = checks::resonance_distances(&recoveries, mixture, &self.resolution, factor)?;
        let solution = |(column, recovery): (usize, Recovery<D>)| {
            let residual = solved.residuals[column];
            let mut warnings = self.plan.warnings.clone();
            let assessment =
                checks::after_solve(&recovery, &self.resolution, residual, distances[column], &mut warnings);
            Solution::new(recovery, residual, assessment, warnings, self.statistics)
        };
        Ok(recoveries.into_par_iter().enumerate().map(solution).collect())
    }
}
