//! The error of a solution, from the solution of one degree less in each cell.
//!
//! The change between them is very nearly the error of the lower one. What is left of it differs between its two parts. The
//! highest polynomials are what each cell failed to represent: they fall as the cell's own bands do. The rest came from
//! elsewhere. It falls fast as far as it is the drift of waves, and slowly as far as it comes from corners.

use super::controls::{largest, largest_change};
use super::outlook::{ErrorSum, LOCAL_LEEWAY, Outlook};
use super::setting::WEAKER_LAYER;
use super::snapshot::Snapshot;
use rayon::prelude::*;

/// An estimate is trusted to this factor.
const SAFETY: f64 = 2.0;
/// A method's own error is this much above the least that its polynomials allow.
const LOCAL_BIAS: f64 = 1.2;
/// The slowest rate that is believed of the drift.
const SLOWEST: f64 = 0.85;
/// Reflections fall erratically, so a faster rate than this is luck: in a channel, and where waves spread in the layer.
const FASTEST_IN_CHANNEL: f64 = 0.1;
const FASTEST_IN_SPACE: f64 = 0.22;
/// There, this much may be left of a change that no cell's own error explains.
const UNEXPLAINED_IN_LAYER: f64 = 1.5;
/// The forecast of what corners send out is trusted to this factor.
const CORNER_DOUBT: f64 = 1.3;
/// A value below this share of the field is a zero.
const ROUNDING: f64 = 1e-12;
/// Values that cannot be told from zero are held to the tolerance times this share of the field.
const VANISHING: f64 = 1e-2;

/// Errors are relative to the norm of the field in the cells that count.
pub(super) struct Estimate {
    pub error: f64,
    /// That of the worst probe or direction, relative to the largest of them.
    pub of_values: f64,
    /// What all these are surely below: a few times the estimates, and the errors of the lower degrees.
    pub bound: f64,
    /// The error of each cell that counts. The squares add up to that of `error`.
    pub cells: Vec<Option<f32>>,
}

/// Two solutions for the same sources.
pub(super) struct SolvePair<'a> {
    pub higher: &'a Snapshot,
    pub lower: &'a Snapshot,
    pub degrees: &'a [usize],
    pub outlooks: &'a [Outlook],
    pub rates: &'a Rates,
    /// The root mean square of the field, in its unit.
    pub size: f64,
    pub residual: f64,
    /// The cells with probes, each with the error at its worst over the mean.
    pub peaks: &'a [(usize, f64)],
    /// What a far field is in size beside the field that radiates it.
    pub far_scale: f64,
}

/// How the outlooks expect each kind of error to fall from the lower degrees to the higher.
pub(super) struct Rates {
    smooth: [f64; 2],
    singular: [f64; 2],
    rough: f64,
    layer: Option<LayerEcho>,
}

#[derive(Clone, Copy)]
pub(super) struct LayerEcho {
    /// What the field at its far side says of its reflection.
    pub reflection: f64,
    pub is_channel: bool,
}

/// Mean squares of the change in one cell.
#[derive(Clone, Copy, Default)]
struct Change {
    /// Of its two highest degrees, and what is left of that.
    local: f64,
    local_error: f64,
    remote: f64,
}

impl Rates {
    pub fn new(outlooks: &[Outlook], degrees: &[usize], layer: Option<LayerEcho>) -> Self {
        let total = |of: fn(&Outlook, usize) -> ErrorSum, fall: usize| {
            outlooks.iter().zip(degrees).map(|(outlook, degree)| of(outlook, degree - fall)).sum::<ErrorSum>().total()
        };
        Self {
            smooth: [1, 0].map(|fall| total(Outlook::smooth, fall)),
            singular: [1, 0].map(|fall| total(Outlook::singular, fall)),
            rough: total(Outlook::rough, 0),
            layer,
        }
    }

    /// What is left of a `remote` change, if it is all drift and reflection.
    fn of_drift(&self, remote: f64, local: f64, local_rate: f64) -> f64 {
        let of_layer = |LayerEcho { reflection, is_channel }| {
            let share = ratio(3.0 * reflection.powf(WEAKER_LAYER), remote).min(1.0);
            (share * reflection.powf(1.0 - WEAKER_LAYER)).max(if is_channel {
                FASTEST_IN_CHANNEL
            } else {
                FASTEST_IN_SPACE
            })
        };
        let of_layer = self.layer.map_or(0.0, of_layer);
        let rate = ratio(self.smooth[1], self.smooth[0]).max(local_rate.min(0.5) / 2.0).max(of_layer).min(SLOWEST);
        let spreads = self.layer.is_some_and(|layer| !layer.is_channel);
        let unexplained = if spreads { UNEXPLAINED_IN_LAYER * (remote - local) } else { 0.0 };
        // The changes still to come point the same way, so they add up as a geometric series.
        (remote * rate / (1.0 - rate)).max(unexplained)
    }

    /// What corners leave, over a `remote` change that they may be to blame for. Their share of it is trusted to a factor of
    /// `doubt`. A resonance makes all causes larger than their forecasts, but leaves those shares.
    fn of_corners(&self, remote: f64, local: f64, doubt: f64) -> f64 {
        let [lower, own] = self.singular;
        let fall = lower - own;
        let others = self.smooth[0] - self.smooth[1] + self.rough + local / LOCAL_LEEWAY;
        let share = ratio(fall, remote.min(fall + others));
        if fall > 0.0 { own / fall * (doubt * share).min(1.0) } else { f64::from(own > 0.0) }
    }
}

impl SolvePair<'_> {
    /// Only the cells that count have a `measure`.
    pub fn estimate<const D: usize>(&self, measure: impl Fn(usize) -> Option<f64>) -> Estimate {
        let changes: Vec<Change> =
            (0..self.degrees.len()).into_par_iter().with_min_len(64).map(|cell| self.change::<D>(cell)).collect();
        let measures: Vec<Option<f64>> = (0..changes.len()).map(measure).collect();
        let whole: f64 = measures.iter().flatten().sum();
        let counted =
            || changes.iter().zip(&measures).filter_map(|(change, measure)| Some((change, (*measure)? / whole)));
        let norm = |part: fn(&Change) -> f64| counted().map(|(change, share)| share * part(change)).sum::<f64>().sqrt();
        let local = norm(|it| it.local);
        let local_error = norm(|it| it.local_error);
        let remote = norm(|it| it.remote);
        let change = local.hypot(remote);

        let drift = self.rates.of_drift(remote, local, ratio(local_error, local.hypot(local_error)));
        let singular = remote * self.rates.of_corners(remote, local, CORNER_DOUBT);
        // The errors of two quadratures have nothing in common.
        let rough = remote.min(2.0 * self.rates.rough).max(self.rates.rough);
        let noise = if self.size > 0.0 { self.residual + 10.0 * f64::EPSILON } else { 0.0 };
        let spread = drift.hypot(singular).hypot(rough).hypot(noise);
        let error = local_error.hypot(spread);
        let in_cell = |change: &Change| {
            let share = if remote > 0.0 { change.remote / remote.powi(2) } else { 1.0 };
            change.local_error + spread * spread * share
        };
        let of_cell =
            |(change, measure): (&Change, &Option<f64>)| Some(((*measure)? / whole * in_cell(change)).sqrt() as f32);

        // One value may agree by luck, where its cell does not.
        let round_probes =
            self.peaks.iter().map(|&(cell, peak)| peak * changes[cell].local_error.sqrt()).fold(0.0, f64::max);
        let field = self.size * self.higher.unit;
        let [higher, lower] = [self.higher, self.lower].map(|snapshot| &snapshot.values);
        let relative = |higher, lower, least_error: f64, field: f64| {
            let change = largest_change(higher, lower);
            let is_signal = largest(higher) > (3.0 * change).max(ROUNDING * field);
            let scale = if is_signal { largest(higher) } else { largest(higher).max(VANISHING * field) };
            [ratio(change, scale), ratio(least_error * field, scale)]
        };
        let [at_probes, least] = relative(&higher.probes, &lower.probes, round_probes / SAFETY, field);
        let [far_away, _] = relative(&higher.far_field, &lower.far_field, 0.0, field * self.far_scale);
        let value_change = at_probes.max(far_away);
        let left = ratio(error, change).max(self.rates.of_corners(remote, local, 3.0 * CORNER_DOUBT));
        let of_values = (left * value_change).max(least);
        let bound = (SAFETY * error.max(of_values)).max(local / LOCAL_LEEWAY).max(remote).max(value_change);
        Estimate {
            error,
            of_values,
            bound: if error.is_nan() { f64::INFINITY } else { bound },
            cells: changes.iter().zip(&measures).map(of_cell).collect(),
        }
    }

    fn change<const D: usize>(&self, cell: usize) -> Change {
        let degree = self.degrees[cell];
        let squares = self.higher.change_squares::<D>(Some(self.lower), cell, degree);
        let sum = |bands: &[f64]| ratio(bands.iter().sum(), self.size * self.size);
        let (remote, local) = squares.0[..=degree].split_at(degree.saturating_sub(2).max(1));
        let local = sum(local);
        let outlook = &self.outlooks[cell];
        // The highest band may be small by luck, so the one before it has a say too.
        let band_before = sum(&self.higher.band_squares::<D>(cell, degree).0[degree - 1..degree]);
        let by_band_before = if degree > 3 { band_before * outlook.bands.rate(degree).powi(4) } else { 0.0 };
        let local_error = (local * outlook.local_rate(degree).powi(2)).max(by_band_before) * LOCAL_BIAS.powi(2);
        Change { local, local_error, remote: sum(remote) }
    }
}

/// With 0/0 = 0, for a field that vanishes.
fn ratio(numerator: f64, denominator: f64) -> f64 {
    if numerator == 0.0 { 0.0 } else { numerator / denominator }
}
