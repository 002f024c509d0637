//! Reasons to doubt a solve. Each is a file here, and a line in the list of its stage.

mod coarse;
mod layer;
mod mesh;
mod residual;
mod resonance;

use crate::warning::Warning;
use helmdg_ldg_forms::{Discretisation, FormError, Resolution};
pub(crate) use residual::residual;
pub(crate) use resonance::resonance;

/// What shows at one frequency, before the solve.
pub(crate) fn before_solve<const D: usize>(
    discretisation: &Discretisation<D>,
    resolution: &Resolution,
) -> Result<Vec<Warning>, FormError> {
    let mut warnings = Vec::new();
    warnings.extend(mesh::flaws(discretisation.scheme()));
    warnings.extend(coarse::coarse_mesh::<D>(discretisation.scheme().method().degree(), resolution));
    warnings.extend(layer::thin_layer(resolution));
    warnings.extend(layer::sources_in_layer(discretisation)?);
    Ok(warnings)
}
