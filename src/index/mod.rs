//! The public face of the reader: `Index`, and what its queries return.

mod cursor;
mod describe;
mod extract;
mod level;
mod rows;
mod search;
mod tree;

use alloc::boxed::Box;
use core::fmt;

pub use cursor::Cursor;
pub use describe::Profile;
pub use extract::Texts;
pub use level::Level;
pub use search::{Hit, Hits};
pub use tree::{Children, Node};

use crate::bits::Cpu;
use crate::format::{PageFlags, Pages, Table};
use crate::view::{Parts, View};
use crate::{Error, Progress, Result};

/// A full-text index, read in place from bytes that live for `'a`.
///
/// Opening takes constant time. A query checks each page of the file the first time that it
/// touches it, so on a damaged file it gives the right answer or an error. An index is
/// `Send + Sync`, and threads may share one.
///
/// ```
/// let mut builder = bwix::Builder::new();
/// builder.add("fruit", b"banana")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
///
/// assert_eq!(index.count(b"ana")?, 2);
/// assert_eq!(index.extract(0, 1..4)?, b"ana");
/// # Ok::<(), bwix::Error>(())
/// ```
pub struct Index<'a> {
    bytes: Box<dyn AsRef<[u8]> + Send + Sync + 'a>,
    flags: PageFlags,
    parts: Parts,
    pub(crate) cpu: Cpu,
}

#[cfg(feature = "mmap")]
impl Index<'static> {
    /// Maps an index file. A query then reads only the pages that it needs. A pipe, which cannot
    /// be mapped, is read into memory.
    ///
    /// The file must not be changed in place while it is open: if another process cuts it short,
    /// this one gets `SIGBUS`. Replacing it by a rename, as [`Builder`](crate::Builder) does, is
    /// safe. [`load`](Self::load) has no such condition.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// builder.write_to_path(&path)?;
    /// let index = bwix::Index::open(&path)?;
    /// assert_eq!(index.count(b"ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        use crate::system::map;

        match map::open(path.as_ref())? {
            (file, Some(1..)) => {
                let mapped = map::Mapped::new(&file)?;
                let bytes = Box::new(mapped.clone());
                Self::new(bytes, Some(Box::new(move || mapped.expect_many_reads())))
            }
            (file, len) => Self::from_bytes(map::read(file, len)?),
        }
    }

    /// Reads an index file into memory, aligned for speed. Later changes to the file do not
    /// affect it.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("fruit.bwix");
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit", b"banana")?;
    /// builder.write_to_path(&path)?;
    /// let index = bwix::Index::load(&path)?;
    /// std::fs::write(&path, "gone")?;
    /// assert_eq!(index.count(b"ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn load(path: impl AsRef<std::path::Path>) -> Result<Self> {
        let (file, len) = crate::system::map::open(path.as_ref())?;
        Self::from_bytes(crate::system::map::read(file, len)?)
    }
}

impl<'a> Index<'a> {
    /// Opens an index in any bytes, without copying them: a slice, a `Vec<u8>`, the result of
    /// `include_bytes!`. Any alignment works; at a multiple of 64, queries on a large index touch
    /// half as many cache lines.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// let bytes: Vec<u8> = builder.write_to_vec()?;
    /// let index = bwix::Index::from_bytes(&bytes[..])?;
    /// assert_eq!(index.count(b"na")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'a) -> Result<Self> {
        Self::new(Box::new(bytes), None)
    }

    fn new(
        bytes: Box<dyn AsRef<[u8]> + Send + Sync + 'a>,
        on_busy: Option<Box<dyn Fn() + Send + Sync>>,
    ) -> Result<Self> {
        let file = (*bytes).as_ref();
        let flags = PageFlags::new(Table::read(file)?, on_busy)?;
        let parts = Parts::open(Pages::new(file, &flags))?;
        Ok(Self { bytes, flags, parts, cpu: Cpu::best() })
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        let pages = Pages::new((*self.bytes).as_ref(), &self.flags);
        View { pages, parts: &self.parts, cpu: self.cpu }
    }

    /// Checks every checksum and then every rule of the format, on all cores, in time linear in
    /// the text. After it has passed, every answer is right for the text that
    /// [`extract`](Self::extract) returns, even if the file came from a stranger.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// index.verify()?;
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify(&self) -> Result<()> {
        self.verify_with(|_| {})
    }

    /// [`verify`](Self::verify), which tells `report` how far it has come, from any thread.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// index.verify_with(|progress| eprintln!("{}", progress.stage))?;
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify_with(&self, report: impl Fn(Progress) + Sync) -> Result<()> {
        Ok(self.view().verify(&report)?)
    }

    /// Checks every byte against the checksums, about as fast as memory can be read. This finds
    /// damage, but not a file that was forged or wrongly written.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// index.verify_checksums()?;
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify_checksums(&self) -> Result<()> {
        Ok(self.view().verify_checksums(&|_| {})?)
    }
}

impl fmt::Debug for Index<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut index = f.debug_struct("Index");
        index.field("documents", &self.document_count()).field("rows", &self.rows());
        index.field("profile", &self.profile()).finish_non_exhaustive()
    }
}

/// Passes `value` if it is below `end`; `what` names one such thing.
fn below(value: u64, end: u64, what: &str) -> Result<u64> {
    if value < end {
        return Ok(value);
    }
    Err(Error::BadArgument(match end {
        0 => alloc::format!("there is no {what} {value}: the index has none"),
        _ => alloc::format!("there is no {what} {value}: the last is {}", end - 1),
    }))
}
