//! Solves Helmholtz problems.

mod accuracy;
mod dispersion;
mod distributed;
mod error;
mod plan;
mod prepared;
mod solution;
mod solver;
// Shared with `helmdg-case`, and outside the stable API.
#[doc(hidden)]
pub mod wording;

pub use accuracy::{Cause, Shortfall};
pub use dispersion::dispersion;
pub use error::Error;
pub use helmdg_ldg_forms as forms;
pub use helmdg_solvers::SolverError;
pub use helmdg_solvers::distributed::{MumpsOptions, RankError, RankFailure, Ranks};
pub use plan::{Plan, RankPlan, Warning};
pub use prepared::{Prepared, Solutions};
pub use solution::{Solution, Statistics};
pub use solver::{Backend, Solver, solve};
