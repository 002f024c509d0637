//! LDG #2 in its mixed form, with τ negated so that the matrix is symmetric. The numerical fluxes are
//! σ̂ = {σ} − iβ[[u]] and û = {u} + iδ[[σ]].

use super::Form;
use super::terms::{CellCoefficients, Face, Functions, Terms};
use crate::algebra::I;

pub(super) struct Ldg2;

impl<const D: usize> Form<D> for Ldg2 {
    // (σ, ∇v) + (∇u, τ) − (σ, τ) − k²(u, v)
    fn cell(&self, cell: &mut Terms, functions: &Functions, coefficients: &CellCoefficients<D>) {
        let (u, grad_u, sigma) = (&functions.value, &functions.gradient, &functions.flux);
        let (v, grad_v, tau) = (u, grad_u, sigma);
        cell.add(1.0, sigma, grad_v);
        cell.add(1.0, grad_u, tau);
        cell.add(-1.0, &coefficients.density_times(sigma), tau);
        cell.add(-1.0, &coefficients.k_squared_times(u), v);
    }

    // iβ⟨[[u]], [[v]]⟩ + iδ⟨[[σ]], [[τ]]⟩ − ⟨[[u]], {τ}⟩ − ⟨{σ}, [[v]]⟩
    fn face(&self, face: &mut Terms, functions: &Functions, geometry: &Face<D>) {
        let (u, sigma) = (&functions.value, &functions.flux);
        let (v, tau) = (u, sigma);
        let (beta, delta, jump, average) = geometry.notation();
        face.add(I * beta, &jump(u), &jump(v));
        face.add(I * delta, &jump(sigma), &jump(tau));
        face.add(-1.0, &jump(u), &average(tau));
        face.add(-1.0, &average(sigma), &jump(v));
    }
}
