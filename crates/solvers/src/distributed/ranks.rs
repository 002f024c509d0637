//! The processes of a run, and how they stop together.
//!
//! A roll call comes before every exchange. A rank that is done, or has failed, answers one last roll call with that
//! news. The others hear it at their next exchange, which then fails instead of waiting for ever.

use super::binding::Mpi;
use super::{RankError, cores};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

static RANKS: OnceLock<Ranks> = OnceLock::new();

/// The processes that `mpirun` started, as one of them sees it. Without `mpirun` there is one.
///
/// What is called collective must be called by all ranks, in the same order.
pub struct Ranks {
    rank: usize,
    count: usize,
    on_host: usize,
    threads: usize,
    state: Mutex<ExchangeState>,
}

/// Why a rank stopped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RankFailure {
    /// The exit status.
    pub status: u8,
    /// What to tell the user.
    pub message: String,
}

struct ExchangeState {
    mpi: Option<Mpi>,
    /// Why there are no more exchanges.
    ended: Option<RankError>,
    is_concluded: bool,
    held: Held,
    last_ticket: u64,
}

/// The tickets of what MUMPS holds.
#[derive(Default)]
pub(super) struct Held {
    pub analysis: Option<u64>,
    pub factor: Option<u64>,
}

/// Stops MPI, also after a panic.
struct Running(&'static Ranks);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.conclude(std::thread::panicking().then(|| RankFailure { status: 101, message: "a panic".into() }));
        self.0.state().mpi = None;
    }
}

impl Ranks {
    /// Starts MPI unless the program has done so, does the `work`, and stops what it started. A process may do this once.
    ///
    /// When `work` returns or panics on one rank, the next collective call of the others fails.
    ///
    /// # Errors
    /// If the build has no MUMPS, MPI has been stopped before, or its library does not support threads.
    pub fn run<T>(work: impl FnOnce(&'static Ranks) -> T) -> Result<T, RankError> {
        let (mut mpi, [rank, count, on_host]) = Mpi::start()?;
        // Now, so that a caller who measures its memory sees this. A refusal matters only to a factorisation.
        mpi.reserve_blas();
        let usable = std::thread::available_parallelism().map_or(1, usize::from);
        let allowed = cores::allowed(usable);
        let mut users = allowed.clone();
        mpi.sum_on_host(&mut users);
        let threads = cores::threads(&allowed, &users, usable, on_host);
        let state =
            ExchangeState { mpi: Some(mpi), ended: None, is_concluded: false, held: Held::default(), last_ticket: 0 };
        let running = Running(RANKS.get_or_init(|| Self { rank, count, on_host, threads, state: Mutex::new(state) }));
        Ok(work(running.0))
    }

    /// The ranks, once [`run`](Self::run) has been called.
    ///
    /// # Errors
    /// Before that, and in a build without MUMPS.
    pub fn current() -> Result<&'static Ranks, RankError> {
        RANKS.get().ok_or(if cfg!(feature = "mumps") { RankError::NotRunning } else { RankError::NotBuilt })
    }

    /// This process, from 0.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of ranks.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of ranks that share this one's memory.
    pub fn on_host(&self) -> usize {
        self.on_host
    }

    /// This rank's share of the cores that it is bound to: a size for its rayon pool, which OpenBLAS then follows.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The `value` of each rank. Collective.
    ///
    /// # Errors
    /// If another rank has stopped, or makes another call.
    pub fn gather(&self, value: f64) -> Result<Vec<f64>, RankError> {
        let mut values = vec![0.0; self.count];
        values[self.rank] = value;
        self.sum(&mut values).map(|()| values)
    }

    /// Compares a `value` across the ranks. Collective.
    ///
    /// # Errors
    /// If it differs, and as for [`gather`](Self::gather).
    pub fn check_same(&self, value: impl Hash) -> Result<(), RankError> {
        self.together(("same", value), |_, _| ())
    }

    /// Ends the exchanges, and gives all ranks the failure that ended them, with the rank that had it. Collective, but
    /// a rank may call it whatever the others are doing. Only the first call counts.
    pub fn conclude(&self, own: Option<RankFailure>) -> Option<(usize, RankFailure)> {
        let mut state = self.state();
        if std::mem::replace(&mut state.is_concluded, true) {
            return own.map(|own| (self.rank, own));
        }
        let was_interrupted = state.ended == Some(RankError::Interrupted);
        _ = state.roll_call(None);
        // If no rank has a failure of its own, an interruption means that another one finished too soon.
        let (weight, own) = match own {
            _ if was_interrupted => (1, RankFailure { status: 1, message: RankError::Disagreement.to_string() }),
            Some(own) => (2, own),
            None => (0, RankFailure { status: 0, message: String::new() }),
        };
        let mpi = state.mpi.as_mut()?;
        // The greatest weight wins, and of those that have it the lowest rank.
        let mut claim = [(weight * self.count + self.count - 1 - self.rank) as f64];
        mpi.maximum(&mut claim);
        let weight = claim[0] as usize / self.count;
        let rank = self.count - 1 - claim[0] as usize % self.count;
        let mut status = [own.status];
        mpi.broadcast(&mut status, rank);
        let failure = RankFailure { status: status[0], message: broadcast_text(mpi, own.message, rank) };
        (weight > 0).then_some((rank, failure))
    }

    /// Replaces each value by its sum over the ranks.
    pub(super) fn sum(&self, values: &mut [f64]) -> Result<(), RankError> {
        self.together(("sum", values.len()), |mpi, _| mpi.sum(values))
    }

    /// The same sums, to the last bit on all ranks, so that they may decide what happens next.
    pub(super) fn agreed_sums(&self, mut values: Vec<f64>) -> Result<Vec<f64>, RankError> {
        self.together(("agreed sums", values.len()), |mpi, _| {
            mpi.sum(&mut values);
            mpi.broadcast(bytemuck::cast_slice_mut(&mut values), 0);
            values
        })
    }

    /// Makes collective `calls`, if all ranks are here for the same `task`. The calls must not depend on the rank.
    /// They may change the tickets of what MUMPS holds.
    pub(super) fn together<T>(
        &self,
        task: impl Hash,
        calls: impl FnOnce(&mut Mpi, &mut Held) -> T,
    ) -> Result<T, RankError> {
        let mut hasher = DefaultHasher::new();
        let mut state = self.state();
        task.hash(&mut hasher);
        state.roll_call(Some(hasher.finish() as u32))?;
        let ExchangeState { mpi, held, .. } = &mut *state;
        Ok(calls(mpi.as_mut().ok_or(RankError::NotRunning)?, held))
    }

    /// A new name for an analysis or a factor.
    pub(super) fn ticket(&self) -> u64 {
        let mut state = self.state();
        state.last_ticket += 1;
        state.last_ticket
    }

    /// Whether MUMPS holds this analysis or factor. It holds one of each, so that none is left to take up memory.
    pub(super) fn holds(&self, ticket: u64) -> bool {
        let held = &self.state().held;
        held.analysis == Some(ticket) || held.factor == Some(ticket)
    }

    fn state(&self) -> MutexGuard<'_, ExchangeState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The text of rank `root`. Collective.
pub(super) fn broadcast_text(mpi: &mut Mpi, own: String, root: usize) -> String {
    let mut bytes = own.into_bytes();
    let mut len = bytes.len().to_ne_bytes();
    mpi.broadcast(&mut len, root);
    bytes.resize(usize::from_ne_bytes(len), 0);
    mpi.broadcast(&mut bytes, root);
    String::from_utf8_lossy(&bytes).into_owned()
}

impl ExchangeState {
    /// A rank without a `task` is leaving.
    fn roll_call(&mut self, task: Option<u32>) -> Result<(), RankError> {
        if self.ended.is_none() {
            let number = f64::from(task.unwrap_or(0));
            let mut answers = [f64::from(task.is_none()), number, -number];
            self.mpi.as_mut().ok_or(RankError::NotRunning)?.maximum(&mut answers);
            self.ended = match answers {
                _ if task.is_none() => Some(RankError::NotRunning),
                [1.0, ..] => Some(RankError::Interrupted),
                [_, highest, lowest] => (highest != -lowest).then_some(RankError::Disagreement),
            };
        }
        self.ended.clone().map_or(Ok(()), Err)
    }
}

impl std::fmt::Debug for Ranks {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "rank {} of {}", self.rank, self.count)
    }
}
