//! Huge pages for memory that a peer has already allocated.

use anyhow::{Context, Result};
use std::fs::read_to_string;

/// Moves the process's anonymous memory into huge pages, as far as the kernel will: it needs
/// Linux 6.1. Returns the percentage that is in them.
pub fn into_huge_pages() -> Result<f64> {
    for line in read_to_string("/proc/self/maps")?.lines() {
        let fields: Vec<&str> = line.split_whitespace().collect();
        if let [range, "rw-p", _, _, _] | [range, "rw-p", _, _, _, "[heap]"] = fields[..] {
            let (start, end) = range.split_once('-').context("a mapping without a range")?;
            let start = usize::from_str_radix(start, 16)?;
            let end = usize::from_str_radix(end, 16)?;
            // SAFETY: the advice alters no byte and no mapping, whatever the range holds.
            unsafe { libc::madvise(start as *mut _, end - start, libc::MADV_COLLAPSE) };
        }
    }
    let totals = read_to_string("/proc/self/smaps_rollup")?;
    let total = |name| {
        let rest = totals.lines().find_map(|line| line.strip_prefix(name));
        let value = rest.and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
        value.with_context(|| format!("smaps_rollup has no {name}"))
    };
    Ok(100.0 * total("AnonHugePages:")? / total("Anonymous:")?)
}
