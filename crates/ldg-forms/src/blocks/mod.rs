//! The face form, which is what gets solved.
//!
//! With T = (u, q) for a cell's traces on a face, the face term of both LDG methods is
//!
//! Σ over both sides of ⟨T, [[2iβ, −1], [−1, 0]] T′⟩ + ⟨T₁ + T₂, X (T₁′ + T₂′)⟩,  X = [[−iβ, ½], [½, iδ]].
//!
//! With X = Σⱼ sⱼ lⱼ lⱼᵀ and the face unknowns λⱼ = sⱼ lⱼᵀ(T₁ + T₂), cells meet only through λ. σ has no face term of
//! its own, so it drops out with a mass matrix, and each cell is left with a symmetric block on its u and its λ.
//! The numerical flux of u is û = Σⱼ (the q part of lⱼ) λⱼ.

mod combine;
mod elimination;
mod general;
mod integrals;
mod tabulated;

pub(crate) use general::CellSamples;
pub(crate) use tabulated::{fill_tabulated, tabulated_flux};
