//! Copies documents to a temporary file, and keeps watch on the memory that their build will need.

use std::io::Read;
use std::mem;
use std::path::Path;

use crate::build::assemble::{self, Collected};
use crate::build::base::Base;
use crate::build::estimate::{self, Tally};
use crate::build::merge::Tracked;
use crate::build::merge_plan::{MergeMemory, MergePlan};
use crate::build::merged::Merging;
use crate::build::options::Options;
use crate::build::runs::{Overflow, RunCollection};
use crate::build::threads;
use crate::build::transform::ByteCounts;
use crate::format::{MAX_ROWS, Out};
use crate::sections::bwt::Alphabet;
use crate::sections::fold::OriginalEncoder;
use crate::sections::tables::{CaseEncoder, CaseFolder, Catalog, FieldValues, NamedValues};
use crate::sys::memory;
use crate::sys::read::read_up_to;
use crate::sys::spool::{Spool, TAIL};
use crate::{Error, Profile, Result};

/// The need for memory is estimated again after this many bytes of text, names and fields.
const CHECK_STEP: u64 = 1 << 20;
/// Input past the budget is counted on for this many bytes, so that the error can give the need of
/// the whole input, which may be endless.
const LOOKAHEAD: u64 = 4 << 30;

pub(in crate::build) struct Collector {
    text: Spool,
    pub(super) catalog: Catalog,
    /// Set from the first document on, if the documents are folded by a table.
    original: Option<OriginalEncoder>,
    folder: CaseFolder,
    case: CaseEncoder,
    pub(super) counts: ByteCounts,
    /// The counts of the closed documents, apart from their text.
    pub(super) tally: Tally,
    /// The length of the text so far, and where its open document starts.
    pub(super) rows: u64,
    open_start: u64,
    pub(super) case_bounds: u64,
    pub budget: Option<u64>,
    /// A file whose BWT spares sorting its documents.
    base: Option<Base>,
    /// What `Base::bytes` gives, or 0.
    pub(super) base_bytes: u64,
    /// The bytes for reading the index file that is being added.
    pub(super) reading: u64,
    /// The length of the text when its need exceeded the budget. From then on nothing is kept.
    exceeded_at: Option<u64>,
    unchecked: u64,
    buffer: Vec<u8>,
}

impl Collector {
    /// The temporary files go to `folder`.
    pub fn new(folder: &Path, budget: Option<u64>) -> Self {
        Self {
            text: Spool::in_folder(folder),
            catalog: Catalog::new(FieldValues::default()),
            original: None,
            folder: CaseFolder::default(),
            case: CaseEncoder::new(),
            counts: ByteCounts::default(),
            tally: Tally::default(),
            rows: 0,
            open_start: 0,
            case_bounds: 0,
            budget,
            base: None,
            base_bytes: 0,
            reading: 0,
            exceeded_at: None,
            unchecked: 0,
            buffer: Vec::new(),
        }
    }

    /// The names and fields so far, against which a new document's can be checked.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Adds a document that `Catalog::check` has accepted, and returns its number.
    pub fn add(
        &mut self,
        options: &Options,
        name: &[u8],
        mut text: &mut dyn Read,
        fields: NamedValues,
    ) -> Result<u64> {
        let mut buffer = mem::take(&mut self.buffer);
        buffer.resize(TAIL, 0);
        loop {
            let len = read_up_to(&mut text, &mut buffer)?;
            self.push_text(options, &mut buffer[..len])?;
            if len < TAIL {
                self.buffer = buffer;
                return self.close_document(options, name, fields);
            }
        }
    }

    /// Appends to the open document. `part` is overwritten.
    pub(super) fn push_text(&mut self, options: &Options, part: &mut [u8]) -> Result<()> {
        match self.fold(options, part, false) {
            Some(mut folded) => self.push_indexed(options, &mut folded),
            None => self.push_indexed(options, part),
        }
    }

    /// As much of the open document as can be folded with `part`; `None` without a table.
    fn fold(&mut self, options: &Options, part: &[u8], is_last: bool) -> Option<Vec<u8>> {
        let table = options.folding()?.table();
        let mut folded = Vec::with_capacity(part.len());
        let encoder = self.original.take().unwrap_or_else(|| self.new_encoder(options));
        self.original.insert(encoder).push(table, part, is_last, &mut folded);
        Some(folded)
    }

    fn new_encoder(&self, options: &Options) -> OriginalEncoder {
        OriginalEncoder::new(&self.text, options.has_original_lines())
    }

    fn push_indexed(&mut self, options: &Options, part: &mut [u8]) -> Result<()> {
        if options.fold_case {
            self.folder.fold(self.rows, part, |bound| {
                self.case_bounds += 1;
                self.exceeded_at.is_none().then(|| self.case.push(bound));
            });
        }
        self.counts.add(part);
        self.store(options, part, 0)
    }

    pub(super) fn close_document(
        &mut self,
        options: &Options,
        name: &[u8],
        fields: NamedValues,
    ) -> Result<u64> {
        if let Some(mut rest) = self.fold(options, &[], true) {
            self.push_indexed(options, &mut rest)?;
        }
        // In the runs profile no stretch of lower case spans two documents.
        if options.layout.profile == Profile::Runs {
            self.end_stretch(self.rows);
        }
        let held = self.list_document(self.rows - self.open_start, name, fields)?;
        self.open_start = self.rows + 1;
        self.store(options, &[0], held)?;
        Ok(self.tally.documents - 1)
    }

    /// Adds a document of `len` bytes to the catalog, and returns the memory that this takes.
    pub(super) fn list_document(
        &mut self,
        len: u64,
        name: &[u8],
        fields: NamedValues,
    ) -> Result<u64> {
        let tally = Tally::of_document(name).with_fields(fields, self.catalog.check(name, fields)?);
        self.tally = self.tally.and(&tally);
        if self.exceeded_at.is_none() {
            self.catalog.push(len, name, fields);
        }
        Ok(tally.catalog_bytes())
    }

    /// Leaves a hole for the first `rows` of the text, which has these bounds of lower case.
    pub(super) fn skip_text(&mut self, rows: u64, mut case_bounds: Vec<u64>) {
        self.text.skip(rows);
        (self.rows, self.open_start) = (rows, rows);
        // A stretch that reaches the last terminator goes on into the next document.
        if case_bounds.pop_if(|last| *last + 1 == rows).is_some() {
            self.folder = CaseFolder::in_stretch();
        }
        self.case_bounds = case_bounds.len() as u64;
        case_bounds.into_iter().for_each(|bound| self.case.push(bound));
    }

    pub(super) fn set_base(&mut self, base: Option<Base>) {
        self.base_bytes = base.as_ref().map_or(0, Base::bytes);
        self.base = base;
    }

    fn end_stretch(&mut self, terminator: u64) {
        if self.folder.end_stretch() {
            self.case_bounds += 1;
            self.exceeded_at.is_none().then(|| self.case.push(terminator));
        }
    }

    /// Appends `bytes` to the text. The catalog has grown by `held`.
    fn store(&mut self, options: &Options, bytes: &[u8], held: u64) -> Result<()> {
        if self.exceeded_at.is_none() {
            self.text.push(bytes);
        }
        self.rows += bytes.len() as u64;
        self.unchecked += bytes.len() as u64 + 8 * held;
        if self.unchecked >= CHECK_STEP { self.check(options) } else { Ok(()) }
    }

    /// Stops keeping the documents once their need exceeds the budget, and fails some time later.
    pub(super) fn check(&mut self, options: &Options) -> Result<()> {
        self.unchecked = 0;
        self.text.check()?;
        (options.check_cancelled)()?;
        if self.rows >= MAX_ROWS {
            let message = "an index holds at most 2^40 bytes and documents";
            return Err(Error::BadArgument(message.into()));
        }
        match (self.exceeded_at, self.budget) {
            (Some(start), _) if self.rows - start > LOOKAHEAD => Err(self.too_large(options)),
            (None, Some(budget)) => {
                // The text of a base that was walked is in the spool, and can be sorted instead.
                if self.base.as_ref().is_some_and(|base| base.tracked.is_some())
                    && self.needs(options) > budget
                {
                    self.set_base(None);
                }
                if self.needs(options) > budget {
                    self.exceeded_at = Some(self.rows);
                    self.text = Spool::default();
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn memory<'a>(&self, options: &'a Options) -> (Tally, Alphabet, MergeMemory<'a>) {
        let counts = self.counts.totals();
        // The open document counts, with its terminator, as if it ended here.
        let documents = self.tally.documents + u64::from(self.rows > self.open_start);
        let alphabet = Alphabet::of_counts(&counts, documents, options.fold_case);
        let tally = self.tally.with_text(&counts, documents, self.case_bounds + 1);
        let memory = MergeMemory::new(options, &tally, &alphabet, self.base_bytes);
        (tally, alphabet, memory)
    }

    /// The bytes that the documents so far take while more are added.
    pub(super) fn held_bytes(&self, options: &Options) -> u64 {
        let tracked = self.base.as_ref().and_then(|base| base.tracked.as_ref());
        self.memory(options).2.held
            + self.base_bytes
            + tracked.map_or(0, Tracked::held_bytes)
            + self.original.as_ref().map_or(0, OriginalEncoder::held_bytes)
    }

    /// The least budget for the documents so far.
    pub fn needs(&self, options: &Options) -> u64 {
        let (tally, _, memory) = self.memory(options);
        let by_merging = MergePlan::is_possible(options, tally.rows).then(|| memory.least(1));
        let may_sort = self.base_bytes == 0 && options.layout.profile != Profile::Runs;
        let by_sorting = may_sort.then(|| estimate::worst(options, &tally));
        let building = by_merging.into_iter().chain(by_sorting).min().unwrap_or(u64::MAX);
        building.max(self.held_bytes(options) + self.reading)
    }

    pub(super) fn too_large(&self, options: &Options) -> Error {
        let needed = self.needs(options).max(self.budget.map_or(0, |budget| budget + 1));
        Error::OutOfMemory { needed, available: self.budget }
    }

    /// Builds all sections of the index file.
    pub fn finish(mut self, options: &Options) -> Result<Vec<Out>> {
        self.end_stretch(self.rows.wrapping_sub(1));
        self.check(options)?;
        if self.exceeded_at.is_some() {
            return Err(self.too_large(options));
        }
        let mut of_folding = Vec::new();
        if let Some(folding) = options.folding() {
            let encoder = self.original.take().unwrap_or_else(|| self.new_encoder(options));
            of_folding = encoder.finish(folding)?;
        }
        let (tally, alphabet, memory) = self.memory(options);
        let plan = self.plan(options, (&tally, &alphabet), &memory)?;
        let Self { text, catalog, case, base, budget, .. } = self;
        let case = case.finish().map(|case| case.moved_beside(&text)).transpose()?;
        let merging = plan.map(|plan| Merging { plan, base });
        let (rows, documents) = (tally.rows, tally.documents);
        let build = || {
            if options.layout.profile != Profile::Runs {
                let collected =
                    Collected { text, catalog, alphabet, case, of_folding: &of_folding };
                return assemble::collected_sections(options, collected, merging);
            }
            let collection = match merging {
                Some(merging) => RunCollection::merge(options, merging, &text, catalog)?,
                None => Ok(RunCollection::sort(options, text.into_vec()?, catalog, u64::MAX)?),
            };
            let collection = collection.map_err(|Overflow { room }| Error::OutOfMemory {
                needed: memory.budget_for_runs(room, threads::wanted(options.threads)),
                available: budget,
            });
            assemble::runs_sections(options, collection?.with_case(case))
        };
        let sections = match plan {
            Some(plan) => threads::run(plan.threads, build),
            None => assemble::with_threads(options, rows, documents, build),
        };
        Ok(sections?.into_iter().chain(of_folding).collect())
    }

    /// The plan of a merge, or `None` if one sort fits and is faster.
    fn plan(
        &self,
        options: &Options,
        (tally, alphabet): (&Tally, &Alphabet),
        memory: &MergeMemory,
    ) -> Result<Option<MergePlan>> {
        let rows = tally.rows;
        let threads = threads::count_that_fits(threads::wanted(options.threads), memory.least(1));
        // Without a budget, a merge takes what one sort would, as far as the system has it.
        let usual = estimate::usual(options, rows, tally.documents, 1);
        let available = memory::available().unwrap_or(u64::MAX);
        let (budget, sort_fits) = match (self.budget, options.layout.profile) {
            // How many runs one sort would give is not known, and only a merge keeps to a limit.
            (Some(budget), Profile::Runs) => (budget, false),
            (Some(budget), _) => (budget, estimate::worst(options, tally) <= budget),
            (None, Profile::Runs) => (available, usual <= available),
            (None, _) => (available.min(usual.max(2 * memory.least(threads))), usual <= available),
        };
        let is_better =
            !sort_fits || self.base.is_some() || MergePlan::is_faster(options, alphabet, threads);
        let plan = (is_better && MergePlan::is_possible(options, rows))
            .then(|| memory.plan(budget, threads));
        match (plan.flatten(), self.budget) {
            (None, None) if !sort_fits || self.base.is_some() => {
                Err(Error::OutOfMemory { needed: self.needs(options), available: Some(available) })
            }
            (plan, _) => Ok(plan),
        }
    }
}
