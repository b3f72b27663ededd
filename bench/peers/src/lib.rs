//! The other indexes, behind the interface of `bench-abi`.

mod cache;
mod fm;
mod genedex;
mod huge_pages;
mod plain;
mod quad;
mod sdsl;
mod sdsl_tree;
mod sview;

use anyhow::Result;
use bench_abi::{Api, Handle, Kind, Query, Request, Span, SpanMut};
use genedex::{Condensed64, Condensed512, Flat64, Flat512, LargeFlat64};

const SAMPLE_RATE: usize = 32;

trait Peer: Send {
    fn size(&self) -> u64;

    fn count(&self, query: &Query, counts: &mut [u64]);

    fn locate(&self, _query: &Query, _hits: &mut Hits) {
        panic!("this peer cannot locate");
    }

    fn extract(&self, _start: u64, _piece: &mut [u8]) {
        panic!("this peer cannot extract");
    }
}

/// The caller's buffers for `locate`.
struct Hits<'a> {
    counts: std::slice::IterMut<'a, u64>,
    positions: std::slice::IterMut<'a, u64>,
}

impl Hits<'_> {
    /// Stores the next pattern's hits.
    fn push(&mut self, hits: impl Iterator<Item = u64>) {
        let count = self.counts.next().expect("one count for each pattern");
        *count = 0;
        for hit in hits {
            *count += 1;
            if let Some(slot) = self.positions.next() {
                *slot = hit;
            }
        }
    }
}

fn count_each(query: &Query, counts: &mut [u64], count: impl Fn(&[u8]) -> u64) {
    for (slot, pattern) in counts.iter_mut().zip(query.patterns()) {
        *slot = count(pattern);
    }
}

fn sort_into(text: &[u8], sa: &mut [u32]) {
    libsais::SuffixArrayConstruction::for_text(text)
        .in_borrowed_buffer(bytemuck::cast_slice_mut::<u32, i32>(sa))
        .single_threaded()
        .run()
        .expect("libsais sorts any text below 2^31 bytes");
}

/// # Safety
///
/// `sa` must be the suffix array of `text`.
unsafe fn lcp_into(text: &[u8], sa: &[u32], plcp: &mut [u32], lcp: &mut [u32]) {
    use libsais_sys::libsais::{libsais_lcp, libsais_plcp};
    assert!([sa.len(), plcp.len(), lcp.len()] == [text.len(); 3]);
    let len = i32::try_from(text.len()).expect("a text below 2^31 bytes");
    let sa = sa.as_ptr().cast();
    let plcp = plcp.as_mut_ptr().cast();
    let lcp = lcp.as_mut_ptr().cast();
    // SAFETY: all four arrays have `len` entries, and the caller vouches for those of `sa`.
    let statuses =
        unsafe { [libsais_plcp(text.as_ptr(), sa, plcp, len), libsais_lcp(plcp, sa, lcp, len)] };
    assert!(statuses == [0, 0], "libsais failed");
}

/// The suffix array of `text` and a terminator.
fn suffix_array(text: &[u8]) -> Vec<u32> {
    let mut sa = vec![0; text.len() + 1];
    sa[0] = text.len() as u32;
    sort_into(text, &mut sa[1..]);
    sa
}

fn build(request: &Request) -> Result<Box<dyn Peer>> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(request.threads).build()?;
    let kind = request.kind;
    let text = request.text.get();
    let dna = request.dna;
    let cache = cache::Cache::new(request.stem.get());
    pool.install(|| match kind {
        Kind::GenedexFlat64 if genedex::is_large(text) => {
            genedex::open::<_, LargeFlat64>(text, dna, &cache, "flat64")
        }
        Kind::GenedexFlat64 => genedex::open::<_, Flat64>(text, dna, &cache, "flat64"),
        Kind::GenedexFlat512 => genedex::open::<_, Flat512>(text, dna, &cache, "flat512"),
        Kind::GenedexCondensed64 => {
            genedex::open::<_, Condensed64>(text, dna, &cache, "condensed64")
        }
        Kind::GenedexCondensed512 => {
            genedex::open::<_, Condensed512>(text, dna, &cache, "condensed512")
        }
        Kind::Quadrank => quad::open(text, &cache),
        Kind::Sview => sview::open(text, &cache),
        Kind::SuffixArray => Ok(plain::open(text)),
        Kind::FmIndex => fm::open(text),
        Kind::SdslRrr => sdsl::open(sdsl::Variant::Rrr, text, &cache),
        Kind::SdslHuff => sdsl::open(sdsl::Variant::Huff, text, &cache),
        Kind::SdslSada => sdsl::open(sdsl::Variant::Sada, text, &cache),
        Kind::SdslRrrText => sdsl::open(sdsl::Variant::RrrText, text, &cache),
        Kind::SdslHuffText => sdsl::open(sdsl::Variant::HuffText, text, &cache),
        Kind::SdslSadaText => sdsl::open(sdsl::Variant::SadaText, text, &cache),
    })
}

extern "C" fn open(request: &Request) -> Handle {
    match build(request) {
        Ok(peer) => Box::into_raw(Box::new(peer)).cast(),
        Err(error) => {
            eprintln!("{error:#}");
            std::ptr::null_mut()
        }
    }
}

unsafe extern "C" fn close(handle: Handle) {
    // SAFETY: the handle is the box that `open` leaked, and the caller gives it up.
    drop(unsafe { Box::from_raw(handle.cast::<Box<dyn Peer>>()) });
}

/// # Safety
///
/// The handle must come from `open` and stay open for `'a`.
unsafe fn peer<'a>(handle: Handle) -> &'a dyn Peer {
    // SAFETY: an open handle points to a live `Box<dyn Peer>`.
    unsafe { &**handle.cast::<Box<dyn Peer>>() }
}

unsafe extern "C" fn size(handle: Handle) -> u64 {
    // SAFETY: the caller passes an open handle.
    unsafe { peer(handle) }.size()
}

unsafe extern "C" fn count(handle: Handle, query: &Query, counts: SpanMut<u64>) {
    // SAFETY: the caller passes an open handle.
    unsafe { peer(handle) }.count(query, counts.get());
}

unsafe extern "C" fn locate(
    handle: Handle,
    query: &Query,
    counts: SpanMut<u64>,
    positions: SpanMut<u64>,
) {
    let mut hits = Hits { counts: counts.get().iter_mut(), positions: positions.get().iter_mut() };
    // SAFETY: the caller passes an open handle.
    unsafe { peer(handle) }.locate(query, &mut hits);
}

unsafe extern "C" fn extract(handle: Handle, starts: Span<u64>, pieces: SpanMut<u8>) {
    // SAFETY: the caller passes an open handle.
    let peer = unsafe { peer(handle) };
    let starts = starts.get();
    let pieces = pieces.get();
    let len = pieces.len() / starts.len();
    for (&start, piece) in starts.iter().zip(pieces.chunks_exact_mut(len)) {
        peer.extract(start, piece);
    }
}

extern "C" fn suffix_sort(text: Span<u8>, sa: SpanMut<u32>) {
    sort_into(text.get(), sa.get());
}

unsafe extern "C" fn lcp(text: Span<u8>, sa: Span<u32>, plcp: SpanMut<u32>, lcp: SpanMut<u32>) {
    // SAFETY: the caller passes the text's suffix array.
    unsafe { lcp_into(text.get(), sa.get(), plcp.get(), lcp.get()) }
}

extern "C" fn crc32(bytes: Span<u8>) -> u32 {
    crc32fast::hash(bytes.get())
}

// SAFETY: nothing else in the process has this name.
#[unsafe(no_mangle)]
static BENCH_PEERS: Api = Api {
    open,
    close,
    size,
    count,
    locate,
    extract,
    suffix_sort,
    lcp,
    crc32,
    tree: sdsl_tree::API,
};
