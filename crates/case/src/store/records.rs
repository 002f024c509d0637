//! What an unfinished run keeps as JSON.

use serde::{Deserialize, Serialize};

use crate::outputs::{SolveReport, SolveWarning};
use crate::report::RankReport;

/// All that one frequency adds to a [`Report`](crate::Report).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct StoredStep {
    pub format: u32,
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solve_warnings: Vec<SolveWarning>,
    pub failure: Option<String>,
    pub solves: Vec<SolveReport>,
    /// Files that belong to the frequency, not to one of its solves.
    pub files: Vec<String>,
    pub chosen: Option<ChosenSetting>,
    /// Early stored runs do not say.
    pub factorisations: Option<usize>,
}

impl StoredStep {
    /// Its own files, and those of its solves.
    pub fn all_files(&self) -> impl Iterator<Item = &String> {
        self.files.iter().chain(self.solves.iter().flat_map(|solve| &solve.files))
    }
}

/// What a report needs of the setting that a tolerance led to, beside the entries of its solves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ChosenSetting {
    pub system_unknowns: usize,
    pub points_per_wavelength: f64,
    pub memory: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankReport>,
}

/// Says whose results these are. The result file has the same keys.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Manifest {
    pub format: u32,
    pub fingerprint: String,
    #[serde(default, skip_serializing)]
    pub files: Vec<String>,
}
