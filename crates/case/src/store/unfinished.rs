//! The folder in which the results of a run gather.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::earlier::Earlier;
use super::names::{LOCK, MANIFEST, MESH, PAGE, RESOLVED, RESULT, UNFINISHED, is_result, is_unfinished, step_name};
use super::records::{Manifest, StoredStep};
use crate::error::RunError;
use crate::folder::{Folder, path_from};
use crate::format::FORMAT;
use crate::report::{Report, page};
use crate::settings::Settings;

pub(crate) struct Store<'a> {
    settings: &'a Settings,
    out: PathBuf,
    /// Where this run writes.
    pub folder: Folder,
    fingerprint: String,
    /// The files of the result that this one is to replace.
    replaced: Vec<String>,
    has_mesh: bool,
    tables_due: Instant,
    /// Keeps other runs out.
    _lock: File,
}

impl<'a> Store<'a> {
    pub fn open(earlier: &Earlier<'a>) -> Result<Self, RunError> {
        let settings = earlier.settings;
        let outputs = &settings.outputs;
        let out = &earlier.out;
        let unfinished = out.join(UNFINISHED);
        let mut inputs = settings.files();
        if !runs_again_in(out, settings) {
            inputs.push(settings.path.clone());
        }
        Folder::prepare(out, &inputs, |name| is_result(outputs, name))?;
        let refuse = |why: &str| RunError::Refused(format!("--out {}: {why}; choose another folder", out.display()));
        if let Some(obstacle) = outputs.obstacle(out) {
            return Err(refuse(&obstacle));
        } else if unfinished.is_symlink() {
            return Err(refuse(&format!("`{UNFINISHED}` is a link")));
        }
        let folder = Folder::prepare(&unfinished, &inputs, |name| is_unfinished(outputs, name))?;
        let lock = File::options().append(true).create(true).open(unfinished.join(LOCK));
        let lock = lock.map_err(|cause| refuse(&format!("cannot write there: {cause}")))?;
        // Some network file systems have no locks, which is no reason to stop.
        if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            return Err(refuse("another run is writing there"));
        }
        if !earlier.has_unfinished_run_of_this_case() {
            folder.clear(|name| is_unfinished(outputs, name) && name != LOCK);
        }
        let fingerprint = earlier.fingerprint.clone();
        folder
            .write_json(MANIFEST, &Manifest { format: FORMAT, fingerprint: fingerprint.clone(), files: Vec::new() })?;
        folder.write_bytes(RESOLVED, resolved_in(&unfinished, settings))?;
        earlier.msh.iter().try_for_each(|msh| folder.write_bytes(MESH, msh))?;
        let has_mesh = earlier.msh.is_some();
        let replaced = earlier.finished_files();
        Ok(Self {
            settings,
            out: out.clone(),
            folder,
            fingerprint,
            replaced,
            has_mesh,
            tables_due: Instant::now(),
            _lock: lock,
        })
    }

    pub fn write_step(&self, index: usize, step: &StoredStep) -> Result<(), RunError> {
        self.folder.write_json(&step_name(index), step)
    }

    /// Brings the tables up to date while the run goes on, in at most a twentieth of its time.
    pub fn refresh_tables(&mut self, report: &Report) -> Result<(), RunError> {
        let start = Instant::now();
        if start >= self.tables_due {
            self.settings.outputs.write_csv(&self.folder, &report.solves)?;
            self.tables_due = start + 20 * start.elapsed();
        }
        Ok(())
    }

    /// Writes the final tables, and lists them in the `report`.
    pub fn write_tables(&self, report: &mut Report) -> Result<(), RunError> {
        let names = self.settings.outputs.write_csv(&self.folder, &report.solves)?;
        report.files.extend(names.into_iter().map(String::from));
        Ok(())
    }

    /// Writes the page, the result and the settings, and moves all files into the output folder.
    pub fn finish(self, report: &mut Report) -> Result<(), RunError> {
        report.files.extend(self.has_mesh.then(|| MESH.to_owned()));
        report.files.extend([PAGE, RESOLVED, RESULT].map(String::from));
        report.fingerprint = Some(self.fingerprint.clone());
        let resolved = resolved_in(&self.out, self.settings);
        let html = page::html(&self.settings.title(), report, &self.settings.outputs, &resolved, self.folder.path())?;
        self.folder.write_bytes(PAGE, html)?;
        self.folder.write_json(RESULT, report)?;
        self.folder.write_bytes(RESOLVED, resolved)?;
        self.commit(&report.files)
    }

    /// Moves the finished `files` into the output folder, in their order, in place of the earlier result's.
    fn commit(self, files: &[String]) -> Result<(), RunError> {
        for name in files {
            fs::rename(self.folder.path().join(name), self.out.join(name)).map_err(|cause| {
                RunError::Failed(format!("cannot move {name} from {}: {cause}", self.folder.path().display()))
            })?;
        }
        let kept: HashSet<&String> = files.iter().collect();
        for name in self.replaced.iter().filter(|name| is_result(&self.settings.outputs, name) && !kept.contains(name))
        {
            _ = fs::remove_file(self.out.join(name));
        }
        self.remove();
        Ok(())
    }

    fn remove(&self) {
        // Without its manifest, a folder that is only half removed is not resumed.
        self.folder.clear(|name| name == MANIFEST);
        self.folder.clear(|name| is_unfinished(&self.settings.outputs, name));
        _ = fs::remove_dir(self.folder.path());
    }
}

impl Drop for Store<'_> {
    /// A run that fails before its first result has nothing to resume from.
    fn drop(&mut self) {
        let path = self.folder.path();
        let has_step = || (0..self.settings.frequencies.count()).any(|index| path.join(step_name(index)).exists());
        if path.join(MANIFEST).exists() && !has_step() {
            self.remove();
        }
    }
}

/// The settings as a case file that lies in `folder`.
fn resolved_in(folder: &Path, settings: &Settings) -> String {
    settings.resolved(&|file| path_from(folder, file)).text()
}

/// Whether the case is the resolved settings of the folder `out`, unchanged. Nothing is then lost by replacing it.
fn runs_again_in(out: &Path, settings: &Settings) -> bool {
    let is_stored = settings.path.canonicalize().ok() == out.join(RESOLVED).canonicalize().ok();
    let is_unchanged = |stored: Vec<u8>| settings.resolved(&|file| path_from(out, file)).is_written_as(&stored);
    is_stored && fs::read(&settings.path).is_ok_and(is_unchanged)
}
