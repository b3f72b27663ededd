//! Puts together the maximal pieces that each shard has found.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

use super::{MaximalMatch, Piece, pieces};
use crate::index::{Shard, append, steps_of};
use crate::{Index, Result};

/// A piece, and the number of the shard that has it.
pub(super) type Held = (usize, Piece);

/// Sorts the pieces of several shards, and drops those that lie within a longer one. A piece that
/// stays is maximal in every shard in which it occurs, so all its rows are there.
fn keep_maximal(held: &mut Vec<Held>) {
    held.sort_by_key(|(_, piece)| (piece.start, Reverse(piece.end)));
    let mut last = (0, 0);
    held.retain(|&(_, Piece { start, end, .. })| {
        last = if end > last.1 { (start, end) } else { last };
        last == (start, end)
    });
}

impl Index<'_> {
    /// [`pieces`] of the whole index. One that several shards have is listed for each.
    pub(super) fn pieces(&self, queries: &[&[u8]], min_len: u64) -> Result<Vec<Vec<Held>>> {
        let mut all = vec![Vec::new(); queries.len()];
        let work = |shard: Shard| Ok((shard.number, pieces(shard.view, queries, min_len)?));
        self.each_shard(
            || steps_of(self, queries).saturating_mul(4),
            work,
            |(number, found)| {
                for (all, own) in all.iter_mut().zip(found) {
                    append(all, own.into_iter().map(|piece| (number, piece)).collect());
                    if number > 0 {
                        keep_maximal(all);
                    }
                }
            },
        )?;
        Ok(all)
    }

    /// Of the same piece in several shards, the one whose first row sorts first.
    pub(super) fn first_held(&self, same: &[Held]) -> Result<Held> {
        let [(_, Piece { start, end, .. }), _, ..] = *same else { return Ok(same[0]) };
        let first_row = |(shard, piece): &Held| (*shard, piece.rows[0]..piece.rows[0] + 1);
        let rows: Vec<_> = same.iter().map(first_row).collect();
        let taken = self.first_rows(&rows, end - start, 1)?;
        Ok(same[taken.iter().position(|&taken| taken > 0).unwrap_or(0)])
    }

    /// Fills in the hit of each match, from its shard and row: `(shard, query, place, row)`.
    pub(super) fn add_hits(
        &self,
        matches: &mut [Vec<MaximalMatch>],
        mut rows: Vec<(usize, usize, usize, u64)>,
    ) -> Result<()> {
        rows.sort_by_key(|row| row.0);
        let locate = |shard: Shard| {
            let from = |number| rows.partition_point(|row| row.0 < number);
            let own = &rows[from(shard.number)..from(shard.number + 1)];
            let mut positions: Vec<u64> = own.iter().map(|row| row.3).collect();
            shard.view.lookup_many(&mut positions)?;
            positions.into_iter().map(|position| shard.hit(position)).collect()
        };
        let hits = self.gather(|| 16 * rows.len() as u64, locate)?;
        for (&(_, query, place, _), hit) in rows.iter().zip(hits) {
            matches[query][place].hit = Some(hit);
        }
        Ok(())
    }
}
