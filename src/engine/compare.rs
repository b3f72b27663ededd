//! Measures how far a query agrees with the text from a given place, in either direction.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::View;
use crate::error::Fallible;

/// About the most bytes of text that are held at a time.
const BATCH_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// Compares backwards: the query's end with the text before the offset.
    Left,
    /// Compares forwards: the query's start with the text from the offset on.
    Right,
}

/// A query, and the place in a document where it is compared.
pub(crate) struct Comparison<'q> {
    pub doc: u64,
    pub offset: u64,
    pub query: &'q [u8],
}

/// The common prefix, or for `Direction::Left` the common suffix, of a query and the text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Agreement {
    pub len: usize,
    /// The text's first byte that differs, as it is indexed. `None` if the query or the document
    /// has ended.
    pub mismatch: Option<u8>,
}

impl View<'_> {
    /// The agreement for each comparison. The text is read in pieces, first of `first_read` bytes,
    /// which must not be 0, and then twice as long each round. So the bytes read in vain are at
    /// most about as many as the bytes that agree.
    pub fn common_lengths(
        self,
        direction: Direction,
        comparisons: &[Comparison],
        first_read: u64,
    ) -> Fallible<Vec<Agreement>> {
        let mut agreements = vec![Agreement::default(); comparisons.len()];
        let mut unfinished: Vec<usize> = (0..comparisons.len()).collect();
        let mut piece_len = first_read;
        while !unfinished.is_empty() {
            for batch in
                core::mem::take(&mut unfinished).chunks(BATCH_BYTES.div_ceil(piece_len) as usize)
            {
                let mut pieces = Vec::with_capacity(batch.len());
                for &i in batch {
                    pieces.push(self.piece(
                        direction,
                        &comparisons[i],
                        agreements[i].len,
                        piece_len,
                    )?);
                }
                for (&i, text) in batch.iter().zip(&self.extract_folded(&pieces)?) {
                    let query = comparisons[i].query;
                    let Agreement { len, mismatch } = &mut agreements[i];
                    let is_same = |&(&stored, &asked): &_| stored == self.alphabet().fold(asked);
                    let (agreed, differing) = match direction {
                        Direction::Left => {
                            let rest = &query[..query.len() - *len];
                            let pairs = text.iter().rev().zip(rest.iter().rev());
                            let agreed = pairs.take_while(is_same).count();
                            (agreed, text[..text.len() - agreed].last())
                        }
                        Direction::Right => {
                            let agreed =
                                text.iter().zip(&query[*len..]).take_while(is_same).count();
                            (agreed, text.get(agreed))
                        }
                    };
                    *len += agreed;
                    *mismatch = differing.copied();
                    if agreed as u64 == piece_len && *len < query.len() {
                        unfinished.push(i);
                    }
                }
            }
            piece_len = BATCH_BYTES.min(2 * piece_len);
        }
        Ok(agreements)
    }

    /// `common_lengths` for one comparison.
    pub fn common_length(
        self,
        direction: Direction,
        comparison: Comparison,
        first_read: u64,
    ) -> Fallible<Agreement> {
        Ok(self.common_lengths(direction, &[comparison], first_read)?[0])
    }

    /// The document and range of the next `piece_len` bytes to compare once `agreed` bytes have
    /// matched; shorter where the query or the document ends.
    fn piece(
        self,
        direction: Direction,
        &Comparison { doc, offset, query }: &Comparison,
        agreed: usize,
        piece_len: u64,
    ) -> Fallible<(u64, Range<u64>)> {
        let len = piece_len.min((query.len() - agreed) as u64);
        Ok(match direction {
            Direction::Left => {
                let end = offset - agreed as u64;
                (doc, end.saturating_sub(len)..end)
            }
            Direction::Right => {
                let doc_len = self.document_len(doc)?;
                let start = doc_len.min(offset + agreed as u64);
                (doc, start..doc_len.min(start + len))
            }
        })
    }
}
