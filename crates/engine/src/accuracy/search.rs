//! The search for a setting that meets the tolerance at one frequency.

use super::estimate::Estimate;
use super::forecast::{self, Trend};
use super::geometry::{self, ShapeError};
use super::region::Region;
use super::{Accuracy, Cause, Ladder, Setting, Shortfall};
use crate::{Error, Plan, Prepared, Solution, SolverError, Statistics, Warning};
use helmdg_fem_core::Field;
use helmdg_ldg_forms::{Discretisation, Method, Resolution};
use std::ops::Range;
use std::sync::Arc;

/// An error below this that has stopped falling is put down to rounding.
const ROUNDING: f64 = 1e-10;
/// No search goes through more settings.
const MOST_ROUNDS: usize = 24;

/// Where convergence is slow: the sizes up to which a search goes on in any case, and if the tolerance is in sight.
const fn patience(dimension: usize) -> [f64; 2] {
    if dimension == 2 { [5e4, 1e6] } else { [2e4, 3e5] }
}

pub(crate) struct Search<const D: usize> {
    ladder: Arc<Ladder<D>>,
    tolerance: f64,
    omega: f64,
    source_sets: Vec<Range<usize>>,
    region: Region,
    /// Of the given mesh.
    resolution: Resolution,
    setting: Setting,
    /// The settings that the memory cannot hold, with the bytes that they need.
    too_large: Vec<(Setting, usize)>,
    /// The fields of each solution at up to three degrees of the present level, in rising order.
    fields: Vec<(Setting, Vec<Field<D>>)>,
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
    /// Plans the first solve, with the search attached.
    pub fn start(
        ladder: Arc<Ladder<D>>,
        tolerance: f64,
        omega: f64,
        source_sets: Vec<Range<usize>>,
    ) -> Result<Prepared<D>, Error> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::Tolerance(tolerance));
        }
        let resolution = Discretisation::new(ladder.level(0)?, omega)?.resolution();
        let (region, method) = (Region::find(&ladder, &source_sets)?, ladder.method().clone());
        let (setting, target) = (Setting { level: region.level, degree: 2 }, tolerance.max(ROUNDING / 100.0));
        let (too_large, fields, slow_since, spent) = Default::default();
        let mut search = Self {
            ladder,
            tolerance,
            omega,
            source_sets,
            region,
            resolution,
            setting,
            too_large,
            fields,
            slow_since,
            spent,
        };
        let forecast = |setting| forecast::from_waves::<D>(&method, &resolution, setting, target);
        let mut prepared = search
            .choose(settings::<D>(setting.level..24), forecast, target)?
            .ok_or_else(|| Error::TooLarge { needed: search.least_need(), limit: search.ladder.memory_limit })?;
        // The estimate will judge these.
        prepared.plan.warnings.retain(|warning| !is_about_resolution(warning));
        prepared.search = Some(Box::new(search));
        Ok(prepared)
    }

    /// One solution for all sources together, although `first` may have been planned for separate ones.
    pub fn run_together(self, first: Prepared<D>) -> Result<Solution<D>, Error> {
        if self.source_sets.len() == 1 {
            return Ok(self.run(first)?.swap_remove(0));
        }
        let all = std::iter::once(0..self.ladder.problem().source_count()).collect();
        Self::start(self.ladder, self.tolerance, self.omega, all)?.solve()
    }

    /// The solutions, all at the same setting.
    pub fn run(mut self, first: Prepared<D>) -> Result<Vec<Solution<D>>, Error> {
        let mut round = self.solve(first)?;
        let mut count = 0;
        loop {
            count += 1;
            let excess = |index: usize| round.estimates[index].bound / self.target(round.geometry[index]);
            let worst = (0..round.solutions.len()).max_by(|&a, &b| excess(a).total_cmp(&excess(b))).unwrap_or(0);
            let (estimate, target) = (&round.estimates[worst], self.target(round.geometry[worst]));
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
            let Some(prepared) = self.choose(steps.into_iter(), rank, target)? else {
                let memory = Cause::Memory { needed: self.least_need(), limit: self.ladder.memory_limit };
                let is_singular = trend.is_slow() && estimate.is_concentrated && self.setting.degree > 5;
                return Ok(self.finish(round, if is_singular { cause } else { memory }));
            };
            match self.solve(prepared) {
                Ok(next) => round = next,
                Err(Error::Solver(SolverError::Singular | SolverError::PoorResidual { .. }))
                    if self.resolution.closed =>
                {
                    return Ok(self.finish(round, Cause::Resonance));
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
        let geometry = geometry.map_or(0.0, |(error, _)| error);
        (self.tolerance.powi(2) - geometry.powi(2)).max((geometry / 4.0).powi(2)).sqrt()
    }

    /// The settings to try next, the wanted one first; none if the tolerance is out of reach.
    fn steps(&self, trend: &Trend, target: f64) -> Option<Vec<Setting>> {
        let Setting { level, degree } = self.setting;
        let is_progress = |next: &Setting| match next.level > level {
            true => trend.at(*next) < trend.at(self.setting) / 1.3,
            false => next.degree > degree,
        };
        let [short, long] = patience(D);
        let budget = self.slow_since.map_or(f64::INFINITY, |since| long.max(8.0 * self.ladder.size(since)));
        let meets = |next: &Setting| trend.at(*next) <= target && self.ladder.size(*next) <= budget;
        let goal = settings::<D>(level..level + 4).filter(is_progress).find(meets);
        let (higher, finer) = (Setting { level, degree: degree + 1 }, Setting { level: level + 1, degree });
        let wanted = match goal {
            // An estimate at the goal would need most degrees on the way, and one of them may well be enough.
            Some(goal) if goal.level == level && goal.degree <= degree + 5 => higher,
            // Low degrees say too little of the trend for a long step.
            _ if degree < 5 && trend.is_slow() => higher,
            Some(goal) if goal.level <= level + 1 => goal,
            // A narrow source or a thin layer looks like a singularity until a refinement resolves it.
            None if self.slow_since.is_some_and(|since| since.level < level)
                && self.ladder.size(self.setting) > short =>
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
    ) -> Result<Option<Prepared<D>>, Error> {
        let mut others = Vec::new();
        for setting in candidates {
            if self.is_too_large(setting) {
                continue;
            }
            let error = forecast(setting);
            if error > target {
                others.push((error, setting));
            } else if let Some(prepared) = self.move_to(setting)? {
                return Ok(Some(prepared));
            }
        }
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        others.into_iter().find_map(|(_, setting)| self.move_to(setting).transpose()).transpose()
    }

    fn is_too_large(&self, setting: Setting) -> bool {
        self.too_large.iter().any(|(known, _)| known.level <= setting.level && known.degree <= setting.degree)
    }

    fn least_need(&self) -> usize {
        self.too_large.iter().map(|&(_, needed)| needed).min().unwrap_or(usize::MAX)
    }

    fn move_to(&mut self, setting: Setting) -> Result<Option<Prepared<D>>, Error> {
        if self.is_too_large(setting) {
            return Ok(None);
        }
        match self.prepare(setting) {
            Err(Error::TooLarge { needed, .. }) => {
                self.too_large.push((setting, needed));
                Ok(None)
            }
            prepared => {
                self.setting = setting;
                prepared.map(Some)
            }
        }
    }

    fn prepare(&self, setting: Setting) -> Result<Prepared<D>, Error> {
        let mut prepared = self.ladder.prepare(setting, self.omega, self.source_sets.len())?;
        prepared.source_sets.clone_from(&self.source_sets);
        Ok(prepared)
    }

    /// Solves at the present setting, and at the two degrees below it unless their fields are at hand.
    fn solve(&mut self, prepared: Prepared<D>) -> Result<Round<D>, Error> {
        let Setting { level, degree } = self.setting;
        self.fields.retain(|(setting, _)| setting.level == level && setting.degree + 2 >= degree);
        self.ensure_fields(degree - 1)?;
        let (plan, solutions) = (prepared.plan.clone(), self.record(self.setting, prepared)?);
        let mut estimates = self.estimate(&solutions);
        // A near miss leads to the next degree whatever a third solve would show.
        let is_near_miss = degree < Method::highest_degree(D)
            && estimates.iter().any(|estimate| estimate.change > self.tolerance)
            && estimates.iter().all(|estimate| estimate.error < 30.0 * self.tolerance && estimate.rate < 0.4);
        if degree > 2 && self.fields.len() < 3 && !is_near_miss {
            self.ensure_fields(degree - 2)?;
            estimates = self.estimate(&solutions);
        }
        let (facets, mesh) = (&self.ladder.facets, self.ladder.problem().mesh());
        let geometry = solutions.iter().map(|solution| geometry::error(facets, mesh, level, solution)).collect();
        Ok(Round { plan, solutions, estimates, geometry })
    }

    fn estimate(&self, solutions: &[Solution<D>]) -> Vec<Estimate> {
        let estimate = |(index, solution): (usize, &Solution<D>)| {
            let fields: Vec<&Field<D>> = self.fields.iter().map(|(_, fields)| &fields[index]).collect();
            let counts =
                |cell| !solution.in_layer(cell) && !self.region.leaves_out::<D>(index, self.setting.level, cell);
            Estimate::new(&fields, counts, self.resolution.points_across_layer.is_some(), solution.residual())
        };
        solutions.iter().enumerate().map(estimate).collect()
    }

    fn ensure_fields(&mut self, degree: usize) -> Result<(), Error> {
        let setting = Setting { degree, ..self.setting };
        if self.fields.iter().all(|(known, _)| *known != setting) {
            self.record(setting, self.prepare(setting)?)?;
        }
        Ok(())
    }

    fn record(&mut self, setting: Setting, prepared: Prepared<D>) -> Result<Vec<Solution<D>>, Error> {
        let solutions: Vec<Solution<D>> = prepared.solutions()?.collect::<Result<_, _>>()?;
        self.fields.push((setting, solutions.iter().map(|solution| solution.field().clone()).collect()));
        self.fields.sort_by_key(|(setting, _)| setting.degree);
        let (last, spent) = (*solutions[solutions.len() - 1].statistics(), self.spent);
        self.spent = Statistics {
            setup: spent.setup + last.setup,
            ordering: spent.ordering + last.ordering,
            factorisation: spent.factorisation + last.factorisation,
            solve: spent.solve + last.solve,
            flops: spent.flops + last.flops,
            ..last
        };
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
            let (shape_error, at) = geometry.unwrap_or((0.0, [0.0; D]));
            let reached = estimate.error.hypot(shape_error);
            if estimate.bound.hypot(shape_error) <= self.tolerance {
                solution.warnings.retain(|warning| !is_about_resolution(warning));
            } else {
                let cause = if shape_error > estimate.bound.min(self.tolerance / 2.0) {
                    Cause::Geometry { at: at.to_vec() }
                } else {
                    cause.clone()
                };
                solution.warnings.push(Warning::Tolerance(Shortfall { tolerance: self.tolerance, reached, cause }));
            }
            solution.accuracy = Some(Accuracy { error: reached, cells: estimate.cells, plan: round.plan.clone() });
            solution.statistics = self.spent;
            solution
        };
        round.solutions.into_iter().zip(round.estimates).zip(round.geometry).map(judge).collect()
    }
}

/// The settings on some levels, in the order of preference: a higher degree comes before a refinement.
fn settings<const D: usize>(levels: Range<usize>) -> impl Iterator<Item = Setting> {
    levels.flat_map(|level| (2..=Method::highest_degree(D)).map(move |degree| Setting { level, degree }))
}

fn is_about_resolution(warning: &Warning) -> bool {
    matches!(warning, Warning::Coarse { .. } | Warning::ThinLayer { .. })
}
