//! A cell's functions at the points of a rule.

use crate::error::FormError;
use crate::methods::{Flux, Functions};
use crate::physics::Sampled;
use crate::terms::Media;

pub(super) struct SampledFunctions<const D: usize> {
    pub sampled: Sampled<D>,
    pub functions: Functions,
}

impl<const D: usize> SampledFunctions<D> {
    /// Inside a cell, or on one of its faces.
    pub fn new(media: &Media<D>, cell: usize, local_face: Option<usize>) -> Result<Self, FormError> {
        let scheme = &media.scheme;
        let rule = local_face.map_or_else(|| scheme.cell_rule(cell), |local_face| scheme.face_rule(cell, local_face));
        let sampled = media.sample(cell, rule)?;
        let has_sigma = match scheme.formulation().flux {
            Flux::Gradient => false,
            Flux::Unknown => true,
        };
        let functions = Functions::new(rule, &sampled, has_sigma);
        Ok(Self { sampled, functions })
    }
}
