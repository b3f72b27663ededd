//! How much more memory this process can use. It is known only on Linux; elsewhere the answer is
//! `None`.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// For work that needs up to this many bytes, reading the system's limits would cost more than the
/// work itself.
pub(crate) const SMALL_JOB: u64 = 1 << 24;

/// Bytes of memory and swap that are left, under the limits of the machine and of the process's
/// control groups.
pub(crate) fn available() -> Option<u64> {
    SystemFiles::running().available()
}

/// Bytes that the process could still use without swapping.
pub(crate) fn free() -> Option<u64> {
    let files = SystemFiles::running();
    let left = files.left()?;
    Some(left.memory.min(left.both).min(files.address_space().unwrap_or(u64::MAX)))
}

/// The address space that `ulimit -v` and `ulimit -d` leave, if either is set.
pub(crate) fn address_space() -> Option<u64> {
    SystemFiles::running().address_space()
}

/// The most bytes that the process could hold, if it first freed all its memory.
#[cfg(feature = "build")]
pub(crate) fn ceiling() -> Option<u64> {
    SystemFiles::running().ceiling()
}

/// Fails if `needed` bytes are more than is left. The allocation itself would succeed, but the
/// process would be killed when it used the memory.
pub(crate) fn require(needed: u64) -> crate::Result<()> {
    if needed <= SMALL_JOB {
        return Ok(());
    }
    match available().into_iter().chain(address_space()).min() {
        available @ Some(bytes) if bytes < needed => {
            Err(crate::Error::OutOfMemory { needed, available })
        }
        _ => Ok(()),
    }
}

/// Each memory limit in `/proc/self/limits`, and the line of `/proc/self/status` that has the usage
/// it limits.
const LIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// Reads `/proc` and the control groups' files below a root directory, which is `/` except in
/// tests.
struct SystemFiles<'a>(&'a Path);

/// The bytes that are left under all the limits seen so far.
struct Headroom {
    memory: u64,
    swap: u64,
    /// Memory and swap together. Version 1 of control groups limits this sum, and not swap alone.
    both: u64,
}

impl SystemFiles<'_> {
    fn running() -> Self {
        Self(Path::new("/"))
    }

    fn available(&self) -> Option<u64> {
        self.left().map(|left| left.both.min(left.memory + left.swap))
    }

    fn left(&self) -> Option<Headroom> {
        let info = read(self.0, "proc/meminfo");
        let mut left = Headroom {
            memory: 1024 * value(&info, "MemAvailable:")?,
            swap: 1024 * value(&info, "SwapFree:").unwrap_or(0),
            both: u64::MAX,
        };
        self.groups(None).iter().for_each(|group| left.limit_by_version_2(group));
        for (depth, group) in self.groups(Some("memory")).iter().enumerate() {
            if depth > 0 && number(group, "memory.use_hierarchy") == Some(0) {
                break;
            }
            if depth == 0 && number(group, "memory.swappiness") == Some(0) {
                left.swap = 0;
            }
            left.limit_by_version_1(group);
        }
        Some(left)
    }

    fn address_space(&self) -> Option<u64> {
        let limits = read(self.0, "proc/self/limits");
        let left =
            |(limit, used)| Some(value(&limits, limit)?.saturating_sub(self.status_bytes(used)));
        LIMITS.into_iter().filter_map(left).min()
    }

    #[cfg(feature = "build")]
    fn ceiling(&self) -> Option<u64> {
        let limits = read(self.0, "proc/self/limits");
        let memory = self
            .available()
            .map(|left| left + self.status_bytes("RssAnon:") + self.status_bytes("VmSwap:"));
        LIMITS.into_iter().filter_map(|(limit, _)| value(&limits, limit)).chain(memory).min()
    }

    /// The size under `key` in `/proc/self/status`, in bytes.
    fn status_bytes(&self, key: &str) -> u64 {
        1024 * value(&read(self.0, "proc/self/status"), key).unwrap_or(0)
    }

    /// The directories of the process's control group and its ancestors, as far as they are
    /// mounted. `controller` names a controller of version 1; `None` selects version 2.
    fn groups(&self, controller: Option<&str>) -> Vec<PathBuf> {
        let lists = |list: &str, name: &str| list.split(',').any(|item| item == name);
        let memberships = read(self.0, "proc/self/cgroup");
        let membership = memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            lists(controllers, controller.unwrap_or("")).then_some(Path::new(path))
        });
        let through_mount = |line: &str| {
            let (mount, file_system) = line.split_once(" - ")?;
            let mut fields = mount.split(' ').skip(3).map(unescape);
            // A container often mounts only its own part of the tree.
            let below = membership?.strip_prefix(fields.next()?).ok()?;
            let top = self.0.join(fields.next()?.trim_start_matches('/'));
            let is_wanted = match (controller, file_system.split_once(' ')?) {
                (None, (kind, _)) => kind == "cgroup2",
                (Some(name), (kind, rest)) => {
                    kind == "cgroup" && lists(rest.rsplit(' ').next()?, name)
                }
            };
            is_wanted.then(|| below.ancestors().map(|group| top.join(group)).collect())
        };
        let mounts = read(self.0, "proc/self/mountinfo");
        mounts.lines().filter_map(through_mount).max_by_key(Vec::len).unwrap_or_default()
    }
}

// The page cache does not count as used, since the kernel can reclaim it. Shared memory and tmpfs
// count, although the kernel lists them as cache, since it cannot drop them.
impl Headroom {
    fn limit_by_version_2(&mut self, group: &Path) {
        let held = ["anon", "shmem", "slab_unreclaimable", "pagetables", "kernel_stack", "sock"];
        let stat = read(group, "memory.stat");
        let used = held.iter().filter_map(|key| value(&stat, key)).sum();
        lower(&mut self.memory, number(group, "memory.max"), used);
        // Above `memory.high` a process is not killed, but slowed almost to a stop.
        lower(&mut self.memory, number(group, "memory.high"), used);
        let swapped = number(group, "memory.swap.current").unwrap_or(0);
        lower(&mut self.swap, number(group, "memory.swap.max"), swapped);
        lower(&mut self.swap, number(group, "memory.swap.high"), swapped);
    }

    fn limit_by_version_1(&mut self, group: &Path) {
        let stat = read(group, "memory.stat");
        let used = ["total_rss", "total_shmem"].iter().filter_map(|key| value(&stat, key)).sum();
        let with_swap = used + value(&stat, "total_swap").unwrap_or(0);
        lower(&mut self.memory, number(group, "memory.limit_in_bytes"), used);
        lower(&mut self.both, number(group, "memory.memsw.limit_in_bytes"), with_swap);
        // The hierarchical limits also cover ancestor groups that are outside the mount.
        lower(&mut self.memory, value(&stat, "hierarchical_memory_limit"), used);
        lower(&mut self.both, value(&stat, "hierarchical_memsw_limit"), with_swap);
    }
}

fn lower(left: &mut u64, limit: Option<u64>, used: u64) {
    *left = limit.map_or(*left, |limit| limit.saturating_sub(used).min(*left));
}

/// A file's text, or an empty string if it cannot be read. The conversion is lossy, since a mount's
/// or a program's name need not be UTF-8.
fn read(folder: &Path, name: &str) -> String {
    String::from_utf8_lossy(&std::fs::read(folder.join(name)).unwrap_or_default()).into_owned()
}

/// The number that a file holds, or `None` if the file says `max` or is absent.
fn number(folder: &Path, name: &str) -> Option<u64> {
    read_to_string(folder.join(name)).ok()?.trim().parse().ok()
}

/// The number after `key` on the line that starts with it.
fn value(text: &str, key: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix([' ', '\t']))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// Decodes the octal escapes in a path from `mountinfo`.
fn unescape(path: &str) -> String {
    path.replace(r"\040", " ").replace(r"\011", "\t").replace(r"\012", "\n").replace(r"\134", r"\")
}

#[cfg(test)]
mod tests;
