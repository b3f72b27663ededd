//! Getting the text back.

use alloc::{format, vec::Vec};
use core::ops::Range;

use super::pieces::{JOB_BYTES, bytes_of};
use super::{Index, Shard};
use crate::engine::Span;
use crate::engine::View;
use crate::sys::small_code::SMALL_CODE;
use crate::{Error, Result};

/// An extraction of more bytes than this runs on all threads.
const MAX_SERIAL_BYTES: u64 = 2 * JOB_BYTES;

/// # Getting text back
impl Index<'_> {
    /// The bytes at a range of offsets in document `doc`.
    ///
    /// Without [stored text](crate::Builder::store_text) it takes one step a byte, and up to four
    /// times the [`sample_rate`](Self::sample_rate) more. In the [runs](crate::Profile::Runs)
    /// profile that is a few times the length of a run, and at most 65,536. An index without
    /// samples has to walk from the document's end, one byte after the other, and in the runs
    /// profile refuses. Megabytes are extracted as [`extract_pieces`](Self::extract_pieces) does
    /// it, on all threads.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.extract(0, 1..4)?, b"ana");
    /// assert!(index.extract(0, 1..9).is_err());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn extract(&self, doc: u64, range: Range<u64>) -> Result<Vec<u8>> {
        self.check_range(doc, &range)?;
        if !SMALL_CODE && range.end - range.start > MAX_SERIAL_BYTES {
            return Ok(self.extract_long(&[(doc, range)])?.pop().unwrap_or_default());
        }
        let (shard, doc) = self.shard_of(doc)?;
        Ok(shard
            .name_in_error(shard.view.extract_original(&[(doc, range)]))?
            .pop()
            .unwrap_or_default())
    }

    /// [`extract`](Self::extract) for each document and range, batched: much faster than a loop
    /// when the ranges are short.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.extract_many(&[(0, 0..2), (0, 4..6)])?, [b"ba", b"na"]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn extract_many(&self, pieces: &[(u64, Range<u64>)]) -> Result<Vec<Vec<u8>>> {
        self.warm_lens(pieces)?;
        pieces.iter().try_for_each(|(doc, range)| self.check_range(*doc, range))?;
        // Cutting into jobs serves threads and unpacking LF; stored text on one thread needs
        // neither.
        let needs_no_jobs = || self.has_stored_text() && self.threads.limit() == 1;
        if SMALL_CODE || bytes_of(pieces) <= MAX_SERIAL_BYTES || needs_no_jobs() {
            self.extract_batch(pieces)
        } else {
            self.extract_long(pieces)
        }
    }

    fn extract_long(&self, pieces: &[Span]) -> Result<Vec<Vec<u8>>> {
        // With each shard's pieces together, a shard's LF is unpacked once at most.
        let order = self.split_by_shard(pieces.len(), &|i| self.shard_number(pieces[i].0)).concat();
        let mut stream = self.extract_pieces(order.iter().map(|&i| pieces[i].clone()));
        let mut texts = alloc::vec![Vec::new(); pieces.len()];
        for &i in &order {
            let Some(first) = stream.next().transpose()? else { break };
            texts[i] = stream.join(first, bytes_of(&pieces[i..=i]))?;
        }
        Ok(texts)
    }

    /// Extracts ranges that have been checked, with one thread for each shard's ranges.
    pub(super) fn extract_batch(&self, pieces: &[Span]) -> Result<Vec<Vec<u8>>> {
        if self.set().is_none() {
            return Ok(self.view()?.extract_original(pieces)?);
        }
        let extract = |shard: Shard, pieces: &[&Span]| {
            let in_shard = |(doc, range): &&Span| (doc - shard.first_doc, range.clone());
            shard.view.extract_original(&Vec::from_iter(pieces.iter().map(in_shard)))
        };
        let steps = bytes_of(pieces).saturating_add(32 * pieces.len() as u64);
        self.map_by_shard(pieces, |piece| self.shard_number(piece.0), steps, extract)
    }

    /// Has the lengths of the pieces' documents fetched together, if the index is remote. The
    /// pieces need not have been checked.
    pub(crate) fn warm_lens(&self, pieces: &[Span]) -> Result<()> {
        let read = |view: View, doc| view.original_len(doc).map(drop);
        self.warm_documents(pieces.len(), &|item| pieces[item].0, &read)
    }

    pub(crate) fn check_range(&self, doc: u64, range: &Range<u64>) -> Result<()> {
        let len = self.document_len(doc)?;
        if range.start <= range.end && range.end <= len {
            return Ok(());
        }
        // The range's `Debug` would add hexadecimal formatting to the WebAssembly reader.
        let (start, end) = (range.start, range.end);
        let message = format!("{start}..{end} is no range in document {doc}, of {len} bytes");
        Err(Error::BadArgument(message))
    }
}
