//! Everything that is printed: results on standard output, and progress, warnings and errors on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use helmdg::case::{Event, Options, RunError};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::arguments::Common;

/// A log file gets a line of progress at most this often.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

pub struct Terminal {
    is_active: bool,
    json: bool,
    quiet: bool,
    bar: Option<ProgressBar>,
    last_line: Instant,
}

impl Terminal {
    /// Of several processes that run the same case, only the one that `is_active` prints.
    pub fn new(common: &Common, is_active: bool) -> Self {
        Self { is_active, json: common.json, quiet: common.quiet, bar: None, last_line: Instant::now() }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Warning(text) => self.note(format_args!("warning: {text}")),
            _ if self.quiet || !self.is_active => {}
            Event::Hint(text) => self.note(format_args!("hint: {text}")),
            Event::Progress { done, total, task, .. } if io::stderr().is_terminal() => {
                let bar = self.bar.get_or_insert_with(progress_bar);
                let counts = if total > 1 { "{bar:24} {pos}/{len}, {eta} left" } else { "{elapsed}" };
                if let Ok(style) = ProgressStyle::with_template(&format!("{{spinner}} {counts}  {{wide_msg}}")) {
                    bar.set_style(style);
                }
                bar.set_length(total as u64);
                bar.set_position(done as u64);
                bar.set_message(task.to_owned());
            }
            Event::Progress { done, total, task, .. } if self.last_line.elapsed() >= LOG_INTERVAL => {
                self.last_line = Instant::now();
                self.note(format_args!("{done} of {total} done; {task}"));
            }
            _ => {}
        }
    }

    pub fn error(&mut self, error: &RunError) {
        self.bar = None;
        self.note(format_args!("error: {error}"));
    }

    pub fn report(&mut self, report: &(impl Display + serde::Serialize), options: &Options) -> Result<(), RunError> {
        match (self.json, self.quiet) {
            (true, _) => self.print(|out| {
                serde_json::to_writer_pretty(&mut *out, report).map_err(io::Error::from).and_then(|()| writeln!(out))
            }),
            (_, true) => Ok(()),
            _ => self.print(|out| {
                write!(out, "{report}")?;
                let written = options.out.as_ref().filter(|_| !options.dry_run);
                written.map_or(Ok(()), |folder| writeln!(out, "\nThe results are in {}", folder.display()))
            }),
        }
    }

    /// Writes to standard output. A reader that has gone away, such as `head`, is no failure.
    pub fn print(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), RunError> {
        self.bar = None;
        if !self.is_active {
            return Ok(());
        }
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(RunError::Failed(format!("cannot write to standard output: {cause}")))
            }
            _ => Ok(()),
        }
    }

    fn note(&self, text: impl Display) {
        // There is nowhere to report a failure of standard error.
        let write = || _ = writeln!(io::stderr(), "{text}");
        match &self.bar {
            _ if !self.is_active => {}
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

fn progress_bar() -> ProgressBar {
    let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
