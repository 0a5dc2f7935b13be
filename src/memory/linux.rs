//! What Linux reports. The crates for this look only at the root control group, or count its cached
//! files as used.

use std::fs::read_to_string;
use std::path::Path;

use super::Room;

/// The number that follows `label` at the start of a line of a file.
fn field(file: impl AsRef<Path>, label: &str) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The bytes that the process holds, apart from mapped files.
pub fn resident() -> f64 {
    let kibibytes = |label| field("/proc/self/status", label);
    1024.0 * kibibytes("RssAnon:").or_else(|| kibibytes("VmRSS:")).unwrap_or(0.0)
}

/// Under the limits of this process alone, past which an allocation fails.
pub fn own_rooms() -> Vec<Room> {
    let room = |(limit, used, name)| {
        Some((
            field("/proc/self/limits", limit)? - 1024.0 * field("/proc/self/status", used)?,
            name,
        ))
    };
    let limits = [
        ("Max address space", "VmSize:", "the process's address-space limit"),
        ("Max data size", "VmData:", "the process's data limit"),
    ];
    limits.into_iter().filter_map(room).collect()
}

/// Under the limits that it shares with other processes.
pub fn shared_rooms() -> Vec<Room> {
    let machine = field("/proc/meminfo", "MemAvailable:").map(|kib| (1024.0 * kib, "free memory"));
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = container_room(&groups, Path::new("/sys/fs/cgroup"));
    machine.into_iter().chain(container.map(|room| (room, "the container's limit"))).collect()
}

/// The files of a control group, in one version of the interface.
struct Layout {
    folder: &'static str,
    /// Past `memory.high` a process is not killed, but it is slowed to a crawl.
    limits: &'static [&'static str],
    used: &'static str,
    /// The kernel drops cached files, recently read or not, before it refuses memory.
    cache: [&'static str; 2],
}

const VERSION_1: Layout = Layout {
    folder: "memory",
    limits: &["memory.limit_in_bytes"],
    used: "memory.usage_in_bytes",
    cache: ["total_inactive_file", "total_active_file"],
};
const VERSION_2: Layout = Layout {
    folder: "",
    limits: &["memory.max", "memory.high"],
    used: "memory.current",
    cache: ["inactive_file", "active_file"],
};

/// The least room in this process's control groups and their parents.
fn container_room(groups: &str, root: &Path) -> Option<f64> {
    let mut rooms = Vec::new();
    for line in groups.lines() {
        let (layout, path) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", path] => (VERSION_2, path),
            [_, controllers, path] if controllers.contains("memory") => (VERSION_1, path),
            _ => continue,
        };
        for group in Path::new(path.trim_start_matches('/')).ancestors() {
            let read = |file: &str, label: &str| {
                field(root.join(layout.folder).join(group).join(file), label)
            };
            let Some(used) = read(layout.used, "") else { continue };
            let cache: f64 =
                layout.cache.iter().filter_map(|label| read("memory.stat", label)).sum();
            let limits = layout.limits.iter().filter_map(|file| read(file, ""));
            rooms.extend(limits.map(|limit| limit - (used - cache).max(0.0)));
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
            ("job/memory.stat", "anon 1\ninactive_file 100\nactive_file 250\nshmem 40\n"),
            ("slow/memory.max", "1000\n"),
            ("slow/memory.high", "600\n"),
            ("slow/memory.current", "100\n"),
            ("memory/memory.stat", "active_file 7\ntotal_active_file 20\n"),
            ("job/step/memory.max", "max\n"),
            ("job/step/memory.current", "300\n"),
            ("memory/memory.limit_in_bytes", "500\n"),
            ("memory/memory.usage_in_bytes", "450\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(container_room("0::/job/step\n", root.path()), Some(950.0));
        assert_eq!(container_room("0::/slow\n", root.path()), Some(500.0));
        assert_eq!(container_room("3:cpu:/\n4:memory:/hidden\n", root.path()), Some(70.0));
        assert_eq!(container_room("0::/other\n", root.path()), None);
    }
}
