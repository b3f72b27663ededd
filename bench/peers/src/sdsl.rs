//! sdsl-lite, through `sdsl.cpp`.

use crate::{Hits, Peer, cache::Cache, count_each, lcp_into, suffix_array};
use anyhow::{Result, ensure};
use bench_abi::Query;
use std::cell::LazyCell;
use std::ffi::{CString, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Variant {
    Rrr,
    Huff,
    Sada,
    RrrText,
    HuffText,
    SadaText,
}

const VARIANTS: [(Variant, &str); 6] = [
    (Variant::Rrr, "sdsl-rrr127"),
    (Variant::Huff, "sdsl-huff"),
    (Variant::Sada, "sdsl-sada"),
    (Variant::RrrText, "sdsl-rrr127-text"),
    (Variant::HuffText, "sdsl-huff-text"),
    (Variant::SadaText, "sdsl-sada-text"),
];

unsafe extern "C" {
    fn sdsl_parts_new(text: *const u8, sa: *const u32, bwt: *const u8, rows: usize) -> *mut c_void;
    fn sdsl_parts_add_lcp(parts: *mut c_void, lcp: *const u32, rows: usize);
    fn sdsl_parts_free(parts: *mut c_void);
    fn sdsl_build(variant: Variant, parts: *mut c_void, path: *const c_char) -> bool;
    fn sdsl_load(variant: Variant, path: *const c_char) -> *mut c_void;
    fn sdsl_free(index: *mut c_void);
    fn sdsl_count(index: *const c_void, pattern: *const u8, len: usize) -> u64;
    fn sdsl_locate(
        index: *mut c_void,
        pattern: *const u8,
        len: usize,
        count: *mut usize,
    ) -> *const u64;
    fn sdsl_extract(index: *const c_void, start: u64, piece: *mut u8, len: usize);
}

/// What every variant is built from. libsais makes it sooner than sdsl would, with the same result.
pub struct Parts(pub *mut c_void);

impl Parts {
    fn new(text: &[u8]) -> Self {
        Self::from_sorted(text, &suffix_array(text))
    }

    /// With the LCP array too, for a suffix tree.
    pub fn with_lcp(text: &[u8]) -> Self {
        let sa = suffix_array(text);
        let parts = Self::from_sorted(text, &sa);
        let mut lcp = vec![0; sa.len()];
        // SAFETY: after the terminator's row, this is the text's suffix array.
        unsafe { lcp_into(text, &sa[1..], &mut vec![0; text.len()], &mut lcp[1..]) };
        // SAFETY: the parts are live, and the call copies the array.
        unsafe { sdsl_parts_add_lcp(parts.0, lcp.as_ptr(), lcp.len()) };
        parts
    }

    fn from_sorted(text: &[u8], sa: &[u32]) -> Self {
        let text = [text, &[0]].concat();
        let before =
            |position: u32| (position as usize).checked_sub(1).map_or(0, |before| text[before]);
        let bwt: Vec<u8> = sa.iter().copied().map(before).collect();
        // SAFETY: all three arrays have `sa.len()` entries, and the call copies them.
        Self(unsafe { sdsl_parts_new(text.as_ptr(), sa.as_ptr(), bwt.as_ptr(), sa.len()) })
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `sdsl_parts_new` and is freed only here.
        unsafe { sdsl_parts_free(self.0) }
    }
}

pub fn c_path(path: &Path) -> Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

/// Saves every missing variant at once, since they share most of the work.
fn saved(text: &[u8], cache: &Cache) -> Result<Vec<PathBuf>> {
    let parts = LazyCell::new(|| Parts::new(text));
    let save = |&(variant, extension): &(Variant, &str)| {
        cache.file(extension, |path| {
            let path = c_path(path)?;
            // SAFETY: the parts and the path outlive the call.
            let built = unsafe { sdsl_build(variant, parts.0, path.as_ptr()) };
            ensure!(built, "sdsl failed");
            Ok(())
        })
    };
    VARIANTS.iter().map(save).collect()
}

struct Sdsl {
    index: *mut c_void,
    size: u64,
    text_len: u64,
}

// SAFETY: the C++ object is owned, and tied to no thread.
unsafe impl Send for Sdsl {}

pub fn open(variant: Variant, text: &[u8], cache: &Cache) -> Result<Box<dyn Peer>> {
    let path = &saved(text, cache)?[variant as usize];
    let size = path.metadata()?.len();
    let name = c_path(path)?;
    // SAFETY: the path outlives the call, and `saved` wrote that file for this variant.
    let index = unsafe { sdsl_load(variant, name.as_ptr()) };
    ensure!(!index.is_null(), "sdsl cannot load {}", path.display());
    Ok(Box::new(Sdsl { index, size, text_len: text.len() as u64 }))
}

impl Drop for Sdsl {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `sdsl_load` and is freed only here.
        unsafe { sdsl_free(self.index) }
    }
}

impl Peer for Sdsl {
    fn size(&self) -> u64 {
        self.size
    }

    fn count(&self, query: &Query, counts: &mut [u64]) {
        // SAFETY: the index is live, and the call reads only the pattern.
        count_each(query, counts, |pattern| unsafe {
            sdsl_count(self.index, pattern.as_ptr(), pattern.len())
        });
    }

    fn locate(&self, query: &Query, hits: &mut Hits) {
        for pattern in query.patterns() {
            let mut count = 0;
            // SAFETY: the index is live, and `Sdsl` is not `Sync`, so nothing else is using its buffer.
            let found =
                unsafe { sdsl_locate(self.index, pattern.as_ptr(), pattern.len(), &mut count) };
            // SAFETY: the buffer holds `count` positions until the next call.
            hits.push((0..count).map(|i| unsafe { *found.add(i) }));
        }
    }

    fn extract(&self, start: u64, piece: &mut [u8]) {
        assert!(!piece.is_empty() && start + piece.len() as u64 <= self.text_len);
        // SAFETY: the index is live, the range is in the text, and the call writes only the piece.
        unsafe { sdsl_extract(self.index, start, piece.as_mut_ptr(), piece.len()) }
    }
}
