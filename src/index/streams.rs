//! Text in bulk: into a writer, or document by document.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use super::{Index, Pieces};
use crate::Result;

/// # Writing text out
impl Index<'_> {
    /// [`extract`](Self::extract) into a writer, in [pieces](Self::extract_pieces).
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
        range: core::ops::Range<u64>,
        mut sink: impl std::io::Write,
    ) -> Result<()> {
        self.check_range(doc, &range)?;
        for piece in self.extract_pieces([(doc, range)]) {
            sink.write_all(&piece?.text)?;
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
        let whole = (0..self.document_count()).map(|doc| (doc, 0..u64::MAX));
        Texts { index: self, pieces: Some(self.extract_pieces(whole)) }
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
    /// `None` after an error.
    pieces: Option<Pieces<'a>>,
}

impl Texts<'_> {
    fn next_text(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(pieces) = &mut self.pieces else { return Ok(None) };
        let Some(first) = pieces.next().transpose()? else { return Ok(None) };
        let len = self.index.document_len(first.doc)?;
        pieces.join(first, len).map(Some)
    }
}

impl Iterator for Texts<'_> {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_text().inspect_err(|_| self.pieces = None).transpose()
    }
}

impl FusedIterator for Texts<'_> {}
