//! A place in a document.

use super::Region;
use crate::engine::View;
use crate::error::Fallible;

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
        let (doc, offset) = view.document_at(position)?;
        Ok(Self { doc, offset })
    }

    /// The `len` bytes from the hit on.
    #[inline]
    pub(crate) fn region(self, len: u64) -> Region {
        Region { doc: self.doc, start: self.offset, end: self.offset + len, reverse: false }
    }
}
