//! The methods as the paper writes them, assembled term by term into one sparse matrix.
//!
//! This is the definition to which the face form is held. On curved faces, and where coefficients vary along a face,
//! the two differ by a projection of the flux.

mod assembly;
mod fem;
mod ldg1;
mod ldg2;
mod sum;
mod terms;

use terms::{Face, Functions, Terms};

/// A method's terms. Every wall but a Dirichlet one adds z⟨u, v⟩ whatever the method: ik⟨u, v⟩ in the paper.
trait Form<const D: usize> {
    fn cell(&self, cell: &mut Terms, functions: &Functions, coefficients: &terms::CellCoefficients<D>);

    /// An interior face. A Dirichlet wall is a face with one side, 2β for β, and δ = 0.
    fn face(&self, face: &mut Terms, functions: &Functions, geometry: &Face<D>);
}
