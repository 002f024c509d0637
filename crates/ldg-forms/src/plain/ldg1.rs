//! LDG #1 in its primal form. The numerical fluxes are σ̂ = {∇u} − iβ[[u]] and û = {u} + iδ[[∇u]].

use super::Form;
use super::terms::{CellCoefficients, Face, Functions, Terms};
use crate::algebra::I;

pub(super) struct Ldg1;

impl<const D: usize> Form<D> for Ldg1 {
    // (∇u, ∇v) − k²(u, v)
    fn cell(&self, cell: &mut Terms, functions: &Functions, coefficients: &CellCoefficients<D>) {
        let (u, v) = (&functions.value, &functions.value);
        cell.add(1.0, &functions.material_gradient, &functions.gradient);
        cell.add(-1.0, &coefficients.k_squared_times(u), v);
    }

    // iβ⟨[[u]], [[v]]⟩ + iδ⟨[[∇u]], [[∇v]]⟩ − ⟨[[u]], {∇v}⟩ − ⟨{∇u}, [[v]]⟩
    fn face(&self, face: &mut Terms, functions: &Functions, geometry: &Face<D>) {
        let (u, grad_u) = (&functions.value, &functions.material_gradient);
        let (v, grad_v) = (u, grad_u);
        let (beta, delta, jump, average) = geometry.notation();
        face.add(I * beta, &jump(u), &jump(v));
        face.add(I * delta, &jump(grad_u), &jump(grad_v));
        face.add(-1.0, &jump(u), &average(grad_v));
        face.add(-1.0, &average(grad_u), &jump(v));
    }
}
