//! How much more memory this process can use. Only Linux tells; elsewhere the answer is `None`.

use std::fs::read_to_string;
use std::path::Path;

/// The least of what the machine and the process's control groups have left.
pub(crate) fn available() -> Option<u64> {
    let info = read_to_string("/proc/meminfo").ok()?;
    let machine = 1024 * (value(&info, "MemAvailable:")? + value(&info, "SwapFree:").unwrap_or(0));
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or("");
    let root = Path::new("/sys/fs/cgroup");
    let version_2 = |group: &Path| left(&root.join(group), "memory.max", "anon");
    let version_1 = left(&root.join("memory"), "memory.limit_in_bytes", "total_rss");
    Path::new(own).ancestors().filter_map(version_2).chain(version_1).chain([machine]).min()
}

/// Refuses work that needs more than is left. Reserving it would succeed, and using it be fatal.
pub(crate) fn require(needed: u64) -> crate::Result<()> {
    // Asking costs more than a small job.
    match if needed > 1 << 24 { available() } else { None } {
        available @ Some(bytes) if bytes < needed => {
            Err(crate::Error::OutOfMemory { needed, available })
        }
        _ => Ok(()),
    }
}

/// A group's limit less its anonymous memory. Cached files do not count, as they give way.
fn left(group: &Path, limit: &str, used: &str) -> Option<u64> {
    let limit: u64 = read_to_string(group.join(limit)).ok()?.trim().parse().ok()?;
    Some(limit.saturating_sub(value(&read_to_string(group.join("memory.stat")).ok()?, used)?))
}

/// The number after `key` on the line that starts with it.
fn value(text: &str, key: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next() == Some(key)).then(|| words.next()?.parse().ok())?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_group_has_its_limit_less_its_anonymous_memory() {
        let group = tempfile::tempdir().unwrap();
        let write = |name, text| std::fs::write(group.path().join(name), text).unwrap();
        write("memory.stat", "anon_thp 7\nanon 300\nfile 600\n");
        write("memory.max", "1000\n");
        assert_eq!(super::left(group.path(), "memory.max", "anon"), Some(700));
        write("memory.max", "max\n");
        assert_eq!(super::left(group.path(), "memory.max", "anon"), None);
    }
}
