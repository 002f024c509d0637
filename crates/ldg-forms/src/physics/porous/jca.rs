//! Johnson's density, and Champoux and Allard's bulk modulus.

use super::model::{Air, EquivalentFluid, Parameter, PorousModel};
use crate::algebra::I;

/// In radians. Pores that a wave's phase changes more across than this scatter it.
const WIDEST_PORE: f64 = 0.5;

/// The parameters of [`Porous::jca`](crate::Porous::jca), in SI units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pores {
    flow_resistivity: f64,
    porosity: f64,
    tortuosity: f64,
    viscous_length: f64,
    thermal_length: f64,
    viscosity: f64,
    prandtl: f64,
    heat_ratio: f64,
}

impl Pores {
    /// Pores that hold air at room temperature.
    pub fn new(
        flow_resistivity: f64,
        porosity: f64,
        tortuosity: f64,
        viscous_length: f64,
        thermal_length: f64,
    ) -> Self {
        Self {
            flow_resistivity,
            porosity,
            tortuosity,
            viscous_length,
            thermal_length,
            viscosity: 1.84e-5,
            prandtl: 0.71,
            heat_ratio: 1.4,
        }
    }

    /// The dynamic viscosity of the gas; by default 1.84e-5.
    pub fn viscosity(self, viscosity: f64) -> Self {
        Self { viscosity, ..self }
    }

    /// Its Prandtl number; by default 0.71.
    pub fn prandtl(self, prandtl: f64) -> Self {
        Self { prandtl, ..self }
    }

    /// The ratio of its specific heats; by default 1.4.
    pub fn heat_ratio(self, heat_ratio: f64) -> Self {
        Self { heat_ratio, ..self }
    }
}

impl PorousModel for Pores {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::positive("flow_resistivity", self.flow_resistivity),
            Parameter::share("porosity", self.porosity),
            Parameter::at_least_one("tortuosity", self.tortuosity),
            Parameter::positive("viscous_length", self.viscous_length),
            Parameter::positive("thermal_length", self.thermal_length),
            Parameter::positive("viscosity", self.viscosity),
            Parameter::positive("prandtl", self.prandtl),
            Parameter::at_least_one("heat_ratio", self.heat_ratio),
        ]
    }

    fn fluid(&self, air: Air, omega: f64) -> EquivalentFluid {
        let Self { flow_resistivity, porosity, tortuosity, viscosity, heat_ratio, .. } = *self;
        let inertia = tortuosity * air.density / porosity;
        let shape = 2.0 * tortuosity / (flow_resistivity * self.viscous_length * porosity);
        let boundary_layer = (1.0 + I * shape * shape * viscosity * air.density * omega).sqrt();
        let density = inertia + flow_resistivity * boundary_layer / (I * omega);

        let it = I * air.density * omega * self.prandtl * self.thermal_length.powi(2) / viscosity;
        let adiabatic_share = (1.0 + 8.0 / it * (1.0 + it / 16.0).sqrt()).inv();
        let modulus = air.density * air.speed.powi(2) / porosity / (heat_ratio - (heat_ratio - 1.0) * adiabatic_share);
        EquivalentFluid { speed: (modulus / density).sqrt(), density }
    }

    fn objection(&self, air: Air, omega: f64) -> Option<String> {
        let text = if omega / air.speed * self.thermal_length.max(self.viscous_length) > WIDEST_PORE {
            "the jca model is used outside its range: the pores are not small beside the wavelength; check that \
             viscous_length and thermal_length are in metres"
        } else if self.thermal_length < self.viscous_length {
            "the jca model is used outside its range: no pores have a thermal_length below their viscous_length; check \
             whether the two are swapped"
        } else {
            return None;
        };
        Some(text.to_owned())
    }
}
