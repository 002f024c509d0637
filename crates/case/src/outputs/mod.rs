//! What a run measures, prints and writes. Each [`Output`](output::Output) is one file, and one line in `list.rs`.

pub(crate) mod convergence;
mod errors;
mod far_field;
mod fields;
mod layout;
mod levels;
mod list;
pub(crate) mod matrix;
mod mesh_summary;
mod output;
pub(crate) mod page;
mod probes;
mod summary;

pub(crate) use list::Outputs;
pub(crate) use output::{Gauge, Site};
