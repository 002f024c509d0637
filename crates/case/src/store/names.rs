//! The names of the files of a run, beside those of its outputs.

use crate::folder::is_numbered;
use crate::outputs::Outputs;
use crate::outputs::matrix::MatrixFiles;

pub(super) const RESULT: &str = "result.json";
pub(super) const RESOLVED: &str = "resolved.toml";
pub(super) const PAGE: &str = "report.html";
/// The mesh, if it was made of another kind of file.
pub(super) const MESH: &str = "imported.msh";
/// The folder of a run that has not ended.
pub(super) const UNFINISHED: &str = "unfinished";
pub(super) const MANIFEST: &str = "run.json";
pub(super) const LOCK: &str = "run.lock";

pub(super) fn step_name(index: usize) -> String {
    format!("step-{index:05}.json")
}

/// Whether a finished run may have a file of this name.
pub(super) fn is_result(outputs: &Outputs, name: &str) -> bool {
    [RESULT, RESOLVED, PAGE, MESH].contains(&name) || outputs.owns(name) || MatrixFiles::owns(name)
}

/// Whether an unfinished run may have a file of this name.
pub(super) fn is_unfinished(outputs: &Outputs, name: &str) -> bool {
    is_result(outputs, name) || is_numbered(name, "step", "json") || [MANIFEST, LOCK].contains(&name)
}
