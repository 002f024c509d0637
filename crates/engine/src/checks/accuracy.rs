//! A field that is wrong by its own showing: the cells do not resolve it, or its open boundaries reflect.

use crate::warning::Warning;
use helmdg_ldg_forms::{Assessment, Reflection};

/// A rough error above this share gets a warning. It is a quarter of a decibel.
pub(crate) const DOUBTFUL: f64 = 0.03;
/// An absorbing boundary is expected to be rough. This share is nearly a decibel.
const DOUBTFUL_FROM_WALL: f64 = 0.1;
/// A layer is expected to be exact. What its cells send back is known less well than what its far side does.
const DOUBTFUL_FROM_LAYER: f64 = 0.01;
const DOUBTFUL_FROM_SHORT_LAYER: f64 = 0.003;

/// What the cells and their pollution come to.
pub(crate) fn discretisation_error<const D: usize>(assessment: &Assessment<D>) -> f64 {
    assessment.local.hypot(assessment.pollution)
}

/// Only what the `earlier` warnings do not say already.
pub(super) fn accuracy<const D: usize>(assessment: &Assessment<D>, earlier: &[Warning]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let error = discretisation_error(assessment);
    let from_short_layer = assessment.short_layer_pollution;
    if from_short_layer > DOUBTFUL_FROM_SHORT_LAYER {
        warnings.push(Warning::ShortLayer { share: from_short_layer });
    }
    let is_explained =
        earlier.iter().any(|warning| matches!(warning, Warning::Coarse { .. } | Warning::Resonance { .. }));
    if error - from_short_layer > DOUBTFUL && !is_explained {
        warnings.push(Warning::Inaccurate { error, at: assessment.worst_place.to_vec() });
    }
    if let Some(Reflection { share, at }) = assessment.wall_reflection.filter(|it| it.share > DOUBTFUL_FROM_WALL) {
        warnings.push(Warning::WallReflects { share, at: at.to_vec() });
    }
    if let Some(Reflection { share, at }) = assessment.layer_reflection.filter(|it| it.share > DOUBTFUL_FROM_LAYER) {
        warnings.push(Warning::LayerReflects { share, at: at.to_vec() });
    }
    warnings
}
