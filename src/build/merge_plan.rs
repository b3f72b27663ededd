//! Shares memory out among the stages of a build by merging.
//!
//! The text and the finished sections are in temporary files, so the peak is that of one stage.
//! Unlike the cuts between shards, a plan may depend on the machine: every plan gives the same file.

use super::estimate::{self, Tally};
use super::hosting::HostingMemory;
use super::merge::{Batching, Tracked, Wavelet};
use super::options::Options;
use super::{sais, shortcuts};
use crate::Profile;
use crate::format::WRITE_BUFFER;
use crate::sections::bits::{EliasFanoEncoder, width};
use crate::sections::bwt::{Alphabet, StreamingMemory};
use crate::sections::tables::{Catalog, FieldValues};
use crate::sections::text;
use crate::sys::spool::TAIL;

/// Each merge passes over the whole BWT, so a limit on the number of batches keeps the time linear.
const MAX_BATCHES: u64 = 256;
/// The fewest rows that are worth a batch.
const MIN_BATCH: u64 = 1 << 12;
/// The most walks through the text that the document array may take, each for a part of its rows.
const MAX_ARRAY_WALKS: u64 = 8;
/// The most spools that are being written at a time, or hold the end of a finished array.
const SPOOLS: u64 = 16;
/// One sort of fewer rows mostly stays in the cache, and is as fast as a merge on a few threads.
const MIN_FASTER_ROWS: u64 = 1 << 25;

#[derive(Clone, Copy, Debug)]
pub(super) struct MergePlan {
    pub threads: usize,
    pub batching: Batching,
    /// The segments of stored text that are encoded at a time.
    pub text_segments: usize,
    /// The most bytes of the document array that are held at a time.
    pub array_bytes: u64,
    /// In the runs profile, the bytes that the runs may take.
    pub room_for_runs: u64,
}

impl MergePlan {
    /// Whether a merge can build what the options ask for. The LCP array and the levels are made
    /// from the whole suffix array, which takes as much memory as one sort does.
    pub fn is_possible(options: &Options, rows: u64) -> bool {
        !options.lcp && options.implied_sampling(rows).levels == 0
    }

    /// Whether a merge on `threads` threads takes less time than one sort.
    pub fn is_faster(options: &Options, alphabet: &Alphabet, threads: usize) -> bool {
        let rows = alphabet.rows();
        // A merge takes about 1.4 times the processor time of one sort for DNA, whose tree is
        // shallow, and twice for other text. The document array's walk adds as much as a sort.
        let for_text = if options.layout.main_symbols(alphabet).is_some() { 2 } else { 4 };
        let least_threads = for_text + if options.document_array.is_some() { 2 } else { 0 };
        // Dense samples, and runs, are rewritten in every merge, partly on one thread.
        let is_faster = options.layout.profile != Profile::Runs
            && !(1..16).contains(&options.implied_sampling(rows).rate)
            && threads >= least_threads
            && rows >= MIN_FASTER_ROWS;
        Self::is_possible(options, rows) && (is_faster || options.batch_rows.is_some())
    }

    /// A plan that takes less memory than one sort, even with its text and sections in memory.
    pub fn in_memory(options: &Options, rows: u64, threads: usize) -> Self {
        let batching = Batching::within(2 * rows, rows, threads, tracked_rate(options, rows));
        let (array_bytes, room_for_runs) = (u64::MAX, u64::MAX);
        Self { threads, batching, text_segments: threads, array_bytes, room_for_runs }
            .forced(options)
    }

    /// Applies the batch length that a test has chosen.
    fn forced(mut self, options: &Options) -> Self {
        if let Some(rows) = options.batch_rows {
            self.batching.rows = rows;
            self.array_bytes = self.array_bytes.min(8 * rows);
        }
        self
    }
}

/// The distance between the positions whose rows a merge tracks.
pub(super) fn tracked_rate(options: &Options, rows: u64) -> u64 {
    match options.layout.profile {
        Profile::Runs => estimate::SEED_RATE,
        _ => options.implied_sampling(rows).rate,
    }
}

/// Upper bounds on the bytes of each stage, for one text.
pub(super) struct MergeMemory<'a> {
    options: &'a Options,
    rows: u64,
    /// What is held throughout.
    pub held: u64,
    /// What is held while batches are merged, besides the batches.
    merging: u64,
    /// For each segment of stored text that is being encoded.
    text_segment: u64,
    /// What is held while the document array is built, besides the array.
    beside_array: u64,
    array: u64,
    /// The peak of all other stages.
    others: u64,
}

impl<'a> MergeMemory<'a> {
    /// `base` is what a BWT that the merge starts from takes while it is copied.
    pub fn new(options: &'a Options, tally: &Tally, alphabet: &Alphabet, base: u64) -> Self {
        let &Tally { rows, documents, name_bytes, .. } = tally;
        let only = |wanted: bool, bytes: u64| if wanted { bytes } else { 0 };
        let is_runs = options.layout.profile == Profile::Runs;
        let rate = options.implied_sampling(rows).rate;
        // An encoder's bits are copied into its section.
        let positions = |count: u64| 2 * EliasFanoEncoder::most_bytes(count, rows);
        let catalog_section = Catalog::section_bytes(documents, name_bytes, 8);
        let held = tally.catalog_bytes()
            + only(options.fold_case, positions(tally.case_changes))
            + options.metadata_bytes
            + only(!is_runs, shortcuts::key_bytes(rows))
            + (SPOOLS * TAIL as u64).min(2 * rows + TAIL as u64)
            + (1 << 20);

        let tracked = Tracked::bytes(rows, documents, tracked_rate(options, rows));
        let tree = only(!is_runs, Wavelet::bytes(alphabet));
        let bwt = StreamingMemory::new(options.layout, alphabet, tree);
        let samples = rows.checked_div(rate).unwrap_or(0);
        let main = options.layout.main_symbols(alphabet);
        let tables = shortcuts::TableMemory::new(options, rows, main);
        let core = bwt.section + catalog_section + tables.filling;
        let by_row = estimate::array_memory(options, rows, documents);
        let sample_sections = rows / 7 + samples * u64::from(width(rows)) * 3 / 16;
        let last_sections = FieldValues::section_bytes(tally.fields, documents, tally.value_bytes)
            + options.metadata_bytes
            + catalog_section;
        let hosting = HostingMemory::new(options, rows, tally.value_bytes);
        let write = last_sections + WRITE_BUFFER.min(8 * rows + last_sections) + rows / 64;
        let stages = [
            only(options.line_numbers, positions(tally.line_feeds)),
            tables.planning,
            // The marks, the inverse at every second sample, and the terminators' documents.
            tree + tracked + rows / 8 + 4 * samples + 8 * documents,
            tree + bwt.work + 16 * documents + catalog_section,
            core + catalog_section + only(options.for_hosting, sample_sections) + hosting.lists,
        ];
        Self {
            options,
            rows,
            held,
            merging: tree + tracked + base + only(is_runs, last_sections + rows / 1024),
            text_segment: only(options.store_text, text::memory(rows).worst_segment + rows / 256),
            beside_array: only(
                options.document_array.is_some(),
                core + catalog_section + sample_sections + by_row.worst_work,
            ),
            array: by_row.worst_section,
            others: only(!is_runs, stages.into_iter().max().unwrap_or(0))
                .max(write + tables.sections + hosting.lists),
        }
    }

    /// Bytes for each thread: its stack, the sorter's tables, and the blocks that it encodes.
    fn per_thread(&self) -> u64 {
        (1 << 18) + sais::scratch_bytes(0, 4) / 2 + (4 * self.rows).min(3 << 19)
    }

    /// Bytes for each thread of a `TextWalk` and its results, in a text of `rows`.
    pub fn per_walker(rows: u64) -> u64 {
        (1 << 18) + (16 * rows).min(8 << 20)
    }

    fn beside_array(&self, threads: usize) -> u64 {
        let walkers = if self.array > 0 { threads as u64 * Self::per_walker(self.rows) } else { 0 };
        self.beside_array + walkers
    }

    /// The least budget for a merge on `threads` threads.
    pub fn least(&self, threads: usize) -> u64 {
        let is_runs = self.options.layout.profile == Profile::Runs;
        // A merge into runs passes over the runs and not the rows, and their room is no larger than
        // that of the batches.
        let batch = if is_runs { 16 * MIN_BATCH } else { MIN_BATCH.max(self.rows / MAX_BATCHES) };
        let batches =
            batch * Batching::bytes_per_row(threads, tracked_rate(self.options, self.rows));
        let stages = [
            self.merging + if is_runs { 2 * batches } else { batches },
            self.text_segment,
            self.beside_array(threads) + self.array.div_ceil(MAX_ARRAY_WALKS),
            self.others,
        ];
        with_slack(self.fixed(threads) + stages.into_iter().max().unwrap_or(0))
    }

    fn fixed(&self, threads: usize) -> u64 {
        self.held + threads as u64 * self.per_thread()
    }

    /// The plan for as many of `threads` as fit in `budget`, or `None` if not even one does.
    pub fn plan(&self, budget: u64, threads: usize) -> Option<MergePlan> {
        let threads = (1..=threads).rev().find(|&threads| self.least(threads) <= budget)?;
        let free = without_slack(budget).saturating_sub(self.fixed(threads));
        let for_batches = free.saturating_sub(self.merging);
        let room_for_runs =
            if self.options.layout.profile == Profile::Runs { for_batches / 2 } else { 0 };
        let rate = tracked_rate(self.options, self.rows);
        let segments = free.checked_div(self.text_segment).unwrap_or(1);
        let plan = MergePlan {
            threads,
            batching: Batching::within(for_batches - room_for_runs, self.rows, threads, rate),
            text_segments: segments.clamp(1, threads as u64) as usize,
            array_bytes: free.saturating_sub(self.beside_array(threads)),
            room_for_runs,
        };
        Some(plan.forced(self.options))
    }

    /// The budget whose plan has `room` for the runs.
    pub fn budget_for_runs(&self, room: u64, threads: usize) -> u64 {
        with_slack(self.fixed(threads) + self.merging + 2 * room + 2)
    }
}

/// Allows for the allocator's headers and rounding.
fn with_slack(bytes: u64) -> u64 {
    bytes.div_ceil(64).saturating_mul(65)
}

fn without_slack(budget: u64) -> u64 {
    budget / 65 * 64
}
