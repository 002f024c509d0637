//! What the operating system says about memory.

use std::collections::HashMap;
use std::fs::read_to_string;
use std::num::NonZero;

/// The stack of each thread.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// A limit on mappings. These count even where they are never touched, and so are no part of an estimate.
pub(super) struct Ulimit {
    /// The limit, less what is mapped and untouched so far.
    bytes: u64,
    per_thread: u64,
}

impl Ulimit {
    /// `ulimit -d`, if it is set.
    pub fn data() -> Option<Self> {
        Self::find("Max data size", "VmData:", STACK_BYTES as u64)
    }

    /// `ulimit -v`, if it is set.
    pub fn address_space() -> Option<Self> {
        const MALLOC_ARENA: u64 = 64 << 20;
        Self::find("Max address space", "VmSize:", STACK_BYTES as u64 + MALLOC_ARENA)
    }

    fn find(limit_key: &str, mapped_key: &str, per_thread: u64) -> Option<Self> {
        let status = read("/proc/self/status");
        let untouched = kibibytes(&status, mapped_key)?.saturating_sub(kibibytes(&status, "VmRSS:")?);
        let bytes = field(&read("/proc/self/limits"), limit_key)?.saturating_sub(untouched);
        // faer's products map twice the last-level cache in each thread, and abort if they cannot.
        Some(Self { bytes, per_thread: per_thread + 2 * last_level_cache() })
    }

    pub fn leaves(&self, threads: usize) -> u64 {
        self.bytes.saturating_sub(self.per_thread * threads as u64)
    }
}

/// Fewer threads than cores, if one for each would take over a quarter of what `ulimit` allows.
pub(crate) fn threads_within_ulimit() -> Option<usize> {
    let limits = [Ulimit::data(), Ulimit::address_space()].into_iter().flatten();
    let most = limits.map(|limit| limit.bytes / 4 / limit.per_thread).min()?;
    (most < cores() as u64).then_some(most.max(1) as usize)
}

pub(super) fn cores() -> usize {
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
pub(super) fn available() -> Option<u64> {
    kibibytes(&read_to_string("/proc/meminfo").ok()?, "MemAvailable:")
}

/// Other systems hand over memory that they report as used, so all of it counts.
#[cfg(not(target_os = "linux"))]
pub(super) fn available() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    Some(system.total_memory()).filter(|&total| total > 0)
}

/// What the process holds now.
pub(super) fn resident() -> u64 {
    kibibytes(&read("/proc/self/status"), "VmRSS:").unwrap_or(0)
}

/// The number that follows `key` at the start of a line.
fn field(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

fn kibibytes(text: &str, key: &str) -> Option<u64> {
    field(text, key).map(|count| count << 10)
}
