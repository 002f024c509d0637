//! A folder and a child process that do not outlive this process, however it ends.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};

use tempfile::TempDir;

pub(super) struct Scratch {
    folder: TempDir,
    sweeper: Option<Child>,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("helmdg-").tempdir()?;
        Ok(Self { sweeper: start_sweeper(folder.path()), folder })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    /// Runs a program to its end.
    pub fn run(&mut self, command: &mut Command) -> io::Result<ExitStatus> {
        let mut child = command.spawn()?;
        self.tell_sweeper(&child.id().to_string());
        let status = child.wait();
        self.tell_sweeper("");
        status
    }

    fn tell_sweeper(&mut self, line: &str) {
        if let Some(pipe) = self.sweeper.as_mut().and_then(|sweeper| sweeper.stdin.as_mut()) {
            _ = writeln!(pipe, "{line}");
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        _ = self.sweeper.as_mut().map(Child::wait);
    }
}

/// A shell that waits for its input to close, then kills the process named in the last line and removes the folder.
///
/// A library must not take its caller's signals, and no handler would see SIGKILL. The pipe closes in every case.
#[cfg(unix)]
fn start_sweeper(folder: &Path) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    const SWEEP: &str = r#"trap '' HUP INT TERM
        child=
        while read -r line; do child=$line; done
        [ -z "$child" ] || kill -s KILL "$child"
        command -p rm -rf -- "$1""#;
    let mut shell = Command::new("/bin/sh");
    // In a group of its own, Ctrl-C does not reach it.
    shell.args(["-c", SWEEP, "sh"]).arg(folder).process_group(0);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()
}

#[cfg(not(unix))]
fn start_sweeper(_: &Path) -> Option<Child> {
    None
}
