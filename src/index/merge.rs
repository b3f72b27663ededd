//! The order that the rows of several shards would have in one file, found by reading their
//! suffixes. It is what makes a set choose the same hits as a file does.

use alloc::{vec, vec::Vec};
use core::{cmp::Ordering, ops::Range};

use super::Index;
use super::order_cache::{Pair, Parting};
use crate::Result;
use crate::engine::{Comparison, Direction};

/// The bytes of a suffix that are read at once, and kept.
const HEAD: u64 = 32;
/// Suffixes that share this much are remembered.
const LONG: u64 = 4096;

/// What follows the bytes that all suffixes in question share.
struct Suffix {
    shard: usize,
    /// In the whole index.
    doc: u64,
    bytes: Range<u64>,
    head: Vec<u8>,
}

impl Index<'_> {
    /// [`first_rows`](Self::first_rows) for several ranges.
    pub(super) fn merge_rows(
        &self,
        ranges: &[(usize, Range<u64>)],
        known: u64,
        mut need: u64,
    ) -> Result<Vec<u64>> {
        let mut taken = vec![0; ranges.len()];
        let left = |i: usize, taken: &[u64]| ranges[i].1.end - ranges[i].1.start - taken[i];
        while need > 0 {
            let live: Vec<_> = (0..ranges.len()).filter(|&i| left(i, &taken) > 0).collect();
            let all: u64 = live.iter().map(|&i| left(i, &taken)).sum();
            if live.len() == 1 || all <= need {
                live.into_iter().for_each(|i| taken[i] += left(i, &taken).min(need));
                break;
            }
            // Look a stride into each range. No more than a stride of each sorts before the least
            // of those suffixes, so its whole stride is needed. Each round halves the need.
            let lanes = live.len() as u64;
            let stride = (need / (2 * lanes)).max(1);
            let mut queue = Vec::new();
            let mut waiting = live;
            while need > (stride - 1) * lanes {
                for i in waiting.drain(..).filter(|&i| left(i, &taken) > 0) {
                    let (shard, rows) = &ranges[i];
                    let last = rows.start + taken[i] + left(i, &taken).min(stride) - 1;
                    self.enqueue(&mut queue, (i, self.suffix(*shard, last, known)?))?;
                }
                let Some((i, _)) = queue.pop() else { break };
                let more = left(i, &taken).min(stride);
                taken[i] += more;
                need -= more;
                waiting.push(i);
            }
        }
        Ok(taken)
    }

    /// Keeps the least suffix last.
    fn enqueue(&self, queue: &mut Vec<(usize, Suffix)>, new: (usize, Suffix)) -> Result<()> {
        let mut places = 0..queue.len();
        while !places.is_empty() {
            let middle = places.start.midpoint(places.end);
            match self.compare(&queue[middle].1, &new.1)? {
                Ordering::Greater => places.start = middle + 1,
                _ => places.end = middle,
            }
        }
        queue.insert(places.start, new);
        Ok(())
    }

    fn suffix(&self, number: usize, row: u64, known: u64) -> Result<Suffix> {
        let shard = self.shard(number);
        let hit =
            shard.name_in_error(shard.view.lookup(row).and_then(|position| shard.hit(position)))?;
        let end = self.document_len(hit.doc)?;
        let bytes = end.min(hit.offset + known)..end;
        let mut suffix = Suffix { shard: number, doc: hit.doc, bytes, head: Vec::new() };
        suffix.head = self.read(&suffix, 0..HEAD)?;
        Ok(suffix)
    }

    /// A part of a suffix as it is sorted, as far as it has one.
    fn read(&self, suffix: &Suffix, part: Range<u64>) -> Result<Vec<u8>> {
        let offset = |at| suffix.bytes.end.min(suffix.bytes.start + at);
        let mut bytes = self.extract(suffix.doc, offset(part.start)..offset(part.end))?;
        if self.shards()[suffix.shard].folds_case() {
            bytes.make_ascii_uppercase();
        }
        Ok(bytes)
    }

    fn compare(&self, a: &Suffix, b: &Suffix) -> Result<Ordering> {
        if a.head != b.head {
            return Ok(a.head.cmp(&b.head));
        }
        if a.doc > b.doc {
            return self.compare(b, a).map(Ordering::reverse);
        }
        let cache = self.set().map(|set| &set.order_cache);
        let pair = Pair { docs: [a.doc, b.doc], shift: b.bytes.start.wrapping_sub(a.bytes.start) };
        let start = a.bytes.start;
        let mut shared = a.head.len() as u64;
        let mut step = 4 * HEAD;
        let parting = loop {
            if let Some(known) = cache.and_then(|cache| cache.find(pair, start + shared)) {
                break known;
            }
            // `a` is the query, a piece at a time, so that the cache is asked between the pieces.
            let piece = self.read(a, shared..shared + step)?;
            let (shard, doc) = self.shard_of(b.doc)?;
            let comparison = Comparison { doc, offset: b.bytes.start + shared, query: &piece };
            let common = shard.name_in_error(shard.view.common_length(
                Direction::Right,
                comparison,
                step,
            ))?;
            shared += common.len as u64;
            if (common.len as u64) < step {
                let order = match (piece.get(common.len), common.mismatch) {
                    // Of two terminators, the earlier sorts first.
                    (None, _) => Ordering::Less,
                    (Some(&byte), other) => Some(byte).cmp(&other),
                };
                break Parting { end: start + shared, order };
            }
            step = (2 * step).min(1 << 18);
        };
        if let Some(cache) = cache
            && shared >= LONG
        {
            cache.add(pair, start, parting);
        }
        Ok(parting.order)
    }
}
