//! Porous materials as fluids with a complex density and wave number. Each model is a file here.

mod delany_bazley;
mod jca;
mod miki;
mod model;

use crate::error::{Entry, FormError};
pub use jca::Pores;
pub(crate) use model::{Air, PorousModel};
use std::sync::Arc;

/// A model of a porous material with a rigid frame, in SI units. Flow resistivity is in Pa·s/m².
#[derive(Debug, Clone)]
pub struct Porous(Arc<dyn PorousModel>);

impl Porous {
    /// Delany and Bazley's fit to fibrous materials. It holds for 0.01 < ρ₀f/`flow_resistivity` < 1.
    pub fn delany_bazley(flow_resistivity: f64) -> Self {
        Self(Arc::new(delany_bazley::DelanyBazley { flow_resistivity }))
    }

    /// Miki's fit to the same measurements. It holds for 0.001 < f/`flow_resistivity` < 1.
    pub fn miki(flow_resistivity: f64) -> Self {
        Self(Arc::new(miki::Miki { flow_resistivity }))
    }

    /// The model of Johnson, Champoux and Allard. It holds while the wavelength is far longer than the pores are wide.
    pub fn jca(pores: Pores) -> Self {
        Self(Arc::new(pores))
    }

    pub(crate) fn model(&self) -> &dyn PorousModel {
        self.0.as_ref()
    }

    pub(crate) fn check(&self, entry: Entry) -> Result<(), FormError> {
        self.0.parameters().iter().try_for_each(|parameter| parameter.check(entry))
    }
}
