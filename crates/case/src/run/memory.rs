//! How much memory the process has, and how much it may have.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::read_to_string;
use std::num::NonZero;
use std::path::Path;

use super::{Options, RunError};
use crate::output::bytes;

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
    pub fn find(options: &Options) -> Result<Self, RunError> {
        let (ranks, sharers) = (options.ranks(), options.ranks().map_or(1, |ranks| ranks.on_host() as u64));
        let resident = kibibytes(&read("/proc/self/status"), "VmRSS:").unwrap_or(0);
        let threads = options.thread_count().unwrap_or_else(cores);
        let [data, address_space] = Ulimit::both().map(|limit| limit.map(|limit| limit.leaves(threads)));
        let candidates = [
            (options.max_memory, "--max-memory allows"),
            (available().map(|free| free / sharers + resident), "this machine has only"),
            (
                container(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup")).map(|all| all / sharers),
                "its container allows",
            ),
            (data, "`ulimit -d` leaves"),
            (address_space, "`ulimit -v` leaves"),
        ];
        let is_per_rank = ranks.is_some_and(|ranks| ranks.count() > 1);
        let mut tightest = Self { bytes: u64::MAX, set_by: "the address space holds", is_per_rank };
        for (bytes, set_by) in candidates {
            let own = bytes.unwrap_or(u64::MAX);
            let all = ranks.map(|ranks| ranks.gather(own as f64)).transpose()?.unwrap_or_default();
            let bytes = all.into_iter().map(|bytes| bytes as u64).min().unwrap_or(own);
            let limit = Self { bytes, set_by, is_per_rank };
            if set_by.starts_with("`ulimit") {
                limit.admit(
                    "starting",
                    START as f64,
                    "raise that limit, of which each thread's buffers take a part",
                )?;
            }
            if bytes < tightest.bytes {
                tightest = limit;
            }
        }
        Ok(tightest)
    }

    /// The refusal of `what`, which needs about this many bytes.
    pub fn refusal(&self, what: impl Display, needed: f64, remedy: &str) -> RunError {
        let (needed, limit) = (bytes(needed), bytes(self.bytes as f64));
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

/// A limit on mappings. These count even where they are never touched, and so are no part of an estimate.
struct Ulimit {
    /// The limit, less what is mapped and untouched so far.
    bytes: u64,
    per_thread: u64,
}

impl Ulimit {
    /// `ulimit -d` and `ulimit -v`, where they are set.
    fn both() -> [Option<Self>; 2] {
        const STACK: u64 = 8 << 20;
        const MALLOC_ARENA: u64 = 64 << 20;
        let (status, limits) = (read("/proc/self/status"), read("/proc/self/limits"));
        let kinds = [("Max data size", "VmData:", STACK), ("Max address space", "VmSize:", STACK + MALLOC_ARENA)];
        kinds.map(|(limit, mapped, per_thread)| {
            let untouched = kibibytes(&status, mapped)?.saturating_sub(kibibytes(&status, "VmRSS:")?);
            let bytes = field(&limits, limit)?.saturating_sub(untouched);
            // faer's products map twice the last-level cache in each thread, and abort if they cannot.
            Some(Self { bytes, per_thread: per_thread + 2 * last_level_cache() })
        })
    }

    fn leaves(&self, threads: usize) -> u64 {
        self.bytes.saturating_sub(self.per_thread * threads as u64)
    }
}

/// Fewer threads than cores, if one for each would take over a quarter of what `ulimit` allows.
pub(super) fn threads_within_ulimit() -> Option<usize> {
    let most = Ulimit::both().into_iter().flatten().map(|limit| limit.bytes / 4 / limit.per_thread).min()?;
    (most < cores() as u64).then_some(most.max(1) as usize)
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// The bytes of all level 3 caches together.
fn last_level_cache() -> u64 {
    let cache = |cpu: usize| {
        let file = |name: &str| read_to_string(format!("/sys/devices/system/cpu/cpu{cpu}/cache/index3/{name}")).ok();
        Some((file("shared_cpu_list")?, file("size")?.trim().trim_end_matches('K').parse::<u64>().ok()? << 10))
    };
    (0..).map_while(cache).collect::<HashMap<_, _>>().values().sum()
}

fn read(path: &str) -> String {
    read_to_string(path).unwrap_or_default()
}

/// The most memory that the process has held.
pub(crate) fn peak() -> Option<u64> {
    kibibytes(&read_to_string("/proc/self/status").ok()?, "VmHWM:")
}

#[cfg(target_os = "linux")]
fn available() -> Option<u64> {
    kibibytes(&read_to_string("/proc/meminfo").ok()?, "MemAvailable:")
}

/// Other systems hand over memory that they report as used, so all of it counts.
#[cfg(not(target_os = "linux"))]
fn available() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    Some(system.total_memory()).filter(|&total| total > 0)
}

/// The tightest limit of the control groups, of version 1 or 2, that `membership` lists, and of their ancestors.
fn container(membership: &str, root: &Path) -> Option<u64> {
    let tightest = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group: &Path| read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    };
    membership.lines().filter_map(tightest).min()
}

/// The number that follows `key` at the start of a line.
fn field(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

fn kibibytes(text: &str, key: &str) -> Option<u64> {
    field(text, key).map(|count| count << 10)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tightest_control_group_counts() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "3000\n"),
            ("memory.max", "5000\n"),
            ("memory/memory.limit_in_bytes", "2000\n"),
        ];
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(super::container("0::/job/step\n", root.path()), Some(3000));
        assert_eq!(super::container("5:cpu:/job\n4:memory:/docker/abc\n", root.path()), Some(2000));
        assert_eq!(super::container("5:cpu:/job\n", root.path()), None);
    }
}
