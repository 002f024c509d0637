//! What is measured on each solution and written of it. Each output is one file, and one line in `list.rs`.

mod backscatter;
mod doubts;
mod errors;
mod far_field;
mod fields;
mod groups;
pub(crate) mod layout;
mod levels;
mod list;
pub(crate) mod matrix;
mod output;
mod ports;
mod power;
mod probes;
mod solve_report;

pub(crate) use doubts::SolveWarning;
pub(crate) use fields::{ShapeFiles, is_shape_file};
pub(crate) use list::Outputs;
pub(crate) use output::{Gauge, Site};
pub(crate) use solve_report::frequency_label;
pub use solve_report::{
    ErrorReport, FarFieldValue, GroupValue, NormReport, PortValue, PowerReport, ProbeValue, SolveReport,
};
