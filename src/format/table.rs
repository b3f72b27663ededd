//! The header and the section table (spec: "Header", "Section table").

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::ops::Range;

use super::{ENTRY_LEN, HEADER_LEN, LINE, MAX_SECTIONS, PAGE, SIGNATURE, VERSION, body_start};
use crate::error::{Error, Fallible, Fault};

/// The sections that this release knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Alphabet,
    Documents,
    DnaBwt,
    FastBwt,
    SmallBwt,
    Marks,
    Level,
    Samples,
    Inverse,
    Kmers,
    Grams,
    Case,
    Metadata,
    Lines,
    Lcp,
    Tree,
    Psi,
    Text,
    Fields,
    RunsBwt,
    Phi,
    LineSamples,
    DocumentArray,
    Fold,
    Original,
    OriginalLines,
    Copies,
    Separators,
    Blocks,
    TextPages,
    Titles,
    ReversedDnaBwt,
    ReversedFastBwt,
    ReversedSmallBwt,
    ReversedInverse,
}

/// Kind, tag, name, and whether a reader has to know it; in the order of `Kind`.
const KINDS: [(Kind, [u8; 4], &str, bool); 35] = [
    (Kind::Alphabet, *b"ALPH", "alphabet", true),
    (Kind::Documents, *b"DOCS", "documents", true),
    (Kind::DnaBwt, *b"BWTD", "bwt", true),
    (Kind::FastBwt, *b"BWTF", "bwt", true),
    (Kind::SmallBwt, *b"BWTS", "bwt", true),
    (Kind::Marks, *b"MARK", "marks", false),
    (Kind::Level, *b"LEVL", "level", false),
    (Kind::Samples, *b"SAMP", "samples", false),
    (Kind::Inverse, *b"INVS", "inverse", false),
    (Kind::Kmers, *b"KMER", "k-mer table", false),
    (Kind::Grams, *b"GRAM", "k-gram table", false),
    (Kind::Case, *b"CASE", "lower case", true),
    (Kind::Metadata, *b"META", "metadata", false),
    (Kind::Lines, *b"LINE", "line starts", false),
    (Kind::Lcp, *b"PLCP", "lcp", false),
    (Kind::Tree, *b"TREE", "tree", false),
    (Kind::Psi, *b"PSIS", "psi samples", false),
    (Kind::Text, *b"TEXT", "text", false),
    (Kind::Fields, *b"FLDS", "fields", false),
    (Kind::RunsBwt, *b"BWTR", "bwt", true),
    (Kind::Phi, *b"PHIS", "phi samples", false),
    (Kind::LineSamples, *b"LINS", "line samples", false),
    (Kind::DocumentArray, *b"DOCA", "document array", false),
    (Kind::Fold, *b"FOLD", "folding", true),
    (Kind::Original, *b"ORIG", "original text", true),
    (Kind::OriginalLines, *b"OLIN", "original line starts", false),
    (Kind::Copies, *b"COPY", "copies", false),
    (Kind::Separators, *b"SEPS", "separators", false),
    (Kind::Blocks, *b"RANK", "bwt in pages", false),
    (Kind::TextPages, *b"TXTP", "text in pages", false),
    (Kind::Titles, *b"TITL", "titles", false),
    (Kind::ReversedDnaBwt, *b"REVD", "reversed bwt", false),
    (Kind::ReversedFastBwt, *b"REVF", "reversed bwt", false),
    (Kind::ReversedSmallBwt, *b"REVS", "reversed bwt", false),
    (Kind::ReversedInverse, *b"REVI", "reversed inverse", false),
];

#[cfg(feature = "build")]
impl Kind {
    pub(super) fn tag(self) -> [u8; 4] {
        KINDS[self as usize].1
    }

    #[cfg(feature = "input")]
    pub fn of_tag(tag: [u8; 4]) -> Option<Self> {
        KINDS.iter().find(|known| known.1 == tag).map(|known| known.0)
    }

    pub(super) fn required(self) -> bool {
        KINDS[self as usize].3
    }
}

/// One entry of the section table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SectionEntry {
    tag: [u8; 4],
    flags: u16,
    pub number: u16,
    pub offset: u64,
    pub len: u64,
}

impl SectionEntry {
    fn parse(bytes: &[u8]) -> Self {
        Self {
            tag: field(bytes, 0),
            number: u16::from_le_bytes(field(bytes, 4)),
            flags: u16::from_le_bytes(field(bytes, 6)),
            offset: u64::from_le_bytes(field(bytes, 8)),
            len: u64::from_le_bytes(field(bytes, 16)),
        }
    }

    pub fn kind(&self) -> Option<Kind> {
        let kind = KINDS.iter().find(|known| known.1 == self.tag)?.0;
        (self.number == 0 || matches!(kind, Kind::Level | Kind::Grams)).then_some(kind)
    }

    pub fn end(&self) -> u64 {
        self.offset.saturating_add(self.len)
    }

    fn name(&self) -> String {
        match self.kind() {
            Some(kind @ (Kind::Level | Kind::Grams)) => {
                format!("{} {}", KINDS[kind as usize].2, self.number)
            }
            Some(kind) => KINDS[kind as usize].2.into(),
            None => self.tag.escape_ascii().to_string(),
        }
    }
}

/// A section of an index file.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let bytes = builder.write_to_vec()?;
/// let sections = bwix::Section::list(&bytes)?;
/// assert!(sections.iter().any(|section| section.name == "bwt"));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// The four bytes that give its type in the specification.
    pub tag: [u8; 4],
    /// A name for people, such as `bwt` or `level 2`; the tag, for an unknown section.
    pub name: String,
    /// Whether a reader that does not know it has to refuse the file.
    pub required: bool,
    /// Where it starts in the file.
    pub offset: u64,
    /// Its length in bytes, without padding.
    pub len: u64,
}

impl Section {
    /// Lists the sections that the header at the start of `bytes` names. It needs no more than
    /// the first 4096 bytes, so it also serves for a file that is too damaged to open.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let bytes = builder.write_to_vec()?;
    /// let cut = &bytes[..bytes.len() - 100];
    /// assert!(bwix::Index::from_bytes(cut).is_err());
    /// assert_eq!(bwix::Section::list(cut)?[0].name, "alphabet");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn list(bytes: &[u8]) -> crate::Result<Vec<Section>> {
        Ok(SectionTable::read_header(bytes)?.sections())
    }
}

/// What the header and the section table say.
#[derive(Clone, Debug)]
pub(crate) struct SectionTable {
    pub entries: Vec<SectionEntry>,
    /// From the end of the section table's padding to the checksum table.
    pub body: Range<u64>,
    pub(super) salt: u32,
}

impl SectionTable {
    /// Reads the table and checks that it describes `file`.
    pub fn read(file: &[u8]) -> Fallible<Self> {
        Self::read_start(file, file.len() as u64)
    }

    /// Like `read`, for a file of `len` bytes of which `head` is the first page.
    pub fn read_start(head: &[u8], len: u64) -> Fallible<Self> {
        let table = Self::read_header(head)?;
        table.check_length(len)?;
        table.check_entries()?;
        Ok(table)
    }

    /// The length that a file must have, from its first page.
    #[cfg(feature = "mmap")]
    pub fn file_len(head: &[u8]) -> Fallible<u64> {
        Ok(Self::read_header(head)?.len())
    }

    /// The length of the whole file.
    pub fn len(&self) -> u64 {
        self.body.end.saturating_add(4 * self.pages())
    }

    fn read_header(file: &[u8]) -> Fallible<Self> {
        let start = |len: usize| {
            file.get(..len)
                .ok_or(Error::Truncated { expected: len as u64, actual: file.len() as u64 })
        };
        if !has_signature(file) {
            return Err(Error::NotAnIndex { hint: guess_type(file) }.into());
        }
        let header = start(HEADER_LEN)?;
        let version = u32::from_le_bytes(field(header, 8));
        if version != VERSION {
            return Err(Error::UnsupportedVersion { version }.into());
        }
        let count = u32::from_le_bytes(field(header, 24)) as usize;
        if count > MAX_SECTIONS {
            return Err(broken("C3", 24, "the header claims more than 128 sections"));
        }
        let head = start(body_start(count))?;
        if crc32fast::hash(&head[16..]) != u32::from_le_bytes(field(header, 12)) {
            return Err(Error::Checksum { section: "header".into(), offset: 0 }.into());
        }
        let entries = head[HEADER_LEN..].chunks_exact(ENTRY_LEN).take(count);
        Ok(Self {
            entries: entries.map(SectionEntry::parse).collect(),
            body: head.len() as u64..u64::from_le_bytes(field(header, 16)),
            salt: u32::from_le_bytes(field(header, 28)),
        })
    }

    fn check_length(&self, actual: u64) -> Fallible<()> {
        let end = self.body.end;
        if !end.is_multiple_of(LINE) || end < self.body.start + LINE {
            return Err(broken("C5", 16, "the checksum table is misplaced"));
        }
        let expected = self.len();
        if actual < expected {
            return Err(Error::Truncated { expected, actual }.into());
        }
        if actual > expected {
            return Err(broken("C7", expected, "bytes follow the end of the index"));
        }
        Ok(())
    }

    fn check_entries(&self) -> Fallible<()> {
        let mut free = self.body.start;
        for (i, entry) in self.entries.iter().enumerate() {
            let at = (HEADER_LEN + i * ENTRY_LEN) as u64;
            let placed = entry.offset.is_multiple_of(LINE) && entry.offset >= free;
            if !placed || entry.end() > self.body.end - LINE {
                return Err(broken("C8", at, "a section is misaligned, overlaps or lies outside"));
            }
            free = entry.end();
            let same =
                |other: &SectionEntry| (other.tag, other.number) == (entry.tag, entry.number);
            if entry.flags > 1 || self.entries[..i].iter().any(same) {
                return Err(broken("C9", at, "a section is repeated or has unknown flags"));
            }
        }
        match self.entries.iter().find(|entry| entry.flags == 1 && entry.kind().is_none()) {
            Some(entry) => {
                Err(Error::UnsupportedSection { section: entry.name(), offset: entry.offset }
                    .into())
            }
            None => Ok(()),
        }
    }

    /// The number of page checksums.
    pub fn pages(&self) -> u64 {
        self.body.end.div_ceil(PAGE)
    }

    /// The byte range of the body that lies in a page.
    pub(super) fn page(&self, page: u64) -> Range<u64> {
        (page * PAGE).max(self.body.start)..((page + 1) * PAGE).min(self.body.end)
    }

    /// A page's checksum without the salt. `bytes` start at the page's first byte.
    pub(super) fn sum_of(&self, page: u64, bytes: &[u8]) -> u32 {
        let range = self.page(page);
        crc32fast::hash(
            &bytes[(range.start % PAGE) as usize..][..(range.end - range.start) as usize],
        )
    }

    #[cold]
    pub(super) fn damaged(&self, page: u64) -> Fault {
        let range = self.page(page);
        Error::Checksum { offset: range.start, section: self.describe(range) }.into()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn invalid(
        &self,
        rule: Option<&'static str>,
        offset: u64,
        detail: &'static str,
    ) -> Fault {
        let section = self.describe(offset..offset.saturating_add(1));
        Error::Invalid { rule, section, offset, detail }.into()
    }

    #[cold]
    pub(super) fn outside(&self) -> Fault {
        self.invalid(None, self.body.end, "a stored value points outside the file")
    }

    pub fn all(&self, kind: Kind) -> impl Iterator<Item = &SectionEntry> {
        self.entries.iter().filter(move |entry| entry.kind() == Some(kind))
    }

    pub fn find(&self, kind: Kind) -> Option<&SectionEntry> {
        self.all(kind).next()
    }

    pub fn sections(&self) -> Vec<Section> {
        let describe = |entry: &SectionEntry| Section {
            tag: entry.tag,
            name: entry.name(),
            required: entry.flags & 1 == 1,
            offset: entry.offset,
            len: entry.len,
        };
        self.entries.iter().map(describe).collect()
    }

    /// The names of the sections that overlap the range `bytes` of the file, for messages.
    pub(super) fn describe(&self, bytes: Range<u64>) -> String {
        let inside = |entry: &&SectionEntry| entry.offset < bytes.end && bytes.start < entry.end();
        let names: Vec<String> =
            self.entries.iter().filter(inside).map(SectionEntry::name).collect();
        if !names.is_empty() {
            names.join(" or ")
        } else if bytes.start < self.body.start {
            "header".into()
        } else {
            "no section".into()
        }
    }
}

/// Whether `start` agrees with the signature for as many bytes as it has, and has any.
pub(super) fn has_signature(start: &[u8]) -> bool {
    !start.is_empty() && start.iter().zip(SIGNATURE).all(|(&a, b)| a == b)
}

/// The `N` bytes at `at` of a header or an entry, whose length the caller has checked.
fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    core::array::from_fn(|i| bytes[at + i])
}

fn broken(rule: &'static str, offset: u64, detail: &'static str) -> Fault {
    Error::Invalid { rule: Some(rule), section: "header".into(), offset, detail }.into()
}

fn guess_type(file: &[u8]) -> &'static str {
    let is_text = |&byte: &u8| byte >= b' ' || byte.is_ascii_whitespace();
    match file {
        [] => "the file is empty",
        [0x1f, 0x8b, ..] => "it is gzip data; decompress it first",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "it is zstd data; decompress it first",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "it is xz data; decompress it first",
        [0x89, b'B', b'W', b'X', b'\r' | b'\n', ..] => {
            "its line endings were converted, as by a text-mode transfer; copy it again as binary"
        }
        [0x09, b'B', b'W', b'X', ..] | [0xef, 0xbf, 0xbd, b'B', b'W', b'X', ..] => {
            "it was re-encoded as text; copy it again as binary"
        }
        _ if file.starts_with(b"bwix set ") => "it is a set's manifest; open its directory",
        _ if file.iter().take(256).all(is_text) => "it looks like text; build an index of it",
        _ => "the signature is missing",
    }
}
