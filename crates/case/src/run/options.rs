//! How a case is run, and what it tells its caller meanwhile.

use std::path::{Path, PathBuf};

use super::{RunError, memory};
use crate::{Backend, Ranks};

/// How to run a case. The default solves it on all cores and writes nothing.
///
/// ```
/// let mut options = helmdg_case::Options::default();
/// options.out = Some("results".into());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The folder for result files. With MUMPS, rank 0 alone writes them.
    pub out: Option<PathBuf>,
    /// Takes the frequencies that an earlier run finished from `out`.
    pub resume: bool,
    /// Checks the case and estimates its size, without solving or writing.
    pub dry_run: bool,
    /// Writes the assembled matrix and right-hand sides of each frequency into `out`.
    pub export_matrix: bool,
    /// The sparse factorisation.
    pub backend: Backend,
    /// The number of threads, in place of the current rayon pool's or, with MUMPS, of the rank's share of its host.
    pub threads: Option<usize>,
    /// The most bytes that the process may take. The limits of the machine and the container hold in any case.
    pub max_memory: Option<u64>,
}

impl Options {
    /// The folder to write into, if anything is to be written.
    pub(super) fn destination(&self) -> Option<&Path> {
        self.out.as_deref().filter(|_| !self.dry_run && self.leads())
    }

    /// The number of threads, if it is not that of the current pool.
    pub(super) fn thread_count(&self) -> Option<usize> {
        self.threads.or(self.ranks().map(Ranks::threads)).or_else(memory::threads_within_ulimit)
    }

    pub(super) fn in_pool<T: Send>(&self, work: impl FnOnce() -> Result<T, RunError> + Send) -> Result<T, RunError> {
        let Some(threads) = self.thread_count() else { return work() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
        pool.map_err(|cause| RunError::Refused(format!("cannot start {threads} threads: {cause}; use fewer")))?
            .install(work)
    }
}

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

/// Passes events on, and keeps the warnings for the report.
pub(super) struct Log<'a> {
    listener: &'a mut (dyn FnMut(Event) + Send),
    warnings: Vec<String>,
    dropped: usize,
    pub done: usize,
    pub total: usize,
}

impl<'a> Log<'a> {
    /// A sweep may have the same kind of warning at every frequency.
    const MOST_WARNINGS: usize = 20;

    pub fn new(listener: &'a mut (dyn FnMut(Event) + Send), total: usize) -> Self {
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
