//! What a model of a porous material must say of itself.

use crate::error::{Entry, FormError, Quantity, Subject, rounded};
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;

pub(crate) trait PorousModel: Debug + Send + Sync + RefUnwindSafe {
    fn parameters(&self) -> Vec<Parameter>;

    fn fluid(&self, air: Air, omega: f64) -> EquivalentFluid;

    /// Why the model does not hold at this frequency, with the remedy. It is the same text at all such frequencies.
    fn objection(&self, air: Air, omega: f64) -> Option<String>;
}

/// What fills the pores.
#[derive(Clone, Copy)]
pub(crate) struct Air {
    pub speed: f64,
    pub density: f64,
}

pub(crate) struct EquivalentFluid {
    pub speed: Complex64,
    pub density: Complex64,
}

impl EquivalentFluid {
    /// From its impedance and its wave number, each over that of the `air`.
    pub(super) fn from_ratios(air: Air, impedance: Complex64, wavenumber: Complex64) -> Self {
        Self { speed: air.speed / wavenumber, density: air.density * impedance * wavenumber }
    }
}

pub(crate) struct Parameter {
    /// Its key in a case file.
    name: &'static str,
    value: f64,
    allowed: RangeInclusive<f64>,
    requirement: &'static str,
}

impl Parameter {
    pub(super) fn positive(name: &'static str, value: f64) -> Self {
        Self { name, value, allowed: f64::MIN_POSITIVE..=f64::MAX, requirement: "positive and finite" }
    }

    pub(super) fn share(name: &'static str, value: f64) -> Self {
        Self { name, value, allowed: f64::MIN_POSITIVE..=1.0, requirement: "a share, above 0 and at most 1" }
    }

    pub(super) fn at_least_one(name: &'static str, value: f64) -> Self {
        Self { name, value, allowed: 1.0..=f64::MAX, requirement: "finite, and 1 or more" }
    }

    pub(super) fn check(&self, entry: Entry) -> Result<(), FormError> {
        if self.allowed.contains(&self.value) {
            return Ok(());
        }
        Err(Subject::new(entry, Quantity::Porous, self.name).refusal(self.value.into(), &[], self.requirement))
    }
}

/// The objection of a fit that holds for a range of frequencies in hertz.
pub(super) fn outside_fit(model: &str, hertz: RangeInclusive<f64>, omega: f64, others: &str) -> Option<String> {
    let [lowest, highest] = [*hertz.start(), *hertz.end()].map(rounded);
    let is_inside = (lowest..=highest).contains(&rounded(omega / TAU));
    (!is_inside).then(|| {
        format!(
            "the {model} model is used outside its range, which for this flow_resistivity is {lowest} to {highest} Hz; \
             use {others}, or keep to that range"
        )
    })
}
