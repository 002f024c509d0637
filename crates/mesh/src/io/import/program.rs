//! One run of the `gmsh` program.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use super::format::ForeignFormat;
use super::scratch::Scratch;
use super::script::{self, LABELS};
use crate::io::gmsh::{GmshError, GmshErrorKind, decode_text};

const INSTALL: &str = "this format needs the program `gmsh`, 4.8 or later, which is not on the PATH; install it with \
                       `apt install gmsh`, `brew install gmsh` or `pip install gmsh`, or from https://gmsh.info";

/// Gmsh only warns of these, and saves a mesh that lacks a part.
const GAPS: [&str; 2] = ["No elements in ", "consists of no elements"];

/// The most messages that are passed on, and the most characters of each.
const MOST_MESSAGES: usize = 3;
const MOST_CHARACTERS: usize = 300;

/// What a run wrote.
pub(super) struct GmshOutput {
    /// In format 4.1.
    pub mesh: String,
    /// A line for each face and solid: its dimension, its tag and its label.
    pub labels: String,
}

/// Has Gmsh open the file, run the `script`, mesh a geometry, and save.
pub(super) fn run(path: &Path, format: ForeignFormat, script: &str) -> Result<GmshOutput, GmshError> {
    let no_room = |cause: io::Error| {
        let folder = std::env::temp_dir();
        GmshError::new(GmshErrorKind::Io, format!("cannot write Gmsh's files in {}: {cause}", folder.display()))
    };
    let mut scratch = Scratch::new().map_err(no_room)?;
    let [script_path, mesh_path, log_path] = ["settings.geo", "mesh.msh", "log.txt"].map(|name| scratch.file(name));
    fs::write(&script_path, script).map_err(no_room)?;
    let log = File::create(&log_path).map_err(no_room)?;

    let mut command = Command::new(program());
    command.arg(argument(path, format, &scratch).map_err(no_room)?).arg(script_path);
    command.args(["-string", &script::opening(format), "-v", "2", "-nt", "1", "-nopopup"]);
    command.arg(if format == ForeignFormat::Mesh { "-save" } else { "-3" }).arg("-o").arg(&mesh_path);
    // The options that a user has saved in Gmsh's window would change the mesh.
    command.env("GMSH_HOME", scratch.folder());
    command.stdin(Stdio::null()).stdout(log.try_clone().map_err(no_room)?).stderr(log);
    let status = scratch.run(&mut command).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => GmshError::new(GmshErrorKind::NoProgram, INSTALL),
        _ => GmshError::new(GmshErrorKind::NoProgram, format!("the program `gmsh` cannot be started: {cause}")),
    })?;

    let read = |path: &Path| fs::read(path).map(decode_text);
    let failed = |message: String| GmshError::new(GmshErrorKind::ProgramFailed, message);
    failure(&read(&log_path).unwrap_or_default(), status).map_or(Ok(()), |message| Err(failed(message)))?;
    let unsaved = |_| failed("Gmsh ended without saving a mesh; remove any `Exit` or `Abort` from a script".into());
    Ok(GmshOutput { mesh: read(&mesh_path).map_err(unsaved)?, labels: read(&scratch.file(LABELS)).unwrap_or_default() })
}

/// On Windows, `pip` installs a batch file, which is found only by its full name.
fn program() -> &'static str {
    let is_on_path = |name| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(name).is_file())
    };
    if cfg!(windows) && !is_on_path("gmsh.exe") && is_on_path("gmsh.bat") { "gmsh.bat" } else { "gmsh" }
}

/// The file's absolute path, which no option looks like; or that of a copy, where Gmsh would run a script unasked. It
/// does so with `NAME.opt` beside the file, and with a file whose extension it does not know in that letter case.
fn argument(path: &Path, format: ForeignFormat, scratch: &Scratch) -> io::Result<PathBuf> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_plain = path.extension() == Some(&extension) && !path.with_added_extension("opt").exists();
    if is_plain || format == ForeignFormat::Script {
        return std::path::absolute(path);
    }
    let copy = scratch.file("model").with_extension(extension);
    fs::copy(path, &copy).map(|_| copy)
}

/// What went wrong, if anything did. The exit status alone does not tell.
fn failure(log: &str, status: ExitStatus) -> Option<String> {
    let mut messages: Vec<String> = Vec::new();
    let shown = |text: &str| text.trim().chars().filter(|c| !c.is_control()).take(MOST_CHARACTERS).collect::<String>();
    for (level, text) in log.lines().filter_map(|line| line.split_once(':')) {
        if text.trim().starts_with("-----") {
            // The summary of a run only counts the messages above.
            break;
        }
        let is_gap = level.trim() == "Warning" && GAPS.iter().any(|gap| text.contains(gap));
        if (is_gap || level.trim() == "Error") && messages.len() < MOST_MESSAGES && !messages.contains(&shown(text)) {
            messages.push(shown(text));
        }
    }
    if !messages.is_empty() {
        let lacks_part = messages.iter().any(|message| message.contains("must be compiled with"));
        let remedy = if lacks_part { "; the Gmsh of `pip install gmsh` or https://gmsh.info has it" } else { "" };
        return Some(format!("Gmsh failed: {}{remedy}", messages.join("; ")));
    }
    let last_words = log.lines().rfind(|line| !line.trim().is_empty()).map(|line| format!(": {}", shown(line)));
    (!status.success()).then(|| format!("Gmsh ended with {status}{}", last_words.unwrap_or_default()))
}
