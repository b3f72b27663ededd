//! Files in and out of the page cache.

use anyhow::{Result, ensure};
use memmap2::{Advice, Mmap};
use std::fs::File;
use std::io::Read;
use std::os::fd::AsRawFd;
use std::path::Path;

pub const PAGE: usize = 4096;
const HUGE_PAGE: u64 = 2 << 20;

/// Pages that are mapped somewhere stay.
fn drop_pages(file: &File) -> Result<()> {
    file.sync_all()?;
    // SAFETY: the descriptor is open, and the call touches no memory of ours.
    unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
    Ok(())
}

pub fn cached_pages(path: &Path) -> Result<usize> {
    // SAFETY: the mapping is never read.
    let map = unsafe { Mmap::map(&File::open(path)?)? };
    let mut pages = vec![0u8; map.len().div_ceil(PAGE)];
    // SAFETY: the range is the mapping, and the vector has a byte for each of its pages.
    let status =
        unsafe { libc::mincore(map.as_ptr().cast_mut().cast(), map.len(), pages.as_mut_ptr()) };
    ensure!(status == 0, "mincore failed");
    Ok(pages.iter().filter(|&page| page & 1 != 0).count())
}

pub fn evict(path: &Path) -> Result<()> {
    let file = File::open(path)?;
    // Pages that an earlier read-ahead is still filling survive a first try.
    for _ in 0..20 {
        drop_pages(&file)?;
        if cached_pages(path)? == 0 {
            return Ok(());
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    anyhow::bail!(
        "{} stays in memory: the cold suite needs a cache directory on a disk",
        path.display()
    )
}

pub fn read_through(path: &Path) -> Result<()> {
    let mut file = File::open(path)?;
    let mut buffer = vec![0; 1 << 20];
    while file.read(&mut buffer)? > 0 {}
    Ok(())
}

/// How much of this process's first mapping of a file is in huge pages.
pub fn bytes_in_huge_pages(path: &Path) -> Option<u64> {
    let maps = std::fs::read_to_string("/proc/self/smaps").ok()?;
    let (_, entry) = maps.split_once(&format!("{}\n", path.canonicalize().ok()?.to_str()?))?;
    let (_, field) = entry.split_once("FilePmdMapped:")?;
    Some(field.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// Brings an index into the page cache, in huge pages if the file system has them.
///
/// How the cache holds a file depends on its history, and changes query times by a fifth. So one
/// that is in small pages is read again, with the advice that bwix gives for a big batch.
pub fn settle(path: &Path) -> Result<()> {
    let file = File::open(path)?;
    let read = || {
        // SAFETY: saved indexes are replaced by renaming, never changed in place.
        let map = unsafe { Mmap::map(&file)? };
        // A kernel without huge pages refuses.
        let _ = map.advise(Advice::HugePage);
        std::hint::black_box(map.iter().step_by(PAGE).fold(0, |sum, byte| sum ^ byte));
        anyhow::Ok(bytes_in_huge_pages(path).unwrap_or(0))
    };
    if read()? + 2 * HUGE_PAGE < file.metadata()?.len() {
        drop_pages(&file)?;
        read()?;
    }
    Ok(())
}
