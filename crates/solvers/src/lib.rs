//! A parallel direct solver for sparse complex symmetric (not Hermitian) systems.
//!
//! The method is a multifrontal LDLᵀ with nested dissection, pivoting inside the fronts, and iterative refinement.
//! Every solve reports its residual; a singular system or a poor residual is a [`SolverError`].
//!
//! ```
//! use helmdg_solvers::{Complex64, sprs};
//!
//! let one = Complex64::ONE;
//! let i = Complex64::I;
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
//!
//! ```
//! use helmdg_solvers::{Analysis, Complex64, Factor, Options, Pattern};
//!
//! // A chain of three nodes, of one unknown each, joined by two elements.
//! let mut pattern = Pattern::new([1; 3]);
//! (0..2).for_each(|element| pattern.add_element([element, element + 1], None));
//! let blocks = |_: usize, block: &mut [Complex64]| block.copy_from_slice(&[2.0, -1.0, -1.0, 2.0].map(Into::into));
//! let mut factor = Factor::new(Analysis::new(pattern)?, blocks, Options::default())?;
//! let solved = factor.solve(&[1.0, 2.0, 1.0].map(Into::into), 1)?;
//! assert!(solved.x.iter().all(|x| (x - 1.0).norm() < 1e-14));
//! # Ok::<(), helmdg_solvers::SolverError>(())
//! ```
//!
//! Work runs on the current rayon pool, and results do not depend on its size. Memory is counted in bytes.

mod buffer;
mod dense;
mod direct;
pub mod distributed;
mod error;
mod lists;
mod pattern;
mod rank_error;
#[doc(hidden)]
pub mod reduced;
mod refinement;
mod residual;
#[doc(hidden)]
pub mod tied;

pub use buffer::zeros;
pub use direct::{Analysis, Factor, FactorOptions as Options, MatrixEntries, Strategy, solve};
pub use error::SolverError;
pub use num_complex::Complex64;
pub use pattern::{Blocks, Pattern};
pub use refinement::Solved;
pub use sprs;
