//! Counts a short string in every document from the stored text's tokens, which is about twice as
//! fast as decoding them and searching the text.

use alloc::vec::Vec;

use super::View;
use crate::error::{Error, Fallible};
use crate::sections::text::{MAX_STRING_LEN, StoredText, Tokens};
use crate::sys::small_code::SMALL_CODE;

/// The bytes of text in a job.
const JOB_BYTES: u64 = 256 << 10;
/// The bytes that are searched for the cost of one step in the BWT.
const BYTES_FOR_A_STEP: u64 = 72;
/// The cost, in steps, of making the tables for one segment's dictionary.
const SEGMENT_COST: u64 = 60_000;

impl<'a> View<'a> {
    fn searchable_tokens(self, string: &[u8]) -> Option<&'a Tokens> {
        let fits = !SMALL_CODE && (1..=MAX_STRING_LEN).contains(&string.len());
        match &self.sections.text {
            Some(StoredText::Tokens(tokens)) if fits => Some(tokens),
            _ => None,
        }
    }

    /// The cost of `count_in_tokens` for a string that has `hits` hits; `u64::MAX` if it cannot be
    /// used.
    pub fn token_search_cost(self, string: &[u8], hits: u64) -> u64 {
        // At a URL the cost is in fetching the tokens, whether or not they are then decoded.
        let tokens = self.searchable_tokens(string).filter(|_| !self.is_remote());
        tokens.map_or(u64::MAX, |tokens| {
            self.rows() / BYTES_FOR_A_STEP + SEGMENT_COST * tokens.segment_count() + 2 * hits
        })
    }

    /// The documents that have `string`, in order, each with its number of hits. A document may be
    /// listed several times in a row. `token_search_cost` must have allowed the string.
    pub fn count_in_tokens(self, string: &[u8]) -> Fallible<Vec<(u64, u64)>> {
        let Some(tokens) = self.searchable_tokens(string) else {
            return Err(Error::BadArgument("the stored text cannot be searched so".into()).into());
        };
        let string = self.folded(string);
        self.advise_extraction(self.rows());
        let mut counts = Vec::new();
        for segment in 0..tokens.segment_count() {
            let search = tokens.search(self.pages, segment, &string)?;
            let work = |blocks| {
                self.count_hits(&search.hit_ends(self.pages, blocks)?, string.len() as u64)
            };
            self.threads.run(u64::MAX, search.parts(JOB_BYTES), work, |more| {
                counts.extend(more);
                Ok(())
            })?;
        }
        Ok(counts)
    }

    /// Counts by document the hits of `len` bytes that end at `ends`, which rise, unless they span
    /// a terminator.
    fn count_hits(self, ends: &[u64], len: u64) -> Fallible<Vec<(u64, u64)>> {
        let (Some(first), Some(last)) = (ends.first(), ends.last()) else { return Ok(Vec::new()) };
        let first = self.document_at(first - 1)?.0;
        // A search of the tokens is for frequent strings, so most of these documents have a hit.
        let mut starts = Vec::new();
        self.document_starts(first..self.document_at(last - 1)?.0.max(first) + 1, &mut starts)?;
        let mut counts = Vec::new();
        let mut ends = ends.iter().peekable();
        for (doc, &[start, next_start]) in (first..).zip(starts.array_windows()) {
            let mut hits = 0;
            while let Some(&end) = ends.next_if(|&&end| end < next_start) {
                hits += u64::from(end >= start + len);
            }
            counts.extend((hits > 0).then_some((doc, hits)));
        }
        Ok(counts)
    }
}
