//! A field that is wrong by its own showing: the cells do not resolve it, or its open boundaries reflect.

use crate::warning::Warning;
use helmdg_ldg_forms::{Assessment, Reflection};

/// A rough error above this share gets a warning. It is a quarter of a decibel.
pub(crate) const DOUBTFUL: f64 = 0.03;
/// An absorbing boundary is expected to be rough. This share is nearly a decibel.
const DOUBTFUL_FROM_WALL: f64 = 0.1;
/// A layer is expected to be exact.
const DOUBTFUL_FROM_LAYER: f64 = 0.01;
/// A layer that is far thinner than the wavelength shifts the level of the whole field.
const DOUBTFUL_FROM_SHORT_LAYER: f64 = 0.005;

/// What the cells and their pollution come to.
pub(crate) fn discretisation_error<const D: usize>(assessment: &Assessment<D>) -> f64 {
    assessment.local.hypot(assessment.pollution)
}

/// Only what the `earlier` warnings do not say already.
pub(super) fn accuracy<const D: usize>(assessment: &Assessment<D>, earlier: &[Warning]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let error = discretisation_error(assessment);
    let from_layer = assessment.layer_pollution;
    let is_layer_unresolved = from_layer > if assessment.is_layer_short { DOUBTFUL_FROM_SHORT_LAYER } else { DOUBTFUL };
    if is_layer_unresolved && !earlier.iter().any(|warning| matches!(warning, Warning::ThinLayer { .. })) {
        warnings.push(Warning::UnresolvedLayer { share: from_layer });
    }
    let is_explained =
        earlier.iter().any(|warning| matches!(warning, Warning::Coarse { .. } | Warning::Resonance { .. }));
    if error - f64::from(is_layer_unresolved) * from_layer > DOUBTFUL && !is_explained {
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

/// A single value may have several times the mean share of a reflection, so less of it is doubtful than for the field.
pub(crate) fn reflection_in_value<const D: usize>(assessment: &Assessment<D>) -> Option<Warning> {
    let Reflection { share, at } = assessment.wall_reflection?;
    (share > DOUBTFUL && share <= DOUBTFUL_FROM_WALL).then(|| Warning::WallReflects { share, at: at.to_vec() })
}
