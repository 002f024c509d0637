//! The error of a solution, from the solutions of the two degrees below it.
//!
//! The change from degree p − 1 to p is very nearly the error of degree p − 1. The error of degree p is smaller by a
//! rate, which differs between two parts of the change. Its highest polynomials are what each cell failed to represent:
//! they fall as the cell's own coefficients do. The rest came from elsewhere, by pollution, from the layer or from a
//! corner: it falls at one rate everywhere, which the change one degree earlier shows.

use super::snapshot::Snapshot;
use helmdg_fem_core::{Field, polynomial_count};
use helmdg_ldg_forms::Harmonic;
use num_complex::Complex64;
use rayon::prelude::*;

/// An estimate is trusted to this factor.
const SAFETY: f64 = 3.0;
/// The slowest rates that are believed of the two parts. A crack at degree 12 has about these.
const SLOWEST_LOCAL: f64 = 0.8;
const SLOWEST_REMOTE: f64 = 0.85;
/// Reflections fall erratically, so a faster rate than this is luck.
const FASTEST_WITH_LAYER: f64 = 0.15;

/// Errors are relative to the norm of the field in the cells that count.
pub(super) struct Estimate {
    pub error: f64,
    /// The distance from the solution of the degree below.
    pub change: f64,
    /// What the error is surely below: the largest of a few times the estimate, the error of the degree below, and what
    /// the remote change would add up to if it came from a crack. The last covers a singularity that is only surfacing.
    pub bound: f64,
    /// The factor by which the next degree will lower the error.
    pub rate: f64,
    /// The error of each cell that counts. The squares add up to that of `error`.
    pub cells: Vec<Option<f32>>,
    /// The cell that represents the solution worst.
    pub worst_cell: usize,
    /// Whether a few cells stand out like that one, as they do at a singularity.
    pub is_concentrated: bool,
}

/// Squared norms on one cell.
#[derive(Clone, Copy, Default)]
struct Squares {
    field: f64,
    last: ChangeParts,
    before: ChangeParts,
    /// What is left of the local part.
    local_error: f64,
}

/// The squared norms of the two parts of a change from one degree to the next.
#[derive(Clone, Copy, Default)]
struct ChangeParts {
    local: f64,
    remote: f64,
}

impl Estimate {
    /// `fields` are of two or three consecutive degrees in rising order, of which the last is 2 or more. Only the cells
    /// that count have a `volume`.
    pub fn new<const D: usize>(
        fields: &[&Snapshot<D>],
        volume: impl Fn(usize) -> Option<f64> + Sync,
        has_layer: bool,
        residual: f64,
    ) -> Self {
        let field = fields[fields.len() - 1];
        let cell_count = field.parts[0].1.mesh().cell_count();
        // Squares of the field itself could leave the range of numbers.
        let of_cell = |cell| field.parts.iter().flat_map(move |(_, part)| part.coefficients(cell));
        let largest = |cell| of_cell(cell).map(|c| c.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
        let scale = (0..cell_count).map(largest).fold(0.0, f64::max).recip();
        let cells: Vec<Option<Squares>> = (0..cell_count)
            .into_par_iter()
            .map(|cell| volume(cell).map(|volume| Squares::new(fields, cell, volume, scale)))
            .collect();
        let sum = |part: fn(&Squares) -> f64| cells.iter().flatten().map(part).sum::<f64>();
        let norm = sum(|it| it.field);
        let local = sum(|it| it.last.local);
        let local_error = sum(|it| it.local_error);
        let remote = sum(|it| it.last.remote);
        let remote_before = sum(|it| it.before.remote);

        let local_rate = ratio(local_error, local + local_error).sqrt();
        let seen = if fields.len() > 2 { ratio(remote, remote_before).sqrt().min(SLOWEST_REMOTE) } else { local_rate };
        // A fast rate is still getting faster, and the one seen is a degree old.
        let remote_rate = seen * (2.0 * seen).min(1.0).powf(0.3);
        let remote_rate = remote_rate.max(local_rate / 2.0).max(if has_layer { FASTEST_WITH_LAYER } else { 0.0 });
        // The remote changes still to come point the same way, so they add up as a geometric series.
        let remote_share = (remote_rate / (1.0 - remote_rate)).powi(2);
        let noise = (residual + 10.0 * f64::EPSILON).powi(2);
        let square = |it: &Squares| ratio(it.local_error + remote_share * it.last.remote + noise * it.field, norm);
        let error = cells.iter().flatten().map(square).sum::<f64>().sqrt();

        let mut locals: Vec<(f64, usize)> =
            (0..cell_count).filter_map(|cell| Some((cells[cell]?.local_error, cell))).collect();
        locals.sort_unstable_by(|(a, _), (b, _)| b.total_cmp(a));
        let few = (locals.len() / 20).max(6).min(locals.len() / 3);
        let in_few: f64 = locals[..few].iter().map(|(error, _)| error).sum();
        let local_share = ratio(local_error, local_error + remote_share * remote);
        let change = ratio(local + remote, norm).sqrt();
        Self {
            error,
            change,
            bound: (SAFETY * error).max(change).max(field.degree() as f64 / 2.0 * ratio(remote, norm).sqrt()),
            rate: local_share * local_rate + (1.0 - local_share) * remote_rate,
            cells: cells.iter().map(|cell| cell.as_ref().map(|it| square(it).sqrt() as f32)).collect(),
            worst_cell: locals.first().map_or(0, |&(_, cell)| cell),
            is_concentrated: in_few > 0.7 * local_error && local_share > 1e-4,
        }
    }
}

impl Squares {
    fn new<const D: usize>(fields: &[&Snapshot<D>], cell: usize, volume: f64, scale: f64) -> Self {
        let field = fields[fields.len() - 1];
        let degree = field.degree();
        let square =
            |harmonic: Harmonic, value: Complex64| volume * harmonic.mean_square() * (value * scale).norm_sqr();
        let start = |degree: usize| degree.checked_sub(1).map_or(0, |below| polynomial_count(D, below));
        let band = |low: usize, high: usize| -> f64 {
            let of_part = |(harmonic, part): &(Harmonic, Field<D>)| -> f64 {
                part.coefficients(cell)[start(low)..start(high + 1)].iter().map(|&value| square(*harmonic, value)).sum()
            };
            field.parts.iter().map(of_part).sum()
        };
        let change = |lower: &Snapshot<D>, higher: &Snapshot<D>| {
            let first_local = start(higher.degree().saturating_sub(2).max(1));
            let mut parts = ChangeParts::default();
            for &(harmonic, ref higher) in &higher.parts {
                // The basis is in order of degree, so the lower field has the first coefficients.
                let padded = lower.coefficients(harmonic, cell).iter().chain(std::iter::repeat(&Complex64::ZERO));
                for (index, (high, low)) in higher.coefficients(cell).iter().zip(padded).enumerate() {
                    let part = if index < first_local { &mut parts.remote } else { &mut parts.local };
                    *part += square(harmonic, high - low);
                }
            }
            parts
        };
        let mut changes = fields.windows(2).rev().map(|pair| change(pair[0], pair[1]));
        let last = changes.next().unwrap_or_default();
        let before = changes.next().unwrap_or_default();
        // Two degrees at a time, since a symmetric field may have every other one missing.
        let by_coefficients = ratio(band(degree - 1, degree), band(degree - 2, degree - 1)).sqrt().min(SLOWEST_LOCAL);
        let by_changes = ratio(last.local, before.local).sqrt().min(SLOWEST_LOCAL);
        // The coefficients of a smooth field fall ever faster.
        let ahead = by_coefficients * (0.25 + by_coefficients).min(1.0);
        let rate_squared = by_coefficients * if fields.len() > 2 { by_changes } else { ahead };
        // The local changes still to come are orthogonal, so their squares add up as a geometric series.
        let local_error = last.local * rate_squared / (1.0 - rate_squared);
        Self { field: band(0, degree), last, before, local_error }
    }
}

/// With 0/0 = 0, for a field that vanishes.
fn ratio(numerator: f64, denominator: f64) -> f64 {
    if numerator == 0.0 { 0.0 } else { numerator / denominator }
}
