//! Integrals of a solution over groups, and the power that each part of a problem takes.
//!
//! With v = iσ/ω, the power through a face is Im⟨u, σ̄·n⟩/(2ω). Testing the equation with ū gives the balance
//!
//! Im(f, ū) = Im(σ, ∇ū) − Im(m u, ū) + Im⟨u, σ̄·n⟩.

mod budget;
mod groups;
mod penalties;
mod ports;
mod powers;

pub use budget::PowerBudget;
pub use groups::GroupIntegrals;
pub use ports::PortWaves;
