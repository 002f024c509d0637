//! The files that a case refers to.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::entry::{CaseEntry, Result};
use crate::input::{nearest, quoted};

/// An existing file, relative to `folder`.
pub(crate) fn existing_file(entry: &CaseEntry, folder: &Path) -> Result<PathBuf> {
    let text = entry.text()?;
    if text.trim().is_empty() || text.len() > 1000 {
        return Err(entry.expected("the name of a file"));
    } else if text.contains(char::is_control) {
        return Err(entry.error("a backslash in double quotes starts an escape; write the path with /"));
    }
    // A case written on Windows may separate folders with backslashes, and macOS stores accents apart from letters.
    let plain = text.trim().replace('\\', "/");
    let spellings = [text.to_owned(), plain.clone(), plain.nfc().collect(), plain.nfd().collect()];
    let paths = spellings.map(|spelling| folder.join(spelling));
    match paths.iter().find(|path| path.exists()) {
        Some(path) => Ok(path.clone()),
        None => {
            Err(entry.error(format!("there is no file {}; {}", paths[0].display(), missing_file_remedy(&paths[0]))))
        }
    }
}

fn missing_file_remedy(path: &Path) -> String {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let files = folder.read_dir().into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> = files.map(|file| file.file_name().to_string_lossy().into_owned()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    match nearest(&wanted, names.iter().map(String::as_str)) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => "paths are relative to the case file".to_owned(),
    }
}
