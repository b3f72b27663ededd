//! The memory of a build, from what can be counted as its documents arrive. Each stage states its
//! own need beside its allocations, and this adds up those that are held at the same time.
//!
//! `usual` is what ordinary text takes, and refuses a build that cannot fit. `worst` holds for any
//! text with the same counts. It decides where shards are cut, so it depends on no machine and no
//! thread count.

use std::io::{self, Write};

use super::options::{Options, Sampling};
use super::{phi, sais, shortcuts, threads, transform};
use crate::format::{MAX_ROWS, WRITE_BUFFER};
use crate::sections::bits::EliasFanoEncoder;
use crate::sections::csa::levels_memory;
use crate::sections::tables::{Catalog, FieldValues, NamedValues};
use crate::sys::{map, memory};
use crate::{Error, Profile, Result, sections::bwt, sections::text};

/// What the memory depends on, for one document or for several.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    rows: u64,
    documents: u64,
    name_bytes: u64,
    /// The fields that the index has, and the documents' values with their bytes.
    fields: u64,
    values: u64,
    value_bytes: u64,
    line_feeds: u64,
    /// At least the starts and ends of the lower-case stretches.
    case_changes: u64,
    /// Whether the last letter was in lower case.
    is_lower: bool,
    /// A bit for each byte value that occurs.
    bytes: [u64; 4],
}

impl Tally {
    /// A document that is still empty.
    pub fn of_document(name: &[u8]) -> Self {
        let name_bytes = name.len() as u64;
        Self { rows: 1, documents: 1, name_bytes, case_changes: 2, ..Self::default() }
    }

    /// The same with these values, in an index of so many `fields`.
    pub fn with_fields(self, own: NamedValues, fields: u64) -> Self {
        let value_bytes = own.iter().map(|field| field.1.len() as u64).sum();
        Self { fields, values: own.len() as u64, value_bytes, ..self }
    }

    /// The costliest document of `len` bytes.
    #[cfg(feature = "input")]
    pub fn of_worst(len: u64) -> Self {
        Self {
            rows: len.saturating_add(1),
            documents: 1,
            name_bytes: crate::sections::tables::MAX_NAME_LEN,
            line_feeds: len,
            case_changes: len.saturating_add(2),
            bytes: [u64::MAX; 4],
            ..Self::default()
        }
    }

    /// Adds the next part of a document.
    pub fn count(&mut self, part: &[u8]) {
        let mut seen = [false; 256];
        let mut is_lower = self.is_lower;
        for &byte in part {
            seen[usize::from(byte)] = true;
            self.line_feeds += u64::from(byte == b'\n');
            let is_change = byte.is_ascii_alphabetic() & (is_lower != (byte >= b'a'));
            self.case_changes += u64::from(is_change);
            is_lower ^= is_change;
        }
        let mut mark = |byte: u8| self.bytes[usize::from(byte / 64)] |= 1 << (byte % 64);
        match part.len() {
            ..256 => part.iter().copied().for_each(mark),
            _ => (0..=255).filter(|&byte| seen[usize::from(byte)]).for_each(&mut mark),
        }
        self.rows += part.len() as u64;
        self.is_lower = is_lower;
    }

    pub fn and(&self, other: &Self) -> Self {
        Self {
            rows: self.rows + other.rows,
            documents: self.documents + other.documents,
            name_bytes: self.name_bytes + other.name_bytes,
            fields: self.fields.max(other.fields),
            values: self.values + other.values,
            value_bytes: self.value_bytes + other.value_bytes,
            line_feeds: self.line_feeds + other.line_feeds,
            case_changes: self.case_changes + other.case_changes,
            is_lower: other.is_lower,
            bytes: std::array::from_fn(|i| self.bytes[i] | other.bytes[i]),
        }
    }
}

impl Write for Tally {
    fn write(&mut self, part: &[u8]) -> io::Result<usize> {
        self.count(part);
        Ok(part.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The most that ordinary text takes at once: while the finished suffix array is used. `symbol` is
/// the bytes in which a symbol is held.
pub(super) fn usual(options: &Options, rows: u64, documents: u64, symbol: u64) -> u64 {
    let Sampling { rate, levels } = options.implied_sampling(rows);
    let entry = options.entry_bytes(rows);
    let lcp = if options.lcp { phi::memory(rows, entry) } else { Default::default() };
    let levels = if levels > 0 { levels_memory(rows, documents, entry).usual } else { 0 };
    let gathered = transform::gathered_bytes(rows, rate, entry);
    let after_sort = lcp.usual_sections + lcp.usual_work.max(gathered + levels);
    let beside_array = sais::scratch_bytes(rows, entry).max(after_sort);
    let catalog = Catalog::bytes(documents, 0) + transform::TERMINATOR_BYTES * documents;
    let stored = if options.store_text { text::memory(rows).usual_section } else { 0 };
    rows * (symbol + entry) + beside_array + catalog + stored + shortcuts::usual_bytes(rows)
}

/// The most that reading and building any documents with this tally takes.
pub(super) fn worst(options: &Options, tally: &Tally) -> u64 {
    let &Tally { rows, documents, name_bytes, .. } = tally;
    if rows > MAX_ROWS {
        return u64::MAX;
    }
    let Sampling { rate, levels } = options.implied_sampling(rows);
    let byte_values: u32 = tally.bytes.iter().map(|word| word.count_ones()).sum();
    let symbol = if byte_values == 256 && documents > 1 && !options.fold_case { 2 } else { 1 };
    let entry = options.entry_bytes(rows);
    let only = |wanted: bool, bytes: u64| if wanted { bytes } else { 0 };

    let positions = |count: u64| EliasFanoEncoder::most_bytes(count, rows);
    let stored = if options.store_text { text::memory(rows) } else { Default::default() };
    let from_text = only(options.line_numbers && rate > 0, positions(tally.line_feeds))
        + only(options.fold_case, positions(tally.case_changes))
        + stored.worst_section
        + options.metadata_bytes;
    // The text gives its memory to the BWT.
    let held_throughout = rows * symbol
        + Catalog::bytes(documents, name_bytes)
        + FieldValues::bytes(tally.values, tally.value_bytes)
        + from_text
        + shortcuts::key_bytes(rows);

    let array = rows * entry;
    let lcp = if options.lcp { phi::memory(rows, entry) } else { Default::default() };
    let levels =
        if levels > 0 { levels_memory(rows, documents, entry) } else { Default::default() };
    let samples = transform::samples_memory(rows, rate);
    let gathered =
        transform::gathered_bytes(rows, rate, entry) + transform::TERMINATOR_BYTES * documents;
    let enders = transform::ENDER_BYTES * documents;
    let sections = lcp.worst_sections + levels.worst_sections + samples.sections;
    let core = bwt::most_section_bytes(rows) + Catalog::section_bytes(documents, name_bytes, entry);

    let fields = FieldValues::section_bytes(tally.fields, documents, tally.value_bytes);

    let is_runs = options.layout.profile == Profile::Runs;
    let stages = [
        stored.worst_work,
        // A merge's word for each row, and the lower-case stretches as words.
        only(is_runs, 8 * rows + only(options.fold_case, 16 * tally.case_changes)),
        array + sais::scratch_bytes(rows, entry),
        only(options.lcp, array + lcp.worst_work),
        only(levels.worst_work > 0, array + lcp.worst_sections + levels.worst_work),
        array + lcp.worst_sections + levels.worst_sections + gathered,
        gathered + enders + sections + samples.work,
        sections + enders + bwt::encoder_bytes(options.layout, rows, byte_values),
        sections
            + enders
            + fields
            + shortcuts::filling_bytes(core, rows, documents)
            + (core + sections + fields + from_text).min(WRITE_BUFFER),
    ];
    let peak = held_throughout + stages.into_iter().max().unwrap_or(0);
    // The allocator adds headers and rounding.
    let peak = peak + peak / 128;
    // A batch of the runs profile leaves as much again to the runs, but for the sorter's tables.
    peak + only(is_runs, peak.saturating_sub(sorter_tables())) + overhead(rows)
}

/// What the suffix sort takes however short the text is.
fn sorter_tables() -> u64 {
    sais::scratch_bytes(0, 4)
}

/// Refuses a build that would not fit, with `symbol` bytes a symbol and `held` bytes in hand.
pub(super) fn check_memory(
    options: &Options,
    rows: u64,
    documents: u64,
    symbol: u64,
    held: u64,
) -> Result<()> {
    options.sampling(rows)?;
    let needed = usual(options, rows, documents, symbol);
    let available = memory::available().map(|bytes| bytes + held);
    if available.is_some_and(|bytes| bytes < needed) {
        return Err(Error::OutOfMemory { needed, available });
    }
    // Memory that is not touched costs nothing, and shows any limit on the address space.
    let probe = map::buffer(needed.saturating_sub(held));
    probe.map(drop).map_err(|_| Error::OutOfMemory { needed, available: None })
}

/// The least that a build of these documents takes, whatever is added to them.
pub(super) fn least_memory(options: &Options, rows: u64, catalog: &Catalog) -> u64 {
    // The names and the fields are copied into their sections.
    let copied = catalog.names.len() as u64 + catalog.fields.value_bytes();
    usual(options, rows, catalog.count(), 1).max(2 * copied)
}

/// Half of what a run takes by the end of a build in the runs profile, when the batches' half of a
/// budget is free; and more than it takes in a merge. The samples add more the denser they are.
pub(super) fn run_bytes(options: &Options) -> u64 {
    44 + 160u64.checked_div(options.implied_sampling(0).rate).unwrap_or(0)
}

/// The half of a budget that `worst` leaves to the runs.
pub(super) fn room_for_runs(budget: u64) -> u64 {
    budget.saturating_sub(overhead(budget / 16) + sorter_tables()) / 2
}

/// The threads, and small things.
fn overhead(rows: u64) -> u64 {
    threads::bytes(rows) + (1 << 20)
}
