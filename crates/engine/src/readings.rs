//! Single values of a solution, each with how far it can be trusted.

use crate::checks::{DOUBTFUL, discretisation_error, reflection_in_value};
use crate::warning::Warning;
use helmdg_ldg_forms::{Assessment, Recovery, Superposition, TurnedPoint};
use num_complex::Complex64;

/// A single value gets a warning above this relative error. It is nearly half a decibel.
const DOUBTFUL_VALUE: f64 = 0.05;
/// A value in a null of the field is judged against this share of the field round it.
pub(crate) const NULL_DEPTH: f64 = 0.3;
/// What is reflected to a point is taken for this many times its mean.
const REFLECTION_PEAK: f64 = 2.0;

/// A value of a solution.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The value.
    pub value: Complex64,
    /// The size of its error, in its own unit. It is rough: see [`Solution::rough_error`](crate::Solution::rough_error).
    pub rough_error: f64,
    /// A reason to doubt it, beyond the warnings of its solution.
    pub warning: Option<Warning>,
}

pub(crate) fn probe<const D: usize>(
    sum: &Superposition<D>,
    assessment: &Assessment<D>,
    point: &[f64],
    turned: &TurnedPoint<D>,
) -> Reading {
    let recovery = sum.first();
    let value = sum.value(turned);
    let here = sum.assess_point(turned);
    // Where the field is weak because waves cancel, their errors do not.
    let polluted = here.amplitude.max(here.amplitude.sqrt() * assessment.amplitude.sqrt());
    let from_cells = here.local.hypot(assessment.pollution * polluted);
    let error = from_cells / value.norm().max(NULL_DEPTH * here.amplitude);
    let warning = if let Some(source) = here.source {
        Some(Warning::OnSource { at: point.to_vec(), source })
    } else if here.is_divided {
        Some(Warning::OnThinWall { at: point.to_vec() })
    } else {
        let is_physical = !recovery.equations().scheme().layer_contains(turned.in_mesh);
        (is_physical && is_news(recovery, assessment, error))
            .then(|| Warning::InaccurateProbe { error, at: point.to_vec() })
    };
    let warning = warning.or_else(|| reflection_in_value(assessment));
    Reading {
        value,
        rough_error: from_cells.hypot(REFLECTION_PEAK * assessment.reflection() * here.amplitude),
        warning,
    }
}

/// Whether a value's relative error is doubtful, where the whole field's is not, or is far smaller.
pub(crate) fn is_news<const D: usize>(recovery: &Recovery<D>, assessment: &Assessment<D>, error: f64) -> bool {
    let of_field = discretisation_error(assessment);
    let known = if of_field > DOUBTFUL { 3.0 * of_field } else { DOUBTFUL_VALUE };
    error > known && !recovery.equations().scheme().problem().has_exact()
}
