//! MUMPS over MPI, for a factor that outgrows one machine. It works in a build with the feature `mumps`.
//!
//! Every rank runs the same code on the same [`Pattern`](crate::Pattern) and right-hand sides, and gets the same
//! solutions. The elements are divided: a rank asks only for the blocks of its own, eliminates their private unknowns,
//! and gives MUMPS what is left of them.
//!
//! ```no_run
//! use helmdg_solvers::distributed::{DistributedFactor, Distribution, MumpsOptions, Ranks};
//! use helmdg_solvers::{Analysis, Complex64, Pattern};
//!
//! let solved = Ranks::run(|ranks| {
//!     let mut pattern = Pattern::new([1; 101]);
//!     (0..100).for_each(|element| pattern.add_element([element, element + 1], None));
//!     let distribution = Distribution::new(ranks, Analysis::new(pattern)?, MumpsOptions::default(), usize::MAX)?;
//!     let blocks = |_: usize, block: &mut [Complex64]| block.copy_from_slice(&[2.0, -1.0, -1.0, 2.0].map(Into::into));
//!     DistributedFactor::new(distribution, blocks, usize::MAX)?.solve(&[Complex64::ONE; 101], 1)
//! })??;
//! assert!(solved.residuals[0] < 1e-10);
//! # Ok::<(), helmdg_solvers::SolverError>(())
//! ```

#[cfg_attr(not(feature = "mumps"), path = "absent.rs")]
mod binding;
mod condensation;
mod cores;
mod distribution;
mod factor;
mod mumps;
mod ranks;
mod share;
mod structure;

pub use crate::rank_error::RankError;
pub use distribution::Distribution;
pub use factor::DistributedFactor;
pub use mumps::MumpsOptions;
pub use ranks::{RankFailure, Ranks};
