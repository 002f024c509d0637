//! Case files, and the runs that they describe: all that the `helmdg` command does, for use from Rust.
//!
//! ```
//! use helmdg_case::{Case, Options};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("wave.toml");
//! let text = "wavenumber = 10
//!     mesh.box = { min = [0, 0], max = [1, 1], cells = [8, 8] }
//!     exact.u = 'exp(-i*k*x)'";
//! std::fs::write(&path, text)?;
//! let report = Case::load(&path, &["method.degree=5"])?.solve(&Options::default(), |_| {})?;
//! assert!(report.solves[0].errors.is_some_and(|errors| errors.relative.l2.is_some_and(|l2| l2 < 1e-5)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod case;
mod example;
mod formula;
mod input;
mod output;
mod run;

pub use case::*;

use helmdg_analysis::{self as analysis, Norms, RadialBessel};
use helmdg_engine::{
    Backend, Error, Plan, Prepared, RankError, RankPlan, Ranks, Solution, Solver, Statistics, Warning,
};
use helmdg_fem_core::{self as fem_core, Field, Jet, Smooth};
use helmdg_ldg_forms::{
    Boundary, Entry, Family, FormError, GroupId, Layer, Material, Method, Penalty, PenaltyFace, Problem, Samples,
    Source, Value,
};
use helmdg_mesh::{AnyMesh, Mesh};
