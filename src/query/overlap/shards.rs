//! Puts together the maximal pieces that each shard has found.

use alloc::{vec, vec::Vec};

use super::{Piece, pieces};
use crate::index::{Shard, append, steps_of};
use crate::sys::sort::sort_by_pair;
use crate::{Index, Result};

/// A piece, the number of the shard that has it, and whether it has it on the other strand.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub shard: usize,
    pub reverse: bool,
    pub piece: Piece,
}

/// Sorts the pieces of several shards or strands, and drops those that lie within a longer one. A
/// piece that stays is maximal wherever it occurs, so all its rows are there.
pub(super) fn keep_maximal(held: &mut Vec<Held>) {
    sort_by_pair(held, |held| [held.piece.start, u64::MAX - held.piece.end]);
    let mut last = (0, 0);
    held.retain(|&Held { piece: Piece { start, end, .. }, .. }| {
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
            |(shard, found)| {
                for (all, own) in all.iter_mut().zip(found) {
                    let held = |piece| Held { shard, reverse: false, piece };
                    append(all, own.into_iter().map(held).collect());
                    if shard > 0 {
                        keep_maximal(all);
                    }
                }
            },
        )?;
        Ok(all)
    }
}
