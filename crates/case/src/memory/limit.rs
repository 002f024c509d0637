//! The tightest limit on memory, and the refusal of what exceeds it.

use std::fmt::Display;

use helmdg_engine::Ranks;
use helmdg_engine::wording::bytes;

use super::control_group;
use super::machine::{self, Ulimit};
use crate::error::RunError;

/// What the program and its tables may map before the size of a solve is known.
const START: u64 = 32 << 20;

/// The most memory that the whole process may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryLimit {
    bytes: u64,
    /// Completes "… 2 GiB".
    set_by: &'static str,
    is_per_rank: bool,
}

impl MemoryLimit {
    /// The tightest of the limits of the machine, the container, the process and the user.
    ///
    /// The ranks of a host have equal parts of it, and all ranks take the tightest limit that any of them has.
    pub fn find(asked: Option<u64>, threads: Option<usize>, ranks: Option<&Ranks>) -> Result<Self, RunError> {
        let sharers = ranks.map_or(1, |ranks| ranks.on_host() as u64);
        let threads = threads.unwrap_or_else(machine::cores);
        let on_machine = machine::available().map(|free| free / sharers + machine::resident());
        let in_container = control_group::allowance(sharers, machine::resident());
        let mappings = [(Ulimit::data(), "`ulimit -d` leaves"), (Ulimit::address_space(), "`ulimit -v` leaves")];

        let is_per_rank = ranks.is_some_and(|ranks| ranks.count() > 1);
        let agreed = |own: Option<u64>, set_by| -> Result<Self, RunError> {
            let own = own.unwrap_or(u64::MAX);
            let all = ranks.map(|ranks| ranks.gather(own as f64)).transpose()?.unwrap_or_default();
            let bytes = all.into_iter().map(|bytes| bytes as u64).min().unwrap_or(own);
            Ok(Self { bytes, set_by, is_per_rank })
        };
        let mut limits = vec![
            agreed(asked, "--max-memory allows")?,
            agreed(on_machine, "this machine has only")?,
            agreed(in_container, "its container has only")?,
        ];
        for (ulimit, set_by) in mappings {
            let limit = agreed(ulimit.map(|ulimit| ulimit.leaves(threads)), set_by)?;
            limit.admit("starting", START as f64, "raise that limit, of which each thread's buffers take a part")?;
            limits.push(limit);
        }
        let unlimited = Self { bytes: u64::MAX, set_by: "the address space holds", is_per_rank };
        Ok(limits
            .into_iter()
            .fold(unlimited, |tightest, limit| if limit.bytes < tightest.bytes { limit } else { tightest }))
    }

    /// The refusal of `what`, which needs about this many bytes.
    pub fn refusal(&self, what: impl Display, needed: f64, remedy: &str) -> RunError {
        let needed = bytes(needed);
        let limit = bytes(self.bytes as f64);
        let [one, each] = if self.is_per_rank { [" on one rank", " for each"] } else { [""; 2] };
        let set_by = self.set_by;
        RunError::Refused(format!("{what} needs about {needed} of memory{one}, and {set_by} {limit}{each}; {remedy}"))
    }

    pub fn admit(&self, what: impl Display, needed: f64, remedy: &str) -> Result<(), RunError> {
        if needed <= self.bytes as f64 { Ok(()) } else { Err(self.refusal(what, needed, remedy)) }
    }

    /// What is left beside `reserved` bytes.
    pub fn less(&self, reserved: usize) -> usize {
        usize::try_from(self.bytes).unwrap_or(usize::MAX).saturating_sub(reserved)
    }
}
