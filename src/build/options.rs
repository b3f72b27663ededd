//! The options of a build, their validation, and the sampling that they imply.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::folding::{self, FoldList};
use super::sais;
use crate::sections::bwt::Layout;
use crate::sections::csa::{MAX_LEVELS, MAX_SAMPLE_RATE};
use crate::sections::fold::Folding;
use crate::sections::tables::{Catalog, MAX_FIELD_NAME_LEN, Units};
use crate::sections::text::TextLayout;
use crate::sys::heap;
use crate::{Error, Profile, Progress, Result};

/// How many Ψ/B_k levels to store. With K levels a lookup takes K steps, where plain sampling at
/// the same rate, 2^K, takes up to 2^K. Levels cost several bits for each byte of text.
///
/// ```
/// let mut builder = bwix::Builder::new().levels(bwix::Levels::Auto);
/// builder.add("fruit", b"banana")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.level_count(), 2);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Levels {
    /// A fixed number of levels, at most 16. The default is 0: plain sampling.
    Count(u32),
    /// ⌈log log n⌉ for n rows, and at least one.
    Auto,
}

pub(crate) struct Options {
    pub layout: Layout,
    pub sample_rate: Option<u32>,
    pub levels: Levels,
    pub fold_case: bool,
    pub(super) fold_list: Option<FoldList>,
    /// The table of `fold_list`, or that of an existing index. It depends on `fold_case`, and so is
    /// made only when a document needs it.
    pub(super) folding: OnceLock<Option<Arc<Folding>>>,
    pub line_numbers: bool,
    pub lcp: bool,
    pub store_text: bool,
    pub document_array: Option<Units>,
    pub for_hosting: bool,
    pub bidirectional: bool,
    pub threads: usize,
    pub metadata: BTreeMap<String, Vec<u8>>,
    /// Bytes that `metadata` takes in memory. A running total, since the memory is estimated for
    /// every document.
    pub metadata_bytes: u64,
    pub progress: Arc<dyn Fn(Progress) + Send + Sync>,
    /// Fails once the build has been cancelled.
    pub check_cancelled: Arc<dyn Fn() -> std::io::Result<()> + Send + Sync>,
    /// Set by the build if another profile would give a much smaller file.
    pub advice: Arc<OnceLock<Advice>>,
    pub chosen: ExplicitOptions,
    /// Whether the build has a memory budget, and so has to stay within `estimate::worst`.
    pub has_budget: bool,
    /// Forces 64-bit suffix array entries, so that tests can cover them on small texts.
    pub wide_entries: bool,
    /// Overrides the size of the k-mer or k-gram tables, for tests.
    pub table_bits: Option<u64>,
    /// Overrides the form of the stored text, for tests.
    pub text_layout: TextLayout,
    /// Forces a build by merging, in batches of this length, for tests.
    pub batch_rows: Option<u64>,
}

/// Another profile, which would give a much smaller file.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "input"), allow(dead_code, reason = "only `input` has warnings"))]
pub(crate) struct Advice {
    pub profile: Profile,
    /// About how many times smaller the file would be.
    pub gain: u64,
    pub rows_per_run: f64,
}

/// Which options the caller has set explicitly. An append takes the other options from the first
/// shard of the existing index.
#[derive(Clone, Copy, Default)]
pub(crate) struct ExplicitOptions {
    pub profile: bool,
    pub levels: bool,
    pub fold_case: bool,
    pub folding: bool,
    pub line_numbers: bool,
    pub lcp: bool,
    pub store_text: bool,
    pub document_array: bool,
    pub for_hosting: bool,
    pub bidirectional: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            layout: Layout::default(),
            sample_rate: None,
            levels: Levels::Count(0),
            fold_case: false,
            fold_list: None,
            folding: OnceLock::new(),
            line_numbers: false,
            lcp: false,
            store_text: false,
            document_array: None,
            for_hosting: false,
            bidirectional: false,
            threads: 0,
            metadata: BTreeMap::new(),
            metadata_bytes: 0,
            progress: Arc::new(|_| {}),
            check_cancelled: Arc::new(|| Ok(())),
            advice: Arc::default(),
            chosen: ExplicitOptions::default(),
            has_budget: false,
            wide_entries: false,
            table_bits: None,
            text_layout: TextLayout::default(),
            batch_rows: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sampling {
    /// The sample rate, or 0 for no samples.
    pub rate: u64,
    pub levels: u32,
}

impl Options {
    pub(super) fn folding(&self) -> Option<&Arc<Folding>> {
        let table = |list| Arc::new(folding::table(list, self.fold_case));
        self.folding.get_or_init(|| self.fold_list.as_ref().map(table)).as_ref()
    }

    /// Whether the caller's list of foldings has `case`, which needs `fold_case` for ASCII.
    pub(super) fn lists_case(&self) -> bool {
        self.fold_list.as_ref().is_some_and(|list| list.named.case)
    }

    #[cfg(feature = "input")]
    pub(super) fn folds_unicode_case(&self) -> bool {
        self.folding().is_some_and(|folding| folding.shape.folds_unicode_case())
    }

    /// Whether the file is to have the line starts of the indexed text.
    pub(super) fn has_indexed_lines(&self) -> bool {
        self.line_numbers && self.folding().is_none()
    }

    /// Whether a folded file is to have the line starts of the original text.
    pub(super) fn has_original_lines(&self) -> bool {
        self.line_numbers && self.implied_sampling(0).rate > 0
    }

    pub(super) fn set_metadata(&mut self, key: String, value: Vec<u8>) {
        let overhead = key.len() as u64 + 128;
        self.metadata_bytes += overhead + value.len() as u64;
        if let Some(old) = self.metadata.insert(key, value) {
            self.metadata_bytes -= overhead + old.len() as u64;
        }
    }

    /// The sample rate and level count that the options imply for a text of `rows`, without
    /// checking that they are valid.
    pub(super) fn implied_sampling(&self, rows: u64) -> Sampling {
        let ceil_log = |value: u64| value.max(2).next_power_of_two().ilog2();
        let levels = match self.levels {
            Levels::Count(count) => count,
            Levels::Auto => ceil_log(ceil_log(rows).into()),
        };
        let rate = match levels {
            0 => self.sample_rate.unwrap_or(32).into(),
            _ => 1u64.unbounded_shl(levels),
        };
        Sampling { rate, levels }
    }

    pub(super) fn sampling(&self, rows: u64) -> Result<Sampling> {
        let sampling @ Sampling { rate, levels } = self.implied_sampling(rows);
        let conflict = self.conflict_with_runs().filter(|_| self.layout.profile == Profile::Runs);
        let message = if let Some(what) = conflict {
            format!(
                "the runs profile cannot have {what}, whose size follows the length of the text"
            )
        } else if levels > MAX_LEVELS {
            format!("{levels} levels are too many: the most is {MAX_LEVELS}")
        } else if let Some(asked) = self.sample_rate.filter(|&asked| u64::from(asked) != rate) {
            format!("{levels} levels mean a sample rate of {rate}, not {asked}")
        } else if rate > MAX_SAMPLE_RATE.into() {
            format!("a sample rate of {rate} is too high: the most is {MAX_SAMPLE_RATE}")
        } else if rate == 0 && self.for_hosting {
            "an index for hosting needs samples: the sample rate cannot be 0".into()
        } else if rate == 0 && self.bidirectional {
            "a bidirectional index needs samples: the sample rate cannot be 0".into()
        } else if rate == 0 && self.lcp {
            "the LCP array needs samples: the sample rate cannot be 0".into()
        } else if rate == 0 && self.store_text {
            "stored text needs samples: the sample rate cannot be 0".into()
        } else if rate == 0 && self.document_array.is_some() {
            "the document array needs samples: the sample rate cannot be 0".into()
        } else if self.group_field().is_some_and(|it| !(1..=MAX_FIELD_NAME_LEN).contains(&it.len()))
        {
            format!(
                "the field for the document array needs a name of 1 to {MAX_FIELD_NAME_LEN} bytes"
            )
        } else {
            return Ok(sampling);
        };
        Err(Error::BadArgument(message))
    }

    /// The units of the document array. DNA has no snippets, so hosting it needs no short passages.
    pub(super) fn units(&self, is_dna: bool) -> Option<&Units> {
        match &self.document_array {
            Some(Units::Passages) if self.for_hosting && !is_dna => Some(&Units::ShortPassages),
            units => units.as_ref(),
        }
    }

    /// The field whose groups the document array is to have.
    pub(super) fn group_field(&self) -> Option<&str> {
        match &self.document_array {
            Some(Units::Groups(field)) => Some(field),
            _ => None,
        }
    }

    /// Refuses to group documents by a field that none of them has, which is likely misspelled.
    pub(super) fn check_group_field(&self, catalog: &Catalog) -> Result<()> {
        match self.group_field().filter(|_| self.chosen.document_array) {
            Some(field) if catalog.count() > 0 && !catalog.fields.has(field) => {
                Err(Error::BadArgument(format!(
                    "the document array is for the field `{field}`, which no document has"
                )))
            }
            _ => Ok(()),
        }
    }

    /// The name of the first requested option that the runs profile cannot have, since its size
    /// follows the length of the text.
    pub(super) fn conflict_with_runs(&self) -> Option<&'static str> {
        let asked = [
            (self.for_hosting, "the layout for hosting"),
            (self.levels != Levels::Count(0), "levels"),
            (self.bidirectional, "the reversed text's BWT"),
            (self.lcp, "the LCP array"),
            (self.store_text, "stored text"),
            (self.document_array.is_some(), "the document array"),
        ];
        asked.into_iter().find_map(|(is_asked, what)| is_asked.then_some(what))
    }

    pub(super) fn has_wide_entries(&self, rows: u64) -> bool {
        self.wide_entries || rows > sais::MAX_NARROW_LEN
    }

    /// The bytes of an entry of the suffix array.
    pub(super) fn entry_bytes(&self, rows: u64) -> u64 {
        if self.has_wide_entries(rows) { 8 } else { 4 }
    }

    /// Under a memory budget, returns freed heap to the system, so that it does not count towards
    /// the next stage's peak.
    pub(super) fn release_memory(&self) {
        if self.has_budget {
            heap::trim();
        }
    }
}
