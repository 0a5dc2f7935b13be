//! How much more memory this process can have.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

/// A need that cannot be met, in bytes, and the limit that stands in the way.
pub struct Shortage {
    pub what: String,
    pub needed: f64,
    pub available: f64,
    pub limit: &'static str,
}

/// Smaller needs are granted without asking the system.
const TRIVIAL_BYTES: f64 = 8e6;
/// Room for thread stacks, buffers and the allocator's slack.
const OVERHEAD_BYTES: f64 = 16e6;

/// Refuses `what` if it needs more bytes than are available.
pub fn check(needed: f64, what: impl FnOnce() -> String) -> Result<(), Shortage> {
    if needed < TRIVIAL_BYTES {
        return Ok(());
    }
    // Threads take address space too, so start them before looking.
    static STARTED: AtomicBool = AtomicBool::new(false);
    if rayon::current_thread_index().is_none() && !STARTED.swap(true, Ordering::Relaxed) {
        rayon::broadcast(|_| drop(std::hint::black_box(vec![0u8; 1])));
    }
    let needed = needed + OVERHEAD_BYTES;
    let tightest = limits().into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    match tightest.unwrap_or_else(|| (largest_allocation(needed), "the allocator's limit")) {
        (available, limit) if needed > available => {
            Err(Shortage { what: what(), needed, available: available.max(0.0), limit })
        }
        _ => Ok(()),
    }
}

/// Where the system states no limits: halves the request until it is granted.
fn largest_allocation(mut bytes: f64) -> f64 {
    while Vec::<u8>::new().try_reserve(bytes as usize).is_err() {
        bytes /= 2.0;
    }
    bytes
}

/// The number that follows `label` at the start of a line of a file.
fn field(file: impl AsRef<Path>, label: &str) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The room left under each limit that Linux reports.
fn limits() -> Vec<(f64, &'static str)> {
    let machine = field("/proc/meminfo", "MemAvailable:").map(|kib| (1024.0 * kib, "free memory"));
    let process = |limit: &str, used: &str, name| {
        Some((
            field("/proc/self/limits", limit)? - 1024.0 * field("/proc/self/status", used)?,
            name,
        ))
    };
    let address_space =
        process("Max address space", "VmSize:", "the process's address-space limit");
    let data = process("Max data size", "VmData:", "the process's data limit");
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = container_room(&groups, Path::new("/sys/fs/cgroup"));
    let container = container.map(|room| (room, "the container's limit"));
    [machine, address_space, data, container].into_iter().flatten().collect()
}

/// The least room in this process's control groups and their parents. Idle file cache counts as room.
fn container_room(groups: &str, root: &Path) -> Option<f64> {
    let mut rooms = Vec::new();
    for line in groups.lines() {
        let (folder, path, [limit, used, cache]) = match line.splitn(3, ':').collect::<Vec<_>>()[..]
        {
            [_, "", path] => ("", path, ["memory.max", "memory.current", "inactive_file"]),
            [_, controllers, path] if controllers.contains("memory") => (
                "memory",
                path,
                ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"],
            ),
            _ => continue,
        };
        for group in Path::new(path.trim_start_matches('/')).ancestors() {
            let group = root.join(folder).join(group);
            let cache = field(group.join("memory.stat"), cache).unwrap_or(0.0);
            let usage = field(group.join(limit), "").zip(field(group.join(used), ""));
            rooms.extend(usage.map(|(limit, used)| limit - used + cache));
        }
    }
    rooms.into_iter().reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_group_counts_in_both_layouts() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "400\n"),
            ("job/memory.stat", "anon 1\ninactive_file 100\n"),
            ("job/step/memory.max", "max\n"),
            ("job/step/memory.current", "300\n"),
            ("memory/memory.limit_in_bytes", "500\n"),
            ("memory/memory.usage_in_bytes", "450\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(container_room("0::/job/step\n", root.path()), Some(700.0));
        assert_eq!(container_room("3:cpu:/\n4:memory:/hidden\n", root.path()), Some(50.0));
        assert_eq!(container_room("0::/other\n", root.path()), None);
    }
}
