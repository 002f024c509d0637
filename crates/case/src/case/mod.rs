//! Reads case files.

mod entry;
// Outside the stable API.
#[doc(hidden)]
pub mod fuzzing;
mod overrides;
mod physics;
mod read;
pub(crate) mod settings;
#[cfg(test)]
mod tests;
mod tree;
mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use crate::example::{Example, ExampleList, WrittenExample};
use crate::input::{InputError, InputText, read_text};
pub use crate::output::{
    ConvergenceReport, ConvergenceRun, ErrorReport, FarFieldValue, GroupReport, MeshReport, NormReport, ProbeValue,
    RankReport, Report, SolveReport,
};
pub use crate::run::{Event, Options, RunError, Study, mesh_info};
pub(crate) use entry::number_text;
pub(crate) use read::FORMAT;
use settings::Settings;

/// The largest case file, in bytes.
const MAX_BYTES: u64 = 8 << 20;

/// A case file, read and checked as far as is possible without its mesh.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) path: PathBuf,
    pub(crate) settings: Settings,
}

impl Case {
    /// Reads a case file, and applies `overrides` of the form `key.path=value` in their order.
    ///
    /// # Errors
    /// [`RunError::Refused`], with the place, the value and the remedy.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, RunError> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("msh")) {
            let message = "is a mesh, not a case; name it as `file` under [mesh] in a case, or run mesh-info on it";
            return Err(InputError::in_file(path.display(), message).into());
        }
        let settings = parse(read_text(path, MAX_BYTES)?, overrides, path.parent().unwrap_or(Path::new("")))?;
        Ok(Self { path: path.to_owned(), settings })
    }
}

fn parse(source: Arc<InputText>, overrides: &[&str], folder: &Path) -> Result<Settings, InputError> {
    let mut root = tree::parse(source)?;
    overrides.iter().try_for_each(|setting| overrides::apply(&mut root, setting))?;
    read::settings(&root, folder)
}
