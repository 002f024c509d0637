//! The search for a setting that meets the tolerance at one frequency.

use super::estimate::Estimate;
use super::forecast::{self, Trend};
use super::ladder::Ladder;
use super::region::Region;
use super::setting::{Setting, settings};
use super::shape::{self, ShapeError};
use super::snapshot::Snapshot;
use crate::error::Error;
use crate::plan::Plan;
use crate::shortfall::{Cause, Shortfall};
use crate::single::{Solutions, SourceSets, System};
use crate::solution::{ControlledError, Solution};
use crate::statistics::Statistics;
use crate::warning::Warning;
use helmdg_ldg_forms::{Discretisation, Method, Resolution};
use helmdg_solvers::SolverError;
use std::sync::Arc;

/// An error below this that has stopped falling is put down to rounding.
const ROUNDING: f64 = 1e-10;
/// No search goes through more settings.
const MOST_ROUNDS: usize = 24;

const MOST_LEVELS: usize = 24;

/// Where convergence is slow: the sizes up to which a search goes on.
struct Patience {
    in_any_case: f64,
    with_goal_in_sight: f64,
}

const fn patience(dimension: usize) -> Patience {
    match dimension {
        2 => Patience { in_any_case: 5e4, with_goal_in_sight: 1e6 },
        _ => Patience { in_any_case: 2e4, with_goal_in_sight: 3e5 },
    }
}

pub(crate) struct Search<const D: usize> {
    ladder: Arc<Ladder<D>>,
    tolerance: f64,
    omega: f64,
    source_sets: SourceSets,
    region: Region,
    /// Of the given mesh.
    resolution: Resolution,
    setting: Setting,
    /// The settings that the memory cannot hold, with the bytes that they need.
    too_large: Vec<(Setting, usize)>,
    /// The fields of each solution at up to three degrees of the present level, in rising order.
    fields: Vec<(Setting, Vec<Snapshot<D>>)>,
    /// The setting at which convergence turned slow, if it has been so ever since.
    slow_since: Option<Setting>,
    spent: Statistics,
}

/// The solutions at one setting, and what is known of their errors.
struct Round<const D: usize> {
    plan: Plan,
    solutions: Vec<Solution<D>>,
    estimates: Vec<Estimate>,
    geometry: Vec<ShapeError<D>>,
}

impl<const D: usize> Search<D> {
    /// A search, and the first system for it to solve.
    pub fn start(
        ladder: Arc<Ladder<D>>,
        tolerance: f64,
        omega: f64,
        source_sets: SourceSets,
    ) -> Result<(Self, System<D>), Error> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::Tolerance(tolerance));
        }
        let resolution = Discretisation::new(ladder.level(0)?, omega)?.resolution();
        let region = Region::find(&ladder, &source_sets)?;
        let method = ladder.method.clone();
        let level = region.level;
        let mut search = Self {
            ladder,
            tolerance,
            omega,
            source_sets,
            region,
            resolution,
            setting: Setting { level, degree: 2 },
            too_large: Vec::new(),
            fields: Vec::new(),
            slow_since: None,
            spent: Statistics::default(),
        };
        let target = tolerance.max(ROUNDING / 100.0);
        let forecast = |setting| forecast::from_waves::<D>(&method, &resolution, setting, target);
        let mut first = search
            .choose(settings::<D>(level..MOST_LEVELS), forecast, target)?
            .ok_or_else(|| Error::TooLarge { needed: search.least_need(), limit: search.ladder.memory_limit })?;
        // The estimate will judge these.
        first.plan.warnings.retain(|warning| !warning.is_about_resolution());
        Ok((search, first))
    }

    /// One solution for all sources together, although `first` may have been planned for separate ones.
    pub fn run_together(self, first: System<D>) -> Result<Solution<D>, Error> {
        if self.source_sets.len() == 1 {
            return Ok(self.run(first)?.swap_remove(0));
        }
        let all = std::iter::once(0..self.ladder.problem.source_count()).collect();
        let (search, first) = Self::start(self.ladder, self.tolerance, self.omega, all)?;
        search.run_together(first)
    }

    /// The solutions, all at the same setting.
    pub fn run(mut self, first: System<D>) -> Result<Vec<Solution<D>>, Error> {
        let mut round = self.solve(first)?;
        let mut count = 0;
        loop {
            count += 1;
            let excess = |index: usize| round.estimates[index].bound / self.target(round.geometry[index]);
            let worst = (0..round.solutions.len()).max_by(|&a, &b| excess(a).total_cmp(&excess(b))).unwrap_or(0);
            let estimate = &round.estimates[worst];
            let target = self.target(round.geometry[worst]);
            let cause = self.cause(&round.solutions[worst], estimate);
            if estimate.bound <= target || cause == Cause::Rounding || count == MOST_ROUNDS {
                return Ok(self.finish(round, cause));
            }
            let trend = Trend::new::<D>(&self.resolution, self.setting, estimate);
            self.slow_since = trend.is_slow().then(|| self.slow_since.unwrap_or(self.setting));
            let Some(steps) = self.steps(&trend, target) else { return Ok(self.finish(round, cause)) };
            // Only the first step is wanted. The others are for when it does not fit.
            let wanted = steps[0];
            let rank = |setting| if setting == wanted { 0.0 } else { trend.at(setting) };
            let Some(system) = self.choose(steps.into_iter(), rank, target)? else {
                let memory = Cause::Memory { needed: self.least_need(), limit: self.ladder.memory_limit };
                let is_singular = trend.is_slow() && estimate.is_concentrated && self.setting.degree > 5;
                return Ok(self.finish(round, if is_singular { cause } else { memory }));
            };
            match self.solve(system) {
                Ok(next) => round = next,
                Err(Error::Solver(SolverError::Singular | SolverError::PoorResidual { .. }))
                    if self.resolution.closed =>
                {
                    return Ok(self.finish(round, Cause::Resonance));
                }
                Err(Error::Solver(SolverError::SinglePrecisionStalled { missing, .. })) => {
                    let limit = self.ladder.memory_limit;
                    return Ok(self.finish(round, Cause::Memory { needed: limit.saturating_add(missing), limit }));
                }
                Err(Error::TooLarge { needed, limit }) => {
                    return Ok(self.finish(round, Cause::Memory { needed, limit }));
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// What the bound must not exceed. Where the geometry alone uses up the tolerance, there is no point in going far
    /// below its error.
    fn target(&self, geometry: ShapeError<D>) -> f64 {
        let geometry = geometry.error;
        (self.tolerance.powi(2) - geometry.powi(2)).max((geometry / 4.0).powi(2)).sqrt()
    }

    /// The settings to try next, the wanted one first; none if the tolerance is out of reach.
    fn steps(&self, trend: &Trend, target: f64) -> Option<Vec<Setting>> {
        let Setting { level, degree } = self.setting;
        let is_progress = |next: &Setting| match next.level > level {
            true => trend.at(*next) < trend.at(self.setting) / 1.3,
            false => next.degree > degree,
        };
        let Patience { in_any_case, with_goal_in_sight } = patience(D);
        let budget =
            self.slow_since.map_or(f64::INFINITY, |since| with_goal_in_sight.max(8.0 * self.ladder.size(since)));
        let meets = |next: &Setting| trend.at(*next) <= target && self.ladder.size(*next) <= budget;
        let goal = settings::<D>(level..level + 4).filter(is_progress).find(meets);
        let higher = Setting { level, degree: degree + 1 };
        let finer = Setting { level: level + 1, degree };
        let wanted = match goal {
            // An estimate at the goal would need most degrees on the way, and one of them may well be enough.
            Some(goal) if goal.level == level && goal.degree <= degree + 5 => higher,
            // Low degrees say too little of the trend for a long step.
            _ if degree < 5 && trend.is_slow() => higher,
            Some(goal) if goal.level <= level + 1 => goal,
            // A narrow source or a thin layer looks like a singularity until a refinement resolves it.
            None if self.slow_since.is_some_and(|since| since.level < level)
                && self.ladder.size(self.setting) > in_any_case =>
            {
                return None;
            }
            _ => finer,
        };
        Some([wanted].into_iter().chain(settings::<D>(level..level + 2).filter(is_progress)).collect())
    }

    /// Moves to the first candidate that fits in memory and is forecast to meet the target, or else to the best that fits.
    fn choose(
        &mut self,
        candidates: impl Iterator<Item = Setting>,
        forecast: impl Fn(Setting) -> f64,
        target: f64,
    ) -> Result<Option<System<D>>, Error> {
        let mut others = Vec::new();
        for setting in candidates {
            if self.is_too_large(setting) {
                continue;
            }
            let error = forecast(setting);
            if error > target {
                others.push((error, setting));
            } else if let Some(system) = self.move_to(setting)? {
                return Ok(Some(system));
            }
        }
        others.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        others.into_iter().find_map(|(_, setting)| self.move_to(setting).transpose()).transpose()
    }

    fn is_too_large(&self, setting: Setting) -> bool {
        self.too_large.iter().any(|(known, _)| known.level <= setting.level && known.degree <= setting.degree)
    }

    fn least_need(&self) -> usize {
        self.too_large.iter().map(|&(_, needed)| needed).min().unwrap_or(usize::MAX)
    }

    fn move_to(&mut self, setting: Setting) -> Result<Option<System<D>>, Error> {
        if self.is_too_large(setting) {
            return Ok(None);
        }
        match self.plan(setting) {
            Err(Error::TooLarge { needed, .. }) => {
                self.too_large.push((setting, needed));
                Ok(None)
            }
            system => {
                self.setting = setting;
                system.map(Some)
            }
        }
    }

    fn plan(&self, setting: Setting) -> Result<System<D>, Error> {
        self.ladder.plan(setting, self.omega, &self.source_sets)
    }

    /// Solves at the present setting, and at the two degrees below it unless their fields are at hand.
    fn solve(&mut self, system: System<D>) -> Result<Round<D>, Error> {
        let Setting { level, degree } = self.setting;
        self.fields.retain(|(setting, _)| setting.level == level && setting.degree + 2 >= degree);
        self.ensure_fields(degree - 1)?;
        let plan = system.plan.clone();
        let solutions = self.record(self.setting, system)?;
        let mut estimates = self.estimate(&solutions);
        // A near miss leads to the next degree whatever a third solve would show.
        let is_near_miss = degree < Method::highest_degree(D)
            && estimates.iter().any(|estimate| estimate.change > self.tolerance)
            && estimates.iter().all(|estimate| estimate.error < 30.0 * self.tolerance && estimate.rate < 0.4);
        if degree > 2 && self.fields.len() < 3 && !is_near_miss {
            self.ensure_fields(degree - 2)?;
            estimates = self.estimate(&solutions);
        }
        let mesh = self.ladder.problem.mesh();
        let geometry =
            solutions.iter().map(|solution| shape::error(&self.ladder.facets, mesh, level, solution)).collect();
        Ok(Round { plan, solutions, estimates, geometry })
    }

    fn estimate(&self, solutions: &[Solution<D>]) -> Vec<Estimate> {
        let estimate = |(index, solution): (usize, &Solution<D>)| {
            let fields: Vec<&Snapshot<D>> = self.fields.iter().map(|(_, fields)| &fields[index]).collect();
            let counts =
                |cell| !solution.in_layer(cell) && !self.region.leaves_out::<D>(index, self.setting.level, cell);
            let volume = |cell| counts(cell).then(|| solution.cell_measure(cell));
            Estimate::new(&fields, volume, self.resolution.points_across_layer.is_some(), solution.residual())
        };
        solutions.iter().enumerate().map(estimate).collect()
    }

    fn ensure_fields(&mut self, degree: usize) -> Result<(), Error> {
        let setting = Setting { degree, ..self.setting };
        if self.fields.iter().all(|(known, _)| *known != setting) {
            self.record(setting, self.plan(setting)?)?;
        }
        Ok(())
    }

    fn record(&mut self, setting: Setting, system: System<D>) -> Result<Vec<Solution<D>>, Error> {
        let solutions: Vec<Solution<D>> = Solutions::of(system)?.collect::<Result<_, _>>()?;
        self.fields.push((setting, solutions.iter().map(Snapshot::of).collect::<Result<_, _>>()?));
        self.fields.sort_by_key(|(setting, _)| setting.degree);
        self.spent = solutions[solutions.len() - 1].statistics().after(self.spent);
        Ok(solutions)
    }

    /// What is to blame if the error of this solution cannot be brought down.
    fn cause(&self, solution: &Solution<D>, estimate: &Estimate) -> Cause {
        let resonates = solution.warnings().iter().any(|warning| matches!(warning, Warning::Resonance { .. }));
        let is_noise = estimate.error < ROUNDING && estimate.rate > 0.5 && !estimate.is_concentrated;
        if is_noise || estimate.error < ROUNDING / 1e3 {
            Cause::Rounding
        } else if resonates && !estimate.is_concentrated {
            Cause::Resonance
        } else if self.resolution.points_across_layer.is_some() && !estimate.is_concentrated {
            Cause::Layer
        } else {
            Cause::Singularity { at: solution.mesh().cell_centre(estimate.worst_cell).to_vec() }
        }
    }

    fn finish(&self, round: Round<D>, cause: Cause) -> Vec<Solution<D>> {
        let judge = |((mut solution, estimate), geometry): ((Solution<D>, Estimate), ShapeError<D>)| {
            let ShapeError { error: shape_error, at } = geometry;
            let reached = estimate.error.hypot(shape_error);
            if estimate.bound.hypot(shape_error) <= self.tolerance {
                solution.warnings.retain(|warning| !warning.is_about_resolution());
            } else {
                solution.warnings.retain(|warning| !matches!(warning, Warning::Inaccurate { .. }));
                let cause = if shape_error > estimate.bound.min(self.tolerance / 2.0) {
                    Cause::Geometry { at: at.to_vec() }
                } else {
                    cause.clone()
                };
                solution.warnings.push(Warning::Tolerance(Shortfall { tolerance: self.tolerance, reached, cause }));
            }
            solution.accuracy =
                Some(ControlledError { error: reached, cells: estimate.cells, plan: round.plan.clone() });
            solution.statistics = self.spent;
            solution
        };
        round.solutions.into_iter().zip(round.estimates).zip(round.geometry).map(judge).collect()
    }
}
