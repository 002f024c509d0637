//! The memory that Linux's control groups leave to a process: those of a container, a service or a batch job.

use std::fs::read_to_string;
use std::path::Path;

/// What a version of control groups calls its files.
struct GroupFiles {
    /// The hierarchy's folder, under the common mount point.
    folder: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The entries of `memory.stat` that the kernel frees when it needs room. Files in tmpfs are in none of them.
    reclaimable: &'static [&'static str],
}

const VERSION_1: GroupFiles = GroupFiles {
    folder: "memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    reclaimable: &["total_active_file", "total_inactive_file"],
};

/// Above `memory.high` a process is not killed, but slowed until it all but stands still.
const VERSION_2: GroupFiles = GroupFiles {
    folder: "",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    reclaimable: &["active_file", "inactive_file", "slab_reclaimable"],
};

/// The most that this process may hold, as one of `sharers` that divide what is free. It holds `resident` bytes now.
pub(super) fn allowance(sharers: u64, resident: u64) -> Option<u64> {
    let membership = read_to_string("/proc/self/cgroup").ok()?;
    allowance_under(Path::new("/sys/fs/cgroup"), &membership, sharers, resident)
}

/// The least over the groups that `membership` lists, and their ancestors.
fn allowance_under(mount: &Path, membership: &str, sharers: u64, resident: u64) -> Option<u64> {
    let of_hierarchy = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let files = match controllers {
            "" => &VERSION_2,
            _ if controllers.split(',').any(|name| name == "memory") => &VERSION_1,
            _ => return None,
        };
        let of_group = |group: &Path| {
            let folder = mount.join(files.folder).join(group);
            let limit = files.limit(&folder)?;
            let free = limit.saturating_sub(files.used(&folder));
            Some((free / sharers).saturating_add(resident).min(limit / sharers))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(of_group).min()
    };
    membership.lines().filter_map(of_hierarchy).min()
}

impl GroupFiles {
    fn limit(&self, folder: &Path) -> Option<u64> {
        // Version 1 also tells the limit of the ancestors that a container cannot see.
        let inherited = statistic(folder, "hierarchical_memory_limit");
        self.limits.iter().filter_map(|name| number(&folder.join(name))).chain(inherited).min()
    }

    /// What the group and its descendants hold, and cannot give back.
    fn used(&self, folder: &Path) -> u64 {
        let reclaimable = self.reclaimable.iter().filter_map(|key| statistic(folder, key)).sum();
        number(&folder.join(self.usage)).unwrap_or(0).saturating_sub(reclaimable)
    }
}

/// Nothing for a file that is missing, or says `max`.
fn number(path: &Path) -> Option<u64> {
    read_to_string(path).ok()?.trim().parse().ok()
}

fn statistic(folder: &Path, key: &str) -> Option<u64> {
    let statistics = read_to_string(folder.join("memory.stat")).ok()?;
    statistics.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(' ')?.parse().ok())
}

#[cfg(test)]
mod tests {
    /// For a process that holds 100 bytes.
    fn allowance(membership: &str, sharers: u64, files: &[(&str, &str)]) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        super::allowance_under(mount.path(), membership, sharers, 100)
    }

    #[test]
    fn the_tightest_limit_of_a_group_or_an_ancestor_counts() {
        let files = [
            ("job/step/memory.max", "max"),
            ("job/step/memory.high", "max"),
            ("job/memory.max", "3000"),
            ("service/memory.max", "4000"),
            ("service/memory.high", "2500"),
            ("memory.max", "5000"),
            ("memory/memory.limit_in_bytes", "2000"),
            ("memory/inner/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/inner/memory.stat", "hierarchical_memory_limit 1500"),
        ];
        assert_eq!(allowance("0::/job/step\n", 1, &files), Some(3000));
        assert_eq!(allowance("0::/service\n", 1, &files), Some(2500));
        assert_eq!(allowance("5:cpu:/job\n4:memory:/docker/abc\n", 1, &files), Some(2000));
        assert_eq!(allowance("4:memory:/inner\n", 1, &files), Some(1500));
        assert_eq!(allowance("5:cpu:/job\n", 1, &files), None);
    }

    #[test]
    fn what_others_hold_is_taken_off_but_their_cache_is_not() {
        let files = [
            ("job/step/memory.max", "3000"),
            ("job/step/memory.current", "100"),
            ("job/memory.max", "5000"),
            ("job/memory.current", "4900"),
            ("job/memory.stat", "file 1500\nshmem 500\ninactive_file 700\nactive_file 300\nslab_reclaimable 100"),
            ("memory/memory.limit_in_bytes", "2000"),
            ("memory/memory.usage_in_bytes", "1900"),
            ("memory/memory.stat", "inactive_file 1\ntotal_cache 900\ntotal_inactive_file 400\ntotal_active_file 200"),
            ("full/memory.high", "1000"),
            ("full/memory.current", "1200"),
        ];
        // The job has 100 bytes unused and 1100 to reclaim.
        assert_eq!(allowance("0::/job/step\n", 1, &files), Some(1200 + 100));
        assert_eq!(allowance("0::/job/step\n", 4, &files), Some(300 + 100));
        assert_eq!(allowance("4:memory:/\n", 1, &files), Some(700 + 100));
        assert_eq!(allowance("0::/full\n", 1, &files), Some(100));
    }
}
