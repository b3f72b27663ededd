//! What a file holds: its alphabet, documents and metadata, and which sections it has.

use alloc::vec::Vec;
use core::ops::Range;

use super::View;
use crate::error::{Error, Fallible};
use crate::format::{Label, Section};
use crate::sections::bwt::{Alphabet, Profile};
use crate::sections::hosting::TITLE_FIELD;
use crate::sections::tables::metadata;

impl<'a> View<'a> {
    #[inline]
    pub fn alphabet(self) -> &'a Alphabet {
        &self.sections.alphabet
    }

    /// `string` as the text is indexed: in upper case, if the index folds case.
    pub fn folded(self, string: &[u8]) -> Vec<u8> {
        string.iter().map(|&byte| self.alphabet().fold(byte)).collect()
    }

    #[inline]
    pub fn rows(self) -> u64 {
        self.alphabet().rows()
    }

    pub fn profile(self) -> Profile {
        self.sections.bwt.profile()
    }

    pub fn section_list(self) -> Vec<Section> {
        self.pages.table().sections()
    }

    pub fn file_len(self) -> u64 {
        self.pages.table().len()
    }

    /// `None` if the file cannot locate.
    pub fn sample_rate(self) -> Option<u64> {
        Some(self.sections.locator.as_ref()?.rate())
    }

    pub fn require_samples(self) -> Fallible<()> {
        self.locator().map(drop)
    }

    /// Fails if the text cannot be extracted: in a run-length index without samples, whose size
    /// sets no bound on the walk from a document's end.
    pub fn require_text(self) -> Fallible<()> {
        if self.stored_runs().is_some() && self.sections.inverse.is_none() {
            return Err(Error::no_samples().into());
        }
        Ok(())
    }

    /// The distance between the positions that an extraction can start from, besides the ends of
    /// the documents.
    pub fn seek_distance(self) -> Option<u64> {
        Some(self.sections.inverse?.rate)
    }

    pub fn has_lcp(self) -> bool {
        self.sections.lcp.is_some()
    }

    pub fn has_text(self) -> bool {
        self.sections.text.is_some()
    }

    /// The start and the end of each range of positions that was in lower case before folding.
    #[cfg(feature = "build")]
    pub fn case_bounds(self) -> Fallible<Vec<u64>> {
        self.sections.case.map_or(Ok(Vec::new()), |case| case.bounds(self.pages))
    }

    /// The length of `case_bounds`.
    #[cfg(feature = "build")]
    pub fn case_bound_count(self) -> u64 {
        self.sections.case.map_or(0, |case| case.bound_count())
    }

    /// The metadata's keys and values, with each key converted by `decode`.
    pub fn metadata<K: Ord>(
        self,
        decode: impl Fn(&'a [u8]) -> Option<K>,
    ) -> Fallible<Vec<(K, &'a [u8])>> {
        metadata::read_with(self.pages, decode)
    }

    #[inline]
    pub fn document_count(self) -> u64 {
        self.sections.documents.count
    }

    /// The positions of a document's bytes. The end is the position of its terminator.
    #[inline]
    pub fn document_range(self, doc: u64) -> Fallible<Range<u64>> {
        self.sections.documents.range(self.pages, doc)
    }

    /// Replaces `starts` with the first positions of `docs`, and of the document after them. It is
    /// several times as fast as `document_range` for each.
    pub fn document_starts(self, docs: Range<u64>, starts: &mut Vec<u64>) -> Fallible<()> {
        self.sections.documents.read_starts(self.pages, docs, starts)
    }

    pub fn document_len(self, doc: u64) -> Fallible<u64> {
        self.document_range(doc).map(|range| range.end - range.start)
    }

    pub fn document_name(self, doc: u64) -> Fallible<&'a [u8]> {
        let label = self.pages.label(Label::Name, doc);
        label.map_or_else(|| self.sections.documents.name(self.pages, doc), Ok)
    }

    pub fn field_names(self) -> Fallible<Vec<&'a [u8]>> {
        self.sections.fields.map_or(Ok(Vec::new()), |fields| fields.names(self.pages))
    }

    pub fn document_field(self, doc: u64, name: &[u8]) -> Fallible<&'a [u8]> {
        let label = self.pages.label(Label::Title, doc).filter(|_| name == TITLE_FIELD.as_bytes());
        label.map_or_else(|| self.stored_field(doc, name), Ok)
    }

    /// `document_field` from the section of fields alone.
    pub(super) fn stored_field(self, doc: u64, name: &[u8]) -> Fallible<&'a [u8]> {
        self.sections.fields.map_or(Ok(&[]), |fields| fields.value(self.pages, doc, name))
    }

    /// The document at a position, and the offset in it, which is at most its length.
    #[inline]
    pub fn document_at(self, position: u64) -> Fallible<(u64, u64)> {
        self.sections.documents.find(self.pages, position)
    }

    /// Calls `take` with the document and offset of each of `positions`, which are sorted.
    #[inline]
    pub fn documents_at(self, positions: &[u64], take: impl FnMut(u64, u64)) -> Fallible<()> {
        self.sections.documents.find_rising(self.pages, positions.iter().copied(), take)
    }

    /// The document that follows the terminator with this rank in the BWT.
    pub fn document_after(self, terminator: u64) -> Fallible<u64> {
        Ok((self.sections.documents.enders.get(self.pages, terminator)? + 1)
            % self.document_count())
    }

    /// The number of bytes from a position to the end of its document.
    pub fn bytes_left(self, position: u64) -> Fallible<u64> {
        let doc = self.document_at(position)?.0;
        self.checked_row(self.document_range(doc)?.end.wrapping_sub(position))
    }
}
