//! The output folder: checked before the solve, and written to in whole files only.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use serde::Serialize;

use crate::error::RunError;

/// Where a file is written before it gets its name. Only a killed run leaves one behind.
const PARTIAL: &str = ".partial";

#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    /// The files that wait for their names, if the folder holds them back.
    held: Option<RefCell<Vec<String>>>,
}

impl Folder {
    /// Creates the folder, and makes sure that files with names that are `ours` can be written there and that none
    /// of them is one of the `inputs`.
    pub fn prepare(path: &Path, inputs: &[PathBuf], ours: impl Fn(&str) -> bool) -> Result<Self, RunError> {
        let refuse = |why: String| RunError::Refused(format!("--out {}: {why}; choose another folder", path.display()));
        let unusable = |cause: io::Error| refuse(format!("cannot write there: {cause}"));
        fs::create_dir_all(path).map_err(unusable)?;
        let folder = Self { path: path.to_owned(), held: None };
        let protected: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        for entry in fs::read_dir(path).map_err(unusable)?.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if !ours(&name.to_lowercase()) {
                continue;
            } else if entry.path().canonicalize().is_ok_and(|path| protected.contains(&path)) {
                return Err(refuse(format!("the input {name} would be overwritten by a result of that name")));
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                return Err(refuse(format!("{name} is a folder, where a result belongs")));
            }
        }
        // One byte shows a full disk too.
        let trial = folder.path.join(format!("{}{PARTIAL}", std::process::id()));
        let written = create(&trial).and_then(|mut file| file.write_all(b"\n"));
        _ = fs::remove_file(&trial);
        written.map_err(unusable)?;
        Ok(folder)
    }

    /// Holds back all files until [`release`](Self::release), so that a run that fails replaces none.
    pub fn holding(mut self) -> Self {
        self.held = Some(RefCell::default());
        self
    }

    pub fn release(self) -> Result<(), RunError> {
        for name in self.held.iter().flat_map(RefCell::take) {
            fs::rename(self.partial(&name), self.path.join(&name)).map_err(|cause| {
                RunError::Failed(format!("cannot write {}: {cause}", self.path.join(name).display()))
            })?;
        }
        Ok(())
    }

    fn partial(&self, name: &str) -> PathBuf {
        self.path.join(format!("{name}{PARTIAL}"))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file whole or not at all: an earlier one stays until the new one is on the disk.
    pub fn write(&self, name: &str, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), RunError> {
        let path = self.path.join(name);
        let partial = self.partial(name);
        let written = create(&partial).and_then(|file| {
            let mut writer = BufWriter::with_capacity(1 << 16, file);
            contents(&mut writer)?;
            writer.into_inner()?.sync_data()?;
            let Some(held) = &self.held else { return fs::rename(&partial, &path) };
            held.borrow_mut().push(name.to_owned());
            Ok(())
        });
        written.map_err(|cause| {
            _ = fs::remove_file(&partial);
            RunError::Failed(format!("cannot write {}: {cause}; earlier results are intact", path.display()))
        })
    }

    pub fn write_bytes(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), RunError> {
        self.write(name, |out| out.write_all(contents.as_ref()))
    }

    pub fn write_json(&self, name: &str, value: &impl Serialize) -> Result<(), RunError> {
        self.write(name, |out| {
            serde_json::to_writer_pretty(&mut *out, value).map_err(io::Error::from).and_then(|()| writeln!(out))
        })
    }

    /// Removes the files whose names are `ours`, half-written ones included.
    pub fn clear(&self, ours: impl Fn(&str) -> bool) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if ours(entry.file_name().to_string_lossy().trim_end_matches(PARTIAL)) {
                _ = fs::remove_file(entry.path());
            }
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.held.iter().flat_map(RefCell::take).for_each(|name| _ = fs::remove_file(self.partial(&name)));
    }
}

/// Opening an existing file could follow a link out of the folder.
fn create(path: &Path) -> io::Result<File> {
    _ = fs::remove_file(path);
    File::create_new(path)
}

/// How a case in `folder` refers to `file`: by a relative path, unless the two share only the root.
pub(crate) fn path_from(folder: &Path, file: &Path) -> String {
    let absolute = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.to_owned());
    let folder = absolute(folder);
    let file = absolute(file);
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    if !file.components().take(shared).any(|part| matches!(part, Component::Normal(_))) {
        return file.display().to_string();
    }
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = file.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// `stem.extension` if there is only one such file, and otherwise a name with the `index`.
pub(crate) fn numbered(stem: &str, index: usize, count: usize, extension: &str) -> String {
    let digits = count.saturating_sub(1).to_string().len().max(3);
    if count == 1 { format!("{stem}.{extension}") } else { format!("{stem}-{index:0digits$}.{extension}") }
}

/// Whether [`numbered`] makes this name.
pub(crate) fn is_numbered(name: &str, stem: &str, extension: &str) -> bool {
    let middle = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(extension)?.strip_suffix('.'));
    let is_index = |text: &str| text.len() >= 3 && text.bytes().all(|byte| byte.is_ascii_digit());
    middle.is_some_and(|middle| middle.is_empty() || middle.strip_prefix('-').is_some_and(is_index))
}
