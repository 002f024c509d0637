//! Reasons to doubt a solve. Each is a file here, and a line in the list of its stage.

mod accuracy;
mod coarse;
mod layer;
mod mesh;
mod residual;
mod resonance;

use crate::warning::Warning;
pub(crate) use accuracy::{DOUBTFUL, discretisation_error, reflection_in_value};
use helmdg_ldg_forms::{Assessment, Discretisation, FormError, Recovery, Resolution};
pub(crate) use resonance::{may_resonate, mix, resonance_distances};
use std::ops::Range;

/// What shows at one frequency, before the solve.
pub(crate) fn before_solve<const D: usize>(
    discretisation: &Discretisation<D>,
    resolution: &Resolution,
    source_sets: &[Range<usize>],
) -> Result<Vec<Warning>, FormError> {
    let mut warnings = Vec::new();
    warnings.extend(mesh::flaws(discretisation.scheme()));
    warnings.extend(coarse::coarse_mesh::<D>(discretisation.scheme().method().degree(), resolution));
    warnings.extend(layer::thin_layer(resolution));
    warnings.extend(layer::sources_in_layer(discretisation)?);
    warnings.extend(discretisation.doubts(source_sets)?.into_iter().map(Warning::Setup));
    Ok(warnings)
}

/// How far the solution of one right-hand side can be trusted.
pub(crate) fn assess<const D: usize>(
    recovery: &Recovery<D>,
    resolution: &Resolution,
    resonance_distance: f64,
) -> Assessment<D> {
    recovery.assess(resonance::dwelling_phase(resolution, resonance_distance))
}

/// Adds what shows in one solution to the `warnings` so far.
pub(crate) fn after_solve<const D: usize>(
    recovery: &Recovery<D>,
    resolution: &Resolution,
    residual: f64,
    resonance_distance: f64,
    assessment: &Assessment<D>,
    warnings: &mut Vec<Warning>,
) {
    warnings.extend(residual::residual(residual));
    warnings.extend(resonance::resonance(recovery, resolution, resonance_distance));
    // With an exact solution the true errors are there to see.
    if !recovery.equations().scheme().problem().has_exact() {
        warnings.extend(accuracy::accuracy(assessment, warnings));
    }
}
