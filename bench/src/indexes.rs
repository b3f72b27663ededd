//! Index files: building, saving and opening them.

use crate::corpus::{Corpus, files_under};
use crate::page_cache::{self, bytes_in_huge_pages};
use crate::peers::{self, Peer};
use crate::reader::{self, Reader};
use crate::session::{Recorder, Session};
use crate::workload::{self, Random};
use crate::{heap, process, release};
use anyhow::Result;
use bench_abi::{Kind, Place};
use bwix::{Builder, Index, Levels, Profile};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Fast,
    Small,
    Runs,
    FiveLevels,
    /// The fast profile at another sample rate.
    Rate(u32),
    /// The fast profile with the LCP array and the suffix tree.
    Lcp,
    /// The fast profile with stored text.
    Stored,
    /// The same, with a sample for every eighth position.
    DenseStored,
    /// The layout for hosting.
    Hosted,
    /// The fast profile with stored text and the reversed text's BWT.
    Bidirectional,
    /// `Bidirectional` with the document array.
    BidirectionalDocuments,
    /// The fast profile, as the release writes and reads it.
    Release,
    ReleaseSmall,
    ReleaseStored,
    /// The release's fast profile with stored text and the LCP array.
    ReleaseStoredLcp,
}

impl Variant {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Fast => "bwix fast",
            Self::Small => "bwix small",
            Self::Runs => "bwix runs",
            Self::FiveLevels => "bwix 5 levels",
            Self::Rate(_) => "bwix sampled at equal size",
            Self::Lcp => "bwix with LCP",
            Self::Stored => "bwix with text",
            Self::DenseStored => "bwix with text and sample 8",
            Self::Hosted => "bwix for hosting",
            Self::Bidirectional => "bwix bidirectional",
            Self::BidirectionalDocuments => "bwix bidirectional with documents",
            Self::Release => "release fast",
            Self::ReleaseStored => "release with text",
            Self::ReleaseStoredLcp => "release with text and LCP",
            Self::ReleaseSmall => "release small",
        }
    }

    fn tag(self) -> String {
        match self {
            Self::Fast => "fast".into(),
            Self::Small => "small".into(),
            Self::Runs => "runs".into(),
            Self::FiveLevels => "levels5".into(),
            Self::Rate(rate) => format!("rate{rate}"),
            Self::Lcp => "lcp".into(),
            Self::Stored => "text".into(),
            Self::DenseStored => "text8".into(),
            Self::Hosted => "hosted".into(),
            Self::Bidirectional => "bidirectional".into(),
            Self::BidirectionalDocuments => "bidirectional-documents".into(),
            Self::ReleaseStored => format!("{}-text", release::COMMIT),
            Self::ReleaseStoredLcp => format!("{}-text-lcp", release::COMMIT),
            Self::Release => format!("{}-fast", release::COMMIT),
            Self::ReleaseSmall => format!("{}-small", release::COMMIT),
        }
    }

    pub fn is_release(self) -> bool {
        matches!(
            self,
            Self::Release | Self::ReleaseSmall | Self::ReleaseStored | Self::ReleaseStoredLcp
        )
    }

    /// This tree's writer, with the variant's options.
    pub fn builder(self) -> Builder {
        let builder = Builder::new().profile(Profile::Fast).sample_rate(32);
        match self {
            Self::Fast | Self::Release => builder,
            Self::Small | Self::ReleaseSmall => builder.profile(Profile::Small),
            Self::Runs => builder.profile(Profile::Runs),
            Self::FiveLevels => builder.levels(Levels::Count(5)),
            Self::Rate(rate) => builder.sample_rate(rate),
            Self::Lcp => builder.lcp(true),
            Self::Stored | Self::ReleaseStored => builder.store_text(true),
            Self::ReleaseStoredLcp => builder.store_text(true).lcp(true),
            Self::DenseStored => builder.store_text(true).sample_rate(8),
            Self::Hosted => builder.for_hosting(true),
            Self::Bidirectional => builder.store_text(true).bidirectional(true),
            Self::BidirectionalDocuments => Self::Bidirectional.builder().document_array(true),
        }
    }

    /// The same options for `bwix build`.
    fn flags(self) -> Vec<String> {
        match self {
            Self::Fast | Self::Release => Vec::new(),
            Self::Small | Self::ReleaseSmall => vec!["--profile=small".into()],
            Self::Runs => vec!["--profile=runs".into()],
            Self::FiveLevels => vec!["--levels=5".into()],
            Self::Rate(rate) => vec![format!("--sample={rate}")],
            Self::Lcp => vec!["--lcp".into()],
            Self::Stored | Self::ReleaseStored => vec!["--store-text".into()],
            Self::ReleaseStoredLcp => vec!["--store-text".into(), "--lcp".into()],
            Self::DenseStored => vec!["--store-text".into(), "--sample=8".into()],
            Self::Hosted => vec!["--for-hosting".into()],
            Self::Bidirectional => vec!["--store-text".into(), "--bidirectional".into()],
            Self::BidirectionalDocuments => {
                [Self::Bidirectional.flags(), vec!["--document-array".into()]].concat()
            }
        }
    }

    /// The `bwix` command of its version.
    pub fn program(self, session: &Session) -> Result<Command> {
        if self.is_release() { session.release.program() } else { session.bwix() }
    }
}

pub fn write(builder: Builder, corpus: &Corpus, path: &Path) -> Result<()> {
    let mut builder = builder.fold_case(corpus.fasta);
    for document in &corpus.documents {
        builder.add(document.name.as_str(), document.bytes.as_slice())?;
    }
    builder.write_to_path(path)?;
    Ok(())
}

pub fn saved_path(session: &Session, key: &str, variant: Variant) -> PathBuf {
    session.index_path(&format!("{key}.{}.bwix", variant.tag()))
}

/// The path of a saved index, which `build` makes if need be.
pub fn saved(
    session: &Session,
    key: &str,
    variant: Variant,
    build: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let path = saved_path(session, key, variant);
    // The release's writer never changes, so `--rebuild` is not for its files.
    if !variant.is_release() && session.claim_rebuild(&path) && path.exists() {
        // If the build fails, no later suite may take the old file for the new.
        std::fs::remove_file(&path)?;
    }
    if Index::open(&path).is_err() {
        eprintln!("building {}", path.display());
        build(&path)?;
    }
    Ok(path)
}

/// The path of a corpus's index, as the library builds it.
pub fn file(session: &Session, corpus: &Corpus, variant: Variant) -> Result<PathBuf> {
    saved(session, &corpus.key, variant, |path| match variant {
        Variant::Release | Variant::ReleaseSmall => {
            reader::build(session.release.library()?, corpus, variant != Variant::Release, path)
        }
        // `reader/` passes no option but the profile.
        _ if variant.is_release() => {
            let mut command = build_command(session, variant, &corpus.path, path)?;
            let format = if corpus.fasta { "--format=fasta" } else { "--format=raw" };
            process::run(command.arg(format)).map(drop)
        }
        _ => write(variant.builder(), corpus, path),
    })
}

/// `bwix build` on two threads. A tree's files are named from within it, as ripgrep names them.
pub fn build_command(
    session: &Session,
    variant: Variant,
    input: &Path,
    output: &Path,
) -> Result<Command> {
    let mut command = variant.program(session)?;
    command.args(["build", "--threads", "2", "-o"]).arg(output).args(variant.flags());
    match input.is_dir() {
        true => command.current_dir(input).arg("."),
        false => command.arg(input),
    };
    Ok(command)
}

/// The path of the index of a file or a tree, as the program builds it.
pub fn built_by_program(
    session: &Session,
    variant: Variant,
    input: &Path,
    key: &str,
) -> Result<PathBuf> {
    // Whoever asks for this index is about to run the program, and has to hear if there is none.
    variant.program(session)?;
    saved(session, key, variant, |path| {
        process::run(&mut build_command(session, variant, input, path)?).map(drop)
    })
}

/// The files for a race of programs: warm, and with their sizes recorded. A variant for which
/// `path_of` fails is left out.
pub fn warm_files(
    session: &Session,
    recorder: Recorder,
    variants: &[Variant],
    path_of: impl Fn(Variant) -> Result<PathBuf>,
) -> Vec<(Variant, PathBuf)> {
    let warm = |variant: Variant| {
        let path = path_of(variant)?;
        page_cache::settle(&path)?;
        recorder.record_size(variant.name(), path.metadata()?.len())?;
        Ok((variant, path))
    };
    variants.iter().filter_map(|&variant| session.attempt(variant.name(), warm(variant))).collect()
}

/// The stem of the warm files of another program's index, and their bytes. If they are not saved
/// under `name`, the command that `build` gives for a stem makes them.
pub fn of_other_program(
    session: &Session,
    name: &str,
    build: impl FnOnce(&Path) -> Command,
) -> Result<(PathBuf, u64)> {
    let dir = session.index_path(name);
    if !dir.exists() {
        eprintln!("building {}", dir.display());
        let partial = session.scratch("partial");
        std::fs::create_dir(&partial.0)?;
        process::run(&mut build(&partial.0.join("index")))?;
        std::fs::rename(&partial.0, &dir)?;
    }
    let files = files_under(&dir)?;
    files.iter().try_for_each(|file| page_cache::read_through(&file.0))?;
    Ok((dir.join("index"), files.iter().map(|file| file.1).sum()))
}

/// Queries that touch nearly every page. `verify` would be quicker, but may turn the page checks off.
struct Warming {
    rows: Vec<u64>,
    places: Vec<Place>,
    patterns: Vec<u8>,
    len: usize,
}

impl Warming {
    fn new(corpus: &Corpus, rows: u64, bytes: u64) -> Result<Self> {
        let count = (bytes / 2048) as usize + 1;
        let mut random = Random(3);
        let len = workload::usual_len(corpus) / 2;
        Ok(Self {
            rows: (0..count).map(|_| random.below(rows as usize) as u64).collect(),
            places: workload::places(corpus, &workload::starts(corpus, 1, count)?),
            patterns: workload::substrings(corpus, len, count)?,
            len,
        })
    }
}

fn huge_share(path: &Path) -> Option<f64> {
    Some(100.0 * bytes_in_huge_pages(path)? as f64 / path.metadata().ok()?.len() as f64)
}

/// A warm index with a suffix tree, of the peers' text as one document.
pub fn flat_tree(session: &Session, corpus: &Corpus) -> Result<Index<'static>> {
    let flat = corpus.flattened();
    let corpus = flat.as_ref().unwrap_or(corpus);
    let path = file(session, corpus, Variant::Lcp)?;
    page_cache::settle(&path)?;
    let index = Index::open(&path)?;
    let warming = Warming::new(corpus, index.rows(), path.metadata()?.len())?;
    index.lookup_many(&warming.rows)?;
    let piece = |place: &Place| (place.doc, place.offset..place.offset + 1);
    index.extract_many(&warming.places.iter().map(piece).collect::<Vec<_>>())?;
    index.count_many(&warming.patterns.chunks(warming.len).collect::<Vec<_>>())?;
    for row in (0..index.rows()).step_by(1024) {
        index.lcp(row)?;
        let leaf = index.node(row..row + 1)?;
        leaf.parent()?;
        leaf.suffix_link()?;
    }
    if let Some(share) = huge_share(&path) {
        let recorder = session.recorder("tree", &corpus.name);
        recorder.record("mapped in huge pages", "%", "bwix", share)?;
    }
    Ok(index)
}

/// A warm index, under the name that the tables give it.
pub struct Bwix {
    pub name: String,
    pub reader: Reader,
}

impl Bwix {
    /// Opens an index, held to one kernel or with the best, and records its size.
    pub fn open(
        session: &Session,
        corpus: &Corpus,
        variant: Variant,
        kernel: Option<&str>,
    ) -> Result<Self> {
        let (version, api) = match variant.is_release() {
            true => ("release", session.release.library()?),
            false => ("bwix", &bench_reader::BENCH_READER),
        };
        let path = file(session, corpus, variant)?;
        page_cache::settle(&path)?;
        let reader = Reader::open(api, &path, kernel)?;
        let bytes = path.metadata()?.len();
        let warming = Warming::new(corpus, reader.rows(), bytes)?;
        reader.lookup(&warming.rows, true)?;
        reader.extract(&warming.places, 1, true)?;
        reader.counts(&warming.patterns, warming.len)?;

        let name = variant.name();
        let sizes = session.recorder("size", &corpus.name);
        sizes.record(
            "size",
            "bits a symbol",
            name,
            8.0 * bytes as f64 / corpus.symbols() as f64,
        )?;
        if let Some(share) = huge_share(&path) {
            sizes.record("mapped in huge pages", "%", name, share)?;
        }
        let name = kernel.map_or(name.into(), |kernel| format!("{version} {kernel}"));
        Ok(Self { name, reader })
    }
}

/// A peer's saved index, in huge pages. It records its size, and stays loaded for the next suite.
pub fn peer(session: &Session, corpus: &Corpus, kind: Kind) -> Result<Rc<Peer>> {
    if let Some(peer) = session.loaded(kind) {
        return Ok(peer);
    }
    let peer = session.peers.open(kind, corpus, &session.index_path(&corpus.key))?;
    let name = peers::name(kind);
    let bits = |bytes: u64| 8.0 * bytes as f64 / corpus.flat.len() as f64;
    let recorder = session.recorder("size", &corpus.name);
    recorder.record("size", "bits a symbol", name, bits(peer.size()))?;
    if peers::has_tables(kind) {
        let rest = bits(peer.size().saturating_sub(corpus.table_bytes()));
        recorder.record("size without the lookup tables", "bits a symbol", name, rest)?;
    }
    let share = heap::into_huge_pages()?;
    recorder.record("mapped in huge pages", "%", &format!("the heap, with {name}"), share)?;
    Ok(session.keep(peer))
}
