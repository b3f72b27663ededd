//! A safe face on an open index of either version of bwix. Each query returns its seconds too.

use crate::corpus::Corpus;
use anyhow::{Result, ensure};
use bench_abi::{Build, Document, Handle, Place, Query, ReaderApi, Span, SpanMut};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub struct Reader {
    api: &'static ReaderApi,
    handle: Handle,
}

fn succeeded(seconds: f64) -> Result<f64> {
    ensure!(!seconds.is_nan(), "a call to bwix failed, and has printed why");
    Ok(seconds)
}

pub fn build(api: &ReaderApi, corpus: &Corpus, small: bool, path: &Path) -> Result<()> {
    let documents: Vec<_> = (corpus.documents.iter())
        .map(|own| Document { name: Span::new(own.name.as_bytes()), bytes: Span::new(&own.bytes) })
        .collect();
    let build = Build {
        documents: Span::new(&documents),
        fold_case: corpus.fasta,
        small,
        path: Span::new(path.as_os_str().as_bytes()),
    };
    succeeded((api.build)(&build)).map(drop)
}

impl Reader {
    pub fn open(api: &'static ReaderApi, path: &Path, kernel: Option<&str>) -> Result<Self> {
        let kernel = Span::new(kernel.unwrap_or("").as_bytes());
        let handle = (api.open)(Span::new(path.as_os_str().as_bytes()), kernel);
        ensure!(!handle.is_null(), "could not open {}", path.display());
        Ok(Self { api, handle })
    }

    pub fn rows(&self) -> u64 {
        // SAFETY: the handle is open until `drop`.
        unsafe { (self.api.rows)(self.handle) }
    }

    pub fn count(&self, query: &Query) -> Result<(f64, Vec<u64>)> {
        let mut counts = vec![u64::MAX; query.patterns().len()];
        // SAFETY: the handle is open until `drop`.
        let seconds = unsafe { (self.api.count)(self.handle, query, SpanMut::new(&mut counts)) };
        Ok((succeeded(seconds)?, counts))
    }

    /// The counts of patterns of one length, end to end.
    pub fn counts(&self, bytes: &[u8], len: usize) -> Result<Vec<u64>> {
        Ok(self.count(&Query { bytes: Span::new(bytes), len, batched: true })?.1)
    }

    pub fn locate(&self, query: &Query, counts: &mut [u64], hits: &mut [Place]) -> Result<f64> {
        let (counts, hits) = (SpanMut::new(counts), SpanMut::new(hits));
        // SAFETY: the handle is open until `drop`.
        succeeded(unsafe { (self.api.locate)(self.handle, query, counts, hits) })
    }

    /// Pieces of `len` bytes, end to end. There must be at least one.
    pub fn extract(&self, places: &[Place], len: usize, batched: bool) -> Result<(f64, Vec<u8>)> {
        let mut bytes = vec![u8::MAX; places.len() * len];
        let (places, pieces) = (Span::new(places), SpanMut::new(&mut bytes));
        // SAFETY: the handle is open until `drop`.
        let seconds = unsafe { (self.api.extract)(self.handle, places, batched, pieces) };
        Ok((succeeded(seconds)?, bytes))
    }

    pub fn lookup(&self, rows: &[u64], batched: bool) -> Result<(f64, Vec<u64>)> {
        let mut positions = vec![u64::MAX; rows.len()];
        let (rows, found) = (Span::new(rows), SpanMut::new(&mut positions));
        // SAFETY: the handle is open until `drop`.
        let seconds = unsafe { (self.api.lookup)(self.handle, rows, batched, found) };
        Ok((succeeded(seconds)?, positions))
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        // SAFETY: the handle came from `open` and is closed only here.
        unsafe { (self.api.close)(self.handle) }
    }
}
