//! What a run tells its caller meanwhile.

use std::collections::BTreeMap;

use crate::outputs::SolveWarning;

/// News from a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A task begins.
    #[non_exhaustive]
    Progress {
        /// The frequencies or solves that are finished.
        done: usize,
        /// Their number at the end.
        total: usize,
        /// What is being done.
        task: &'a str,
    },
    /// Something may make the results less accurate than expected. The report lists it too.
    Warning(&'a str),
    /// Advice on how to get the results sooner. It is not in the report.
    Hint(&'a str),
}

pub(crate) type Listener<'a> = &'a mut (dyn FnMut(Event) + Send);

/// Passes events on, and keeps the warnings for the report.
pub(super) struct Log<'a> {
    listener: Listener<'a>,
    warnings: Vec<String>,
    dropped: usize,
    by_kind: BTreeMap<String, Repeats>,
    pub done: usize,
    pub total: usize,
}

/// The warnings of one kind.
#[derive(Default)]
struct Repeats {
    count: usize,
    last: String,
}

impl<'a> Log<'a> {
    /// A sweep may have the same kind of warning at every frequency.
    const MOST_WARNINGS: usize = 20;

    pub fn new(listener: Listener<'a>, total: usize) -> Self {
        Self { listener, warnings: Vec::new(), dropped: 0, by_kind: BTreeMap::new(), done: 0, total }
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

    /// Passes on the first of its kind now, and the last at the end, so that many solves crowd out nothing else.
    pub fn warn_of_solve(&mut self, SolveWarning { kind, text }: SolveWarning) {
        let repeats = self.by_kind.entry(kind).or_default();
        repeats.count += 1;
        if repeats.count == 1 {
            self.warn(text);
        } else {
            repeats.last = text;
        }
    }

    /// Says something about this run that is no property of its results.
    pub fn mention(&mut self, notice: &str) {
        (self.listener)(Event::Warning(notice));
    }

    pub fn hint(&mut self, advice: &str) {
        (self.listener)(Event::Hint(advice));
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        for Repeats { count, last } in std::mem::take(&mut self.by_kind).into_values() {
            match count {
                1 => {}
                2 => self.warn(last),
                _ => self.warn(format!("{last} (and likewise in {} solves between)", count - 2)),
            }
        }
        if self.dropped > 0 {
            let warning = format!("{} more warnings are not shown", self.dropped);
            self.mention(&warning);
            self.warnings.push(warning);
        }
        std::mem::take(&mut self.warnings)
    }
}
