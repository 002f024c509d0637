//! A closed domain that is driven at an eigenfrequency, as far as the discretisation can tell.

use crate::backends::Factored;
use crate::dispersion::dispersion_error;
use crate::warning::Warning;
use helmdg_ldg_forms::{Recovery, Resolution};
use helmdg_solvers::SolverError;
use num_complex::Complex64;

/// A share of the boundary that is open.
const NEARLY_CLOSED: f64 = 0.25;
/// A relative error that no resonance of an open domain is likely to make doubtful.
const TINY: f64 = 5e-4;

/// For each solution of a batch, its relative distance from the eigenfrequency that dominates it; infinite where that
/// cannot matter. `mixture` is a sum of all of them, which spares a solve for each where no resonance is near.
pub(crate) fn resonance_distances<const D: usize>(
    recoveries: &[Recovery<D>],
    mixture: impl FnOnce() -> Recovery<D>,
    resolution: &Resolution,
    factor: &mut dyn Factored,
) -> Result<Vec<f64>, SolverError> {
    if !may_resonate(recoveries, resolution) {
        return Ok(vec![f64::INFINITY; recoveries.len()]);
    }
    let mut distance =
        |recovery: &Recovery<D>| recovery.resonance_distance(|rhs| factor.solve(rhs, 1).map(|solved| solved.x));
    if recoveries.len() > 1 {
        // A mode that fills one of n solutions is about 1/√n of their sum.
        let together = distance(&mixture())?;
        if together / recoveries.len() as f64 > uncertainty(&recoveries[0], resolution) {
            return Ok(vec![together; recoveries.len()]);
        }
    }
    recoveries.iter().map(distance).collect()
}

/// Whether the distance from an eigenfrequency can matter to any of these solutions.
pub(crate) fn may_resonate<const D: usize>(recoveries: &[Recovery<D>], resolution: &Resolution) -> bool {
    // A muffler or a resonator rings too, which matters once its error is not tiny.
    let pollutes = |recovery: &Recovery<D>| recovery.assess(dwelling_phase(resolution, f64::INFINITY)).pollution > TINY;
    resolution.closed || (resolution.open_share < NEARLY_CLOSED && recoveries.iter().any(pollutes))
}

/// The sum of solutions that are stored side by side, each scaled to one size and turned by a phase of its own.
pub(crate) fn mix(columns: &[Complex64], width: usize) -> Vec<Complex64> {
    let mut sizes = vec![f64::MIN_POSITIVE; width];
    for row in columns.chunks_exact(width) {
        sizes.iter_mut().zip(row).for_each(|(size, value)| *size = size.max(value.l1_norm()));
    }
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    let weight = |column: usize| Complex64::from_polar((largest / sizes[column]).min(1e12), (column * column) as f64);
    let weights: Vec<Complex64> = (0..width).map(weight).collect();
    columns
        .chunks_exact(width)
        .map(|row| row.iter().zip(&weights).map(|(value, weight)| value * weight).sum())
        .collect()
}

pub(super) fn resonance<const D: usize>(
    recovery: &Recovery<D>,
    resolution: &Resolution,
    distance: f64,
) -> Option<Warning> {
    (resolution.closed && distance < uncertainty(recovery, resolution))
        .then(|| Warning::Resonance { distance, is_lossless: recovery.equations().has_lossless_part() })
}

/// A wave crosses half of the domain on average, and near a resonance it goes round and round.
pub(super) fn dwelling_phase(resolution: &Resolution, distance: f64) -> f64 {
    (resolution.phase_across / 2.0).max(1.0 / distance)
}

/// How far a discrete eigenfrequency may be from the true one.
fn uncertainty<const D: usize>(recovery: &Recovery<D>, resolution: &Resolution) -> f64 {
    let degree = recovery.equations().scheme().method().degree();
    (10.0 * dispersion_error(degree, resolution.typical_kh)).clamp(1e-5, 0.05)
}
