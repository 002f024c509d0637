//! All modes of a band at one setting: order by order, and strip by strip.

use super::census::Census;
use super::mode::Mode;
use super::sift::{Sieve, Sifted};
use super::spectrum::{COLUMNS, Continuation, LEAST_VECTORS, NEAR_POLE, Seam, Wedge, vectors_for};
use super::strip::FrequencyStrip;
use crate::backends::FactorPlan;
use crate::error::Error;
use crate::mode_doubt::ModeDoubt;
use crate::single::Planner;
use helmdg_ldg_forms::{Discretisation, DoubtKind, FormError, Scheme, Sketch, Tuning};
use helmdg_solvers::Analysis;
use num_complex::Complex64;
use rayon::prelude::*;
use std::sync::Arc;

/// The ratio of the ends of a strip that is never cut. One layer, and one fit of a table, serve it.
const NARROW: f64 = 1.6;
/// That of any strip. In a wider one, the mode at ω = 0 could be mistaken for a low one.
const WIDEST: f64 = 1001.0;
/// Strips overlap by this factor, each way.
const OVERLAP: f64 = 1.02;
/// The samples reach beyond a strip by this factor, if they can.
const SAMPLED_BEYOND: f64 = 1.35;
/// The share of ω by which the correction for a table may move a mode into the strip.
const CORRECTED: f64 = 0.03;
/// Im ω/Re ω, as far as penalties damp a mode that is resolved, and as far as rounding or a layer lets one grow.
const PENALTY_SLOPE: f64 = 0.05;
const GROWING_SLOPE: f64 = 0.01;

/// The search at one setting.
pub(super) struct BandSearch<'a, const D: usize> {
    pub planner: &'a mut Planner<D>,
    pub scheme: Arc<Scheme<D>>,
    pub census: Arc<Census>,
    /// The largest Im ω/Re ω.
    pub slope: f64,
    /// The frequencies between which the equations are sure to be valid, and those between which they may be.
    pub valid: [f64; 2],
    pub sampled: [f64; 2],
    pub notes: SearchNotes,
}

/// What a search has met.
#[derive(Default)]
pub(super) struct SearchNotes {
    pub doubts: Vec<ModeDoubt>,
    /// Those of the layer, and echoes from the cells.
    pub false_modes: Vec<Complex64>,
    pub factorisations: usize,
    pub memory: usize,
    /// The vectors of the modes so far.
    pub kept: usize,
}

/// A factor's plan, and the number of vectors that fit beside it.
pub(super) struct Footprint<const D: usize> {
    pub plan: Box<dyn FactorPlan<D>>,
    pub analysis: Arc<Analysis>,
    room: usize,
}

impl<const D: usize> BandSearch<'_, D> {
    /// Each mode once, even if its order is above 0.
    pub fn modes(&mut self, band: [f64; 2]) -> Result<Vec<Mode<D>>, Error> {
        let mut modes = Vec::new();
        for order in 0.. {
            let found = self.of_order(order, band)?;
            // A wave that clings to a wall is slower than sound, and so reaches higher orders.
            let is_last = order >= self.census.highest_order(band[1]) && found.is_empty();
            modes.extend(found);
            if is_last || self.scheme.problem().revolution().is_none() || order > self.resolved_orders(band[1]) {
                break;
            }
        }
        Ok(modes)
    }

    /// Plans the factor of a search for about so many `modes` with so many `nodes`, and refuses one that would not fit.
    pub fn footprint(
        &mut self,
        equations: &Discretisation<D>,
        nodes: usize,
        modes: f64,
    ) -> Result<Footprint<D>, Error> {
        let vector = size_of::<Complex64>() * equations.face_form_size();
        let cells = 0..self.scheme.problem().mesh().cell_count();
        let sizes: Vec<usize> = equations.group_sizes().collect();
        let rows = |cell: usize| equations.cell_groups(cell).map(|group| sizes[group]).sum::<usize>();
        // The rows of each cell, and its real mass.
        let is_continuous = self.scheme.method().family().is_continuous();
        let elements: usize = cells.map(rows).map(|rows| 96 + rows * (4 + 8 * rows * usize::from(is_continuous))).sum();
        let blocks = |wanted: &dyn Fn(usize) -> bool| equations.memory(wanted) - equations.shared_memory();
        let terms = (nodes + 1) * (blocks(&|_| true) + blocks(&|cell| self.scheme.in_layer(cell)));
        let small_matrices = (6 + nodes) * size_of::<Complex64>() * vectors_for(modes).min(1000).pow(2);
        let held = elements + terms + small_matrices + (self.notes.kept + 2 * COLUMNS * (nodes + 3)) * vector;
        let least = LEAST_VECTORS.saturating_add(modes as usize).saturating_mul(vector);
        let (plan, analysis) = self.planner.plan_factor(equations, COLUMNS, held.saturating_add(least))?;
        let room = self.planner.least_limit()?.saturating_sub(held + plan.memory()) / vector;
        self.notes.memory = self.notes.memory.max(held + plan.memory() + vectors_for(modes).min(room) * vector);
        Ok(Footprint { plan, analysis, room })
    }

    /// Beyond this order, no wave round the axis is as long as the cells can resolve across it.
    fn resolved_orders(&self, omega: f64) -> usize {
        let mesh = self.scheme.problem().mesh();
        self.census.highest_order(omega) + 4 * self.scheme.method().degree() * mesh.cell_count().isqrt()
    }

    pub fn of_order(&mut self, order: usize, band: [f64; 2]) -> Result<Vec<Mode<D>>, Error> {
        let [low, high] = band;
        let middle = (low * high).sqrt();
        let has_layer = (0..self.scheme.problem().mesh().cell_count()).any(|cell| self.scheme.in_layer(cell));
        if high / low < if has_layer { NARROW } else { WIDEST } {
            // Penalties suit all that is below their frequency, and a layer only what is near it.
            let reference = if has_layer { middle } else { high };
            let tuning = Tuning::new(self.scheme.clone(), reference.clamp(self.valid[0], self.valid[1]), order)?;
            let continuation = self.continuation(&tuning, band)?;
            let is_far = |pole: &Complex64| (pole - (low + high) / 2.0).norm() > 0.8 * (high - low);
            if high / low < NARROW || (continuation.is_smooth() && continuation.poles.iter().all(is_far)) {
                return self.of_strip(tuning, order, continuation, band);
            }
        }
        let between = [middle / OVERLAP, middle * OVERLAP];
        let lower = self.of_order(order, [low, between[1]])?;
        let upper = self.of_order(order, [between[0], high])?;
        Ok(Seam { between, is_level: false }.join(lower, upper, Mode::omega))
    }

    /// Samples from beyond the band reach further off the real axis, but may meet a kink or a value that is not valid.
    fn continuation(&self, tuning: &Tuning<D>, [low, high]: [f64; 2]) -> Result<Continuation, FormError> {
        let fit =
            |interval| Continuation::new(interval, tuning.is_quadratic(), &|omega| Sketch::of(&tuning.at(omega)?));
        let wide = fit([self.sampled[0].max(low / SAMPLED_BEYOND), self.sampled[1].min(high * SAMPLED_BEYOND)]);
        let own = [low, high].map(|end| end.clamp(self.valid[0], self.valid[1]));
        if wide.as_ref().is_ok_and(Continuation::is_smooth) || own[0] == own[1] {
            return wide;
        }
        let narrow = fit(own)?;
        let top = Complex64::new(high, self.slope * high);
        let error = |it: &Continuation| it.misfit.max(f64::EPSILON) * it.amplification(top);
        Ok(wide.ok().filter(|wide| error(wide) < error(&narrow)).unwrap_or(narrow))
    }

    fn of_strip(
        &mut self,
        tuning: Tuning<D>,
        order: usize,
        continuation: Continuation,
        [low, high]: [f64; 2],
    ) -> Result<Vec<Mode<D>>, Error> {
        let equations = tuning.at(tuning.omega())?;
        let expected = self.census.of_order(high, order) - self.census.of_order(low, order);
        let Footprint { plan, room, .. } = self.footprint(&equations, continuation.nodes.len(), expected)?;
        let strip = FrequencyStrip::new(tuning, order, equations, continuation)?;
        let region = self.region(&strip, [low, high])?;
        let sieve = Sieve::new(&strip, self.valid)?;
        let mut search = |transposed: bool, room: usize| {
            let (pairs, tally) = strip.eigenpairs(region, transposed, (plan.as_ref(), room), &self.census)?;
            self.notes.factorisations += tally.factorisations;
            self.notes.doubts.extend(tally.gaps.iter().map(|gap| ModeDoubt::Incomplete { omega: gap.re }));
            Ok::<_, Error>(pairs)
        };
        let pairs = search(false, room)?;
        let is_transposed = sieve.needs_partners() && !strip.is_symmetric() && !pairs.is_empty();
        let left = is_transposed.then(|| search(true, room.saturating_sub(pairs.len()))).transpose()?;
        let poles = strip.matrix.continuation.poles.iter().filter(|&&pole| region.contains(pole));
        self.notes.doubts.extend(poles.map(|pole| ModeDoubt::Crowded { omega: pole.re, within: NEAR_POLE }));

        let judge = |pair| sieve.judge(pair, left.as_ref().unwrap_or(&pairs));
        // A correction makes all blocks anew, so only one is made at a time.
        let verdicts: Vec<_> = match strip.matrix.continuation.is_smooth() {
            true => pairs.par_iter().map(judge).collect(),
            false => pairs.iter().map(judge).collect(),
        };
        let mut modes = Vec::new();
        for verdict in verdicts {
            match verdict? {
                Sifted::True(mode) if (low..=high).contains(&mode.omega.re) => modes.push(*mode),
                Sifted::OfLayer(omega) => self.notes.false_modes.push(omega),
                Sifted::True(_) | Sifted::OfPenalties => {}
            }
        }
        self.notes.kept += modes.len();
        Ok(modes)
    }

    /// Where the eigenvalues of a strip's modes may lie.
    fn region(&self, strip: &FrequencyStrip<D>, [low, high]: [f64; 2]) -> Result<Wedge, FormError> {
        let margin = if strip.matrix.continuation.is_smooth() { 0.0 } else { CORRECTED };
        let gives_energy = |kind: DoubtKind| matches!(kind, DoubtKind::ActiveWall | DoubtKind::ActiveMaterial);
        let slopes = if strip.is_lossless() {
            [GROWING_SLOPE, PENALTY_SLOPE]
        } else if !strip.has_real_phases() || strip.equations.doubts(&[])?.iter().any(|it| gives_energy(it.kind)) {
            [self.slope; 2]
        } else {
            [GROWING_SLOPE, self.slope]
        };
        Ok(Wedge::new([low / (1.0 + margin), high * (1.0 + margin)], [-slopes[0] - margin, slopes[1] + margin]))
    }
}
