//! Solves Helmholtz problems: once, over frequencies, for many sources, or to a tolerance. It reads and writes no files.
//!
//! ```
//! use helmdg_engine::forms::{Complex64, Layer, Method, Problem, Source, mesh::Mesh};
//!
//! let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [16, 16])?;
//! let problem = Problem::new(mesh).layer(Layer::boxed(0.25)).source(Source::point([0.0, 0.0], 1.0));
//! let solution = helmdg_engine::solve(&problem, 20.0, &Method::ldg2(5))?;
//! // The Green's function −(i/4) H₀⁽²⁾(kr), at kr = 10.
//! assert!((solution.at([0.3, 0.4])? - Complex64::new(-0.0139178, 0.0614839)).norm() < 1e-4);
//! # Ok::<(), helmdg_engine::Error>(())
//! ```

mod backends;
mod checks;
mod dispersion;
mod drivers;
mod error;
mod geometry;
mod measures;
mod mode_doubt;
mod plan;
mod prepared;
mod radiation;
mod readings;
mod shortfall;
mod single;
mod solution;
mod solver;
mod statistics;
mod sweep;
mod warning;
// Shared with `helmdg-case`, and outside the stable API.
#[doc(hidden)]
pub mod wording;

pub use backends::Backend;
pub use dispersion::dispersion;
pub use drivers::modes::{Mode, ModeSearch, Modes};
pub use error::Error;
pub use helmdg_ldg_forms as forms;
pub use helmdg_solvers::SolverError;
pub use helmdg_solvers::distributed::{MumpsOptions, RankError, RankFailure, Ranks};
pub use measures::GroupMeasures;
pub use mode_doubt::ModeDoubt;
pub use plan::{Plan, RankPlan};
pub use prepared::Prepared;
#[doc(hidden)]
pub use radiation::radiation_memory;
pub use readings::Reading;
pub use shortfall::{Cause, Shortfall};
pub use single::Solutions;
pub use solution::Solution;
pub use solver::{Solver, solve};
pub use statistics::Statistics;
pub use sweep::Sweep;
pub use warning::Warning;
