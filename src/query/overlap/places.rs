//! Finds where in the documents the pieces of queries lie.

use alloc::vec::Vec;

use super::shards::Held;
use super::{MaximalMatch, Piece};
use crate::sections::bwt::Rows;
use crate::{Hit, Index, Match, Result};

/// A match and its places.
type Placed = (MaximalMatch, Vec<Match>);

/// Rows to locate, and the match that they are places of.
struct Wanted {
    shard: usize,
    rows: Rows,
    reverse: bool,
    query: usize,
    piece: usize,
}

impl Index<'_> {
    /// The matches of each query, each with up to `most` places if the index can locate. Those of
    /// the stored strand are taken first, and of a strand those whose suffixes sort first.
    pub(super) fn place(&self, held: &[Vec<Held>], most: u64) -> Result<Vec<Vec<Placed>>> {
        let most = if self.can_locate() { most } else { 0 };
        let mut matches = Vec::with_capacity(held.len());
        let mut wanted = Vec::new();
        for (query, held) in held.iter().enumerate() {
            let mut own = Vec::with_capacity(held.len());
            for (piece, same) in held.chunk_by(|a, b| a.piece.start == b.piece.start).enumerate() {
                let mut count = 0;
                for strand in same.chunk_by(|a, b| a.reverse == b.reverse) {
                    let rows: u64 = strand.iter().map(width).sum();
                    let taken = self.first_held(strand, most.saturating_sub(count).min(rows))?;
                    for (&Held { shard, reverse, piece: own }, taken) in strand.iter().zip(taken) {
                        let rows = [own.rows[0], own.rows[0] + taken];
                        wanted.extend((taken > 0).then_some(Wanted {
                            shard,
                            rows,
                            reverse,
                            query,
                            piece,
                        }));
                    }
                    count += rows;
                }
                let Piece { start, end, .. } = same[0].piece;
                own.push((MaximalMatch { start, end, count, hit: None }, Vec::new()));
            }
            matches.push(own);
        }
        if !wanted.is_empty() {
            self.add_places(&mut matches, &wanted)?;
        }
        Ok(matches)
    }

    /// Of the same piece in several shards, how many rows of each are among the first `need`.
    fn first_held(&self, same: &[Held], need: u64) -> Result<Vec<u64>> {
        let first = |held: &Held| {
            let start = held.piece.rows[0];
            (held.shard, start..start + width(held).min(need))
        };
        let Piece { start, end, .. } = same[0].piece;
        self.first_rows(&Vec::from_iter(same.iter().map(first)), end - start, need)
    }

    fn add_places(&self, matches: &mut [Vec<Placed>], wanted: &[Wanted]) -> Result<()> {
        let ranges = Vec::from_iter(wanted.iter().map(|wanted| (wanted.shard, wanted.rows)));
        let hits = self.locate_ranges(&ranges)?;
        for (&Wanted { reverse, query, piece, .. }, hits) in wanted.iter().zip(hits) {
            let (found, places) = &mut matches[query][piece];
            let len = found.end - found.start;
            places.extend(hits.into_iter().map(|Hit { doc, offset }| Match {
                doc,
                start: offset,
                end: offset + len,
                reverse,
                errors: 0,
            }));
        }
        for (found, places) in matches.iter_mut().flatten() {
            places.sort_unstable();
            found.hit = places.first().map(|place| Hit { doc: place.doc, offset: place.start });
        }
        Ok(())
    }
}

fn width(held: &Held) -> u64 {
    held.piece.rows[1] - held.piece.rows[0]
}
