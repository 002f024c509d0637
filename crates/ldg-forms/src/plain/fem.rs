//! Conforming finite elements: the cell term of LDG #1, on functions that have no jumps.

use super::Form;
use super::ldg1::Ldg1;
use super::terms::{CellCoefficients, Face, Functions, Terms};

pub(super) struct Fem;

impl<const D: usize> Form<D> for Fem {
    // (∇u, ∇v) − k²(u, v)
    fn cell(&self, cell: &mut Terms, functions: &Functions, coefficients: &CellCoefficients<D>) {
        Ldg1.cell(cell, functions, coefficients);
    }

    fn face(&self, _: &mut Terms, _: &Functions, _: &Face<D>) {}
}
