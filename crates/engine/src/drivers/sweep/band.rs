//! Neighbouring frequencies that share their unknowns and a basis.

use super::channel::Channel;
use super::survey::FamilySurvey;
use super::true_system::TrueSystem;
use super::units::SharedUnits;
use crate::error::Error;
use crate::single::System;
use crate::solution::Solution;
use crate::statistics::Statistics;
use helmdg_ldg_forms::{Discretisation, Recovery};
use helmdg_solvers::reduced::{Appraisal, Effort, Interpolant, interpolate};
use num_complex::Complex64;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

/// About so many solutions are made in one pass over a basis.
const MADE_TOGETHER: usize = 16;

pub(super) struct InterpolatedBand<const D: usize> {
    channels: Vec<SolvedChannel<D>>,
    /// The bytes that it took at most, beside a solve.
    pub memory: usize,
    /// Whether it had room for twice as many vectors.
    pub was_easy: bool,
}

struct SolvedChannel<const D: usize> {
    channel: Channel<D>,
    units: SharedUnits,
    interpolant: Interpolant,
    /// The columns of the next few points.
    ready: BTreeMap<usize, Vec<(Vec<Complex64>, Appraisal)>>,
}

impl<const D: usize> InterpolatedBand<D> {
    /// Interpolates at rising `omegas`, the last of which is `planned`, in these bytes of `memory`. None if it cannot.
    pub fn new(
        planned: &System<D>,
        omegas: &[f64],
        tolerance: f64,
        memory: usize,
        spent: &mut Statistics,
    ) -> Option<Self> {
        let mut band = Self { channels: Vec::new(), memory: 0, was_easy: true };
        let mut held = 0;
        for channel in Channel::all(&planned.discretisation, omegas, &planned.source_sets).ok()? {
            let start = Instant::now();
            let earlier = *spent;
            let outputs = 3 * MADE_TOGETHER.max(channel.columns.len()) * planned.discretisation.face_form_size();
            held += size_of::<Complex64>() * outputs;
            let solved = band.solve(planned, channel, tolerance, (held, memory), spent);
            let unexplained = start.elapsed().as_secs_f64() - (spent.setup - earlier.setup);
            spent.solve += unexplained - (spent.factorisation - earlier.factorisation);
            held += solved.as_ref()?.interpolant.bytes();
            band.channels.extend(solved);
        }
        Some(band)
    }

    fn solve(
        &mut self,
        planned: &System<D>,
        channel: Channel<D>,
        tolerance: f64,
        (held, memory): (usize, usize),
        spent: &mut Statistics,
    ) -> Option<SolvedChannel<D>> {
        let start = Instant::now();
        let centre = channel.centre();
        let (equations, ties) = channel.equations(centre)?;
        let units = Some(SharedUnits::of(&equations)).filter(|units| units.suit(&planned.discretisation))?;
        let survey = FamilySurvey { channel: &channel, units: &units, pattern: planned.analysis.pattern(), tolerance };
        let surveyed = survey.run(&equations, memory.checked_sub(held)?);
        spent.setup += start.elapsed().as_secs_f64();
        let (families, family_bytes) = surveyed?;

        let flops = planned.factor_plan.flops(&planned.analysis);
        let effort = Effort {
            tolerance,
            // A fresh factor gives better vectors, and costs less than a block unless the system is large.
            blocks_per_factor: (3 + (flops / 3e5) as usize / equations.face_form_size()).min(24),
            // The small systems stay far cheaper than the large one.
            most_vectors: ((flops / 32.0).cbrt() as usize).clamp(320, 800) + 8 * channel.columns.len().min(48),
            memory: memory - held - family_bytes,
        };
        let offsets: Vec<f64> =
            channel.omegas.iter().map(|omega| (omega / channel.omegas[centre]).powi(2) - 1.0).collect();
        let centre_factors = (&*equations, units.factors(&equations, &ties));
        let mut full =
            TrueSystem { channel: &channel, units: &units, planned, centre: centre_factors, present: None, spent };
        let interpolant = interpolate(families, (&offsets, centre), effort, &mut full)?;
        self.memory = self.memory.max(held + family_bytes + interpolant.peak_bytes());
        self.was_easy &= 2 * interpolant.vector_count() < effort.most_vectors;
        Some(SolvedChannel { channel, units, interpolant, ready: BTreeMap::new() })
    }

    /// Whether the frequency at a place of the band met the tolerance.
    pub fn has(&self, place: usize) -> bool {
        self.channels.iter().all(|it| it.point_at(place).is_none_or(|point| it.interpolant.has(point)))
    }

    /// The solutions of such a frequency, which has this `system`.
    pub fn solutions(&mut self, place: usize, system: &System<D>) -> Result<Vec<Solution<D>>, Error> {
        let symmetric = &system.discretisation;
        let harmonics = symmetric.harmonics(&system.source_sets);
        let mut parts: Vec<Vec<(Recovery<D>, f64, Appraisal)>> = harmonics.iter().map(|_| Vec::new()).collect();
        // What a recovery needs of a load is not its values.
        let mut ignored = vec![Complex64::ZERO; symmetric.face_form_size()];
        for solved in &mut self.channels {
            let Some(point) = solved.point_at(place) else { continue };
            let columns = solved.take(point);
            let SolvedChannel { channel, units, .. } = &*solved;
            let equations = match channel.order {
                0 => symmetric.clone(),
                order => Arc::new(Discretisation::of_order(symmetric.scheme().clone(), symmetric.omega(), order)?),
            };
            let factors = units.factors(&equations, &equations.tie_factors(channel.columns[0].sources.clone())?);
            let inertia = (symmetric.omega() / channel.omegas[channel.centre()]).powi(2);
            for (column, (values, appraisal)) in channel.columns.iter().zip(columns) {
                if harmonics[column.set].contains(&column.harmonic) {
                    let load =
                        equations.load_harmonic(column.sources.clone(), column.harmonic.phase, &mut ignored, 0)?;
                    let recovery =
                        Recovery::new(equations.clone(), load, units.scale(values, factors.right.iter().copied()), 0);
                    // The response is larger than u by ω²/|ω² − ω₀²|.
                    parts[column.set].push((recovery, 0.5 / (inertia * appraisal.response), appraisal));
                }
            }
        }
        let solution = |mut parts: Vec<(Recovery<D>, f64, Appraisal)>| {
            parts.sort_by_key(|(recovery, ..)| recovery.harmonic().order);
            let largest =
                |of: fn(&Appraisal) -> f64| parts.iter().map(|(.., appraisal)| of(appraisal)).fold(0.0, f64::max);
            let (error, residual) = (largest(|it| it.error), largest(|it| it.residual));
            let mut solution =
                system.solution_without_factor(parts.into_iter().map(|(part, distance, _)| (part, distance)).collect());
            solution.interpolation_error = Some(error);
            solution.residual = residual;
            solution
        };
        Ok(parts.into_par_iter().map(solution).collect())
    }
}

impl<const D: usize> SolvedChannel<D> {
    fn point_at(&self, place: usize) -> Option<usize> {
        self.channel.places.binary_search(&place).ok()
    }

    fn take(&mut self, point: usize) -> Vec<(Vec<Complex64>, Appraisal)> {
        if !self.ready.contains_key(&point) {
            let count = (MADE_TOGETHER / self.channel.columns.len()).max(1);
            let points: Vec<usize> = (point..self.channel.places.len()).take(count).collect();
            self.ready = points.iter().copied().zip(self.interpolant.solutions(&points)).collect();
        }
        self.ready.remove(&point).unwrap_or_default()
    }
}
