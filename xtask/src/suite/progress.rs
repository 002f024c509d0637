//! Progress, on standard error.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar that shows only on a terminal, and lines that show in logs too.
pub struct Progress(ProgressBar);

impl Progress {
    /// `work` is the sum of the work of all steps, in any unit.
    pub fn new(work: u64) -> Self {
        let style = ProgressStyle::with_template("{elapsed:>4} {bar:30} {percent:>3}% {wide_msg}");
        let style = style.expect("the template is valid");
        Self(ProgressBar::new(work).with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub fn step<T>(&self, name: String, work: u64, task: impl FnOnce() -> T) -> T {
        self.0.set_message(name);
        let result = task();
        self.0.inc(work);
        result
    }

    pub fn note(&self, line: &str) {
        self.0.suspend(|| eprintln!("{line}"));
    }
}
