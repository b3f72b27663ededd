//! A read-only view of the Ψ/B_k levels.

use alloc::format;
use core::fmt;

use super::{Index, below};
use crate::engine::{LevelView, View};
use crate::{Error, Result};

/// Level `k` of Grossi and Vitter's compressed suffix array, from [`Index::level`].
///
/// SA_0 is the suffix array, and SA_(k+1) is the even entries of SA_k, halved. Indexes and
/// entries count from 0. The last level has only [`lookup`](Self::lookup).
///
/// ```
/// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// // SA_0 is 6 5 3 1 0 4 2, so SA_1 is 3 0 2 1.
/// let level = index.level(1)?;
/// assert_eq!((level.rows(), level.lookup(0)?), (4, 3));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Level<'a> {
    view: View<'a>,
    k: u32,
}

/// # The Ψ/B_k levels
impl Index<'_> {
    /// K, the number of stored Ψ/B_k levels; 0 for an index with plain sampling. Of a set it is
    /// that of the first shard.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.level_count(), 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn level_count(&self) -> u32 {
        self.shard(0).view.level_count()
    }

    /// Level `k`, from 0 up to and including [`level_count`](Self::level_count).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.level(2)?.rows(), 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn level(&self, k: u32) -> Result<Level<'_>> {
        let view = self.view()?;
        if view.level_count() == 0 {
            return Err(Error::no_levels());
        }
        below(k.into(), u64::from(self.level_count()) + 1, "level")?;
        Ok(Level { view, k })
    }
}

impl Level<'_> {
    /// The number of entries in SA_k.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.level(0)?.rows(), index.rows());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn rows(&self) -> u64 {
        self.view.rows().div_ceil(1 << self.k)
    }

    /// SA_k at `row`.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.level(0)?.lookup(2)?, index.lookup(2)?);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn lookup(&self, row: u64) -> Result<u64> {
        Ok(self.view.lookup_in_level(self.k, below(row, self.rows(), "row")?)?)
    }

    /// B_k at `row`: whether SA_k is even there.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(index.level(0)?.is_even(0)?); // SA_0[0] = 6
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn is_even(&self, row: u64) -> Result<bool> {
        Ok(self.stored()?.even(below(row, self.rows(), "row")?)?.0)
    }

    /// rank_k: the ones of B_k before `row`, which may also be [`rows`](Self::rows).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.level(0)?.rank(5)?, 2); // 6 and 0, of 6 5 3 1 0
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn rank(&self, row: u64) -> Result<u64> {
        Ok(self.stored()?.even(below(row, self.rows() + 1, "row")?)?.1)
    }

    /// Ψ_k: `row` itself if SA_k is even there, and otherwise the row whose entry is one greater.
    /// Entry 0 follows the greatest.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().levels(bwix::Levels::Count(2));
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.level(0)?.psi(2)?, 5); // SA_0[2] = 3, and SA_0[5] = 4
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn psi(&self, row: u64) -> Result<u64> {
        Ok(self.stored()?.psi(below(row, self.rows(), "row")?)?)
    }

    fn stored(&self) -> Result<LevelView<'_>> {
        let last = || Error::BadArgument(format!("level {} is the last: it has no B or Ψ", self.k));
        self.view.level(self.k).ok_or_else(last)
    }
}

impl fmt::Debug for Level<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Level").field("k", &self.k).field("rows", &self.rows()).finish()
    }
}
