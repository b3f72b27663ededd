//! bwix behind the interface of `bench-abi`.
//!
//! The benchmark links this crate, and `build-release` compiles it again within the release's
//! sources. So it may use only what the release has.

use bench_abi::{Build, Handle, Place, Query, ReaderApi, Span, SpanMut};
use bwix::{Builder, Index, Profile, Result};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::time::Instant;

/// The seconds that `work` takes. `keep` gets its answer off the clock.
fn timed<T>(work: impl FnOnce() -> Result<T>, keep: impl FnOnce(T)) -> f64 {
    let start = Instant::now();
    let answer = work();
    let seconds = start.elapsed().as_secs_f64();
    match answer.map(keep) {
        Ok(()) => seconds,
        Err(error) => {
            eprintln!("{error}");
            f64::NAN
        }
    }
}

extern "C" fn build(build: &Build) -> f64 {
    let work = || {
        let profile = if build.small { Profile::Small } else { Profile::Fast };
        let mut builder =
            Builder::new().profile(profile).sample_rate(32).fold_case(build.fold_case);
        for document in build.documents.get() {
            builder.add(document.name.get(), document.bytes.get())?;
        }
        builder.write_to_path(OsStr::from_bytes(build.path.get()))
    };
    timed(work, drop)
}

extern "C" fn open(path: Span<u8>, kernel: Span<u8>) -> Handle {
    match Index::open(OsStr::from_bytes(path.get())) {
        Ok(mut index) => {
            // A large batch may otherwise take every core, where a peer has one.
            index.set_threads(1);
            if !kernel.get().is_empty() {
                let mut kernels = bwix::unstable::kernels().into_iter();
                let Some(kernel) = kernels.find(|name| name.as_bytes() == kernel.get()) else {
                    eprintln!("no such kernel in this version, or on this CPU");
                    return std::ptr::null_mut();
                };
                bwix::unstable::set_kernel(&mut index, kernel);
            }
            Box::into_raw(Box::new(index)).cast()
        }
        Err(error) => {
            eprintln!("{error}");
            std::ptr::null_mut()
        }
    }
}

unsafe extern "C" fn close(handle: Handle) {
    // SAFETY: the handle is the box that `open` leaked, and the caller gives it up.
    drop(unsafe { Box::from_raw(handle.cast::<Index>()) });
}

/// # Safety
///
/// The handle must come from `open` and stay open for `'a`.
unsafe fn index<'a>(handle: Handle) -> &'a Index<'static> {
    // SAFETY: an open handle points to a live index.
    unsafe { &*handle.cast() }
}

unsafe extern "C" fn rows(handle: Handle) -> u64 {
    // SAFETY: the caller passes an open handle.
    unsafe { index(handle) }.rows()
}

unsafe extern "C" fn count(handle: Handle, query: &Query, counts: SpanMut<u64>) -> f64 {
    // SAFETY: the caller passes an open handle.
    let index = unsafe { index(handle) };
    let patterns: Vec<&[u8]> = query.patterns().collect();
    let work = || match query.batched {
        true => index.count_many(&patterns),
        false => patterns.iter().map(|pattern| index.count(pattern)).collect(),
    };
    timed(work, |found| counts.get().copy_from_slice(&found))
}

unsafe extern "C" fn locate(
    handle: Handle,
    query: &Query,
    counts: SpanMut<u64>,
    places: SpanMut<Place>,
) -> f64 {
    // SAFETY: the caller passes an open handle.
    let index = unsafe { index(handle) };
    let patterns: Vec<&[u8]> = query.patterns().collect();
    let work = || match query.batched {
        true => index.locate_many(&patterns),
        false => patterns.iter().map(|pattern| index.locate(pattern)?.collect()).collect(),
    };
    timed(work, |found| {
        for (count, hits) in counts.get().iter_mut().zip(&found) {
            *count = hits.len() as u64;
        }
        for (place, hit) in places.get().iter_mut().zip(found.iter().flatten()) {
            *place = Place { doc: hit.doc, offset: hit.offset };
        }
    })
}

unsafe extern "C" fn extract(
    handle: Handle,
    places: Span<Place>,
    batched: bool,
    pieces: SpanMut<u8>,
) -> f64 {
    // SAFETY: the caller passes an open handle.
    let index = unsafe { index(handle) };
    let pieces = pieces.get();
    let len = pieces.len() / places.get().len();
    let range = |place: &Place| (place.doc, place.offset..place.offset + len as u64);
    let ranges: Vec<_> = places.get().iter().map(range).collect();
    let work = || match batched {
        true => index.extract_many(&ranges),
        false => ranges.iter().map(|(doc, range)| index.extract(*doc, range.clone())).collect(),
    };
    timed(work, |found| {
        pieces.chunks_mut(len).zip(found).for_each(|(piece, found)| piece.copy_from_slice(&found));
    })
}

unsafe extern "C" fn lookup(
    handle: Handle,
    rows: Span<u64>,
    batched: bool,
    positions: SpanMut<u64>,
) -> f64 {
    // SAFETY: the caller passes an open handle.
    let index = unsafe { index(handle) };
    let work = || match batched {
        true => index.lookup_many(rows.get()),
        false => rows.get().iter().map(|&row| index.lookup(row)).collect(),
    };
    timed(work, |found| positions.get().copy_from_slice(&found))
}

// SAFETY: the benchmark does not export its own copy, so the release's cannot clash with it.
#[unsafe(no_mangle)]
pub static BENCH_READER: ReaderApi =
    ReaderApi { build, open, close, rows, count, locate, extract, lookup };
