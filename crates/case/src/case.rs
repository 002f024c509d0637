//! A case file, and what can be done with it.

use std::path::Path;

use helmdg_mesh::FileKind;

use crate::error::RunError;
use crate::input::{InputError, read_text};
use crate::options::Options;
use crate::report::{ConvergenceReport, ModesReport, Report};
use crate::run::{self, Event, ModeOptions, Study};
use crate::settings::Settings;

/// The largest case file, in bytes.
const MAX_BYTES: u64 = 8 << 20;

/// A case file, read and checked as far as is possible without its mesh.
#[derive(Clone, Debug)]
pub struct Case {
    settings: Settings,
}

impl Case {
    /// Reads a case file, and applies `overrides` of the form `key.path=value` in their order.
    ///
    /// # Errors
    /// [`RunError::Refused`], with the place, the value and the remedy.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, RunError> {
        let path = path.as_ref();
        let is_msh = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("msh"));
        if is_msh || FileKind::of(path) != FileKind::Msh {
            let message =
                "is a mesh or a geometry, not a case; name it as `file` under [mesh] in a case, or run mesh-info on it";
            return Err(InputError::in_file(path.display(), message).into());
        }
        Ok(Self { settings: Settings::parse(path, read_text(path, MAX_BYTES)?, overrides)? })
    }

    /// Solves the case, and tells `listener` of progress and warnings meanwhile.
    ///
    /// # Errors
    /// If the case does not fit its mesh, its files or the memory, or solving or writing fails. A tolerance that is not
    /// met is no error, but a [`Report::failure`].
    pub fn solve(&self, options: &Options, mut listener: impl FnMut(Event) + Send) -> Result<Report, RunError> {
        run::sweep(&self.settings, options, &mut listener)
    }

    /// Finds every mode between the case's lowest and highest frequency or, if it has only one, those nearest to that.
    /// Its sources and driving values are ignored.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), and if the choices are not valid. A tolerance that is not met is no error, but a
    /// [`ModesReport::failure`].
    pub fn modes(
        &self,
        choices: &ModeOptions,
        options: &Options,
        mut listener: impl FnMut(Event) + Send,
    ) -> Result<ModesReport, RunError> {
        run::modes(&self.settings, choices, options, &mut listener)
    }

    /// Solves the case at each setting of the `study`, and finds errors and their orders. Without an exact solution,
    /// the finest run is the reference.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), and if the study has too few runs or too high a degree.
    pub fn converge(
        &self,
        study: &Study,
        options: &Options,
        mut listener: impl FnMut(Event) + Send,
    ) -> Result<ConvergenceReport, RunError> {
        run::converge(&self.settings, study, options, &mut listener)
    }
}
