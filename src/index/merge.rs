//! The order that the rows of several shards would have in one file, found by reading their
//! suffixes. It is what makes a set choose the same hits as a file does.

use alloc::{vec, vec::Vec};
use core::{cmp::Ordering, ops::Range};

use super::Index;
use super::order_cache::{Alignment, Divergence};
use crate::Result;
use crate::engine::{Comparison, Direction};

/// The number of bytes at the start of a suffix that are read at once and kept.
const HEAD_BYTES: u64 = 32;
/// Common prefixes of at least this many bytes go into the `SuffixOrderCache`.
const MIN_CACHED_LEN: u64 = 4096;

/// A suffix in a merge, without the prefix that all suffixes in the merge share.
struct Suffix {
    shard: usize,
    /// The document's number in the whole index.
    doc: u64,
    bytes: Range<u64>,
    head: Vec<u8>,
}

impl Index<'_> {
    /// [`first_rows`](Self::first_rows) for several ranges.
    pub(super) fn merge_rows(
        &self,
        ranges: &[(usize, Range<u64>)],
        prefix_len: u64,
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
            // Look at the row a stride into each range. At most a stride of each range sorts before
            // the least of those suffixes, so the whole stride that ends with it is needed. Each
            // round halves `need`.
            let lanes = live.len() as u64;
            let stride = (need / (2 * lanes)).max(1);
            let mut queue = Vec::new();
            let mut waiting = live;
            while need > (stride - 1) * lanes {
                for i in waiting.drain(..).filter(|&i| left(i, &taken) > 0) {
                    let (shard, rows) = &ranges[i];
                    let last = rows.start + taken[i] + left(i, &taken).min(stride) - 1;
                    self.enqueue(&mut queue, (i, self.suffix(*shard, last, prefix_len)?))?;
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

    /// Inserts `new` into `queue`, which is sorted with the least suffix last.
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

    fn suffix(&self, number: usize, row: u64, prefix_len: u64) -> Result<Suffix> {
        let shard = self.shard(number);
        let hit =
            shard.name_in_error(shard.view.lookup(row).and_then(|position| shard.hit(position)))?;
        let end = shard.name_in_error(shard.view.document_len(hit.doc - shard.first_doc))?;
        let bytes = end.min(hit.offset + prefix_len)..end;
        let mut suffix = Suffix { shard: number, doc: hit.doc, bytes, head: Vec::new() };
        suffix.head = self.read(&suffix, 0..HEAD_BYTES)?;
        Ok(suffix)
    }

    /// The bytes at offsets `part` of a suffix, cut off at its end, as they are indexed.
    fn read(&self, suffix: &Suffix, part: Range<u64>) -> Result<Vec<u8>> {
        let offset = |at| suffix.bytes.end.min(suffix.bytes.start + at);
        let shard = self.shard(suffix.shard);
        let piece = (suffix.doc - shard.first_doc, offset(part.start)..offset(part.end));
        Ok(shard.name_in_error(shard.view.extract_folded(&[piece]))?.pop().unwrap_or_default())
    }

    fn compare(&self, a: &Suffix, b: &Suffix) -> Result<Ordering> {
        if a.head != b.head {
            return Ok(a.head.cmp(&b.head));
        }
        if a.doc > b.doc {
            return self.compare(b, a).map(Ordering::reverse);
        }
        let cache = self.set().map(|set| &set.order_cache);
        let alignment =
            Alignment { docs: [a.doc, b.doc], shift: b.bytes.start.wrapping_sub(a.bytes.start) };
        let start = a.bytes.start;
        let mut shared = a.head.len() as u64;
        let mut step = 4 * HEAD_BYTES;
        let divergence = loop {
            if let Some(cached) = cache.and_then(|cache| cache.find(alignment, start + shared)) {
                break cached;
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
                break Divergence { end: start + shared, order };
            }
            step = (2 * step).min(1 << 18);
        };
        if let Some(cache) = cache
            && shared >= MIN_CACHED_LEN
        {
            cache.add(alignment, start, divergence);
        }
        Ok(divergence.order)
    }
}
