use super::SystemFiles;

/// A machine with 1,024,000 bytes of memory and 102,400 of swap left.
struct Machine(tempfile::TempDir);

impl Machine {
    fn new(memberships: &str, mounts: &str) -> Self {
        let machine = Self(tempfile::tempdir().unwrap());
        machine.with("proc/meminfo", "MemFree: 1 kB\nMemAvailable:  1000 kB\nSwapFree: 100 kB\n");
        machine.with("proc/self/cgroup", memberships);
        machine.with("proc/self/mountinfo", &format!("1 0 8:1 / / rw - ext4 /dev/a rw\n{mounts}"));
        machine
    }

    /// Writes a file, and returns the bytes that are then available.
    fn with(&self, name: &str, text: &str) -> u64 {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
        SystemFiles(self.0.path()).available().unwrap()
    }
}

#[test]
fn version_2_limits_memory_and_swap_apart_at_every_level() {
    let machine = Machine::new("0::/a/b\n", "2 1 0:9 / /cg rw shared:4 - cgroup2 cgroup2 rw\n");
    assert_eq!(machine.with("cg/a/b/memory.max", "max\n"), 1_126_400);
    assert_eq!(machine.with("cg/other/memory.max", "1\n"), 1_126_400);
    assert_eq!(machine.with("cg/a/memory.max", "9000\n"), 9000 + 102_400);
    assert_eq!(machine.with("cg/a/b/memory.swap.max", "50\n"), 9050);
    assert_eq!(machine.with("cg/a/b/memory.swap.current", "20\n"), 9030);
    assert_eq!(machine.with("cg/a/memory.stat", "anon_thp 7\nanon 300\nfile 6000\n"), 8730);
    assert_eq!(machine.with("cg/a/memory.stat", "anon 300\nfile 6000\nshmem 2000\n"), 6730);
    assert_eq!(machine.with("cg/a/b/memory.high", "5000\n"), 5030);
    assert_eq!(machine.with("cg/a/b/memory.stat", "anon 5001\n"), 30);
}

#[test]
fn version_1_is_nested_and_limits_memory_with_swap() {
    let mounts = "2 1 0:8 / /cpu rw - cgroup cgroup rw,cpu\n\
                  3 1 0:9 / /m\\040n rw - cgroup cgroup rw,blkio,memory\n";
    let machine = Machine::new("5:cpu:/x\n4:blkio,memory:/slurm/job/step\n0::/\n", mounts);
    let with = |name: &str, text| machine.with(&format!("m n/slurm/{name}"), text);
    assert_eq!(with("job/step/memory.limit_in_bytes", "9223372036854771712\n"), 1_126_400);
    assert_eq!(with("job/memory.limit_in_bytes", "9000\n"), 9000 + 102_400);
    assert_eq!(with("job/memory.memsw.limit_in_bytes", "9500\n"), 9500);
    let stat = "rss 1\ntotal_cache 5000\ntotal_rss 300\ntotal_shmem 2000\ntotal_swap 100\n";
    assert_eq!(with("job/memory.stat", stat), 7100);
    assert_eq!(with("job/step/memory.swappiness", "0\n"), 6700);
    assert_eq!(with("memory.limit_in_bytes", "10\n"), 10);
    assert_eq!(with("memory.use_hierarchy", "0\n"), 6700);
}

#[test]
fn a_container_sees_only_its_own_part_of_the_tree() {
    let mounts = "3 1 0:9 /docker/id /m rw - cgroup cgroup rw,memory\n";
    let machine = Machine::new("4:memory:/docker/id/inner\n", mounts);
    assert_eq!(machine.with("m/memory.stat", "hierarchical_memsw_limit 800\ntotal_rss 5\n"), 795);
    assert_eq!(machine.with("m/inner/memory.memsw.limit_in_bytes", "70\n"), 70);
}

#[test]
fn resource_limits_bound_the_address_space() {
    let machine = Machine::new("", "");
    let files = SystemFiles(machine.0.path());
    machine.with("proc/self/status", "VmSize:\t  20 kB\nVmData:\t  10 kB\nRssAnon:\t 2 kB\n");
    for (data, all, left, ceiling) in [
        ("unlimited", "unlimited", None, 1_126_400 + 2048),
        ("unlimited", "30000", Some(30_000 - 20_480), 30_000),
        ("11000", "30000", Some(11_000 - 10_240), 11_000),
    ] {
        let limits =
            format!("Max data size  {data}  99999  bytes\nMax address space  {all}  99999\n");
        machine.with("proc/self/limits", &limits);
        assert_eq!((files.address_space(), files.ceiling()), (left, Some(ceiling)));
    }
}
