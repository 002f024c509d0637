//! A layer that cannot do its work.

use crate::warning::{POINTS_ACROSS_LAYER, Warning};
use helmdg_ldg_forms::{Discretisation, FormError, Resolution};

pub(super) fn thin_layer(resolution: &Resolution) -> Option<Warning> {
    let points_across = resolution.points_across_layer?;
    // The message shows one decimal.
    (points_across < POINTS_ACROSS_LAYER - 0.05).then_some(Warning::ThinLayer { points_across })
}

pub(super) fn sources_in_layer<const D: usize>(discretisation: &Discretisation<D>) -> Result<Vec<Warning>, FormError> {
    let strong = discretisation.sources_in_layer()?.into_iter().filter(|&(_, share)| share > 1e-3);
    Ok(strong.map(|(source, share)| Warning::SourceInLayer { source, share }).collect())
}
