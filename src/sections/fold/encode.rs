//! Writes the sections of a folded file.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;

use super::original::GROUP;
use super::{Fold, FoldStream, Shape, Table};
use crate::error::Fallible;
use crate::format::{Kind, Out, Pages};
use crate::sections::bits::{EliasFanoEncoder, Packed, varint, width};
use crate::sys::spool::Spool;

/// A table of folding and its name, as a writer holds them.
#[derive(Debug)]
pub(crate) struct Folding {
    pub name: String,
    pub shape: Shape,
    bytes: Vec<u8>,
}

impl Folding {
    /// `pairs` has the result for each second and first character.
    pub fn new(
        name: String,
        flags: u8,
        mappings: &BTreeMap<char, String>,
        pairs: &BTreeMap<(char, char), char>,
    ) -> Self {
        let mut numbers = Vec::new();
        let mut strings = String::new();
        for (&character, string) in mappings {
            strings += string;
            numbers.extend([character.into(), strings.len() as u32]);
        }
        pairs.iter().for_each(|(&(second, first), &result)| {
            numbers.extend([second, first, result].map(u32::from))
        });
        let bytes =
            Vec::from_iter(numbers.into_iter().flat_map(u32::to_le_bytes).chain(strings.bytes()));
        let (mappings, pairs, string_bytes) = (mappings.len(), pairs.len(), strings.len());
        let mut shape = Shape { flags, mappings, pairs, string_bytes, mapped_ascii: 0 };
        shape.note_ascii(&bytes);
        Self { name, shape, bytes }
    }

    /// The folding of an existing file, which may be of another version of Unicode.
    pub fn of_file(fold: &Fold, pages: Pages) -> Fallible<Self> {
        fold.check_table(pages)?;
        Ok(Self {
            name: fold.name.clone(),
            shape: fold.shape,
            bytes: fold.table(pages)?.bytes.into(),
        })
    }

    pub fn table(&self) -> Table<'_> {
        Table::new(self.shape, &self.bytes)
    }

    /// As `Fold::identity`.
    pub fn identity(&self) -> [u64; 2] {
        [self.shape.flags.into(), self.table().checksum().into()]
    }

    fn write(&self) -> Out {
        let Shape { mappings, pairs, string_bytes, .. } = self.shape;
        let mut out = Out::new(Kind::Fold);
        out.words(&self.identity());
        out.words(&[self.name.len(), mappings, pairs, string_bytes].map(|len| len as u64));
        out.bytes(self.name.as_bytes());
        out.end_opening(out.len() + 8 * mappings.min(128) as u64);
        out.bytes(&self.bytes);
        out
    }
}

/// The most variants that are looked up for reuse, which bounds the memory for their table.
pub(crate) const MAX_KNOWN_VARIANTS: usize = 1 << 16;
/// A longer edit is rare, and becomes a variant of its own.
const MAX_KNOWN_LEN: usize = 255;

/// The edits of a text, as they come.
struct EditList {
    count: u64,
    /// The ends of the last edit in the indexed text and in the original.
    ends: [u64; 2],
    /// For each group, its starts in the two texts and in `stream`.
    groups: Vec<[u64; 3]>,
    stream: Spool,
    known: HashMap<Box<[u8]>, u64>,
    /// For each variant, its indexed length and its end in `strings`.
    variants: Vec<[u64; 2]>,
    strings: Spool,
    /// The bytes that `known` takes.
    known_bytes: u64,
    /// The variant plus one of each single byte, which most edits are.
    of_byte: [u64; 256],
}

impl EditList {
    fn push(&mut self, indexed: Range<u64>, bytes: &[u8]) {
        let gap = indexed.start - self.ends[0];
        let original = self.ends[1] + gap;
        if self.count.is_multiple_of(GROUP) {
            self.groups.push([indexed.start, original, self.stream.len()]);
        } else {
            self.push_number(gap);
        }
        let variant = self.variant(bytes, indexed.end - indexed.start);
        self.push_number(variant);
        self.ends = [indexed.end, original + bytes.len() as u64];
        self.count += 1;
    }

    fn push_number(&mut self, number: u64) {
        varint(number).for_each(|byte| self.stream.push(&[byte]));
    }

    /// A unit's bytes decide its folded length, so they are the key. Variants are numbered as they
    /// first occur, which gives most of the frequent ones numbers of one byte.
    fn variant(&mut self, bytes: &[u8], indexed_len: u64) -> u64 {
        let known = match *bytes {
            [byte] => self.of_byte[usize::from(byte)].checked_sub(1),
            _ => self.known.get(bytes).copied(),
        };
        known.unwrap_or_else(|| {
            let variant = self.variants.len() as u64;
            self.strings.push(bytes);
            self.variants.push([indexed_len, self.strings.len()]);
            if let [byte] = *bytes {
                self.of_byte[usize::from(byte)] = variant + 1;
            } else if self.known.len() < MAX_KNOWN_VARIANTS && bytes.len() <= MAX_KNOWN_LEN {
                self.known.insert(bytes.into(), variant);
                self.known_bytes += bytes.len() as u64 + 112;
            }
            variant
        })
    }
}

/// Folds documents, and collects what leads back to them.
pub(crate) struct OriginalEncoder {
    stream: FoldStream,
    edits: EditList,
    /// The lengths so far of the indexed text and of the original.
    lens: [u64; 2],
    starts: Vec<u64>,
    /// The starts of the original's lines, if they are wanted.
    lines: Option<EliasFanoEncoder>,
    line_feeds: u64,
}

impl OriginalEncoder {
    /// The large arrays are kept where `home` keeps its bytes.
    pub fn new(home: &Spool, with_lines: bool) -> Self {
        let edits = EditList {
            count: 0,
            ends: [0; 2],
            groups: Vec::new(),
            stream: home.sibling(),
            known: HashMap::new(),
            variants: Vec::new(),
            strings: home.sibling(),
            known_bytes: 0,
            of_byte: [0; 256],
        };
        let lines = with_lines.then(|| EliasFanoEncoder::new(0));
        Self {
            stream: FoldStream::default(),
            edits,
            lens: [0; 2],
            starts: vec![0],
            lines,
            line_feeds: 0,
        }
    }

    /// Takes the next `part` of a document, or with `is_last` its last. Appends to `out` as much of
    /// the folded document as is known, without a terminator.
    pub fn push(&mut self, table: Table, part: &[u8], is_last: bool, out: &mut Vec<u8>) {
        if let Some(lines) = &mut self.lines {
            for at in memchr::memchr_iter(b'\n', part) {
                lines.push(self.lens[1] + at as u64 + 1);
                self.line_feeds += 1;
            }
        }
        let (before, first) = (out.len() as u64, self.lens[0]);
        self.stream.push(table, (part, is_last), out, &mut |at, bytes| {
            self.edits.push(first + at.start - before..first + at.end - before, bytes);
        });
        self.lens[0] += out.len() as u64 - before + u64::from(is_last);
        self.lens[1] += part.len() as u64 + u64::from(is_last);
        self.starts.extend(is_last.then_some(self.lens[1]));
    }

    /// The bytes of memory that the encoder takes, apart from its spools.
    pub fn held_bytes(&self) -> u64 {
        let EditList { groups, variants, known_bytes, .. } = &self.edits;
        let numbers = 3 * groups.len() + 2 * variants.len() + self.starts.len();
        // The lines' bits are copied into their section, and a unit's bytes wait until they double.
        8 * numbers as u64
            + known_bytes
            + 2 * EliasFanoEncoder::most_bytes(self.line_feeds, self.lens[1])
            + 2 * self.stream.held_bytes()
    }

    /// The sections `FOLD`, `ORIG` and perhaps `OLIN`.
    pub fn finish(self, folding: &Folding) -> io::Result<Vec<Out>> {
        let EditList { count, groups, stream, variants, strings, .. } = self.edits;
        let [rows, original_rows] = self.lens;
        let mut out = Out::beside(&stream, Kind::Original);
        out.words(&[original_rows, count, stream.len(), variants.len() as u64, strings.len()]);
        let of_groups = |i: usize| groups.iter().map(move |group| group[i]);
        let of_variants = |i: usize| variants.iter().map(move |variant| variant[i]);
        Packed::write(&mut out, self.starts, width(original_rows));
        out.end_tables();
        Packed::write(&mut out, of_groups(0), width(rows));
        Packed::write(&mut out, of_groups(1), width(original_rows));
        Packed::write(&mut out, of_groups(2).chain([stream.len()]), width(stream.len()));
        Packed::write(&mut out, of_variants(0), width(rows));
        Packed::write(&mut out, [0].into_iter().chain(of_variants(1)), width(strings.len()));
        let lines = self.lines.map(|lines| {
            let mut out = Out::beside(&stream, Kind::OriginalLines);
            out.number(self.line_feeds);
            lines.write(&mut out);
            out
        });
        out.append(stream);
        out.append(strings);
        out.check()?;
        Ok([folding.write(), out].into_iter().chain(lines).collect())
    }
}
