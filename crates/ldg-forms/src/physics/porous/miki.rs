//! Miki's power laws in X = f/s.

use super::model::{Air, EquivalentFluid, Parameter, PorousModel, outside_fit};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Just below this X, the compressibility starts to give energy.
const LOWEST: f64 = 0.001;

#[derive(Debug)]
pub(super) struct Miki {
    pub flow_resistivity: f64,
}

impl PorousModel for Miki {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::positive("flow_resistivity", self.flow_resistivity)]
    }

    fn fluid(&self, air: Air, omega: f64) -> EquivalentFluid {
        let x = omega / TAU / self.flow_resistivity;
        let impedance = 1.0 + Complex64::new(0.070, -0.107) * x.powf(-0.632);
        let wavenumber = 1.0 + Complex64::new(0.109, -0.160) * x.powf(-0.618);
        EquivalentFluid::from_ratios(air, impedance, wavenumber)
    }

    fn objection(&self, _: Air, omega: f64) -> Option<String> {
        outside_fit("miki", LOWEST * self.flow_resistivity..=self.flow_resistivity, omega, "jca")
    }
}
