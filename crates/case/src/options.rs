//! How a case is run.

use std::path::{Path, PathBuf};

use helmdg_engine::{Backend, Ranks};

use crate::error::RunError;
use crate::memory::{self, MemoryLimit};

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
    pub(crate) fn destination(&self) -> Option<&Path> {
        self.out.as_deref().filter(|_| !self.dry_run && self.leads())
    }

    /// The number of threads, if it is not that of the current pool.
    pub(crate) fn thread_count(&self) -> Option<usize> {
        self.threads.or(self.ranks().map(Ranks::threads)).or_else(memory::threads_within_ulimit)
    }

    pub(crate) fn in_pool<T: Send>(&self, work: impl FnOnce() -> Result<T, RunError> + Send) -> Result<T, RunError> {
        let Some(threads) = self.thread_count() else { return work() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(memory::STACK_BYTES).build();
        pool.map_err(|cause| RunError::Refused(format!("cannot start {threads} threads: {cause}; use fewer")))?
            .install(work)
    }

    pub(crate) fn memory_limit(&self) -> Result<MemoryLimit, RunError> {
        MemoryLimit::find(self.max_memory, self.thread_count(), self.ranks())
    }

    /// The ranks that share this run, if it uses MUMPS.
    pub(crate) fn ranks(&self) -> Option<&'static Ranks> {
        Ranks::current().ok().filter(|_| matches!(self.backend, Backend::Mumps(_)))
    }

    /// Whether this is the only process, or rank 0. The others help to solve, and evaluate nothing.
    pub(crate) fn leads(&self) -> bool {
        self.ranks().is_none_or(|ranks| ranks.rank() == 0)
    }

    /// The `own` value of rank 0.
    pub(crate) fn as_leader_finds(&self, own: bool) -> Result<bool, RunError> {
        self.ranks().map_or(Ok(own), |ranks| Ok(ranks.gather(own.into())?[0] == 1.0))
    }
}
