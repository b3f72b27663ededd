//! A search that grows at either end, in a file or a set.
//!
//! A string has a range of rows in the BWT, and its reverse has a range of the same length in the
//! reversed text's BWT. A backward step in one BWT narrows the range in the other, whose rows are
//! sorted by the symbol that the step takes: the rows of all smaller symbols drop out at its start
//! (Lam et al., "High throughput short read alignment via bi-directional BWT").

use alloc::vec::Vec;
use core::fmt;

use super::{Hits, Index, Shard};
use crate::engine::View;
use crate::error::Fallible;
use crate::sections::bwt::Rows;
use crate::{Error, Result};

/// About the most steps that a cursor takes in a shard for one byte.
const STEPS_FOR_A_BYTE: u64 = 256;

/// The occurrences of a string that grows at either end, in a file or a set. Extending gives a new
/// cursor, so a search can branch, and takes a time that does not depend on the string's length.
///
/// The right end needs a [bidirectional](crate::Builder::bidirectional) index, and is otherwise an
/// [`Error::MissingSection`]. In a [folded](crate::Builder::fold) index only the first string is
/// folded: the bytes that extend it, and that may come next, are those of the folded text.
///
/// ```
/// let mut builder = bwix::Builder::new().bidirectional(true);
/// builder.add("fruit", b"banana")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let an = index.bi_cursor("an")?;
/// assert_eq!(an.left_bytes()?, [(b'b', 1), (b'n', 1)]);
/// assert_eq!(an.extend_right("a")?.extend_left("n")?.count(), 1); // "nana"
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone)]
pub struct BiCursor<'a> {
    index: &'a Index<'a>,
    /// For each shard, the string's rows in the BWT of each `Side`.
    rows: Vec<[Rows; 2]>,
    /// Whether the rows of `Side::Right` are kept.
    is_two_way: bool,
    /// The length of the string.
    len: u64,
}

/// An end of the string. It grows on the left in the BWT, and on the right in the reversed text's.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

impl Side {
    fn view(self, view: View) -> Fallible<View> {
        Ok(if self == Self::Left {
            view
        } else {
            view.reversed().ok_or_else(Error::not_bidirectional)?
        })
    }
}

/// # Searching in both directions
impl Index<'_> {
    /// A cursor for `pattern`, which may be empty. [`BiCursor`] has an example.
    pub fn bi_cursor(&self, pattern: impl AsRef<[u8]>) -> Result<BiCursor<'_>> {
        BiCursor::new(self, &self.fold_pattern(pattern.as_ref())?, self.is_bidirectional())
    }
}

impl<'a> BiCursor<'a> {
    /// A cursor for a string of the indexed text. Unless it `is_two_way`, it grows only leftwards.
    pub(crate) fn new(index: &'a Index<'a>, string: &[u8], is_two_way: bool) -> Result<Self> {
        let mut rows = Vec::from_iter(index.search_shards(string)?.into_iter().map(|it| [it; 2]));
        if is_two_way {
            let backwards = Vec::from_iter(string.iter().rev().copied());
            let search = |shard: Shard| Side::Right.view(shard.view)?.search(&backwards);
            let mut places = rows.iter_mut();
            let steps = || (backwards.len() * index.shards().len()) as u64;
            index.each_shard(steps, search, |found| {
                places.next().expect("one for each shard")[Side::Right as usize] = found;
            })?;
        }
        Ok(Self { index, rows, is_two_way, len: string.len() as u64 })
    }

    /// A copy of the cursor that borrows `index`, another reference to its own index.
    pub(crate) fn rebound<'b>(&self, index: &'b Index<'b>) -> BiCursor<'b> {
        assert!(core::ptr::addr_eq(self.index, index), "a cursor is moved to another index");
        BiCursor { index, rows: self.rows.clone(), is_two_way: self.is_two_way, len: self.len }
    }

    /// A cursor for a string that occurs nowhere.
    pub(crate) fn emptied(&self) -> Self {
        Self { rows: alloc::vec![[[0, 0]; 2]; self.rows.len()], ..*self }
    }

    /// The string's rows in a shard.
    pub(crate) fn rows_in(&self, shard: Shard) -> Rows {
        self.rows[shard.number][Side::Left as usize]
    }

    /// The cursor for `bytes` followed by this one's string.
    pub fn extend_left(&self, bytes: impl AsRef<[u8]>) -> Result<Self> {
        self.extend(Side::Left, bytes.as_ref())
    }

    /// The cursor for this one's string followed by `bytes`.
    pub fn extend_right(&self, bytes: impl AsRef<[u8]>) -> Result<Self> {
        self.require_two_way()?;
        self.extend(Side::Right, bytes.as_ref())
    }

    /// How often the string occurs.
    pub fn count(&self) -> u64 {
        self.rows.iter().map(|[[start, end], _]| end - start).sum()
    }

    /// Where the string occurs, as [`Index::locate`] gives it.
    pub fn locate(&self) -> Result<Hits<'a>> {
        Hits::new(self.index, self.rows.iter().map(|rows| rows[0]).collect(), self.len)
    }

    /// Each byte that stands before the string somewhere, in order, with how often it does. The rest
    /// of the [`count`](Self::count) is at the starts of documents.
    pub fn left_bytes(&self) -> Result<Vec<(u8, u64)>> {
        self.next_bytes(Side::Left)
    }

    /// Each byte that follows the string somewhere, in order, with how often it does. The rest of
    /// the [`count`](Self::count) is at the ends of documents.
    pub fn right_bytes(&self) -> Result<Vec<(u8, u64)>> {
        self.require_two_way()?;
        self.next_bytes(Side::Right)
    }

    fn require_two_way(&self) -> Result<()> {
        if self.is_two_way { Ok(()) } else { Err(Error::not_bidirectional()) }
    }

    fn extend(&self, side: Side, bytes: &[u8]) -> Result<Self> {
        let extend = |shard: Shard| {
            let mut rows = self.rows[shard.number];
            if !self.is_two_way {
                return Ok([shard.view.extend(rows[0], bytes)?; 2]);
            }
            let view = side.view(shard.view)?;
            for at in 0..bytes.len() {
                let byte = bytes[if side == Side::Left { bytes.len() - 1 - at } else { at }];
                rows = step(view, side, rows, byte)?;
            }
            Ok(rows)
        };
        let mut rows = Vec::with_capacity(self.rows.len());
        let steps = || (bytes.len() as u64).saturating_mul(self.rows.len() as u64);
        self.index.each_shard(steps, extend, |found| rows.push(found))?;
        Ok(Self { rows, len: self.len + bytes.len() as u64, ..*self })
    }

    fn next_bytes(&self, side: Side) -> Result<Vec<(u8, u64)>> {
        let in_shard = |shard: Shard<'a>| {
            let view = side.view(shard.view)?;
            let counts = view.symbol_counts(self.rows[shard.number][side as usize])?;
            Ok(view.alphabet().bytes().iter().zip(counts.into_iter().skip(1)))
        };
        let mut all = [0; 256];
        let steps = || STEPS_FOR_A_BYTE * self.rows.len() as u64;
        self.index.each_shard(steps, in_shard, |counts| {
            counts.for_each(|(&byte, count)| all[usize::from(byte)] += count);
        })?;
        Ok((0..=u8::MAX).zip(all).filter(|&(_, count)| count > 0).collect())
    }
}

/// Extends a string by `byte` on `side`, whose BWT `view` has. Returns its rows on both sides.
fn step(view: View, side: Side, rows: [Rows; 2], byte: u8) -> Fallible<[Rows; 2]> {
    let (near, far) = (rows[side as usize], rows[1 - side as usize]);
    let moved = view.extend(near, &[byte])?;
    let len = moved[1] - moved[0];
    let Some(symbol) = view.alphabet().symbol(byte).filter(|_| len > 0) else {
        return Ok([[0, 0]; 2]);
    };
    let keeps_all = len == near[1] - near[0];
    let smaller =
        if keeps_all { 0 } else { view.symbol_counts(near)?[..symbol.into()].iter().sum() };
    let narrowed = view.checked_range([far[0] + smaller, far[0] + smaller + len])?;
    Ok(if side == Side::Left { [moved, narrowed] } else { [narrowed, moved] })
}

impl fmt::Debug for BiCursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BiCursor").field("count", &self.count()).finish_non_exhaustive()
    }
}
