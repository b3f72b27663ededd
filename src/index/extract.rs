//! Getting the text back.

use alloc::{format, vec::Vec};
use core::{iter::FusedIterator, ops::Range};

use super::{Index, Shard};
use crate::{Error, Result};

/// The bytes that the streaming forms work out at a time.
const WINDOW: u64 = 1 << 20;

impl Index<'_> {
    /// The bytes at a range of offsets in document `doc`.
    ///
    /// It takes one step a byte, and up to four times the [`sample_rate`](Self::sample_rate) more.
    /// An index without samples has to walk from the document's end, one byte after the other.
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
        let (shard, doc) = self.shard_of(doc)?;
        Ok(shard.blame(shard.view.extract_many(&[(doc, range)]))?.pop().unwrap_or_default())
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
        pieces.iter().try_for_each(|(doc, range)| self.check_range(*doc, range))?;
        if self.set().is_none() {
            return Ok(self.view()?.extract_many(pieces)?);
        }
        // By document, the pieces of each shard lie together.
        let mut order: Vec<usize> = (0..pieces.len()).collect();
        order.sort_by_key(|&i| pieces[i].0);
        let extract = |shard: Shard| {
            let from = |doc| order.partition_point(|&i| pieces[i].0 < doc);
            let end = shard.first_doc + shard.view.parts.documents.count;
            let own = order[from(shard.first_doc)..from(end)].iter().map(|&i| pieces[i].clone());
            let own: Vec<_> = own.map(|(doc, range)| (doc - shard.first_doc, range)).collect();
            if own.is_empty() { Ok(Vec::new()) } else { shard.view.extract_many(&own) }
        };
        let bytes = |(_, range): &(u64, Range<u64>)| range.end - range.start + 32;
        let steps = || pieces.iter().map(bytes).fold(0, u64::saturating_add);
        let mut texts = alloc::vec![Vec::new(); pieces.len()];
        order.iter().zip(self.gather(steps, extract)?).for_each(|(&i, text)| texts[i] = text);
        Ok(texts)
    }

    /// [`extract`](Self::extract) into a writer, a megabyte at a time. An index without samples
    /// holds the whole range in memory.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let mut text = Vec::new();
    /// index.extract_to(0, 0..6, &mut text)?;
    /// assert_eq!(text, b"banana");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn extract_to(
        &self,
        doc: u64,
        range: Range<u64>,
        mut sink: impl std::io::Write,
    ) -> Result<()> {
        self.check_range(doc, &range)?;
        let window = match &self.shard_of(doc)?.0.view.parts.csa {
            Some(csa) => WINDOW.max(64 * csa.inverse.rate),
            None => self.rows(),
        };
        let mut start = range.start;
        while start < range.end {
            let end = range.end.min(start + window);
            sink.write_all(&self.extract(doc, start..end)?)?;
            start = end;
        }
        Ok(())
    }

    /// Inverts the BWT: every document's text, in order. Short documents are batched.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let texts = index.invert().collect::<bwix::Result<Vec<_>>>()?;
    /// assert_eq!(texts, [b"banana"]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn invert(&self) -> Texts<'_> {
        Texts { index: self, docs: 0..self.document_count(), ready: Vec::new().into_iter() }
    }

    fn check_range(&self, doc: u64, range: &Range<u64>) -> Result<()> {
        let len = self.document_len(doc)?;
        if range.start <= range.end && range.end <= len {
            return Ok(());
        }
        Err(Error::BadArgument(format!("{range:?} is no range in document {doc}, of {len} bytes")))
    }
}

/// The texts of all documents, from [`Index::invert`]. It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// for text in index.invert() {
///     assert_eq!(text?, b"banana");
/// }
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Debug)]
pub struct Texts<'a> {
    index: &'a Index<'a>,
    docs: Range<u64>,
    ready: alloc::vec::IntoIter<Vec<u8>>,
}

impl Texts<'_> {
    fn next_batch(&mut self) -> Result<Vec<Vec<u8>>> {
        let (mut pieces, mut rows) = (Vec::new(), 0);
        while rows < WINDOW
            && let Some(doc) = self.docs.next()
        {
            let len = self.index.document_len(doc)?;
            pieces.push((doc, 0..len));
            // Counting each document as some bytes more bounds the number of empty ones too.
            rows += len + 64;
        }
        self.index.extract_many(&pieces)
    }
}

impl Iterator for Texts<'_> {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 {
            match self.next_batch() {
                Ok(texts) => self.ready = texts.into_iter(),
                Err(error) => {
                    self.docs = 0..0;
                    return Some(Err(error));
                }
            }
        }
        self.ready.next().map(Ok)
    }
}

impl FusedIterator for Texts<'_> {}
