//! The methods as the paper writes them, assembled term by term into one sparse matrix.
//!
//! This is the definition to which the face form is held. On curved faces, and where coefficients vary along a face,
//! the two differ by a projection of the flux.

mod links;
mod load;
mod matrix;
mod sampling;
mod sum;

pub(crate) use load::load;
pub(crate) use matrix::matrix;
