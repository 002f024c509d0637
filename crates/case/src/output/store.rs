//! The stored results of a run. They gather in a folder of their own, from which a killed run resumes, and replace
//! earlier results only when all are there.

use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::folder::{Folder, path_from};
use super::{RankReport, Report, SolveReport};
use crate::case::{Case, FORMAT};
use crate::run::RunError;

pub(crate) const RESULT: &str = "result.json";
pub(crate) const RESOLVED: &str = "resolved.toml";
pub(crate) const PROBES: &str = "probes.csv";
pub(crate) const FAR_FIELD: &str = "far-field.csv";
pub(crate) const PAGE: &str = "report.html";
const UNFINISHED: &str = "unfinished";
const MANIFEST: &str = "run.json";
const LOCK: &str = "run.lock";

/// All that one frequency adds to a [`Report`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Step {
    pub format: u32,
    pub warnings: Vec<String>,
    pub failure: Option<String>,
    pub solves: Vec<SolveReport>,
    /// Files that belong to the frequency, not to one of its solves.
    pub files: Vec<String>,
    pub chosen: Option<Chosen>,
}

/// What a report needs of the setting that a tolerance led to, beside the entries of its solves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Chosen {
    pub system_unknowns: usize,
    pub points_per_wavelength: f64,
    pub memory: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<RankReport>,
}

/// Says whose results these are. The result file has the same keys.
#[derive(Debug, Serialize, Deserialize)]
struct Manifest {
    format: u32,
    fingerprint: String,
    #[serde(default, skip_serializing)]
    files: Vec<String>,
}

/// What earlier runs left in an output folder.
#[derive(Debug)]
pub(crate) struct Earlier {
    out: PathBuf,
    fingerprint: String,
    unfinished: Option<Manifest>,
    finished: Option<Manifest>,
}

impl Earlier {
    pub fn find(out: &Path, case: &Case, exports_matrix: bool) -> Result<Self, RunError> {
        Ok(Self {
            out: out.to_owned(),
            fingerprint: fingerprint(case, exports_matrix)?,
            unfinished: read_json(&out.join(UNFINISHED).join(MANIFEST)),
            finished: read_json(&out.join(RESULT)),
        })
    }

    fn is_ours(&self, manifest: &Manifest) -> bool {
        manifest.format == FORMAT && manifest.fingerprint == self.fingerprint
    }

    /// Refuses to resume the run of another case.
    pub fn check_resumable(&self) -> Result<(), RunError> {
        match self.unfinished.as_ref().or(self.finished.as_ref()) {
            Some(manifest) if !self.is_ours(manifest) => Err(RunError::Refused(format!(
                "cannot resume: the case, one of its files or --export-matrix has changed since the run in {} began; \
                 undo the change (its {RESOLVED} has the settings), or leave out --resume to start again",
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
    pub fn step(&self, index: usize) -> Option<Step> {
        self.unfinished.as_ref()?;
        let unfinished = self.out.join(UNFINISHED);
        let step: Step = read_json(&unfinished.join(step_name(index)))?;
        let mut files = step.files.iter().chain(step.solves.iter().flat_map(|solve| &solve.files));
        (step.format == FORMAT && files.all(|name| is_result(name) && unfinished.join(name).exists())).then_some(step)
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

#[derive(Debug)]
pub(crate) struct Store {
    out: PathBuf,
    /// Where this run writes.
    pub folder: Folder,
    pub fingerprint: String,
    /// The resolved settings, for the output folder.
    pub resolved: String,
    replaced: Vec<String>,
    /// Keeps other runs out.
    _lock: File,
}

impl Store {
    pub fn open(earlier: &Earlier, case: &Case) -> Result<Self, RunError> {
        let (out, unfinished) = (&earlier.out, earlier.out.join(UNFINISHED));
        let resolved_in = |folder: &Path| case.settings.to_toml(&|file| path_from(folder, file));
        let mut inputs = case.settings.files();
        // Resolved settings that run again in their own folder are replaced by the same bytes.
        let is_stored = |folder: &Path| case.path.canonicalize().ok() == folder.join(RESOLVED).canonicalize().ok();
        if !is_stored(out) || fs::read(&case.path).ok() != Some(resolved_in(out).into_bytes()) {
            inputs.push(case.path.clone());
        }
        Folder::prepare(out, &inputs, is_result)?;
        let refuse = |why: &str| RunError::Refused(format!("--out {}: {why}; choose another folder", out.display()));
        if case.settings.output.probes.is_given() && is_foreign_table(&out.join(PROBES)) {
            return Err(refuse(&format!("its {PROBES} is no result of helmdg, and would be overwritten")));
        } else if unfinished.is_symlink() {
            return Err(refuse(&format!("`{UNFINISHED}` is a link")));
        }
        let folder = Folder::prepare(&unfinished, &inputs, is_unfinished)?;
        let lock = File::options().append(true).create(true).open(unfinished.join(LOCK));
        let lock = lock.map_err(|cause| refuse(&format!("cannot write there: {cause}")))?;
        // Some network file systems have no locks, which is no reason to stop.
        if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            return Err(refuse("another run is writing there"));
        }
        let fingerprint = earlier.fingerprint.clone();
        if !earlier.unfinished.as_ref().is_some_and(|manifest| earlier.is_ours(manifest)) {
            folder.clear(|name| is_unfinished(name) && name != LOCK);
        }
        folder
            .write_json(MANIFEST, &Manifest { format: FORMAT, fingerprint: fingerprint.clone(), files: Vec::new() })?;
        folder.write_bytes(RESOLVED, resolved_in(&unfinished))?;
        let replaced = earlier.finished.iter().flat_map(|manifest| manifest.files.clone()).collect();
        Ok(Self { out: out.clone(), folder, fingerprint, resolved: resolved_in(out), replaced, _lock: lock })
    }

    pub fn write_step(&self, index: usize, step: &Step) -> Result<(), RunError> {
        self.folder.write_json(&step_name(index), step)
    }

    /// Moves the finished `files` into the output folder, in their order, in place of the earlier result's.
    pub fn commit(self, files: &[String]) -> Result<(), RunError> {
        for name in files {
            fs::rename(self.folder.path().join(name), self.out.join(name)).map_err(|cause| {
                RunError::Failed(format!("cannot move {name} from {}: {cause}", self.folder.path().display()))
            })?;
        }
        let kept: std::collections::HashSet<&String> = files.iter().collect();
        for name in self.replaced.iter().filter(|name| is_result(name) && !kept.contains(name)) {
            _ = fs::remove_file(self.out.join(name));
        }
        self.remove();
        Ok(())
    }

    fn remove(&self) {
        // Without its manifest, a folder that is only half removed is not resumed.
        self.folder.clear(|name| name == MANIFEST);
        self.folder.clear(is_unfinished);
        _ = fs::remove_dir(self.folder.path());
    }
}

impl Drop for Store {
    /// A run that fails before its first result has nothing to resume from.
    fn drop(&mut self) {
        let path = self.folder.path();
        if path.join(MANIFEST).exists() && !path.join(step_name(0)).exists() {
            self.remove();
        }
    }
}

/// `stem.extension` if there is only one such file, and otherwise a name with the `index`.
pub(crate) fn numbered(stem: &str, index: usize, count: usize, extension: &str) -> String {
    let digits = count.saturating_sub(1).to_string().len().max(3);
    if count == 1 { format!("{stem}.{extension}") } else { format!("{stem}-{index:0digits$}.{extension}") }
}

fn step_name(index: usize) -> String {
    format!("step-{index:05}.json")
}

/// Whether [`numbered`] makes this name.
fn is_numbered(name: &str, stem: &str, extension: &str) -> bool {
    let middle = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(extension)?.strip_suffix('.'));
    let is_index = |text: &str| text.len() >= 3 && text.bytes().all(|byte| byte.is_ascii_digit());
    middle.is_some_and(|middle| middle.is_empty() || middle.strip_prefix('-').is_some_and(is_index))
}

fn is_result(name: &str) -> bool {
    let series = [("field", "vtu"), ("field", "png"), ("matrix", "mtx"), ("rhs", "mtx")];
    [RESULT, RESOLVED, PROBES, FAR_FIELD, PAGE].contains(&name)
        || series.iter().any(|(stem, extension)| is_numbered(name, stem, extension))
}

fn is_unfinished(name: &str) -> bool {
    is_result(name) || is_numbered(name, "step", "json") || [MANIFEST, LOCK].contains(&name)
}

/// The probes of another case may well have the name of the table of results.
fn is_foreign_table(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file() && File::open(path).and_then(|file| file.take(1000).read_to_end(&mut start)).is_ok();
    is_read && !start.is_empty() && !String::from_utf8_lossy(&start).contains("re_u")
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_reader(BufReader::new(File::open(path).ok()?)).ok()
}

/// A hash of the settings, in which files stand by their contents, so that a folder may move.
fn fingerprint(case: &Case, exports_matrix: bool) -> Result<String, RunError> {
    let mut hash = Sha256::new();
    hash.update(case.settings.canonical());
    hash.update([u8::from(exports_matrix)]);
    let mut buffer = vec![0; 1 << 16];
    for path in case.settings.files() {
        let unreadable = |cause| RunError::Refused(format!("{}: cannot be read: {cause}", path.display()));
        let file = File::open(&path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        hash.update(size.to_le_bytes());
        let mut file = file.take(size);
        while let count @ 1.. = file.read(&mut buffer).map_err(unreadable)? {
            hash.update(&buffer[..count]);
        }
    }
    Ok(hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect())
}
