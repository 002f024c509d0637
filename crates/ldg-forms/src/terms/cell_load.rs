//! One cell's share of a right-hand side.

use crate::algebra::add_product;
use helmdg_fem_core::Rule;
use num_complex::Complex64;

/// (f, v) + ⟨h, v⟩ for each of a cell's basis functions, and what is known there.
#[derive(Default)]
pub(crate) struct CellLoad {
    pub values: Vec<Complex64>,
    pub known: Known,
    /// On the unknowns of the link of each of its sides; empty if it has none.
    pub links: Vec<Vec<Complex64>>,
}

/// What is given of a cell's solution.
#[derive(Debug, Clone, Default)]
pub(crate) struct Known {
    /// In a continuous space, what to add to the nodal values.
    pub lift: Vec<Complex64>,
    /// In a broken space, what to add to û.
    pub traces: Vec<KnownTrace>,
}

/// In a face's orthonormal basis: the value of a fixed wall, or minus the incident wave where a scattered field meets a
/// total one.
#[derive(Debug, Clone)]
pub(crate) struct KnownTrace {
    pub local_face: usize,
    pub value: Vec<Complex64>,
    /// What the incident wave adds to the normal flux, beyond what it adds on the other side; empty on a wall.
    pub incident_flux: Vec<Complex64>,
}

impl CellLoad {
    pub fn is_zero(&self) -> bool {
        self.known.is_empty()
            && self.values.iter().chain(self.links.iter().flatten()).all(|&value| value == Complex64::ZERO)
    }
}

impl Known {
    pub fn is_empty(&self) -> bool {
        self.lift.is_empty() && self.traces.is_empty()
    }

    pub fn trace(&self, local_face: usize) -> Option<&KnownTrace> {
        self.traces.iter().find(|trace| trace.local_face == local_face)
    }
}

/// Adds ∫ g v for each basis function v, from g times the rule's weights.
pub(crate) fn integrate<const D: usize>(load: &mut [Complex64], rule: &Rule<D>, weighted: &[Complex64]) {
    add_product(load, rule.table.values.transpose(), weighted);
}
