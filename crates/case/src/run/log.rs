//! What a run tells its caller meanwhile.

/// News from a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A task begins.
    #[non_exhaustive]
    Progress {
        /// The factorisations that are finished.
        done: usize,
        /// Their number at the end.
        total: usize,
        /// What is being done.
        task: &'a str,
    },
    /// Something may make the results less accurate than expected. The report lists it too.
    Warning(&'a str),
}

pub(crate) type Listener<'a> = &'a mut (dyn FnMut(Event) + Send);

/// Passes events on, and keeps the warnings for the report.
pub(super) struct Log<'a> {
    listener: Listener<'a>,
    warnings: Vec<String>,
    dropped: usize,
    pub done: usize,
    pub total: usize,
}

impl<'a> Log<'a> {
    /// A sweep may have the same kind of warning at every frequency.
    const MOST_WARNINGS: usize = 20;

    pub fn new(listener: Listener<'a>, total: usize) -> Self {
        Self { listener, warnings: Vec::new(), dropped: 0, done: 0, total }
    }

    pub fn begin(&mut self, task: &str) {
        (self.listener)(Event::Progress { done: self.done, total: self.total, task });
    }

    pub fn warn(&mut self, warning: String) {
        if self.warnings.contains(&warning) {
            return;
        }
        if self.warnings.len() < Self::MOST_WARNINGS {
            (self.listener)(Event::Warning(&warning));
            self.warnings.push(warning);
        } else {
            self.dropped += 1;
        }
    }

    /// Says something about this run that is no property of its results.
    pub fn mention(&mut self, notice: &str) {
        (self.listener)(Event::Warning(notice));
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        if self.dropped > 0 {
            let warning = format!("{} more warnings are not shown", self.dropped);
            self.mention(&warning);
            self.warnings.push(warning);
        }
        std::mem::take(&mut self.warnings)
    }
}
