//! Backward search, one byte at a time.

use core::{fmt, ops::Range};

use super::{Hits, Index};
use crate::Result;
use crate::sections::bwt::Rows;

/// The rows whose suffixes start with some string, which grows to the left. A cursor is `Copy`,
/// so a search can branch. [`BiCursor`](super::BiCursor) also grows to the right, and works on sets.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let a = index.cursor().extend(b'a')?;
/// assert_eq!(a.extend(b'n')?.count(), 2); // "na"
/// assert_eq!(a.extend(b'b')?.count(), 1); // "ba"
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    index: &'a Index<'a>,
    rows: Rows,
    /// The length of the string.
    len: u64,
}

/// # Searching step by step
impl Index<'_> {
    /// A cursor for the empty string, which has every row. Rows belong to one shard, so in a
    /// set of several, extending or locating it is an error.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.cursor().rows(), 0..7);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { index: self, rows: [0, self.rows()], len: 0 }
    }
}

impl<'a> Cursor<'a> {
    /// The cursor for `byte` followed by this one's string. In a [folded](crate::Builder::fold)
    /// index it is a byte of the folded text, whereas [`extend_by`](Self::extend_by) folds.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.cursor().extend(b'n')?.extend(b'a')?.count(), 2); // "an"
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn extend(self, byte: u8) -> Result<Self> {
        Ok(Self { rows: self.index.view()?.extend(self.rows, &[byte])?, len: self.len + 1, ..self })
    }

    /// The cursor for `prefix` followed by this one's string. From the empty string it starts in
    /// the index's tables, as [`Index::count`] does, and so is faster than a loop.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let ana = index.cursor().extend_by("ana")?;
    /// assert_eq!((ana.count(), ana.extend_by("ban")?.count()), (2, 1));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn extend_by(self, prefix: impl AsRef<[u8]>) -> Result<Self> {
        let view = self.index.view()?;
        let prefix = view.fold_pattern(prefix.as_ref())?;
        let rows = if self.rows == [0, view.rows()] {
            view.search(&prefix)?
        } else {
            view.extend(self.rows, &prefix)?
        };
        Ok(Self { rows, len: self.len + prefix.len() as u64, ..self })
    }

    /// The rows; `0..0` if the string does not occur.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.cursor().extend(b'a')?.rows(), 1..4);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn rows(self) -> Range<u64> {
        self.rows[0]..self.rows[1]
    }

    /// How often the string occurs.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.cursor().extend(b'x')?.count(), 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count(self) -> u64 {
        self.rows[1] - self.rows[0]
    }

    /// Where the string occurs, as [`Index::locate`] gives it.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hit = index.cursor().extend(b'b')?.locate()?.next().unwrap()?;
    /// assert_eq!(hit.offset, 0);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate(self) -> Result<Hits<'a>> {
        self.index.view()?;
        Hits::new(self.index, alloc::vec![self.rows], self.len)
    }
}

impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor").field("rows", &self.rows()).finish_non_exhaustive()
    }
}
