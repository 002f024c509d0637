//! Delany and Bazley's power laws in X = ρ₀f/s.

use super::model::{Air, EquivalentFluid, Parameter, PorousModel, outside_fit};
use num_complex::Complex64;
use std::f64::consts::TAU;

#[derive(Debug)]
pub(super) struct DelanyBazley {
    pub flow_resistivity: f64,
}

impl PorousModel for DelanyBazley {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::positive("flow_resistivity", self.flow_resistivity)]
    }

    fn fluid(&self, air: Air, omega: f64) -> EquivalentFluid {
        let x = air.density * omega / TAU / self.flow_resistivity;
        let impedance = Complex64::new(1.0 + 0.0571 * x.powf(-0.754), -0.087 * x.powf(-0.732));
        let wavenumber = Complex64::new(1.0 + 0.0978 * x.powf(-0.700), -0.189 * x.powf(-0.595));
        EquivalentFluid::from_ratios(air, impedance, wavenumber)
    }

    fn objection(&self, air: Air, omega: f64) -> Option<String> {
        let highest = self.flow_resistivity / air.density;
        outside_fit("delany-bazley", 0.01 * highest..=highest, omega, "miki or jca")
    }
}
