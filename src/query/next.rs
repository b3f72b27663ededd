//! Counts what follows a pattern in the text, as an n-gram model of any order needs.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::cmp::Reverse;

use super::characters::{MOST_TAIL, cut_at_end, is_tail};
use crate::engine::{Searched, View};
use crate::error::Fallible;
use crate::index::{Shard, search_all, steps_of};
use crate::{Index, Result};

/// The most bytes of extended patterns that are counted in one batch.
const BATCH_BYTES: usize = 1 << 20;

/// Bytes that follow a string, or `None` for a document's end, each with how often it does. A byte
/// may stand more than once.
type Followers = Vec<(Option<u8>, u64)>;

/// # What follows a pattern
impl Index<'_> {
    /// Each byte that follows `pattern`, with how often it does: the commonest first, and ties in
    /// byte order. The end of a document counts as the empty string, so the counts add up to the
    /// pattern's count. With `whole_characters`, each result runs to the end of a UTF-8 character,
    /// and may have several bytes. It takes one search in a
    /// [bidirectional](crate::Builder::bidirectional) index, and otherwise one for each byte of the
    /// alphabet.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_next("a", false)?, [(b"n".to_vec(), 2), (Vec::new(), 1)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_next(
        &self,
        pattern: impl AsRef<[u8]>,
        whole_characters: bool,
    ) -> Result<Vec<(Vec<u8>, u64)>> {
        let pattern = &*self.fold_pattern(pattern.as_ref())?;
        let mut found = Vec::new();
        let mut open = vec![Vec::new()];
        while let Some(next) = open.pop() {
            let known = [pattern, &next].concat();
            let fits = |byte: u8| next.is_empty() || is_tail(byte);
            let mut counts = BTreeMap::<Option<u8>, u64>::new();
            let add = |followers: Followers| {
                for (byte, count) in followers.into_iter().filter(|it| it.1 > 0) {
                    *counts.entry(byte.filter(|&byte| fits(byte))).or_default() += count;
                }
            };
            let in_shard = |shard: Shard| followers(shard.view, &known, &fits);
            self.each_shard(|| steps_of(self, &[&known]), in_shard, add)?;
            let last = &known[known.len().saturating_sub(MOST_TAIL as usize)..];
            for (byte, count) in counts {
                let longer = [&next, byte.as_slice()].concat();
                let is_cut = |byte| cut_at_end(&[last, &[byte]].concat()) > 0;
                if whole_characters && byte.is_some_and(is_cut) {
                    open.push(longer);
                } else {
                    found.push((longer, count));
                }
            }
        }
        found.sort_unstable_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
        Ok(found)
    }
}

/// What follows `string` in one shard. A byte that `fits` refuses may count as `None`.
fn followers(view: View, string: &[u8], fits: &dyn Fn(u8) -> bool) -> Fallible<Followers> {
    if view.may_stop_early(string.len(), false) {
        let Searched { rows, hits } = view.search_or_compare(&[string], false)?;
        if rows[0] == [0, 0] {
            return read_followers(view, hits.iter().map(|hit| hit.1 + string.len() as u64));
        }
    }
    let Some(reversed) = view.reversed() else { return count_followers(view, string, fits) };
    let rows = reversed.search(&Vec::from_iter(string.iter().rev().copied()))?;
    let bytes = (0..).map(|symbol| view.alphabet().byte(symbol));
    Ok(bytes.zip(reversed.symbol_counts(rows)?).collect())
}

/// The bytes of the stored text at `positions`.
fn read_followers(view: View, positions: impl Iterator<Item = u64>) -> Fallible<Followers> {
    let piece = |position| {
        let (doc, offset) = view.document_at(position)?;
        Ok((doc, offset..view.document_len(doc)?.min(offset + 1)))
    };
    let texts = view.extract_folded(&positions.map(piece).collect::<Fallible<Vec<_>>>()?)?;
    Ok(texts.iter().map(|text| (text.first().copied(), 1)).collect())
}

/// The followers of `string`, by a search for each byte that `fits` allows.
fn count_followers(view: View, string: &[u8], fits: &dyn Fn(u8) -> bool) -> Fallible<Followers> {
    let [start, end] = view.search(string)?;
    let (mut followers, mut left) = (Vec::new(), end - start);
    let bytes = Vec::from_iter(view.alphabet().bytes().iter().copied().filter(|&byte| fits(byte)));
    for bytes in bytes.chunks(BATCH_BYTES.div_ceil(string.len() + 1)) {
        if left == 0 {
            break;
        }
        let longer = Vec::from_iter(bytes.iter().map(|&byte| [string, &[byte]].concat()));
        let found = search_all(view, &Vec::from_iter(longer.iter().map(Vec::as_slice)))?;
        for (&byte, [start, end]) in bytes.iter().zip(found) {
            left = left.saturating_sub(end - start);
            followers.push((Some(byte), end - start));
        }
    }
    followers.push((None, left));
    Ok(followers)
}
