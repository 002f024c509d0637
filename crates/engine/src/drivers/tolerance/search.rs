//! The search for a setting that meets the tolerance at one frequency.

use super::forecast::{Forecast, Proposal, grade_sources};
use super::ladder::{Ladder, first_decay};
use super::outlook::Outlook;
use super::points::{MarkedCells, add_source_fields};
use super::region::Region;
use super::round::{self, Round, SolvedSystem};
use super::setting::{Setting, WEAKER_LAYER};
use super::shape::ShapeError;
use super::survey::Survey;
use super::verdict::{self, LEAST_TARGET, ROUNDING, UNEXPLAINED, resonates};
use crate::error::Error;
use crate::shortfall::Cause;
use crate::single::{SourceSets, System};
use crate::solution::Solution;
use crate::statistics::Statistics;
use helmdg_ldg_forms::Discretisation;
use helmdg_mesh::Bisection;
use helmdg_solvers::SolverError;
use std::sync::Arc;

/// A setting is chosen for this share of the target, since a near miss costs another round. A degree more costs less in 2D.
const fn aim(dimension: usize) -> f64 {
    if dimension == 2 { 0.25 } else { 0.5 }
}
/// The same once the forecast has been measured against an estimate.
const MEASURED_AIM: f64 = 0.6;
/// The same at sharp edges in 3D. Their forecast is two or three times too high, and each bit of it is dear.
const EDGE_AIM: f64 = 1.5;
/// Where corners will call for another mesh, the first solve only has to show their strength.
const SCOUTING: f64 = 30.0;
/// A round whose forecast is this far above the target is not worth an estimate, but this many in a row are too many.
const HOPELESS: f64 = 6.0;
const MOST_UNCOMPARED: usize = 3;
/// A round that gains less than this factor has stalled.
const PROGRESS: f64 = 1.3;
/// Each stall makes the next step this much longer.
const AFTER_STALL: f64 = 10.0;
const MOST_STALLS: usize = 3;
const MOST_ROUNDS: usize = 40;
/// The most that a setting grows in one step, where its forecast is far too low.
const SHORT_STEP: f64 = 3.0;
/// A layer with more decay than this does not take the waves that reach it.
const GREATEST_DECAY: f64 = 100.0;

/// Singularities are followed up to this many coefficients, or to this many times what the waves need.
const fn patience(dimension: usize) -> f64 {
    if dimension == 2 { 2e6 } else { 6e5 }
}
/// Continuous cells share their unknowns, so this many times more of them take the same time.
const IF_CONTINUOUS: f64 = 2.5;
const BEYOND_WAVES: f64 = 8.0;

pub(crate) struct Search<const D: usize> {
    pub(super) ladder: Arc<Ladder<D>>,
    omega: f64,
    source_sets: SourceSets,
    pub(super) region: Region<D>,
    is_closed: bool,
    first: Setting<D>,
    /// The most coefficients that a setting may have.
    greatest_size: f64,
    /// The least that a setting would have needed which did not fit.
    refused_memory: Option<usize>,
    /// The measured bound over its forecast.
    calibration: f64,
    /// The share of the tolerance that is sought.
    pub(super) share: f64,
    pub(super) spent: Statistics,
}

impl<const D: usize> Search<D> {
    /// A search, and the first system for it to solve.
    pub fn start(ladder: Arc<Ladder<D>>, omega: f64, source_sets: SourceSets) -> Result<(Self, System<D>), Error> {
        let region = Region::find(|level| ladder.level(level), &source_sets, &ladder.controls)?;
        let scheme = ladder.level(region.level)?;
        let equations = Discretisation::new(scheme.clone(), omega)?;
        let resolution = equations.resolution();
        let bisection = Bisection::periodic(scheme.problem().mesh().clone(), &scheme.periodic_pairs());
        let mut setting = Setting::new(bisection, equations.singular_ridges(), first_decay(ladder.goal));
        let survey = Survey::new(&equations, resolution.phase_across)?;
        let mut outlooks = survey.of_waves(&setting);
        grade_sources(&mut setting, &mut outlooks, &region, ladder.goal.max(LEAST_TARGET))?;
        let nearest = region.sources.iter().map(|source| source.to_probe).fold(f64::INFINITY, f64::min);
        let probe_share = if D == 3 { survey.near_field()(nearest).max(1.0) } else { 1.0 };
        MarkedCells::new(&setting, &region).mark(&mut outlooks, probe_share);
        add_source_fields(&mut outlooks, &setting, &region, &survey.near_field(), |_| false);
        let target = aim(D) * ladder.goal.max(LEAST_TARGET);
        let has_corners = setting.ridges.iter().any(|ridge| ridge.is_certain);
        let mut search = Self {
            ladder,
            omega,
            source_sets,
            region,
            is_closed: resolution.closed,
            first: setting.clone(),
            greatest_size: f64::INFINITY,
            refused_memory: None,
            calibration: 1.0,
            share: 1.0,
            spent: Statistics::default(),
        };
        let aim = if has_corners { (SCOUTING * target).min(target.max(3e-3)) } else { target };
        let (first, mut system) = search.propose(&setting, &outlooks, probe_share, &survey, aim, f64::INFINITY)?;
        let patience = patience(D) * if scheme.method().family().is_continuous() { IF_CONTINUOUS } else { 1.0 };
        search.greatest_size = search.greatest_size.min(patience.max(BEYOND_WAVES * first.setting.size()));
        search.first = first.setting;
        // The estimate will judge these.
        system.plan.warnings.retain(|warning| !warning.is_about_resolution());
        Ok((search, system))
    }

    /// One solution for all sources together, although `first` may have been planned for separate ones.
    pub fn run_together(self, first: System<D>) -> Result<Solution<D>, Error> {
        if self.source_sets.len() == 1 {
            return Ok(self.run(first)?.swap_remove(0));
        }
        let all = std::iter::once(0..self.ladder.problem.source_count()).collect();
        let (search, first) = Self::start(self.ladder, self.omega, all)?;
        search.run_together(first)
    }

    /// The solutions, all at the same setting.
    pub fn run(mut self, first: System<D>) -> Result<Vec<Solution<D>>, Error> {
        let (round, cause) = self.best_round(first)?;
        Ok(verdict::finish(round, cause, self.ladder.tolerance, self.spent))
    }

    /// With what is to blame if it misses the tolerance.
    pub(super) fn best_round(&mut self, first: System<D>) -> Result<(Round<D>, Cause), Error> {
        let mut round = self.first_round(first)?;
        let mut best: Option<Round<D>> = None;
        let mut uncompared = 0;
        let mut stalls = 0;
        let mut obstacle = None;
        for _ in 1..MOST_ROUNDS {
            let target = round.geometry.iter().map(|&it| self.target(it)).fold(f64::INFINITY, f64::min);
            let is_layer_hopeless = needed_decay(&round, target) > GREATEST_DECAY;
            let forecast = self.calibration * round.forecast_before_layer();
            let is_hopeless = forecast > HOPELESS * target.max(ROUNDING) && !is_layer_hopeless;
            uncompared = if is_hopeless && uncompared < MOST_UNCOMPARED { uncompared + 1 } else { 0 };
            if uncompared == 0 {
                if let Err(error) = self.compare(&mut round) {
                    return self.fall_back(best, error);
                }
                let excess = self.excess(&round);
                let gain = best.as_ref().map_or(f64::INFINITY, |best| self.excess(best) / excess);
                stalls = if gain < PROGRESS { stalls + 1 } else { 0 };
                let is_stuck = stalls >= if excess * target < ROUNDING || resonates(&round) { 1 } else { MOST_STALLS };
                let is_stuck = is_stuck || (is_layer_hopeless && verdict::reflects(&round));
                if excess <= 1.0 || is_stuck || excess * target < LEAST_TARGET {
                    break;
                }
                let measured = excess * target / round.forecast().max(f64::MIN_POSITIVE);
                // A forecast that is too high may be so in some cells only.
                self.calibration = measured.max(measured.sqrt());
            }
            let next = match self.step(&round, target, stalls) {
                Ok(Some(next)) => next,
                Ok(None) => break,
                Err(error) => {
                    obstacle = Some(verdict::obstacle(error, &round, self.is_closed, self.ladder.memory_limit)?);
                    break;
                }
            };
            let earlier = std::mem::replace(&mut round, next);
            if !earlier.estimates.is_empty() {
                best = Some(self.better(best, earlier));
            }
        }
        if round.estimates.is_empty()
            && let Err(error) = self.compare(&mut round)
        {
            return self.fall_back(best, error);
        }
        let memory = self.refused_memory.map(|needed| Cause::Memory { needed, limit: self.ladder.memory_limit });
        let cause = obstacle.unwrap_or_else(|| verdict::cause(&round, stalls > 0, memory));
        Ok((self.better(best, round), cause))
    }

    /// An earlier round, where the last one cannot be judged.
    fn fall_back(&self, best: Option<Round<D>>, error: Error) -> Result<(Round<D>, Cause), Error> {
        let Some(best) = best else { return Err(error) };
        let cause = verdict::obstacle(error, &best, self.is_closed, self.ladder.memory_limit)?;
        Ok((best, cause))
    }

    /// At a resonance, only low degrees leave a system that can be solved.
    fn first_round(&mut self, system: System<D>) -> Result<Round<D>, Error> {
        match self.solve(self.first.clone(), system) {
            Err(Error::Solver(SolverError::Singular | SolverError::PoorResidual { .. })) if self.is_closed => {
                self.first.degrees.fill(2);
                let system = self.ladder.plan(&self.first, self.omega, &self.source_sets)?;
                self.solve(self.first.clone(), system)
            }
            round => round,
        }
    }

    /// What the bound must not exceed. Where the geometry alone uses up the tolerance, there is no point in going far
    /// below its error.
    fn target(&self, geometry: ShapeError<D>) -> f64 {
        let tolerance = self.ladder.goal.max(f64::EPSILON);
        self.share * (tolerance.powi(2) - geometry.error.powi(2)).max((geometry.error / 4.0).powi(2)).sqrt()
    }

    /// The worst bound over its target.
    pub(super) fn excess(&self, round: &Round<D>) -> f64 {
        let excess =
            round.estimates.iter().zip(&round.geometry).map(|(it, &geometry)| it.bound / self.target(geometry));
        excess.max_by(f64::total_cmp).unwrap_or_default()
    }

    fn better(&self, best: Option<Round<D>>, round: Round<D>) -> Round<D> {
        best.filter(|best| self.excess(best) < self.excess(&round)).unwrap_or(round)
    }

    /// The next round; none if no setting within reach promises a gain.
    fn step(&mut self, round: &Round<D>, target: f64, stalls: usize) -> Result<Option<Round<D>>, Error> {
        let mut setting = round.setting.clone();
        let forecast = round.forecast();
        let reflection = round.reflection().powf(WEAKER_LAYER);
        // The less the cells explain, the less of a reflection is enough to blame it.
        let is_layer_weak = reflection > 3.0 * target / self.calibration.clamp(1.0, 10.0).powi(2);
        let needed = needed_decay(round, target);
        if is_layer_weak && needed < GREATEST_DECAY {
            setting.layer_decay = needed.clamp(1.2 * setting.layer_decay, 2.0 * setting.layer_decay);
            self.calibration = self.calibration.sqrt();
        }
        let has_edges = D == 3 && round.outlooks.iter().any(|outlook| outlook.corner.is_some());
        let unmeasured = if has_edges { EDGE_AIM } else { aim(D) };
        let share = if round.estimates.is_empty() { unmeasured } else { MEASURED_AIM };
        let aim = (share * target.max(LEAST_TARGET) / self.calibration).min(forecast / 1.5);
        let aim = aim / AFTER_STALL.powi(stalls as i32);
        let size = if self.calibration > UNEXPLAINED { SHORT_STEP * setting.size() } else { f64::INFINITY };
        let (next, system) = self.propose(&setting, &round.outlooks, round.probe_share, &round.survey, aim, size)?;
        if next.error > forecast / 1.1 && setting.layer_decay == round.setting.layer_decay {
            return Ok(None);
        }
        self.solve(next.setting, system).map(Some)
    }

    /// The setting for an `aim`, or the nearest to it that fits in memory.
    fn propose(
        &mut self,
        setting: &Setting<D>,
        outlooks: &[Outlook],
        probe_share: f64,
        survey: &Survey<D>,
        aim: f64,
        size: f64,
    ) -> Result<(Proposal<D>, System<D>), Error> {
        loop {
            let is_tight = 2.0 * setting.size() > self.greatest_size;
            let forecast = Forecast { setting, outlooks, region: &self.region, probe_share, survey, is_tight };
            let size = size.min(self.greatest_size);
            let divisions = forecast.divisions(aim, size);
            let mut tried = divisions.size;
            let planned = self.ladder.check_size(tried, self.source_sets.len()).and_then(|()| {
                let proposal = forecast.proposal(&divisions, aim, size)?;
                tried = proposal.setting.size();
                let system = self.ladder.plan(&proposal.setting, self.omega, &self.source_sets)?;
                Ok((proposal, system))
            });
            match planned {
                // A size above what was allowed is the least that there is.
                Err(Error::TooLarge { needed, limit }) if divisions.size <= size => {
                    self.refused_memory = Some(needed);
                    self.greatest_size = 0.9 * tried.min(size) * (limit as f64 / needed as f64).powf(0.8);
                }
                planned => return planned,
            }
        }
    }

    fn solve(&mut self, setting: Setting<D>, system: System<D>) -> Result<Round<D>, Error> {
        let round =
            Round::new(setting, SolvedSystem::of(system)?, &self.region, &self.ladder.controls, &self.ladder.facets)?;
        self.count(&round.solutions);
        Ok(round)
    }

    fn compare(&mut self, round: &mut Round<D>) -> Result<(), Error> {
        let system = self.ladder.plan(&round.setting.companion(), self.omega, &self.source_sets)?;
        let solutions = SolvedSystem::of(system)?.solutions;
        self.count(&solutions);
        round.compare(&round::snapshots(&solutions, &self.ladder.controls)?, &self.region);
        Ok(())
    }

    fn count(&mut self, solutions: &[Solution<D>]) {
        self.spent = solutions.last().map_or(self.spent, |last| last.statistics().after(self.spent));
    }
}

/// The decay at which the layer would send back far less than the `target`, if its reflection falls as it has so far.
fn needed_decay<const D: usize>(round: &Round<D>, target: f64) -> f64 {
    let reflection = round.reflection().powf(WEAKER_LAYER).min(0.9);
    round.setting.layer_decay * (0.05 * target).ln() / reflection.ln()
}
