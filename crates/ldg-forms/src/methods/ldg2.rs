//! LDG #2 in its mixed form, with τ negated so that the matrix is symmetric. The numerical fluxes are
//! σ̂ = {σ} − iβ[[u]] and û = {u} + iδ[[σ]].

use super::formulation::{Flux, Formulation, Space};
use super::notation::{CellNotation, FaceNotation, Functions, TermSum};
use super::penalty::Penalty;
use crate::algebra::I;

pub(super) const LDG2: Formulation =
    Formulation { name: "ldg2", space: Space::Broken { face, penalty: Penalty::upwind }, flux: Flux::Unknown, cell };

/// (σ, ∇v) + (∇u, τ) − (σ, τ) − k²(u, v)
fn cell(sum: &mut TermSum, functions: &Functions, cell: &CellNotation) {
    let Functions { value: u, gradient: grad_u, flux: sigma, .. } = functions;
    let Functions { value: v, gradient: grad_v, flux: tau, .. } = functions;
    sum.add(1.0, sigma, grad_v);
    sum.add(1.0, grad_u, tau);
    sum.add(-1.0, &cell.density_times(sigma), tau);
    sum.add(-1.0, &cell.k_squared_times(u), v);
}

/// iβ⟨[[u]], [[v]]⟩ + iδ⟨[[σ]], [[τ]]⟩ − ⟨[[u]], {τ}⟩ − ⟨{σ}, [[v]]⟩
fn face(sum: &mut TermSum, functions: &Functions, face: &FaceNotation) {
    let Functions { value: u, flux: sigma, .. } = functions;
    let Functions { value: v, flux: tau, .. } = functions;
    sum.add(I * face.beta, &face.jump(u), &face.jump(v));
    sum.add(I * face.delta, &face.jump(sigma), &face.jump(tau));
    sum.add(-1.0, &face.jump(u), &face.average(tau));
    sum.add(-1.0, &face.average(sigma), &face.jump(v));
}
