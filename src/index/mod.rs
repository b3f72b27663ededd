//! The public face of the reader: `Index`, and what its queries return.

// The reference shows `Index`'s methods in the order of these modules: opening and counting first,
// and the low level last.
#[cfg(feature = "mmap")]
mod open;
mod search;

mod locate;
mod sorted;

mod extract;
mod pieces;
mod streams;

mod describe;
#[cfg(feature = "cli")]
mod few_hits;
mod folding;
pub(crate) mod names;
mod shard;
mod source;

mod bi_cursor;
mod cursor;
mod level;
mod rows;
mod tree;

mod hit;
mod merge;
mod order_cache;
mod region;
mod set;
#[cfg(feature = "mmap")]
mod shard_file;

use alloc::boxed::Box;
use core::fmt;

pub use bi_cursor::BiCursor;
pub use cursor::Cursor;
#[cfg(feature = "cli")]
pub use few_hits::CountedHits;
pub use hit::Hit;
pub use level::Level;
pub use locate::Hits;
pub(crate) use locate::locate_all;
#[cfg(feature = "build")]
pub(crate) use open::open_listed;
#[cfg(feature = "regex")]
pub(crate) use pieces::Cutter;
pub use pieces::{Piece, Pieces};
pub use region::Region;
pub(crate) use search::{search_all, steps_of};
pub(crate) use shard::{Shard, append};
#[cfg(feature = "mmap")]
pub use shard_file::ShardFile;
pub use sorted::SortedHits;
pub use streams::Texts;
pub use tree::{Children, Node};

use crate::engine::{Sections, View};
use crate::format::{Adviser, PageFlags, Pages, SectionTable};
use crate::sections::bits::Cpu;
use crate::sys::budget::MemoryBudget;
use crate::sys::jobs::ThreadBudget;
use crate::{Error, Progress, Result};

/// A full-text index, read in place from bytes that live for `'a`.
///
/// Opening takes constant time. A query checks each page of the file the first time that it
/// touches it, so on a damaged file it gives the right answer or an error. An index is
/// `Send + Sync`, and threads may share one.
///
/// [`open`](Self::open) also takes a *set*: a directory of such files, its
/// [`shards`](Self::shards). Questions about patterns and documents get the answers that one file
/// of all the documents would give, in the same order. Those about rows, positions and repeats
/// are for one shard, and a set of several refuses them as [`Error::BadArgument`].
///
/// | to | call |
/// | --- | --- |
/// | open | [`open`](Self::open), [`open_within`](Self::open_within), [`load`](Self::load), [`from_bytes`](Self::from_bytes); through a [`Source`](crate::Source), [`from_source`](Self::from_source) and [`from_sources`](Self::from_sources) |
/// | count | [`count`](Self::count), [`count_many`](Self::count_many), [`count_next`](Self::count_next), [`count_next_many`](Self::count_next_many) |
/// | locate | [`locate`](Self::locate), [`locate_some`](Self::locate_some), [`locate_many`](Self::locate_many), [`locate_sorted`](Self::locate_sorted), [`locate_random`](Self::locate_random); [`line_number`](Self::line_number) |
/// | [ask about documents](mod@crate::documents) | [`search`](Self::search), [`count_by_document`](Self::count_by_document), [`count_by_document_many`](Self::count_by_document_many), [`groups`](Self::groups), [`filter`](Self::filter) |
/// | [search with errors](mod@crate::find) | [`find`](Self::find), [`find_many`](Self::find_many), [`find_random`](Self::find_random), [`count_matches`](Self::count_matches), [`estimate`](Self::estimate), [`align`](Self::align) |
/// | [search by regular expression](mod@crate::grep) | [`grep`](Self::grep), [`grep_documents`](Self::grep_documents) |
/// | [compare a query](mod@crate::overlap) | [`overlap_with`](Self::overlap_with), [`maximal_matches`](Self::maximal_matches), [`maximal_matches_with`](Self::maximal_matches_with), [`matching_statistics`](Self::matching_statistics) |
/// | [find repeats](mod@crate::repeats) | [`repeats`](Self::repeats), [`later_repeats`](Self::later_repeats), [`longest_repeat`](Self::longest_repeat), [`distinct_substrings`](Self::distinct_substrings), [`factors`](Self::factors), [`bwt_runs`](Self::bwt_runs) |
/// | get text back | [`extract`](Self::extract), [`extract_many`](Self::extract_many), [`extract_pieces`](Self::extract_pieces), [`extract_to`](Self::extract_to), [`extract_regions`](Self::extract_regions), [`extract_files`](Self::extract_files), [`snippets`](Self::snippets), [`invert`](Self::invert); as JSON Lines or with ranges cut out, [`Export`](crate::Export) |
/// | list documents | [`document_count`](Self::document_count), [`document_name`](Self::document_name), [`document_len`](Self::document_len), [`document_field`](Self::document_field), [`qualified_name`](Self::qualified_name), [`document_numbers`](Self::document_numbers), [`select`](Self::select) |
/// | ask what it holds | [`is_set`](Self::is_set), [`shards`](Self::shards), [`profile`](Self::profile), [`folding`](Self::folding), [`can_locate`](Self::can_locate), [`has_line_numbers`](Self::has_line_numbers), [`has_lcp`](Self::has_lcp), [`has_stored_text`](Self::has_stored_text), [`has_document_array`](Self::has_document_array), [`document_array_field`](Self::document_array_field), [`metadata`](Self::metadata), [`sections`](Self::sections) |
/// | [write an algorithm](crate::raw) | [`bi_cursor`](Self::bi_cursor), [`cursor`](Self::cursor), [`lookup`](Self::lookup), [`inverse_lookup`](Self::inverse_lookup), [`lf`](Self::lf), [`psi`](Self::psi), [`lcp`](Self::lcp), [`common_extension`](Self::common_extension), [`lower_bound`](Self::lower_bound), [`root`](Self::root), [`level`](Self::level) |
/// | [search token ids](mod@crate::tokens) | [`tokens`](Self::tokens) |
/// | check it | [`verify`](Self::verify), [`verify_within`](Self::verify_within), [`verify_checksums`](Self::verify_checksums) |
/// | limit it | [`set_threads`](Self::set_threads), [`set_max_memory`](Self::set_max_memory) |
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
    store: Store<'a>,
    threads: ThreadBudget,
    memory: MemoryBudget,
    #[cfg(feature = "mmap")]
    path: Option<std::path::PathBuf>,
}

#[allow(clippy::large_enum_variant, reason = "a file's queries are spared a pointer")]
enum Store<'a> {
    File(File<'a>),
    Set(set::Set<'a>),
}

struct File<'a> {
    bytes: Box<dyn AsRef<[u8]> + Send + Sync + 'a>,
    flags: PageFlags,
    sections: Sections,
    cpu: Cpu,
    /// Copies of the metadata's keys, since another process could change a mapped `str` into bytes
    /// that are not UTF-8.
    #[cfg(feature = "mmap")]
    metadata_keys: std::sync::OnceLock<alloc::vec::Vec<alloc::string::String>>,
}

impl File<'_> {
    #[inline]
    fn view<'a>(&'a self, threads: &'a ThreadBudget, memory: &'a MemoryBudget) -> View<'a> {
        let pages = Pages::new((*self.bytes).as_ref(), &self.flags);
        View::new(pages, &self.sections, self.cpu, threads, memory)
    }
}

/// # Opening bytes, limits and checks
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
        adviser: Option<Adviser>,
    ) -> Result<Self> {
        let flags = PageFlags::new(SectionTable::read((*bytes).as_ref())?, adviser)?;
        Self::with_flags(bytes, flags)
    }

    fn with_flags(
        bytes: Box<dyn AsRef<[u8]> + Send + Sync + 'a>,
        flags: PageFlags,
    ) -> Result<Self> {
        let sections = Sections::open(Pages::new((*bytes).as_ref(), &flags))?;
        Ok(Self {
            store: Store::File(File {
                bytes,
                flags,
                sections,
                cpu: Cpu::best(),
                #[cfg(feature = "mmap")]
                metadata_keys: Default::default(),
            }),
            threads: ThreadBudget::default(),
            memory: MemoryBudget::default(),
            #[cfg(feature = "mmap")]
            path: None,
        })
    }

    #[cfg(feature = "unstable")]
    pub(crate) fn set_cpu(&mut self, cpu: Cpu) {
        match &mut self.store {
            Store::File(file) => file.cpu = cpu,
            Store::Set(set) => set.shards.iter_mut().for_each(|shard| shard.set_cpu(cpu)),
        }
    }

    /// Limits the threads that work on the index at one time, its callers included. The default, 0,
    /// is one for each core; with 1 no query starts a thread. They share out the shards of a set,
    /// long extractions, `grep` and sorted hits, and none outlives its call.
    /// [`verify`](Self::verify) uses all cores in any case.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let bytes = builder.write_to_vec()?;
    /// let mut index = bwix::Index::from_bytes(bytes)?;
    /// index.set_threads(1);
    /// assert_eq!(index.count("ana")?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn set_threads(&mut self, threads: usize) {
        self.threads.max_threads = threads;
        if let Store::Set(set) = &mut self.store {
            set.shards.iter_mut().for_each(|shard| shard.set_threads(threads));
        }
    }

    /// Caps the memory that queries take only to be faster. One that reads much of a file's text
    /// first unpacks the BWT into 4 bytes a row, unless that is more than this, or than half of the
    /// free memory. Where the system does not tell what is free, the default cap is 1 GiB. With 0
    /// nothing is unpacked. The answers are the same either way.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let bytes = builder.write_to_vec()?;
    /// let mut index = bwix::Index::from_bytes(bytes)?;
    /// index.set_max_memory(0);
    /// assert_eq!(index.extract(0, 0..6)?, b"banana");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn set_max_memory(&mut self, bytes: u64) {
        self.memory.max_bytes = Some(bytes);
        if let Store::Set(set) = &mut self.store {
            set.shards.iter_mut().for_each(|shard| shard.set_max_memory(bytes));
        }
    }

    /// Checks every checksum and then every rule of the format, on all cores, in time linear in
    /// the text. After it has passed, every answer is right for the text that
    /// [`extract`](Self::extract) returns, even if the file came from a stranger.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(index.verify().is_ok());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify(&self) -> Result<()> {
        self.verify_with(|_| {})
    }

    /// [`verify`](Self::verify), which calls `report` with its progress, from any thread.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let stages = std::sync::Mutex::new(Vec::new());
    /// index.verify_with(|progress| stages.lock().unwrap().push(progress.stage))?;
    /// assert!(!stages.into_inner().unwrap().is_empty());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify_with(&self, report: impl Fn(Progress) + Sync) -> Result<()> {
        self.all_shards().try_for_each(|shard| shard.name_in_error(shard.view.verify(&report)))
    }

    /// About how many steps in the BWT [`verify`](Self::verify) takes: one or a few for each row,
    /// and 10 to 50 million a second on each core. In the [runs](crate::Profile::Runs) profile the
    /// file's size sets no bound on that, so ask before you verify a stranger's file.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.verify_steps(), 7);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify_steps(&self) -> u64 {
        self.all_shards().map(|shard| shard.view.verify_steps()).fold(0, u64::saturating_add)
    }

    /// [`verify_with`](Self::verify_with), unless that takes more than `max_steps`
    /// [steps](Self::verify_steps): then it gives [`Error::BadArgument`] at once.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(index.verify_within(1_000_000, |_| {}).is_ok());
    /// assert!(index.verify_within(3, |_| {}).is_err());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify_within(&self, max_steps: u64, report: impl Fn(Progress) + Sync) -> Result<()> {
        match self.verify_steps() {
            steps if steps > max_steps => Err(Error::BadArgument(alloc::format!(
                "verifying the index takes {steps} steps, and the limit is {max_steps}"
            ))),
            _ => self.verify_with(report),
        }
    }

    /// Checks every byte against the checksums, about as fast as memory can be read. This finds
    /// damage, but not a file that was forged or wrongly written.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(index.verify_checksums().is_ok());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn verify_checksums(&self) -> Result<()> {
        self.all_shards()
            .try_for_each(|shard| shard.name_in_error(shard.view.verify_checksums(&|_| {})))
    }
}

impl fmt::Debug for Index<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut index = f.debug_struct("Index");
        index.field("documents", &self.document_count()).field("rows", &self.rows());
        index.field("shards", &self.shards().len());
        index.field("profile", &self.profile()).finish_non_exhaustive()
    }
}

/// Returns `value` if it is below `end`. `what` is the noun for it in the error, such as "row".
fn below(value: u64, end: u64, what: &str) -> Result<u64> {
    if value < end {
        return Ok(value);
    }
    Err(Error::BadArgument(match end {
        0 => alloc::format!("there is no {what} {value}: the index has none"),
        _ => alloc::format!("there is no {what} {value}: the last is {}", end - 1),
    }))
}
