//! A closed domain that is driven at an eigenfrequency, as far as the discretisation can tell.

use crate::backends::Factored;
use crate::dispersion::dispersion_error;
use crate::warning::Warning;
use helmdg_ldg_forms::{Recovery, Resolution};
use helmdg_solvers::SolverError;

pub(crate) fn resonance<const D: usize>(
    recovery: &Recovery<D>,
    resolution: &Resolution,
    factor: &mut dyn Factored,
) -> Result<Option<Warning>, SolverError> {
    if !resolution.closed {
        return Ok(None);
    }
    let distance = recovery.resonance_distance(|rhs| factor.solve(rhs, 1).map(|solved| solved.x))?;
    let degree = recovery.equations().scheme().method().degree();
    let uncertainty = 10.0 * dispersion_error(degree, resolution.typical_kh);
    Ok((distance < uncertainty.clamp(1e-5, 0.05)).then_some(Warning::Resonance { distance }))
}
