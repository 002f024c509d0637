//! LDG #1 in its primal form. The numerical fluxes are σ̂ = {∇u} − iβ[[u]] and û = {u} + iδ[[∇u]].

use super::formulation::{Flux, Formulation, Space};
use super::notation::{CellNotation, FaceNotation, Functions, TermSum};
use super::penalty::Penalty;
use crate::algebra::I;

pub(super) const LDG1: Formulation =
    Formulation { name: "ldg1", space: Space::Broken { face, penalty: Penalty::balanced }, flux: Flux::Gradient, cell };

/// (∇u, ∇v) − k²(u, v)
fn cell(sum: &mut TermSum, functions: &Functions, cell: &CellNotation) {
    let Functions { value: u, material_gradient: grad_u, .. } = functions;
    let Functions { value: v, gradient: grad_v, .. } = functions;
    sum.add(1.0, grad_u, grad_v);
    sum.add(-1.0, &cell.k_squared_times(u), v);
}

/// iβ⟨[[u]], [[v]]⟩ + iδ⟨[[∇u]], [[∇v]]⟩ − ⟨[[u]], {∇v}⟩ − ⟨{∇u}, [[v]]⟩
fn face(sum: &mut TermSum, functions: &Functions, face: &FaceNotation) {
    let Functions { value: u, material_gradient: grad_u, .. } = functions;
    let Functions { value: v, material_gradient: grad_v, .. } = functions;
    sum.add(I * face.beta, &face.jump(u), &face.jump(v));
    sum.add(I * face.delta, &face.jump(grad_u), &face.jump(grad_v));
    sum.add(-1.0, &face.jump(u), &face.average(grad_v));
    sum.add(-1.0, &face.average(grad_u), &face.jump(v));
}
