//! A safe face on the library of peers.

use crate::corpus::Corpus;
use crate::timing::timed;
use anyhow::{Context, Result, ensure};
use bench_abi::{
    Api, Ask, Handle, Kind, Query, Request, Rows, Sampling, Span, SpanMut, Trail, TreeApi,
    TreeSizes,
};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// genedex's variants. The smallest come first, so that they are sure of their memory.
pub const GENEDEX: [Kind; 4] = [
    Kind::GenedexCondensed512,
    Kind::GenedexCondensed64,
    Kind::GenedexFlat512,
    Kind::GenedexFlat64,
];

pub struct Peers(&'static Api);

pub struct Peer {
    api: &'static Api,
    handle: Handle,
    pub kind: Kind,
}

impl Peers {
    pub fn load(path: &Path) -> Result<Self> {
        // SAFETY: this is the benchmark's own library, whose initialisers only fill sdsl's tables.
        let library = unsafe { libloading::Library::new(path) }
            .context("start the benchmark with bench/run")?;
        let library = Box::leak(Box::new(library));
        // SAFETY: the symbol is a static `Api` from the same source, and the library is never unloaded.
        Ok(Self(unsafe { &**library.get::<*const Api>(bench_abi::SYMBOL)? }))
    }

    pub fn crc32(&self, bytes: &[u8]) -> u32 {
        (self.0.crc32)(Span::new(bytes))
    }

    pub fn suffix_sort(&self, text: &[u8], sa: &mut [u32]) {
        (self.0.suffix_sort)(Span::new(text), SpanMut::new(sa));
    }

    /// Fills `plcp` with the LCP array in text order, and `lcp` with it in row order.
    ///
    /// # Safety
    ///
    /// `sa` must be the suffix array of `text`.
    pub unsafe fn lcp(&self, text: &[u8], sa: &[u32], plcp: &mut [u32], lcp: &mut [u32]) {
        // SAFETY: the caller's promise is the one that the library needs.
        unsafe {
            (self.0.lcp)(Span::new(text), Span::new(sa), SpanMut::new(plcp), SpanMut::new(lcp))
        }
    }

    /// Builds an index in memory, saving nothing.
    pub fn build(&self, kind: Kind, corpus: &Corpus, threads: usize) -> Result<Peer> {
        self.request(kind, corpus, &[], threads)
    }

    /// Loads the index that is saved at `stem`, or builds and saves it.
    pub fn open(&self, kind: Kind, corpus: &Corpus, stem: &Path) -> Result<Peer> {
        self.request(kind, corpus, stem.as_os_str().as_bytes(), 1)
    }

    fn request(&self, kind: Kind, corpus: &Corpus, stem: &[u8], threads: usize) -> Result<Peer> {
        let request = Request {
            kind,
            text: Span::new(&corpus.flat),
            dna: corpus.dna,
            stem: Span::new(stem),
            threads,
        };
        let handle = (self.0.open)(&request);
        ensure!(!handle.is_null(), "{} could not index {}", name(kind), corpus.name);
        Ok(Peer { api: self.0, handle, kind })
    }
}

pub fn name(kind: Kind) -> &'static str {
    match kind {
        Kind::GenedexFlat64 => "genedex Flat64",
        Kind::GenedexFlat512 => "genedex Flat512",
        Kind::GenedexCondensed64 => "genedex Condensed64",
        Kind::GenedexCondensed512 => "genedex Condensed512",
        Kind::Quadrank => "quadrank loop",
        Kind::Sview => "sview-fmindex",
        Kind::SuffixArray => "plain suffix array",
        Kind::FmIndex => "fm-index",
        Kind::SdslRrr => "sdsl rrr127",
        Kind::SdslHuff => "sdsl huff",
        Kind::SdslSada => "sdsl sada",
        Kind::SdslRrrText => "sdsl rrr127, text order",
        Kind::SdslHuffText => "sdsl huff, text order",
        Kind::SdslSadaText => "sdsl sada, text order",
    }
}

pub fn has_batches(kind: Kind) -> bool {
    kind == Kind::SuffixArray || has_tables(kind)
}

pub fn has_tables(kind: Kind) -> bool {
    kind == Kind::Quadrank || GENEDEX.contains(&kind)
}

/// These differ from another peer only in their samples, so they are timed only where they locate.
pub fn is_in_text_order(kind: Kind) -> bool {
    matches!(kind, Kind::SdslRrrText | Kind::SdslHuffText | Kind::SdslSadaText)
}

impl Peer {
    pub fn size(&self) -> u64 {
        // SAFETY: the handle is open until `drop`.
        unsafe { (self.api.size)(self.handle) }
    }

    pub fn count(&self, query: &Query, counts: &mut [u64]) {
        // SAFETY: the handle is open until `drop`.
        unsafe { (self.api.count)(self.handle, query, SpanMut::new(counts)) }
    }

    pub fn locate(&self, query: &Query, counts: &mut [u64], positions: &mut [u64]) {
        // SAFETY: the handle is open until `drop`.
        unsafe {
            (self.api.locate)(self.handle, query, SpanMut::new(counts), SpanMut::new(positions))
        }
    }

    pub fn extract(&self, starts: &[u64], pieces: &mut [u8]) {
        // SAFETY: the handle is open until `drop`.
        unsafe { (self.api.extract)(self.handle, Span::new(starts), SpanMut::new(pieces)) }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // SAFETY: the handle came from `open` and is closed only here.
        unsafe { (self.api.close)(self.handle) }
    }
}

/// sdsl's suffix tree of the flat text.
pub struct PeerTree {
    api: &'static TreeApi,
    handle: Handle,
    rows: u64,
    prepared: usize,
    pub name: &'static str,
}

impl PeerTree {
    /// Loads a saved tree, or builds and saves it.
    pub fn open(peers: &Peers, corpus: &Corpus, sampling: Sampling, stem: &Path) -> Result<Self> {
        let api = &peers.0.tree;
        let handle =
            (api.open)(sampling, Span::new(&corpus.flat), Span::new(stem.as_os_str().as_bytes()));
        ensure!(!handle.is_null(), "sdsl could not make a tree of {}", corpus.name);
        let name = match sampling {
            Sampling::Rows => "sdsl cst_sct3",
            Sampling::Text => "sdsl cst_sct3, text order",
        };
        Ok(Self { api, handle, rows: corpus.flat.len() as u64 + 1, prepared: 0, name })
    }

    pub fn sizes(&self) -> TreeSizes {
        // SAFETY: the handle is open until `drop`.
        unsafe { (self.api.sizes)(self.handle) }
    }

    pub fn prepare(&mut self, nodes: &[Rows]) {
        assert!(nodes.iter().all(|rows| rows.start < rows.end && rows.end <= self.rows));
        // SAFETY: the handle is open until `drop`, and the rows were just checked.
        unsafe { (self.api.prepare)(self.handle, Span::new(nodes)) };
        self.prepared = nodes.len();
    }

    /// Answers a query for each trail. Returns the seconds that it took, without the checks.
    pub fn ask(&self, ask: Ask, arguments: &[u64], trails: &mut [Trail]) -> f64 {
        assert!(ask.nodes() * trails.len() <= self.prepared);
        assert!(match ask {
            Ask::Lcp => arguments[..trails.len()].iter().all(|&row| row < self.rows),
            Ask::SuffixLinks | Ask::Child => trails.len() <= arguments.len(),
            Ask::Parents | Ask::Depth | Ask::CommonAncestor => true,
        });
        let arguments = Span::new(arguments);
        let trails = SpanMut::new(trails);
        // SAFETY: the handle is open until `drop`, and the nodes and arguments were just checked.
        timed(|| unsafe { (self.api.ask)(self.handle, ask, arguments, trails) }).0
    }

    pub fn matching_statistics(&self, query: &Query, lengths: &mut [u64]) {
        // SAFETY: the handle is open until `drop`.
        unsafe { (self.api.matching_statistics)(self.handle, query, SpanMut::new(lengths)) }
    }
}

impl Drop for PeerTree {
    fn drop(&mut self) {
        // SAFETY: the handle came from `open` and is closed only here.
        unsafe { (self.api.close)(self.handle) }
    }
}
