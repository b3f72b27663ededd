//! Counts what follows a pattern in the text, as an n-gram model of any order needs.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

use super::characters::{MOST_TAIL, cut_at_end, is_tail};
use crate::engine::{Searched, View};
use crate::error::Fallible;
use crate::index::{Shard, append, search_all, steps_of};
use crate::sys::sort::sort_by_key;
use crate::{Index, Result};

/// The most bytes of strings that are searched for in one batch.
const BATCH_BYTES: usize = 1 << 20;
/// About how many bytes a string takes in a batch besides its own.
const STRING_OVERHEAD: usize = 128;

type Continuations = Vec<(Vec<u8>, u64)>;

/// A string whose next bytes are asked for.
struct Context {
    string: Vec<u8>,
    /// Whether the string's last character is being completed, so that only its later bytes count.
    is_in_character: bool,
}

impl Context {
    fn fits(&self, byte: u8) -> bool {
        !self.is_in_character || is_tail(byte)
    }
}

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
        Ok(self.count_next_many(&[pattern], whole_characters)?.swap_remove(0))
    }

    /// [`count_next`](Self::count_next) for each pattern. Like [`count_many`](Self::count_many), it
    /// is several times as fast as a loop.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_next_many(&["b", "x"], false)?, [vec![(b"a".to_vec(), 1)], vec![]]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[expect(clippy::type_complexity, reason = "an alias would be one more public name")]
    pub fn count_next_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        whole_characters: bool,
    ) -> Result<Vec<Vec<(Vec<u8>, u64)>>> {
        self.with_folded(patterns, |patterns| self.continuations(patterns, whole_characters))
    }

    fn continuations(
        &self,
        patterns: &[&[u8]],
        whole_characters: bool,
    ) -> Result<Vec<Continuations>> {
        let mut found = vec![Vec::new(); patterns.len()];
        let mut open = Vec::from_iter((0..patterns.len()).map(|number| (number, Vec::new())));
        while !open.is_empty() {
            // Each entry is a pattern's number, and the bytes so far of the character after it.
            let mut bytes = 0;
            let fitting = open.iter().rev().take_while(|&&(number, _)| {
                bytes += patterns[number].len() + STRING_OVERHEAD;
                bytes <= BATCH_BYTES
            });
            let batch = open.split_off(open.len() - fitting.count().max(1));
            let strings = Vec::from_iter(batch.iter().map(|(number, next)| Context {
                string: [patterns[*number], next].concat(),
                is_in_character: !next.is_empty(),
            }));
            let all = self.followers(&strings)?;
            for (((number, next), context), followers) in batch.into_iter().zip(&strings).zip(all) {
                let last =
                    &context.string[context.string.len().saturating_sub(MOST_TAIL as usize)..];
                let is_cut = |byte| cut_at_end(&[last, &[byte]].concat()) > 0;
                for (byte, count) in followers {
                    let longer = [&next, byte.as_slice()].concat();
                    if whole_characters && byte.is_some_and(is_cut) {
                        open.push((number, longer));
                    } else {
                        found[number].push((longer, count));
                    }
                }
            }
        }
        for found in &mut found {
            found.sort_unstable_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
        }
        Ok(found)
    }

    /// What follows each string in all shards. Each byte stands once, and no count is 0.
    fn followers(&self, contexts: &[Context]) -> Result<Vec<Followers>> {
        let strings = Vec::from_iter(contexts.iter().map(|context| &*context.string));
        let mut all = vec![Vec::new(); contexts.len()];
        let add = |in_shard: Vec<Followers>| {
            all.iter_mut().zip(in_shard).for_each(|(all, more)| append(all, more));
        };
        let in_shard = |shard: Shard| followers_in(shard.view, contexts, &strings);
        self.each_shard(|| steps_of(self, &strings), in_shard, add)?;
        for (followers, context) in all.iter_mut().zip(contexts) {
            followers.retain(|&(_, count)| count > 0);
            followers.iter_mut().for_each(|(byte, _)| *byte = byte.filter(|&it| context.fits(it)));
            sort_by_key(followers, |&(byte, _)| byte.map_or(256, u64::from));
            followers.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
                next.0 == kept.0
            });
        }
        Ok(all)
    }
}

/// What follows each of the `strings` of `contexts` in one shard. A byte that does not fit its
/// context may count as `None`.
fn followers_in(view: View, contexts: &[Context], strings: &[&[u8]]) -> Fallible<Vec<Followers>> {
    let mut all = vec![Vec::new(); strings.len()];
    let (long, mut left): (Vec<usize>, Vec<usize>) =
        (0..strings.len()).partition(|&number| view.may_stop_early(strings[number].len(), false));
    let long_strings = Vec::from_iter(long.iter().map(|&number| strings[number]));
    let Searched { rows, hits } = view.search_or_compare(&long_strings, false)?;
    left.extend(long.iter().zip(rows).filter(|(_, rows)| *rows != [0, 0]).map(|it| it.0));
    let ends = hits.iter().map(|&(at, position)| position + long_strings[at].len() as u64);
    for (&(at, _), byte) in hits.iter().zip(read_bytes(view, ends)?) {
        all[long[at]].push((byte, 1));
    }

    let Some(reversed) = view.reversed() else {
        for number in left {
            all[number] = count_followers(view, &contexts[number])?;
        }
        return Ok(all);
    };
    let backwards = |&number: &usize| Vec::from_iter(strings[number].iter().rev().copied());
    let backwards = Vec::from_iter(left.iter().map(backwards));
    let found = search_all(reversed, &Vec::from_iter(backwards.iter().map(Vec::as_slice)))?;
    for (number, rows) in left.into_iter().zip(found) {
        let bytes = (0..).map(|symbol| view.alphabet().byte(symbol));
        all[number] = bytes.zip(reversed.symbol_counts(rows)?).filter(|it| it.1 > 0).collect();
    }
    Ok(all)
}

/// The bytes of the stored text at `positions`, or `None` at a document's end.
fn read_bytes(view: View, positions: impl Iterator<Item = u64>) -> Fallible<Vec<Option<u8>>> {
    let piece = |position| {
        let (doc, offset) = view.document_at(position)?;
        Ok((doc, offset..view.document_len(doc)?.min(offset + 1)))
    };
    let pieces = positions.map(piece).collect::<Fallible<Vec<_>>>()?;
    if pieces.is_empty() {
        return Ok(Vec::new());
    }
    Ok(view.extract_folded(&pieces)?.iter().map(|text| text.first().copied()).collect())
}

/// The followers of a string, by a search for each byte that fits.
fn count_followers(view: View, context: &Context) -> Fallible<Followers> {
    let string = &*context.string;
    let [start, end] = view.search(string)?;
    let (mut followers, mut left) = (Vec::new(), end - start);
    let bytes =
        Vec::from_iter(view.alphabet().bytes().iter().copied().filter(|&it| context.fits(it)));
    for bytes in bytes.chunks(BATCH_BYTES.div_ceil(string.len() + 1)) {
        if left == 0 {
            break;
        }
        let longer = Vec::from_iter(bytes.iter().map(|&byte| [string, &[byte]].concat()));
        let found = search_all(view, &Vec::from_iter(longer.iter().map(Vec::as_slice)))?;
        for (&byte, [start, end]) in bytes.iter().zip(found) {
            left = left.saturating_sub(end - start);
            followers.extend((start < end).then_some((Some(byte), end - start)));
        }
    }
    followers.push((None, left));
    Ok(followers)
}
