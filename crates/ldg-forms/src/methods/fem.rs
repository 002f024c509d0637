//! Conforming finite elements.

use super::formulation::{Flux, Formulation, Space};
use super::notation::{CellNotation, Functions, TermSum};

pub(super) const FEM: Formulation = Formulation { name: "fem", space: Space::Continuous, flux: Flux::Gradient, cell };

/// (∇u, ∇v) − k²(u, v)
fn cell(sum: &mut TermSum, functions: &Functions, cell: &CellNotation) {
    let Functions { value: u, material_gradient: grad_u, .. } = functions;
    let Functions { value: v, gradient: grad_v, .. } = functions;
    sum.add(1.0, grad_u, grad_v);
    sum.add(-1.0, &cell.k_squared_times(u), v);
}
