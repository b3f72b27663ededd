//! What the feature `input` adds. `parquet` and `html` imply it, and add no item of their own.

extern crate std;

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::io::{self, Read, Write};
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::string::String;
use std::vec::Vec;

use bwix::input::{
    AppendCheck, Build, Error, ErrorKind, Format, Interval, Merge, Options, Output, Pattern,
    PatternBatch, Patterns, Summary, Warning, WarningKind, read, read_bed,
};
use bwix::{Builder, Export, Exported, Index, Piece, Region, Selected, Selection, Spelling};

// 0.1.1

functions! {
    Build::canceller(build: &Build<'a>) -> impl Fn() + Send + Sync + 'static;
    Build::prepare(
        paths: &[impl AsRef<Path>],
        options: &Options,
        builder: Builder,
        output: &Output,
        warn: &'a (dyn Fn(Warning) + Sync)
    ) -> Result<Build<'a>, Error>;
    Build::run(build: Build<'a>) -> Result<Summary, Error>;

    Error::kind(error: &Error) -> ErrorKind;
    Error::line(error: &Error) -> Option<u64>;
    Error::message(error: &Error, spell: Spelling) -> String;
    Error::path(error: &'i Error) -> Option<&'i Path>;

    Index::select(index: &'i Index<'a>, selection: &Selection, missing: impl FnMut(bwix::Error))
        -> bwix::Result<Vec<Selected<'i>>>;

    Output::new(path: impl Into<PathBuf>) -> Output;

    PatternBatch::patterns(batch: &'i PatternBatch) -> Vec<Pattern<'i>>;

    Patterns::keep_empty(patterns: Patterns) -> Patterns;
    Patterns::open(path: impl AsRef<Path>, options: &Options, batch_bytes: usize)
        -> Result<Patterns, Error>;
    Patterns::take_warnings(patterns: &mut Patterns) -> Vec<Warning>;
    Patterns::trim_blanks(patterns: Patterns) -> Patterns;

    Selection::directory(selection: Selection, directory: impl Into<PathBuf>) -> Selection;
    Selection::file_type(selection: Selection, name: impl Into<String>) -> Selection;
    Selection::glob(selection: Selection, glob: impl Into<String>) -> Selection;
    Selection::new() -> Selection;
    Selection::path(selection: Selection, path: impl AsRef<[u8]>) -> Selection;
    Selection::without_type(selection: Selection, name: impl Into<String>) -> Selection;

    Warning::kind(warning: &Warning) -> WarningKind;
    Warning::line(warning: &Warning) -> Option<u64>;
    Warning::message(warning: &Warning, spell: Spelling) -> String;
    Warning::path(warning: &'i Warning) -> Option<&'i Path>;

    read(
        paths: &[impl AsRef<Path>],
        options: &Options,
        warn: &dyn Fn(Warning),
        take: impl FnMut(&[u8], &mut dyn Read) -> bwix::Result<()>
    ) -> Result<(), Error>;
    read_bed(path: impl AsRef<Path>, index: &Index<'a>) -> Result<Vec<Interval>, Error>;
}

fields! {
    Interval { region: Region, label: Vec<u8>, strand: Option<char> }
    Options {
        format: Option<Format>,
        decompress: bool,
        encoding: Option<String>,
        text_field: Option<String>,
        text_fields: Vec<String>,
        name_field: Option<String>,
        keep_fields: Vec<String>,
        skip_bad_records: bool,
        header: Option<bool>,
        globs: Vec<String>,
        respect_ignore: bool,
        follow_links: bool,
        skip_unreadable: bool
    }
    Output { path: PathBuf, append: bool, force: bool, max_memory: Option<u64> }
    Summary { documents: u64, bytes: u64, shards: u64, index_size: Option<u64> }
}

fn pattern_fields(pattern: Pattern<'_>) -> (&[u8], Option<&[u8]>, Option<u64>) {
    (pattern.text, pattern.name, pattern.line)
}

fn selected_fields(selected: Selected<'_>) -> (u64, Cow<'_, [u8]>, bool) {
    (selected.doc, selected.path, selected.is_named)
}

// A program can cast these, so their numbers are public too.
const _: () = {
    assert!(ErrorKind::Io as u8 == 0);
    assert!(ErrorKind::Malformed as u8 == 1);
    assert!(ErrorKind::TooLarge as u8 == 2);
    assert!(ErrorKind::OutOfMemory as u8 == 3);
    assert!(ErrorKind::BadArgument as u8 == 4);
    assert!(ErrorKind::Index as u8 == 5);

    assert!(Format::Raw as u8 == 0);
    assert!(Format::Fasta as u8 == 1);
    assert!(Format::Fastq as u8 == 2);
    assert!(Format::Lines as u8 == 3);
    assert!(Format::Jsonl as u8 == 4);
    assert!(Format::Parquet as u8 == 5);
    assert!(Format::Csv as u8 == 6);
    assert!(Format::Tsv as u8 == 7);

    assert!(WarningKind::Empty as u8 == 0);
    assert!(WarningKind::Format as u8 == 1);
    assert!(WarningKind::Encoding as u8 == 2);
    assert!(WarningKind::Repaired as u8 == 3);
    assert!(WarningKind::Blanks as u8 == 4);
    assert!(WarningKind::Names as u8 == 5);
    assert!(WarningKind::Skipped as u8 == 6);
    assert!(WarningKind::LeftOut as u8 == 7);
    assert!(WarningKind::Inherited as u8 == 8);
    assert!(WarningKind::Profile as u8 == 9);
};

implements!(Build<'a>: Sized);
implements!(Error: std::error::Error + From<io::Error> + From<bwix::Error>);
implements!(ErrorKind, Summary, WarningKind: Copy + Eq + UnwindSafe + RefUnwindSafe);
implements!(Format: Copy + Display + Eq + UnwindSafe + RefUnwindSafe);
implements!(Interval, Selected<'a>: Clone + Eq + UnwindSafe + RefUnwindSafe);
implements!(Options, Selection: Clone + Default + UnwindSafe + RefUnwindSafe);
implements!(Output: Clone + UnwindSafe + RefUnwindSafe);
implements!(Pattern<'a>: AsRef<[u8]> + Copy + Eq + UnwindSafe + RefUnwindSafe);
implements!(PatternBatch: UnwindSafe + RefUnwindSafe);
implements!(Warning: Display);

/// `Patterns` is not `Sync`, which `implements!` would ask.
fn patterns(
    patterns: Patterns,
) -> impl Iterator<Item = Result<PatternBatch, Error>> + Debug + Send + Unpin {
    patterns
}

covariant!(Build, Pattern, Selected);

// 0.1.2

functions! {
    AppendCheck::add(check: &mut AppendCheck, name: &[u8]) -> ();
    AppendCheck::finish(check: AppendCheck) -> Vec<Warning>;
    AppendCheck::new(output: &Output) -> AppendCheck;
    Export::cut(export: Export<'a>, ranges: impl IntoIterator<Item = (u64, Range<u64>)>)
        -> bwix::Result<Export<'a>>;
    Export::document(export: Export<'a>, doc: u64, range: Range<u64>) -> bwix::Result<Export<'a>>;
    Export::fields(export: Export<'a>, names: &[impl AsRef<[u8]>]) -> bwix::Result<Export<'a>>;
    Export::lossy(export: Export<'a>, is_lossy: bool) -> Export<'a>;
    Export::new(index: &'a Index<'a>) -> Export<'a>;
    Export::pieces(export: &'i Export<'a>) -> impl Iterator<Item = bwix::Result<Piece>> + use<'a, 'i, 'b>;
    Export::write_files(export: &Export<'a>, directory: impl AsRef<Path>) -> bwix::Result<u64>;
    Export::write_jsonl(export: &Export<'a>, out: impl Write) -> bwix::Result<Exported>;
    Merge::canceller(merge: &Merge<'a>) -> impl Fn() + Send + Sync + 'static;
    Merge::prepare(
        paths: &[impl AsRef<Path>],
        builder: Builder,
        output: &Output,
        warn: &'a (dyn Fn(Warning) + Sync)
    ) -> Result<Merge<'a>, Error>;
    Merge::remove(merge: &mut Merge<'a>, names: &[impl AsRef<[u8]>]) -> Result<(), Error>;
    Merge::remove_listed(merge: &mut Merge<'a>, list: impl AsRef<Path>) -> Result<(), Error>;
    Merge::replace(merge: &mut Merge<'a>) -> Result<(), Error>;
    Merge::run(merge: Merge<'a>) -> Result<Summary, Error>;
    Selection::root(selection: Selection, root: impl Into<PathBuf>) -> Selection;
}

fields! {
    Exported { name_key: String, text_key: String, emptied: u64, replaced: u64 }
    Options { selector: Option<String> }
    Output { one_file: bool }
}

const _: (Format, WarningKind) = (Format::Html, WarningKind::Folding);
