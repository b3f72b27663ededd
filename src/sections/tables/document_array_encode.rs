//! Builds the document array.

use std::collections::HashMap;

use rayon::prelude::*;

use super::Catalog;
use super::document_array::{UNCUT, passage_count, unit_width};
use crate::format::{Kind, Out};
use crate::sections::bits::{BitBuffer, Packed, width};

/// The shifts that the writer tries for passages: 4 to 16 KiB. A longer passage says too little
/// about where a hit lies to be worth a bit in every row.
const PASSAGE_SHIFTS: [u32; 3] = [12, 13, 14];
/// The rows in one parallel job. It is a multiple of 64, so each job fills whole words.
const CHUNK: usize = 1 << 14;

/// What the units of a document array are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Units {
    /// Passages of the length that costs at most one bit a row more than whole documents.
    Passages,
    /// The shortest passages, whatever they cost. A remote file reads a whole passage for a snippet.
    ShortPassages,
    /// The groups of the field of this name.
    Groups(String),
}

/// The bytes that the document array takes beside the suffix array.
#[derive(Default)]
pub(crate) struct ArrayMemory {
    /// For the section, with few groups.
    pub usual: u64,
    /// Upper bound on the finished section.
    pub worst_section: u64,
    /// Upper bound on the tables that are held while the section is made.
    pub worst_work: u64,
}

impl Units {
    pub fn memory(&self, rows: u64, documents: u64) -> ArrayMemory {
        let [least_bits, most_bits] = match self {
            Self::Passages => [unit_width(documents), unit_width(documents) + 1],
            Self::ShortPassages => {
                [unit_width(passage_count(rows, documents, PASSAGE_SHIFTS[0])); 2]
            }
            Self::Groups(_) => [1, unit_width(documents)],
        };
        let owners = 8 * passage_count(rows, documents, PASSAGE_SHIFTS[0]);
        ArrayMemory {
            usual: rows * u64::from(least_bits) / 8,
            worst_section: rows * u64::from(most_bits) / 8 + owners,
            // For each document: two hints, an addend, and a slot in a hash table that is growing.
            worst_work: 3 * owners + 112 * documents,
        }
    }

    /// Encodes the section for the suffix array `sa`.
    pub fn encode<E: Copy + Into<u64> + Sync>(&self, sa: &[E], catalog: &Catalog) -> Out {
        let mut out = Out::new(Kind::DocumentArray);
        let encoder = ArrayEncoder::start(self, catalog, &mut out);
        let bits = encoder.bits;
        let mut packed = vec![0; 8 * (sa.len() as u64 * u64::from(bits)).div_ceil(64) as usize];
        let jobs = packed.par_chunks_mut(CHUNK / 8 * bits as usize).zip(sa.par_chunks(CHUNK));
        jobs.for_each(|(bytes, entries)| {
            let mut units = BitBuffer::default();
            entries.iter().for_each(|&entry| units.push(encoder.unit_at(entry.into()), bits));
            for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(units.words) {
                *bytes = word.to_le_bytes();
            }
        });
        out.append(packed.into());
        out
    }
}

/// Tells the unit of each position, for the packed array that ends the section.
pub(crate) struct ArrayEncoder<'a> {
    numbering: Numbering,
    finder: DocumentFinder<'a>,
    /// The width of a unit in the array.
    pub bits: u32,
}

impl<'a> ArrayEncoder<'a> {
    /// Writes all of the section that precedes the packed array.
    pub fn start(units: &Units, catalog: &'a Catalog, out: &mut Out) -> Self {
        let rows = catalog.rows();
        let (name, numbering) = match units {
            Units::Passages => ("", Numbering::of_passages(catalog, cheap_shift(catalog))),
            Units::ShortPassages => ("", Numbering::of_passages(catalog, PASSAGE_SHIFTS[0])),
            Units::Groups(field) => (&**field, Numbering::of_groups(catalog, field)),
        };
        let count = numbering.owners.len() as u64;
        out.words(&[name.len() as u64, numbering.shift.into(), count]);
        out.bytes(name.as_bytes());
        Packed::write(out, numbering.owners.iter().copied(), width(catalog.count()));
        out.end_tables();
        Self { numbering, finder: DocumentFinder::new(catalog, rows), bits: unit_width(count) }
    }

    #[inline]
    pub fn unit_at(&self, position: u64) -> u64 {
        (position >> self.numbering.shift) + self.numbering.addends[self.finder.find(position)]
    }
}

/// The units of a text. Position `p` of document `d` is in unit `(p >> shift) + addends[d]`.
struct Numbering {
    shift: u32,
    addends: Vec<u64>,
    owners: Vec<u64>,
}

/// The shift of the shortest passages that take at most one bit a row more than whole documents do.
fn cheap_shift(catalog: &Catalog) -> u32 {
    let (rows, documents) = (catalog.rows(), catalog.count());
    let is_cheap = |&shift: &u32| {
        unit_width(passage_count(rows, documents, shift)) <= unit_width(documents) + 1
    };
    PASSAGE_SHIFTS.into_iter().find(is_cheap).unwrap_or(UNCUT)
}

impl Numbering {
    fn of_passages(catalog: &Catalog, shift: u32) -> Self {
        let documents = catalog.count();
        let count = passage_count(catalog.rows(), documents, shift);
        let mut owners = Vec::with_capacity(count as usize);
        for (doc, &next_start) in (0..).zip(&catalog.starts[1..]) {
            owners.resize(count.min((next_start >> shift) + doc + 1) as usize, doc);
        }
        Self { shift, addends: (0..documents).collect(), owners }
    }

    fn of_groups(catalog: &Catalog, field: &str) -> Self {
        let mut groups = HashMap::new();
        let mut owners = Vec::new();
        let group_of = |doc| {
            *groups.entry(catalog.fields.value(doc, field)).or_insert_with(|| {
                owners.push(doc);
                owners.len() as u64 - 1
            })
        };
        let addends = (0..catalog.count()).map(group_of).collect();
        Self { shift: UNCUT, addends, owners }
    }
}

/// Finds the document at a position in about two reads, where a binary search would take many.
struct DocumentFinder<'a> {
    starts: &'a [u64],
    shift: u32,
    /// The document at each multiple of `2^shift`, up to the first that lies past the text.
    hints: Vec<usize>,
}

impl<'a> DocumentFinder<'a> {
    fn new(catalog: &'a Catalog, rows: u64) -> Self {
        let shift = width(rows) - width(catalog.count());
        let hints = (0..=(rows >> shift) + 1).map(|hint| catalog.find(hint << shift) as usize);
        Self { starts: &catalog.starts, shift, hints: hints.collect() }
    }

    #[inline]
    fn find(&self, position: u64) -> usize {
        let hint = (position >> self.shift) as usize;
        let [first, last] = [self.hints[hint], self.hints[hint + 1]];
        first + self.starts[first + 1..=last].partition_point(|&start| start <= position)
    }
}
