//! Counting and locating patterns.

use alloc::{vec, vec::Vec};
use core::{fmt, iter::FusedIterator, ops::Range};

use super::Index;
use crate::Result;
use crate::bwt::Rows;
use crate::error::{Fallible, reserved};
use crate::view::View;

/// The patterns that are handed to the search at a time, and the rows to the lookup.
const GROUP: usize = 8192;

/// A place where a pattern occurs. Hits order by document and then by offset.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let bwix::Hit { doc, offset, .. } = index.locate(b"nan")?.next().unwrap()?;
/// assert_eq!((doc, offset), (0, 2));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The document's number, from 0.
    pub doc: u64,
    /// The offset in bytes from the document's start.
    pub offset: u64,
}

impl Hit {
    #[inline]
    pub(crate) fn at(view: View, position: u64) -> Fallible<Self> {
        let (doc, offset) = view.parts.documents.find(view.pages, position)?;
        Ok(Self { doc, offset })
    }
}

impl Index<'_> {
    /// How often `pattern` occurs, in time linear in its length. Matches may overlap, and none
    /// spans two documents. The empty pattern matches at every offset from 0 to a document's
    /// length.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count(b"ana")?, 2);
    /// assert_eq!(index.count("")?, 7);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> Result<u64> {
        let [start, end] = self.view().search(pattern.as_ref())?;
        Ok(end - start)
    }

    /// [`count`](Self::count) for each pattern, on this thread. On a large index it is several
    /// times as fast as a loop, because the searches wait for memory together.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_many(&["a", "nan", "x"])?, [3, 1, 0]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_many(&self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<u64>> {
        let mut counts = reserved(patterns.len() as u64)?;
        self.search_groups(patterns, |found| {
            counts.extend(found.iter().map(|[start, end]| end - start));
            Ok(())
        })?;
        Ok(counts)
    }

    /// The places where `pattern` occurs, in the order of their rows, which is not that of the
    /// text. They are worked out in batches as the iterator advances; each takes up to
    /// [`sample_rate`](Self::sample_rate) steps.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let mut hits = index.locate(b"ana")?.collect::<bwix::Result<Vec<_>>>()?;
    /// hits.sort();
    /// assert_eq!([hits[0].offset, hits[1].offset], [1, 3]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Result<Hits<'_>> {
        let view = self.view();
        Hits::new(view, view.search(pattern.as_ref())?)
    }

    /// [`locate`](Self::locate) for each pattern, on this thread, with the searches and the hits
    /// of different patterns batched together.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hits = index.locate_many(&["b", "na"])?;
    /// assert_eq!((hits[0][0].offset, hits[1].len()), (0, 2));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn locate_many(&self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<Hit>>> {
        let view = self.view();
        view.csa()?;
        let mut hits = reserved(patterns.len() as u64)?;
        self.search_groups(patterns, |found| locate_all(view, found, &mut hits))?;
        Ok(hits)
    }

    pub(super) fn search_groups(
        &self,
        patterns: &[impl AsRef<[u8]>],
        mut take: impl FnMut(&[Rows]) -> Fallible<()>,
    ) -> Fallible<()> {
        let (mut slices, mut found) = (Vec::new(), vec![[0, 0]; patterns.len().min(GROUP)]);
        for group in patterns.chunks(GROUP) {
            slices.clear();
            slices.extend(group.iter().map(AsRef::as_ref));
            self.view().search_many(&slices, &mut found)?;
            take(&found[..group.len()])?;
        }
        Ok(())
    }
}

/// Appends the hits of each range of rows.
fn locate_all(view: View, found: &[Rows], hits: &mut Vec<Vec<Hit>>) -> Fallible<()> {
    let mut rows = found.iter().flat_map(|&[start, end]| start..end);
    let (mut positions, mut used) = (Vec::new(), 0);
    for [start, end] in found {
        let mut own = reserved(end - start)?;
        for _ in *start..*end {
            if used == positions.len() {
                positions.clear();
                positions.extend(rows.by_ref().take(GROUP));
                view.lookup_many(&mut positions)?;
                used = 0;
            }
            own.push(Hit::at(view, positions[used])?);
            used += 1;
        }
        hits.push(own);
    }
    Ok(())
}

/// The hits of a pattern, from [`Index::locate`]. It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// for hit in index.locate(b"a")? {
///     assert_eq!(hit?.offset % 2, 1);
/// }
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Hits<'a> {
    view: View<'a>,
    rows: Range<u64>,
    /// The positions that are looked up and not yet returned, the next one last.
    ready: Vec<u64>,
    batch: usize,
}

impl<'a> Hits<'a> {
    pub(super) fn new(view: View<'a>, [start, end]: Rows) -> Result<Self> {
        view.csa()?;
        // The first batch is small for callers who want only a few hits.
        Ok(Self { view, rows: start..end, ready: Vec::new(), batch: 64 })
    }

    fn advance(&mut self) -> Fallible<Option<Hit>> {
        if self.ready.is_empty() && !self.rows.is_empty() {
            self.ready.extend(self.rows.by_ref().take(self.batch));
            self.view.lookup_many(&mut self.ready)?;
            self.ready.reverse();
            self.batch = GROUP.min(8 * self.batch);
        }
        self.ready.pop().map(|position| Hit::at(self.view, position)).transpose()
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<Hit>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.advance();
        if next.is_err() {
            (self.rows, self.ready) = (0..0, Vec::new());
        }
        next.map_err(Into::into).transpose()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.rows.end - self.rows.start + self.ready.len() as u64).ok();
        // An error may end it early.
        (usize::from(left != Some(0)), left)
    }
}

impl FusedIterator for Hits<'_> {}

impl fmt::Debug for Hits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hits").field("left", &self.size_hint().1).finish_non_exhaustive()
    }
}
