//! What earlier runs left in an output folder.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use super::fingerprint::fingerprint;
use super::names::{MANIFEST, RESOLVED, RESULT, UNFINISHED, is_result, step_name};
use super::records::{Manifest, StoredStep};
use crate::error::RunError;
use crate::format::FORMAT;
use crate::report::Report;
use crate::settings::Settings;

/// An output folder, as a run of some case finds it.
#[derive(Debug)]
pub(crate) struct Earlier<'a> {
    pub(super) out: PathBuf,
    pub(super) settings: &'a Settings,
    /// The text of the case's mesh, if that is imported.
    pub(super) msh: Option<String>,
    /// That of the case, not of what is in the folder.
    pub(super) fingerprint: String,
    unfinished: Option<Manifest>,
    finished: Option<Manifest>,
}

impl<'a> Earlier<'a> {
    pub fn find(
        out: &Path,
        settings: &'a Settings,
        msh: Option<String>,
        exports_matrix: bool,
    ) -> Result<Self, RunError> {
        Ok(Self {
            out: out.to_owned(),
            settings,
            fingerprint: fingerprint(settings, msh.as_deref(), exports_matrix)?,
            msh,
            unfinished: read_json(&out.join(UNFINISHED).join(MANIFEST)),
            finished: read_json(&out.join(RESULT)),
        })
    }

    fn is_ours(&self, manifest: &Manifest) -> bool {
        manifest.format == FORMAT && manifest.fingerprint == self.fingerprint
    }

    pub(super) fn has_unfinished_run_of_this_case(&self) -> bool {
        self.unfinished.as_ref().is_some_and(|manifest| self.is_ours(manifest))
    }

    /// The files of the finished result, whichever case it is of.
    pub(super) fn finished_files(&self) -> Vec<String> {
        self.finished.as_ref().map_or(Vec::new(), |manifest| manifest.files.clone())
    }

    /// Refuses to resume the run of another case.
    pub fn check_resumable(&self) -> Result<(), RunError> {
        match self.unfinished.as_ref().or(self.finished.as_ref()) {
            Some(manifest) if !self.is_ours(manifest) => Err(RunError::Refused(format!(
                "cannot resume: the case, one of its files{} or --export-matrix has changed since the run in {} began; \
                 undo the change (its {RESOLVED} has the settings), or leave out --resume to start again",
                if self.msh.is_some() { ", the mesh that Gmsh makes" } else { "" },
                self.out.join(if self.unfinished.is_some() { UNFINISHED } else { "" }).display()
            ))),
            _ => Ok(()),
        }
    }

    /// The result, if nothing is left to do.
    pub fn complete(&self) -> Option<Report> {
        let manifest = self.finished.as_ref().filter(|_| self.unfinished.is_none())?;
        let is_whole = manifest.files.iter().all(|name| self.out.join(name).exists());
        if is_whole { read_json(&self.out.join(RESULT)) } else { None }
    }

    /// The results of a frequency, if they and their files are there.
    pub fn step(&self, index: usize) -> Option<StoredStep> {
        self.unfinished.as_ref()?;
        let unfinished = self.out.join(UNFINISHED);
        let step: StoredStep = read_json(&unfinished.join(step_name(index)))?;
        let is_whole =
            step.all_files().all(|name| is_result(&self.settings.outputs, name) && unfinished.join(name).exists());
        (step.format == FORMAT && is_whole).then_some(step)
    }

    /// What a run that does not resume should say about an unfinished one.
    pub fn notice(&self) -> Option<String> {
        let out = self.out.display();
        self.unfinished.as_ref().map(|manifest| match self.is_ours(manifest) {
            true => format!("{out} has an unfinished run of this case; --resume would do only what is left"),
            false => format!("the unfinished run of another case in {out} is discarded"),
        })
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_reader(BufReader::new(File::open(path).ok()?)).ok()
}
