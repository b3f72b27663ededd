//! Estimates the memory of a build from what can be counted as its documents arrive. Each stage
//! states its need next to the code that allocates, and this module adds up the needs that overlap
//! in time.
//!
//! `usual` is what ordinary text takes, and refuses a build that cannot fit. `worst` holds for any
//! text with the same counts. It decides where shards are cut, so it depends on no machine and no
//! thread count.

use super::hosting::HostingMemory;
use super::options::{Options, Sampling};
use super::{phi, sais, shortcuts, threads, transform};
use crate::format::{MAX_ROWS, WRITE_BUFFER};
use crate::sections::bits::EliasFanoEncoder;
use crate::sections::csa::levels_memory;
use crate::sections::fold::MAX_KNOWN_VARIANTS;
use crate::sections::tables::{ArrayMemory, Catalog, FieldValues, NamedValues};
use crate::sys::spool::TAIL;
use crate::sys::{map, memory};
use crate::{Error, Profile, Result, sections::bwt, sections::text};

/// In the runs profile, a sort or a merge keeps the row of every position that is a multiple of
/// this. Walks start from these *seeds*, so that a long document can be walked in parallel.
pub(super) const SEED_RATE: u64 = 1 << 14;
/// Bytes for each row of a shard's worth of text that is merged into runs.
pub(super) const RUNS_MERGE_BYTES: u64 = 8;

/// The counts that a build's memory depends on, for one document or for several.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(super) rows: u64,
    pub(super) documents: u64,
    pub(super) name_bytes: u64,
    /// Number of distinct field names in the index.
    pub(super) fields: u64,
    /// Number of field values in the documents.
    pub(super) values: u64,
    /// Total length of the field values.
    pub(super) value_bytes: u64,
    pub(super) line_feeds: u64,
    /// Upper bound on the number of starts and ends of lower-case stretches.
    pub(super) case_changes: u64,
    /// The length of the text before folding, and its line feeds; 0 if it is not folded.
    pub(super) original_rows: u64,
    pub(super) original_line_feeds: u64,
    /// Number of places that folding changes, and their original bytes.
    pub(super) edits: u64,
    pub(super) edited_bytes: u64,
    /// Whether the last letter was in lower case.
    pub(super) is_lower: bool,
    /// A bit for each byte value that occurs.
    pub(super) bytes: [u64; 4],
}

impl Tally {
    /// The tally of a document that has a name and no text yet.
    pub fn of_document(name: &[u8]) -> Self {
        let name_bytes = name.len() as u64;
        Self { rows: 1, documents: 1, name_bytes, case_changes: 2, ..Self::default() }
    }

    /// This tally with the document's field `values`, in an index that has `fields` field names.
    pub fn with_fields(self, values: NamedValues, fields: u64) -> Self {
        let value_bytes = values.iter().map(|field| field.1.len() as u64).sum();
        Self { fields, values: values.len() as u64, value_bytes, ..self }
    }

    /// The tally of the document of `len` bytes that needs the most memory.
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

    /// This tally for `documents` documents whose bytes have these `counts`.
    pub fn with_text(self, counts: &[u64; 256], documents: u64, case_changes: u64) -> Self {
        let has =
            |word: &[u64]| word.iter().rfold(0, |bits, &count| bits << 1 | u64::from(count > 0));
        Self {
            rows: counts.iter().sum::<u64>() + documents,
            documents,
            line_feeds: counts[usize::from(b'\n')],
            case_changes,
            bytes: std::array::from_fn(|word| has(&counts[64 * word..][..64])),
            ..self
        }
    }

    /// Bytes of memory for the documents' names and fields.
    pub fn catalog_bytes(&self) -> u64 {
        Catalog::bytes(self.documents, self.name_bytes)
            + FieldValues::bytes(self.values, self.value_bytes)
    }

    /// Counts the next part of a document's text.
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
            original_rows: self.original_rows + other.original_rows,
            original_line_feeds: self.original_line_feeds + other.original_line_feeds,
            edits: self.edits + other.edits,
            edited_bytes: self.edited_bytes + other.edited_bytes,
            is_lower: other.is_lower,
            bytes: std::array::from_fn(|i| self.bytes[i] | other.bytes[i]),
        }
    }
}

/// Peak bytes of a build of ordinary text, which is reached while the finished suffix array is in
/// use. `symbol` is the size of a symbol in bytes.
pub(super) fn usual(options: &Options, rows: u64, documents: u64, symbol: u64) -> u64 {
    let Sampling { rate, levels } = options.implied_sampling(rows);
    let entry = options.entry_bytes(rows);
    let lcp = if options.lcp { phi::memory(rows, entry) } else { Default::default() };
    let levels = if levels > 0 { levels_memory(rows, documents, entry).usual } else { 0 };
    let gathered = transform::gathered_bytes(rows, rate, entry);
    let by_row = array_memory(options, rows, documents).usual;
    let after_sort = lcp.usual_sections + lcp.usual_work.max(gathered + levels + by_row);
    let beside_array = sais::scratch_bytes(rows, entry).max(after_sort);
    let catalog = Catalog::bytes(documents, 0) + transform::TERMINATOR_BYTES * documents;
    let stored = if options.store_text { text::memory(rows).usual_section } else { 0 };
    // The text is held while its reversed copy is sorted, and then that copy's BWT is.
    let reversed = if options.bidirectional { rows } else { 0 };
    rows * (symbol + entry)
        + reversed
        + beside_array
        + catalog
        + stored
        + shortcuts::usual_bytes(rows)
}

/// Upper bound on the bytes needed to read and build any documents with this tally.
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
    let [folding_work, folding_sections] = folding_memory(tally);
    let from_text = only(options.line_numbers && rate > 0, positions(tally.line_feeds))
        + only(options.fold_case, positions(tally.case_changes))
        + stored.worst_section
        + only(options.bidirectional, bwt::most_section_bytes(rows))
        + folding_sections
        + options.metadata_bytes;
    // The BWT reuses the text's buffer, so `rows * symbol` bytes are held throughout.
    let held_throughout =
        rows * symbol + tally.catalog_bytes() + from_text + shortcuts::key_bytes(rows);

    let array = rows * entry;
    let lcp = if options.lcp { phi::memory(rows, entry) } else { Default::default() };
    let levels =
        if levels > 0 { levels_memory(rows, documents, entry) } else { Default::default() };
    let samples = transform::samples_memory(rows, rate);
    let gathered =
        transform::gathered_bytes(rows, rate, entry) + transform::TERMINATOR_BYTES * documents;
    let enders = transform::ENDER_BYTES * documents;
    let by_row = array_memory(options, rows, documents);
    let from_array = lcp.worst_sections + levels.worst_sections + by_row.worst_section;
    let sections = from_array + samples.sections;
    let core = bwt::most_section_bytes(rows) + Catalog::section_bytes(documents, name_bytes, entry);

    let fields = FieldValues::section_bytes(tally.fields, documents, tally.value_bytes);

    let hosting = HostingMemory::new(options, rows, tally.value_bytes);

    let is_runs = options.layout.profile == Profile::Runs;
    let stages = [
        folding_work,
        stored.worst_work,
        // The runs profile's merge, and the bounds of the lower-case stretches.
        only(is_runs, RUNS_MERGE_BYTES * rows + only(options.fold_case, 16 * tally.case_changes)),
        array + sais::scratch_bytes(rows, entry),
        only(options.lcp, array + lcp.worst_work),
        only(levels.worst_work > 0, array + lcp.worst_sections + levels.worst_work),
        array + from_array + gathered.max(by_row.worst_work),
        gathered + enders + sections + samples.work,
        sections + enders + bwt::encoder_bytes(options.layout, rows, byte_values),
        sections
            + enders
            + fields
            + hosting.blocks
            + hosting.lists
            + shortcuts::filling_bytes(core, rows, documents)
            + (core + sections + fields + from_text).min(WRITE_BUFFER),
    ];
    let peak = held_throughout + stages.into_iter().max().unwrap_or(0);
    // The allocator adds headers and rounding.
    let peak = peak + peak / 128;
    // The runs profile reserves as much again for the merged runs, less the sorter's fixed tables.
    peak + only(is_runs, peak.saturating_sub(sorter_tables())) + overhead(rows)
}

/// Upper bounds on the bytes that `fold_documents` takes at its peak, and that its sections keep.
fn folding_memory(tally: &Tally) -> [u64; 2] {
    let Tally { rows, documents, original_rows, original_line_feeds, edits, edited_bytes, .. } =
        *tally;
    if original_rows == 0 {
        return [0; 2];
    }
    let lines = EliasFanoEncoder::most_bytes(original_line_feeds, original_rows);
    let sections = 8 * documents + 12 * edits + rows / 128 + edited_bytes + lines;
    let variants = 16 * edits + 128 * edits.min(MAX_KNOWN_VARIANTS as u64);
    // A unit may be as long as the text, and is then held until it ends.
    [original_rows + rows + 2 * (sections + edited_bytes) + variants + 4 * TAIL as u64, sections]
}

pub(super) fn array_memory(options: &Options, rows: u64, documents: u64) -> ArrayMemory {
    options.units(false).map(|units| units.memory(rows, documents)).unwrap_or_default()
}

/// Bytes that the suffix sort takes however short the text is.
fn sorter_tables() -> u64 {
    sais::scratch_bytes(0, 4)
}

/// Refuses invalid options, and a build that would not fit in memory. `symbol` is the size of a
/// symbol in bytes, and `held` is the part of the need that is already allocated.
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
    // A map that is never touched uses no memory, but fails if the address space is too limited.
    let probe = map::buffer(needed.saturating_sub(held));
    probe.map(drop).map_err(|_| Error::OutOfMemory { needed, available: None })
}

/// Lower estimate of the bytes that a build of these documents takes, whatever documents are added
/// later.
pub(super) fn least_memory(options: &Options, rows: u64, catalog: &Catalog) -> u64 {
    // The names and the fields are copied into their sections.
    let copied = catalog.names.len() as u64 + catalog.fields.value_bytes();
    usual(options, rows, catalog.count(), 1).max(2 * copied)
}

/// Bytes that each BWT run is charged against `room_for_runs`. This is more than a run takes in a
/// merge, and half of what it takes at the end of the build, when the batches' half of the budget
/// is free. Denser samples add to it.
pub(super) fn run_bytes(options: &Options) -> u64 {
    44 + 160u64.checked_div(options.implied_sampling(0).rate).unwrap_or(0)
}

/// Bytes of `budget` that the merged runs may take in the runs profile: the half that `worst`
/// reserves for them.
pub(super) fn room_for_runs(budget: u64) -> u64 {
    budget.saturating_sub(overhead(budget / 16) + sorter_tables()) / 2
}

/// Bytes for the threads, and 1 MiB for small allocations.
fn overhead(rows: u64) -> u64 {
    threads::bytes(rows) + (1 << 20)
}
