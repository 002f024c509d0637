//! Several solutions of the same equations in one cell. Each table here has a row for each basis function or point, and
//! the values of all solutions side by side.

use crate::algebra::apply_to_columns;
use crate::blocks::{CellSamples, tabulated_flux};
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::physics::Sampled;
use helmdg_fem_core::Rule;
use num_complex::Complex64;
use std::array::from_fn;

/// The fields that the cell solved for.
pub(super) struct CellFields<'a, const D: usize> {
    pub solutions: &'a [OwnField<'a, D>],
    pub cell: usize,
    /// Of u, in the scheme's basis.
    coefficients: Vec<Complex64>,
    /// Those of σ in a broken space, component by component, if they are wanted.
    flux_coefficients: Vec<Complex64>,
}

impl<'a, const D: usize> CellFields<'a, D> {
    pub fn new(solutions: &'a [OwnField<'a, D>], cell: usize, wants_flux: bool) -> Result<Self, FormError> {
        let terms = &solutions[0].form.terms;
        let coefficients = side_by_side(&solutions.iter().map(|own| own.coefficients(cell)).collect::<Vec<_>>());
        let mut fields = Self { solutions, cell, coefficients, flux_coefficients: Vec::new() };
        if wants_flux && !fields.is_continuous() {
            let traces: Vec<Vec<Vec<Complex64>>> = solutions.iter().map(|own| own.traces(cell)).collect();
            let on_face = |face: usize| side_by_side(&traces.iter().map(|own| &own[face]).collect::<Vec<_>>());
            let traces: Vec<Vec<Complex64>> = (0..traces[0].len()).map(on_face).collect();
            fields.flux_coefficients = match terms.media.cells[cell].is_simple {
                true => tabulated_flux(terms, cell, &fields.coefficients, &traces),
                false => CellSamples::new(terms, cell)?.flux(&[&fields.coefficients[..], &traces.concat()].concat()),
            };
        }
        Ok(fields)
    }

    /// u at the points of a rule.
    pub fn values(&self, rule: &Rule<D>) -> Vec<Complex64> {
        let constants: Vec<Complex64> = self.solutions.iter().map(|own| own.constant(self.cell)).collect();
        let mut values = apply_to_columns(rule.table.values.as_ref(), &self.coefficients);
        values.iter_mut().zip(constants.iter().cycle()).for_each(|(value, constant)| *value += constant);
        values
    }

    /// Each component of σ there, outside the layer.
    pub fn fluxes(&self, rule: &Rule<D>, sampled: &Sampled<D>) -> [Vec<Complex64>; D] {
        if !self.is_continuous() {
            let size = self.coefficients.len();
            return from_fn(|c| {
                apply_to_columns(rule.table.values.as_ref(), &self.flux_coefficients[c * size..][..size])
            });
        }
        let width = self.solutions.len();
        let derivatives: [_; D] = from_fn(|a| apply_to_columns(rule.table.derivatives[a].as_ref(), &self.coefficients));
        from_fn(|c| {
            let mut component = Vec::with_capacity(derivatives[0].len());
            for (q, inverse) in sampled.mapped.inverses.iter().enumerate() {
                let slope = |index: usize| (0..D).map(|a| derivatives[a][index] * inverse[a][c]).sum::<Complex64>();
                let lightness = sampled.coefficients[q].medium.lightness;
                component.extend((q * width..(q + 1) * width).map(|index| lightness * slope(index)));
            }
            component
        })
    }

    fn is_continuous(&self) -> bool {
        self.solutions[0].media().scheme.nodes.is_some()
    }
}

fn side_by_side(columns: &[impl AsRef<[Complex64]>]) -> Vec<Complex64> {
    let rows = columns[0].as_ref().len();
    let mut table = Vec::with_capacity(rows * columns.len());
    (0..rows).for_each(|row| table.extend(columns.iter().map(|column| column.as_ref()[row])));
    table
}
