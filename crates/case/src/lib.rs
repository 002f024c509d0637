//! Case files, and the runs that they describe: all that the `helmdg` command does, for use from Rust.
//!
//! ```
//! use helmdg_case::{Case, Options};
//!
//! let path = std::env::temp_dir().join(format!("wave-{}.toml", std::process::id()));
//! let text = "wavenumber = 10
//!     mesh.box = { min = [0, 0], max = [1, 1], cells = [8, 8] }
//!     exact.u = 'exp(-i*k*x)'";
//! std::fs::write(&path, text)?;
//! let report = Case::load(&path, &["method.degree=5"])?.solve(&Options::default(), |_| {})?;
//! assert!(report.solves[0].errors.is_some_and(|errors| errors.relative.l2.is_some_and(|l2| l2 < 1e-5)));
//! # std::fs::remove_file(path)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod case;
mod error;
mod example;
mod folder;
mod format;
mod formula;
// Outside the stable API.
#[doc(hidden)]
pub mod fuzzing;
mod input;
mod memory;
mod options;
mod outputs;
mod report;
mod run;
mod sections;
mod settings;
mod store;
mod syntax;

pub use case::Case;
pub use error::RunError;
pub use example::{Example, ExampleList, WrittenExample};
pub use options::Options;
pub use outputs::{
    ErrorReport, FarFieldValue, GroupValue, NormReport, PortValue, PowerReport, ProbeValue, SolveReport,
};
pub use report::{
    ConvergenceReport, ConvergenceRun, GroupReport, GroupRole, MeshReport, ModeReport, ModesReport, RankReport, Report,
};
pub use run::{Event, ModeOptions, Study, mesh_info};
