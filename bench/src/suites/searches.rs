//! What the `grep` suite searches for: the flags and the pattern, in ripgrep's syntax.
//!
//! The list was fixed before its searches were timed. Add to it, but take nothing out for being slow.

pub struct Search {
    pub flags: &'static [&'static str],
    pub pattern: &'static str,
}

const fn search(flags: &'static [&'static str], pattern: &'static str) -> Search {
    Search { flags, pattern }
}

pub const SEARCHES: &[Search] = &[
    // From rare to common, and then with no literal.
    search(&[], "kmalloc_array"),
    search(&[], r"kmem_cache_\w+_bulk"),
    search(&[], "mutex_lock"),
    search(&[], "return 0;"),
    search(&["-l"], "include"),
    search(&["-c"], "^.{400,}$"),
    search(&["-c"], r"\w{60}"),
    // A function's callers, a message from the log, a typing error, and a common macro.
    search(&[], "rcu_barrier_tasks"),
    search(&["-F"], "soft lockup - CPU#"),
    search(&[], "kmalloc_aray"),
    search(&[], "EXPORT_SYMBOL_GPL"),
    // Case and words.
    search(&["-i"], "deadlock"),
    search(&["-i"], "use.after.free"),
    search(&["-w"], "tcp_v4_connect"),
    search(&["-w"], "fd"),
    // Alternations and classes.
    search(&[], "TODO|FIXME|XXX"),
    search(&[], r"copy_(from|to)_user\("),
    search(&[], "CVE-[0-9]{4}-[0-9]+"),
    search(&["-o"], "CONFIG_[A-Z0-9_]+"),
    // Anchors.
    search(&[], r"^#include <linux/(slab|mm)\.h>"),
    search(&[], r"^struct \w+_operations \{"),
    // No literal, or none of use: blanks at a line's end, text beyond ASCII, and IP addresses.
    search(&["-c"], r"[ \t]+$"),
    search(&["-l"], r"[^\x00-\x7F]"),
    search(&[], r"\b([0-9]{1,3}\.){3}[0-9]{1,3}\b"),
    // Less than every match, and more.
    search(&["-i", "-l"], "torvalds"),
    search(&["-m1"], "Copyright"),
    search(&["-C3"], "oom_kill_process"),
];

impl Search {
    /// As it is typed in a shell.
    pub fn name(&self) -> String {
        let is_word = self.pattern.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let pattern = if is_word { self.pattern.into() } else { format!("'{}'", self.pattern) };
        [self.flags, &[pattern.as_str()]].concat().join(" ")
    }
}
