//! How much memory the process has, and how much it may have.

use std::fmt::Display;
use std::fs::read_to_string;
use std::path::Path;

use super::{Options, RunError};
use crate::output::bytes;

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
        let read = |path: &str| read_to_string(path).unwrap_or_default();
        let (status, limits) = (read("/proc/self/status"), read("/proc/self/limits"));
        let resident = kibibytes(&status, "VmRSS:").unwrap_or(0);
        // What is mapped and untouched counts against these two limits, but is no part of an estimate.
        let process = |limit: &str, mapped: &str| {
            Some(field(&limits, limit)?.saturating_sub(kibibytes(&status, mapped)?.saturating_sub(resident)))
        };
        let candidates = [
            (options.max_memory, "--max-memory allows"),
            (available().map(|free| free / sharers + resident), "this machine has only"),
            (
                container(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup")).map(|all| all / sharers),
                "its container allows",
            ),
            (process("Max data size", "VmData:"), "`ulimit -d` leaves"),
            (process("Max address space", "VmSize:"), "`ulimit -v` leaves"),
        ];
        let is_per_rank = ranks.is_some_and(|ranks| ranks.count() > 1);
        let mut tightest = Self { bytes: u64::MAX, set_by: "the address space holds", is_per_rank };
        for (bytes, set_by) in candidates {
            let own = bytes.unwrap_or(u64::MAX);
            let all = ranks.map(|ranks| ranks.gather(own as f64)).transpose()?.unwrap_or_default();
            let bytes = all.into_iter().map(|bytes| bytes as u64).min().unwrap_or(own);
            if bytes < tightest.bytes {
                tightest = Self { bytes, set_by, is_per_rank };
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
