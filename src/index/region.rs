//! A range of a document, as queries and the reader of BED files both give it.

/// A range of a document, on one strand. A [`Match`](crate::Match) converts into one.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("chr1", b"GATTACA")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let region = bwix::Region { doc: 0, start: 1, end: 4, reverse: true };
/// assert_eq!(index.extract_regions(&[region], 0)?[0].1, b"AAT");
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region {
    /// The document's number.
    pub doc: u64,
    /// The offset of the first byte, on the stored strand.
    pub start: u64,
    /// The offset after the last byte.
    pub end: u64,
    /// Whether it is read on the other strand.
    pub reverse: bool,
}
