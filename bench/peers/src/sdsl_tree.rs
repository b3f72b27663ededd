//! sdsl-lite's compressed suffix tree, through `sdsl_tree.cpp`.

use crate::cache::Cache;
use crate::sdsl::{Parts, c_path};
use anyhow::{Result, ensure};
use bench_abi::{Ask, Handle, Query, Rows, Sampling, Span, SpanMut, Trail, TreeApi, TreeSizes};
use std::cell::LazyCell;
use std::ffi::{c_char, c_void};
use std::path::PathBuf;

const SAMPLINGS: [(Sampling, &str); 2] =
    [(Sampling::Rows, "sdsl-cst-sct3"), (Sampling::Text, "sdsl-cst-sct3-text")];

unsafe extern "C" {
    fn sdsl_tree_build(sampling: Sampling, parts: *mut c_void, path: *const c_char) -> bool;
    fn sdsl_tree_load(sampling: Sampling, path: *const c_char) -> *mut c_void;
    fn sdsl_tree_free(tree: *mut c_void);
    fn sdsl_tree_sizes(tree: *const c_void, sizes: *mut TreeSizes);
    fn sdsl_tree_prepare(tree: *mut c_void, rows: *const Rows, count: usize);
    fn sdsl_tree_ask(
        tree: *const c_void,
        ask: Ask,
        arguments: *const u64,
        trails: *mut Trail,
        count: usize,
    );
    fn sdsl_tree_matching_statistics(
        tree: *const c_void,
        query: *const u8,
        len: usize,
        lengths: *mut u64,
    );
}

pub const API: TreeApi =
    TreeApi { open, close: sdsl_tree_free, sizes, prepare, ask, matching_statistics };

/// Saves every missing tree at once, since they share most of the work.
fn saved(text: &[u8], cache: &Cache) -> Result<Vec<PathBuf>> {
    let parts = LazyCell::new(|| Parts::with_lcp(text));
    let save = |&(sampling, extension): &(Sampling, &str)| {
        cache.file(extension, |path| {
            let path = c_path(path)?;
            // SAFETY: the parts and the path outlive the call.
            ensure!(unsafe { sdsl_tree_build(sampling, parts.0, path.as_ptr()) }, "sdsl failed");
            Ok(())
        })
    };
    SAMPLINGS.iter().map(save).collect()
}

fn load(sampling: Sampling, text: &[u8], cache: &Cache) -> Result<Handle> {
    let path = &saved(text, cache)?[sampling as usize];
    let name = c_path(path)?;
    // SAFETY: the path outlives the call, and `saved` wrote that file for this sampling.
    let tree = unsafe { sdsl_tree_load(sampling, name.as_ptr()) };
    ensure!(!tree.is_null(), "sdsl cannot load {}", path.display());
    Ok(tree)
}

extern "C" fn open(sampling: Sampling, text: Span<u8>, stem: Span<u8>) -> Handle {
    load(sampling, text.get(), &Cache::new(stem.get())).unwrap_or_else(|error| {
        eprintln!("{error:#}");
        std::ptr::null_mut()
    })
}

unsafe extern "C" fn sizes(tree: Handle) -> TreeSizes {
    let mut sizes = TreeSizes::default();
    // SAFETY: the caller passes an open handle, and the call writes only the sizes.
    unsafe { sdsl_tree_sizes(tree, &mut sizes) };
    sizes
}

unsafe extern "C" fn prepare(tree: Handle, rows: Span<Rows>) {
    // SAFETY: the caller passes an open handle and rows of the tree, and the call reads only the span.
    unsafe { sdsl_tree_prepare(tree, rows.get().as_ptr(), rows.get().len()) }
}

unsafe extern "C" fn ask(tree: Handle, ask: Ask, arguments: Span<u64>, trails: SpanMut<Trail>) {
    let trails = trails.get();
    // SAFETY: the caller passes an open handle, with the nodes and arguments for so many trails.
    unsafe { sdsl_tree_ask(tree, ask, arguments.get().as_ptr(), trails.as_mut_ptr(), trails.len()) }
}

unsafe extern "C" fn matching_statistics(tree: Handle, query: &Query, lengths: SpanMut<u64>) {
    for (pattern, lengths) in query.patterns().zip(lengths.get().chunks_exact_mut(query.len)) {
        // SAFETY: the caller passes an open handle, and both slices have `query.len` entries.
        unsafe {
            sdsl_tree_matching_statistics(tree, pattern.as_ptr(), query.len, lengths.as_mut_ptr())
        }
    }
}
