//! Progress reports from long work.

/// How far a build or a check has come.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// index.verify_with(|progress| assert!(progress.total == 0 || progress.done <= progress.total))?;
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for people. The stages may differ between releases.
    pub stage: &'static str,
    /// The units of this stage that are finished.
    pub done: u64,
    /// The units in this stage, or 0 if their number is not known.
    pub total: u64,
    pub(crate) kind: Stage,
}

/// Takes reports, from any thread.
pub(crate) type Report<'a> = &'a (dyn Fn(Progress) + Sync);

/// The stages of a build, in their order, and then those of `verify`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "input"), allow(dead_code))]
pub(crate) enum Stage {
    ListingFiles,
    MeasuringInput,
    Reading,
    ReadingIndex,
    Indexing,
    CountingSymbols,
    StoringText,
    SortingSuffixes,
    FindingLcp,
    BuildingLevels,
    ListingDocuments,
    ReadingBwt,
    Merging,
    TakingSamples,
    EncodingBwt,
    FillingTables,
    CuttingBlocks,
    Writing,
    CheckingPages,
    CheckingStructures,
    CheckingFolding,
    CheckingKmers,
    CheckingGrams,
    CheckingHosting,
    CheckingReversed,
    CheckingLcp,
    CheckingPhi,
    SortingLcp,
    WalkingText,
}

impl Stage {
    /// A report that `done` of this stage's `total` units are finished.
    pub fn at(self, done: u64, total: u64) -> Progress {
        Progress { stage: self.words(), done, total, kind: self }
    }

    /// A report of the start of a stage whose total is not known.
    pub fn start(self) -> Progress {
        self.at(0, 0)
    }

    fn words(self) -> &'static str {
        match self {
            Self::ListingFiles => "listing files",
            Self::MeasuringInput => "measuring the input",
            Self::Reading => "reading",
            Self::ReadingIndex => "reading an index",
            Self::Indexing => "indexing",
            Self::CountingSymbols => "counting symbols",
            Self::StoringText => "storing the text",
            Self::SortingSuffixes => "sorting suffixes",
            Self::FindingLcp => "finding common prefixes",
            Self::BuildingLevels => "building levels",
            Self::ListingDocuments => "building the document array",
            Self::ReadingBwt => "reading the BWT off",
            Self::Merging => "merging",
            Self::TakingSamples => "taking samples",
            Self::EncodingBwt => "encoding the BWT",
            Self::FillingTables => "filling the k-gram table",
            Self::CuttingBlocks => "cutting the BWT into pages",
            Self::Writing => "writing",
            Self::CheckingPages => "checking pages",
            Self::CheckingStructures => "checking structures",
            Self::CheckingFolding => "checking the folding",
            Self::CheckingKmers => "checking the k-mer table",
            Self::CheckingGrams => "checking a k-gram table",
            Self::CheckingHosting => "checking the sections for hosting",
            Self::CheckingReversed => "checking the reversed text",
            Self::CheckingLcp => "checking the LCP array",
            Self::CheckingPhi => "checking φ",
            Self::SortingLcp => "sorting the LCP array",
            Self::WalkingText => "walking the text",
        }
    }
}
