//! Runs a case: from its settings to a problem, and from solutions to reports.

mod converge;
mod difference;
mod domain;
mod error;
mod explain;
mod export;
mod materials;
mod memory;
mod mesh_info;
mod options;
mod problem;
mod ranks;
mod setup;
mod sweep;

pub use converge::Study;
pub use error::RunError;
pub use mesh_info::mesh_info;
pub use options::{Event, Options};
