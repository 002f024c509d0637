//! From the plan of a solve to its solutions.

use super::order_plan::OrderPlan;
use crate::backends::{FactorPlan, Factored};
use crate::checks;
use crate::error::Error;
use crate::plan::Plan;
use crate::solution::Solution;
use crate::statistics::Statistics;
use helmdg_ldg_forms::{Assessment, CellBlocks, Discretisation, FormError, Load, Recovery, Resolution, Superposition};
use helmdg_solvers::Analysis;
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
    pub analysis: Arc<Analysis>,
    pub factor_plan: Box<dyn FactorPlan<D>>,
    pub source_sets: SourceSets,
    /// In a revolved problem, the phase of the harmonic that each of those stands for. Empty for the order 0.
    pub(super) phases: Vec<f64>,
    /// None where each solution is one solve of this system.
    pub(super) orders: Option<OrderPlan>,
    pub resolution: Resolution,
    pub plan: Plan,
    pub(super) statistics: Statistics,
    /// The work of a driver that its solutions are to report too.
    pub earlier: Statistics,
}

/// Those of one batch.
pub(super) struct RightHandSides<const D: usize> {
    values: Vec<Complex64>,
    loads: Vec<Load<D>>,
    /// What the phases of periodic walls make of the matrix. The whole batch has the same.
    tie_factors: Vec<Complex64>,
}

/// The solution for one right-hand side.
pub(super) struct SolvedPart<const D: usize> {
    recovery: Recovery<D>,
    residual: f64,
    resonance_distance: f64,
    assessment: Assessment<D>,
}

impl<const D: usize> System<D> {
    /// The most harmonics that one solution has.
    pub fn parts_per_solution(&self) -> usize {
        self.orders.as_ref().map_or(1, |orders| orders.most_harmonics)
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
        let load = |(column, sources): (usize, &Range<usize>)| {
            let phase = self.phases.get(first + column).copied().unwrap_or_default();
            self.discretisation.load_harmonic(sources.clone(), phase, &mut values, column)
        };
        let loads = batch.enumerate().map(load).collect::<Result<_, _>>()?;
        self.statistics.setup += start.elapsed().as_secs_f64();
        Ok(RightHandSides { values, loads, tie_factors })
    }

    pub(super) fn factorise(&mut self) -> Result<Box<dyn Factored>, Error> {
        self.factorise_with(|discretisation, owns| CellBlocks::new(discretisation, owns))
    }

    /// `blocks` makes those of the cells that this process owns.
    pub(super) fn factorise_with(
        &mut self,
        blocks: impl FnOnce(Arc<Discretisation<D>>, &(dyn Fn(usize) -> bool + Sync)) -> Result<CellBlocks<D>, FormError>,
    ) -> Result<Box<dyn Factored>, Error> {
        let start = Instant::now();
        let blocks = blocks(self.discretisation.clone(), &|cell| self.factor_plan.owns(cell))?;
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
    ) -> Result<Vec<SolvedPart<D>>, Error> {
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
        let part = |(column, recovery): (usize, Recovery<D>)| {
            let resonance_distance = distances[column];
            let assessment = checks::assess(&recovery, &self.resolution, resonance_distance);
            SolvedPart { recovery, residual: solved.residuals[column], resonance_distance, assessment }
        };
        Ok(recoveries.into_par_iter().enumerate().map(part).collect())
    }

    /// The sum of some `parts` that were found without a factor, each with its distance from a resonance.
    pub fn solution_without_factor(&self, parts: Vec<(Recovery<D>, f64)>) -> Solution<D> {
        let judged = |(recovery, distance): (Recovery<D>, f64)| {
            let matters = checks::may_resonate(std::slice::from_ref(&recovery), &self.resolution);
            let resonance_distance = if matters { distance } else { f64::INFINITY };
            let assessment = checks::assess(&recovery, &self.resolution, resonance_distance);
            SolvedPart { recovery, residual: 0.0, resonance_distance, assessment }
        };
        let mut solution = self.solution(parts.into_iter().map(judged).collect());
        solution.statistics.flops = 0.0;
        solution
    }

    /// The sum of some `parts`, of which the first has the order 0.
    pub(super) fn solution(&self, parts: Vec<SolvedPart<D>>) -> Solution<D> {
        let residual = parts.iter().map(|part| part.residual).max_by(f64::total_cmp).unwrap_or_default();
        let distance = parts.iter().map(|part| part.resonance_distance).fold(f64::INFINITY, f64::min);
        let assessments: Vec<_> = parts.iter().map(|part| (part.recovery.harmonic(), part.assessment)).collect();
        let assessment = Assessment::of_sum(&assessments);
        let sum = Superposition { parts: parts.into_iter().map(|part| part.recovery).collect() };
        let mut warnings = self.plan.warnings.clone();
        checks::after_solve(sum.first(), &self.resolution, residual, distance, &assessment, &mut warnings);
        Solution::new(sum, residual, assessment, warnings, self.statistics.after(self.earlier))
    }
}
