//! What a method must say of itself.

use super::notation::{CellNotation, FaceNotation, Functions, TermSum};
use super::penalty::Penalty;

/// A method. The block builders take its space and its flux, and the assembled form its terms, so that each checks the
/// other. Walls are the same for all methods.
pub(crate) struct Formulation {
    /// Its `name` in a case file.
    pub name: &'static str,
    pub space: Space,
    pub flux: Flux,
    pub cell: fn(&mut TermSum, &Functions, &CellNotation),
}

/// Where u lives.
pub(crate) enum Space {
    /// Polynomials in each cell, which meet only in the terms on their faces.
    Broken {
        /// An interior face. A Dirichlet wall is a face with one side, 2β for β, and δ = 0.
        face: fn(&mut TermSum, &Functions, &FaceNotation),
        /// The penalties that suit the method.
        penalty: fn() -> Penalty,
    },
    /// Continuous piecewise polynomials.
    Continuous,
}

/// The flux in the cell and face terms.
#[derive(Clone, Copy)]
pub(crate) enum Flux {
    /// A∇u. The σ of a broken space, with its jump terms, is only recovered afterwards.
    Gradient,
    /// σ, an unknown of its own: (A⁻¹σ, τ) = (∇u, τ) + ⟨û − u, τ·n⟩.
    Unknown,
}
