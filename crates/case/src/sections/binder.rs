//! Turns formulas into the engine's functions.

use std::f64::consts::PI;

use helmdg_ldg_forms::{Samples, Value};

use super::convention::Convention;
use crate::formula::{Formula, FormulaJet, Points, Variable};

/// Gives a formula its ω and k at the points where the engine asks for it.
#[derive(Clone, Copy)]
pub(crate) struct Binder {
    pub convention: Convention,
    /// The diameter of a typical cell.
    pub cell_size: f64,
}

impl Binder {
    pub fn value<const D: usize>(self, formula: &Formula) -> Value<D> {
        if let Some(constant) = formula.constant() {
            return self.convention.convert(constant).into();
        }
        let formula = formula.clone();
        if formula.depends_on_frequency_alone() {
            let at = move |omega| formula.at_frequency(omega).constant().filter(|value| value.is_finite());
            return Value::of_frequency(move |omega| self.convention.convert(at(omega).unwrap_or(f64::NAN.into())));
        }
        Value::batch(move |samples, values| {
            let formula = self.bind(&formula, samples);
            let wavenumbers =
                if formula.uses(Variable::K) { self.piecewise_wavenumbers::<D, 0>(samples) } else { Vec::new() };
            let points = Points { positions: samples.points, normals: samples.normals, wavenumbers: &wavenumbers };
            formula.evaluate(points, |index, jet| values[index] = self.convention.convert(jet.value));
        })
    }

    /// Folds in ω, and k if it is the same at all samples.
    pub fn bind<const D: usize>(self, formula: &Formula, samples: &Samples<D>) -> Formula {
        let formula = self.bind_omega(formula, samples);
        match samples.kappa.first() {
            Some(&kappa) if has_one_wavenumber(samples) => formula.with(Variable::K, self.convention.convert(kappa)),
            _ => formula,
        }
    }

    pub fn bind_omega<const D: usize>(self, formula: &Formula, samples: &Samples<D>) -> Formula {
        let half_wavelength = samples.kappa.first().map_or(f64::INFINITY, |kappa| PI / kappa.re);
        formula.at_frequency(samples.omega).with_length(self.cell_size.min(half_wavelength))
    }

    pub fn piecewise_wavenumbers<const D: usize, const N: usize>(self, samples: &Samples<D>) -> Vec<FormulaJet<N>> {
        samples.kappa.iter().map(|&kappa| FormulaJet::constant(self.convention.convert(kappa))).collect()
    }
}

pub(super) fn has_one_wavenumber<const D: usize>(samples: &Samples<D>) -> bool {
    samples.kappa.iter().all(|kappa| *kappa == samples.kappa[0])
}
