//! A parallel direct solver for sparse complex symmetric (not Hermitian) systems.
//!
//! The method is a multifrontal LDLᵀ with nested dissection, pivoting inside the fronts, and iterative refinement.
//! Every solve reports its residual; a singular system or a poor residual is a [`SolverError`].
//!
//! ```
//! use num_complex::Complex64;
//!
//! let (one, i) = (Complex64::ONE, Complex64::I);
//! let mut matrix = sprs::TriMat::new((2, 2));
//! for (row, column, value) in [(0, 1, i), (1, 0, i), (1, 1, one)] {
//!     matrix.add_triplet(row, column, value);
//! }
//! let solved = helmdg_solvers::solve(&matrix.to_csr(), &[i, one + i])?;
//! assert!((solved.x[0] - one).norm() < 1e-14 && solved.residuals[0] < 1e-14);
//! # Ok::<(), helmdg_solvers::SolverError>(())
//! ```
//!
//! A finite element code need not assemble a matrix. It describes its elements in a [`Pattern`], analyses that once
//! ([`Analysis`]), and gives their dense [`Blocks`] to a [`Factor`]. Unknowns that belong to one element are
//! eliminated first, which is static condensation.

mod analysis;
mod buffer;
mod dense;
pub mod distributed;
mod entries;
mod error;
mod factor;
mod lists;
mod lu;
mod multifrontal;
mod ordering;
mod pattern;
mod refinement;
mod substitution;
mod supernodes;

pub use analysis::Analysis;
pub use buffer::zeros;
pub use entries::{MatrixEntries, solve};
pub use error::SolverError;
pub use factor::{Factor, Options, Strategy};
pub use pattern::{Blocks, Pattern};
pub use refinement::Solved;
