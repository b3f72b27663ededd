//! Maximal matches on both strands, and of whole characters.

use alloc::vec::Vec;

use super::Piece;
use super::shards::{Held, keep_maximal};
use crate::query::{characters, nucleotides};
use crate::sys::sort::sort_by_pair;
use crate::{Index, Result};

/// The options of [`Index::maximal_matches_with`].
///
/// ```
/// let options = bwix::MatchOptions::new(19).both_strands(true).max_hits(10);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct MatchOptions {
    min_len: u64,
    both_strands: bool,
    whole_characters: bool,
    pub(super) max_hits: u64,
}

impl MatchOptions {
    /// For the matches that have at least `min_len` bytes, with one place each.
    ///
    /// ```
    /// let options = bwix::MatchOptions::new(50);
    /// ```
    pub fn new(min_len: u64) -> Self {
        Self { min_len, both_strands: false, whole_characters: false, max_hits: 1 }
    }

    /// Lets a piece of DNA occur as its reverse complement too. A match then lies within no longer
    /// one on either strand, and its count is that of both. Queries have to consist of IUPAC
    /// nucleotide codes. T is read as U in an index that has only U, and U as T in any other.
    ///
    /// ```
    /// let options = bwix::MatchOptions::new(19).both_strands(true);
    /// ```
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Lets a match neither start nor end within a UTF-8 character.
    ///
    /// ```
    /// let options = bwix::MatchOptions::new(50).whole_characters(true);
    /// ```
    #[must_use]
    pub fn whole_characters(self, whole_characters: bool) -> Self {
        Self { whole_characters, ..self }
    }

    /// Gives up to so many places of each match. They are not the first in the text, but are the
    /// same for a set as for one file.
    ///
    /// ```
    /// let options = bwix::MatchOptions::new(19).max_hits(u64::MAX);
    /// ```
    #[must_use]
    pub fn max_hits(self, max_hits: u64) -> Self {
        Self { max_hits, ..self }
    }

    /// The pieces of each query, in order.
    pub(super) fn pieces(self, index: &Index, queries: &[&[u8]]) -> Result<Vec<Vec<Held>>> {
        if self.both_strands {
            // Nucleotide codes are whole characters.
            return on_both_strands(index, queries, self.min_len);
        }
        let mut found = index.pieces(queries, self.min_len)?;
        if self.whole_characters {
            for (query, held) in queries.iter().zip(&mut found) {
                *held = self.of_whole_characters(index, query, held)?;
            }
        }
        Ok(found)
    }

    fn of_whole_characters(self, index: &Index, query: &[u8], held: &[Held]) -> Result<Vec<Held>> {
        let mut kept = Vec::with_capacity(held.len());
        for same in held.chunk_by(|a, b| a.piece.start == b.piece.start) {
            let Piece { start, end, .. } = same[0].piece;
            let text = &query[start as usize..end as usize];
            let whole = characters::whole(start..end, text, text);
            if whole == (start..end) {
                kept.extend(same);
            } else if whole.end - whole.start >= self.min_len.max(1) {
                // A shorter piece may occur in more places.
                for shard in index.all_shards() {
                    let text = &query[whole.start as usize..whole.end as usize];
                    let rows = shard.name_in_error(shard.view.search(text))?;
                    let piece = Piece { start: whole.start, end: whole.end, rows };
                    let held = Held { shard: shard.number, reverse: false, piece };
                    kept.extend((rows[0] < rows[1]).then_some(held));
                }
            }
        }
        sort_by_pair(&mut kept, |held| [held.shard as u64, 0]);
        keep_maximal(&mut kept);
        kept.dedup_by_key(|held| (held.piece.start, held.shard));
        Ok(kept)
    }
}

fn on_both_strands(index: &Index, queries: &[&[u8]], min_len: u64) -> Result<Vec<Vec<Held>>> {
    let has = |letter: u8| index.alphabet().iter().any(|byte| byte.eq_ignore_ascii_case(&letter));
    let is_rna = has(b'U') && !has(b'T');
    // U follows T, in either case.
    let spelled = |code: u8| code + u8::from(is_rna && code.eq_ignore_ascii_case(&b'T'));
    let mut strands: Vec<Vec<u8>> = Vec::new();
    for query in queries {
        let codes = nucleotides::codes(query, "a pattern")?;
        strands.push(codes.clone().map(|[code, _]| spelled(code)).collect());
        strands.push(codes.rev().map(|[_, complement]| spelled(complement)).collect());
    }
    let strands: Vec<&[u8]> = strands.iter().map(AsRef::as_ref).collect();
    let mut found = index.pieces(&strands, min_len)?.into_iter();
    let joined = |query: &&[u8]| {
        let len = query.len() as u64;
        let turned = |Held { shard, piece: Piece { start, end, rows }, .. }| Held {
            shard,
            reverse: true,
            piece: Piece { start: len - end, end: len - start, rows },
        };
        let mut held = found.next().unwrap_or_default();
        held.extend(found.next().into_iter().flatten().map(turned));
        keep_maximal(&mut held);
        held
    };
    Ok(queries.iter().map(joined).collect())
}
