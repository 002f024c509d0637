//! Results: the reports of runs, and the files that hold them.

pub(crate) mod csv;
pub(crate) mod fields;
mod folder;
pub(crate) mod matrix;
pub(crate) mod page;
mod report;
pub(crate) mod store;
mod summary;

pub(crate) use folder::{Folder, path_from};
pub use report::{
    ConvergenceReport, ConvergenceRun, ErrorReport, FarFieldValue, GroupReport, MeshReport, NormReport, ProbeValue,
    RankReport, Report, SolveReport,
};
pub(crate) use summary::{bytes, frequency_label, point, rounded};
