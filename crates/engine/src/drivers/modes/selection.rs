//! The modes that a request asks for, at one setting.

use super::band::{BandSearch, Footprint, SearchNotes};
use super::census::Census;
use super::echoes::without_echoes;
use super::mode::{Mode, Modes};
use super::request::{ModeScope, ModeSearch};
use crate::checks;
use crate::error::Error;
use crate::mode_doubt::ModeDoubt;
use crate::plan::Plan;
use crate::single::Planner;
use crate::warning::Warning;
use helmdg_ldg_forms::{Resolution, Tuning};
use num_complex::Complex64;
use std::sync::Arc;

/// A mode may pass an end of the band, or the least quality, by this share.
const ROUNDING: f64 = 1e-9;
/// With more points than this in its wavelength, a mode is the constant at ω = 0, moved by rounding.
const MOST_POINTS: f64 = 1e6;
/// The nearest modes are sought up to where a wavelength has this many points.
const FEWEST_POINTS: f64 = 2.0;
/// They are sought down to this share of the highest frequency, in at most so many ever wider bands.
const LOWEST_SHARE: f64 = 1.1e-3;
const MOST_BANDS: usize = 5;
/// A rough error of a frequency above this gets a warning.
const DOUBTFUL: f64 = 5e-3;

/// One setting, and what a request asks of it.
pub(super) struct Selection<'a, const D: usize> {
    search: BandSearch<'a, D>,
    request: ModeSearch,
    /// At the request's highest frequency.
    tuning: Tuning<D>,
    resolution: Resolution,
    /// The frequencies between which modes can be sought.
    reach: [f64; 2],
}

impl<'a, const D: usize> Selection<'a, D> {
    pub fn new(planner: &'a mut Planner<D>, request: ModeSearch) -> Result<Self, Error> {
        let scheme = planner.scheme()?;
        let ends = request.ends();
        let tuning = Tuning::new(scheme.clone(), ends[1], 0)?;
        tuning.check_ports()?;
        tuning.at(ends[0])?;
        let equations = tuning.at(ends[1])?;
        let resolution = equations.resolution();
        let [mut reach, sampled] = tuning.reach()?;
        reach[1] = reach[1].min(ends[1] * resolution.points_per_wavelength / FEWEST_POINTS).max(ends[1]);
        let search = BandSearch {
            planner,
            scheme,
            census: Arc::new(Census::new(&equations)),
            slope: 0.5 / request.min_quality,
            valid: ends,
            sampled,
            notes: SearchNotes::default(),
        };
        Ok(Self { search, request, tuning, resolution, reach })
    }

    /// The band that is searched first.
    pub fn band(&self) -> [f64; 2] {
        match self.request.scope {
            ModeScope::Between(band) => band,
            ModeScope::Nearest { omega, count } => self.around(omega, count as f64 + 1.0).0,
        }
    }

    /// How fine the setting is at a frequency.
    pub fn resolution_at(&self, omega: f64) -> Result<Resolution, Error> {
        Ok(if omega == self.tuning.omega() { self.resolution } else { self.tuning.at(omega)?.resolution() })
    }

    /// The size of the search, and what is doubtful up to a frequency.
    pub fn plan(&mut self, omega: f64) -> Result<Plan, Error> {
        let tuning = Tuning::new(self.search.scheme.clone(), omega, 0)?;
        let equations = tuning.at(omega)?;
        let resolution = equations.resolution();
        let [low, high] = self.band().map(|end| self.search.census.total(end));
        let nodes = if tuning.is_quadratic() { 3 } else { 6 };
        self.search.notes.kept = 0;
        let Footprint { plan, analysis, .. } = self.search.footprint(&equations, nodes, high - low)?;
        Ok(Plan {
            degree: self.search.scheme.method().degree(),
            cells: self.search.scheme.problem().mesh().cell_count(),
            unknowns: self.search.scheme.unknowns(),
            system_unknowns: plan.shared_unknowns(&analysis),
            points_per_wavelength: resolution.points_per_wavelength,
            memory: self.search.notes.memory,
            ranks: Vec::new(),
            warnings: checks::before_solve(&equations, &resolution, &[])?,
        })
    }

    /// The modes that are asked for, and the frequencies of all that were found. It looks beyond them by a `margin`.
    pub fn run(mut self, margin: f64) -> Result<(Modes<D>, Vec<Complex64>), Error> {
        self.search.slope *= 1.0 + margin + ROUNDING;
        let mut plan = self.plan(self.band()[1])?;
        let (mut modes, all) = match self.request.scope {
            ModeScope::Between([low, high]) => {
                let (mut modes, all) = self.in_band([low, high], margin)?;
                modes.retain(|mode| (low * (1.0 - ROUNDING)..=high * (1.0 + ROUNDING)).contains(&mode.omega.re));
                (modes, all)
            }
            ModeScope::Nearest { omega, count } => {
                let (modes, all) = self.nearest(omega, count, margin)?;
                let highest = modes.iter().map(|mode| mode.omega.re).fold(omega, f64::max);
                plan = self.plan(highest.min(self.reach[1]))?;
                (modes, all)
            }
        };
        modes.sort_by(|a, b| a.omega.re.total_cmp(&b.omega.re));
        plan.memory = self.search.notes.memory;
        let warnings = self.warnings(&plan, &modes);
        let factorisations = self.search.notes.factorisations;
        Ok((Modes { modes, warnings, plan, factorisations, estimated_error: None }, all))
    }

    /// Those with enough quality, repeated by multiplicity, and the frequencies of all.
    fn in_band(&mut self, [low, high]: [f64; 2], margin: f64) -> Result<(Vec<Mode<D>>, Vec<Complex64>), Error> {
        let factor = 1.0 + margin + 2.0 * ROUNDING;
        let band = [(low / factor).max(self.floor()), high * factor];
        self.search.valid = [low, high];
        let notes = &mut self.search.notes;
        *notes = SearchNotes { factorisations: notes.factorisations, memory: notes.memory, ..SearchNotes::default() };
        let found = if band[0] < band[1] { self.search.modes(band)? } else { Vec::new() };
        let found = without_echoes(&mut self.search, found)?;
        let all = found.iter().map(Mode::omega).collect();
        let least = self.request.min_quality * (1.0 - ROUNDING);
        let kept = found.into_iter().filter(|mode| mode.quality().is_none_or(|quality| quality.abs() >= least));
        let copies = |mode: Mode<D>| vec![mode.clone(); if mode.order > Some(0) { 2 } else { 1 }];
        Ok((kept.flat_map(copies).collect(), all))
    }

    fn floor(&self) -> f64 {
        self.tuning.omega() * self.resolution.points_per_wavelength / MOST_POINTS
    }

    /// The band round a frequency that should have so many modes, and its radius before it was cut to the reach.
    fn around(&self, omega: f64, modes: f64) -> ([f64; 2], f64) {
        let radius = self.search.census.radius(omega, modes);
        let high = (omega + radius).min(self.reach[1]);
        let lowest = (LOWEST_SHARE * high).min(omega / 2.0).max(self.reach[0]);
        ([(omega - radius).max(lowest).min(high), high], radius)
    }

    fn nearest(&mut self, omega: f64, count: usize, margin: f64) -> Result<(Vec<Mode<D>>, Vec<Complex64>), Error> {
        let distance = |mode: &Mode<D>| (mode.omega - omega).norm();
        let mut expected = count as f64 + 1.0;
        let mut round = 0;
        loop {
            round += 1;
            let (band, radius) = self.around(omega, expected);
            let (mut modes, all) = self.in_band(band, margin)?;
            modes.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            let within = modes.iter().filter(|mode| distance(mode) <= radius).count();
            let is_at_ends = band[1] < omega + radius && band[0] > omega - radius;
            if within >= count || is_at_ends || round == MOST_BANDS {
                modes.truncate(count);
                let farthest = modes.get(count - 1).map_or(f64::INFINITY, distance);
                let is_cut_below = band[0] <= self.search.sampled[0] && omega - farthest < band[0];
                if omega + farthest > band[1] || is_cut_below {
                    self.search.notes.doubts.push(ModeDoubt::OutOfReach { searched: band });
                }
                return Ok((modes, all));
            }
            expected *= (1.3 * count as f64 / within as f64).clamp(1.5, 2.5);
        }
    }

    fn warnings(&self, plan: &Plan, modes: &[Mode<D>]) -> Vec<Warning> {
        let notes = &self.search.notes;
        let mut doubts = Vec::new();
        for doubt in &notes.doubts {
            let is_like = |other: &ModeDoubt| std::mem::discriminant(other) == std::mem::discriminant(doubt);
            if !doubts.iter().any(is_like) {
                doubts.push(doubt.clone());
            }
        }
        let worst = |error: fn(&Mode<D>) -> f64| {
            let doubtful = modes.iter().filter(|mode| error(mode) > DOUBTFUL);
            let worst = doubtful.clone().max_by(|a, b| error(a).total_cmp(&error(b)))?;
            Some((doubtful.count(), error(worst), worst.omega.re))
        };
        let inaccurate = |(count, error, omega)| ModeDoubt::Inaccurate { count, error, omega };
        doubts.extend(worst(|mode| mode.from_cells).map(inaccurate));
        doubts.extend(worst(|mode| mode.from_data).map(|(_, error, omega)| ModeDoubt::RoughData { error, omega }));
        let qualities = notes.false_modes.iter().map(|omega| omega.re / (2.0 * omega.im.abs()));
        let highest = qualities.reduce(f64::max).filter(|&quality| quality >= self.request.min_quality);
        doubts.extend(highest.map(|quality| ModeDoubt::Hidden { quality }));

        let mut warnings = plan.warnings.clone();
        warnings.extend(doubts.into_iter().map(Warning::Modes));
        warnings
    }
}
