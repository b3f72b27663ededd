//! Where a file's bytes come from when they are not in memory.

use crate::Result;

/// An index file that is read a few ranges at a time: over a network, from a flash chip, through
/// another language's file. See [`Index::from_source`](crate::Index::from_source).
///
/// ```
/// struct InMemory(Vec<u8>);
///
/// impl bwix::Source for InMemory {
///     fn size(&self) -> u64 {
///         self.0.len() as u64
///     }
///
///     fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> bwix::Result<()> {
///         for (offset, buffer) in ranges {
///             buffer.copy_from_slice(&self.0[*offset as usize..][..buffer.len()]);
///         }
///         Ok(())
///     }
/// }
///
/// let mut builder = bwix::Builder::new();
/// builder.add("fruit", b"banana")?;
/// let index = bwix::Index::from_source(InMemory(builder.write_to_vec()?), 1 << 20)?;
/// assert_eq!(index.count("ana")?, 2);
/// # Ok::<(), bwix::Error>(())
/// ```
pub trait Source: Send + Sync {
    /// The file's length in bytes.
    fn size(&self) -> u64;

    /// Fills each buffer with the bytes from its offset on. The ranges lie within the file, and no
    /// buffer has more than 1 MiB. A query waits for all of them, so read them side by side if you
    /// can.
    ///
    /// An error, such as [`Error::Io`](crate::Error::Io) or
    /// [`Error::Source`](crate::Error::Source), ends the query. The index stays usable, and the
    /// query can be asked again.
    fn read(&self, ranges: &mut [(u64, &mut [u8])]) -> Result<()>;

    /// Says, once and ahead of the reads, that a query is likely to read most of the file.
    fn will_read_most(&self) {}
}
