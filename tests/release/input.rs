//! Programs choose what to do by the kind of an error or a warning of `input`, so each cause keeps
//! its kind, its file and its line. The wording may change, and more warnings may be added.

use std::error::Error as _;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, io};

use bwix::input::{
    Build, Error, ErrorKind, Format, Options, Output, Patterns, Summary, Warning, WarningKind,
    read_bed,
};
use bwix::{Builder, Index, Region};

use crate::support::root;

struct Built {
    result: Result<Summary, Error>,
    warnings: Vec<Warning>,
}

fn build(input: &Path, options: &Options, output: &Output) -> Built {
    let warnings = Mutex::new(Vec::new());
    let warn = |warning| warnings.lock().unwrap().push(warning);
    let result =
        Build::prepare(&[input], options, Builder::new(), output, &warn).and_then(Build::run);
    Built { result, warnings: warnings.into_inner().unwrap() }
}

/// Builds from a file with this name and content, and gives the file's path too.
fn build_file(name: &str, content: &[u8], options: &Options) -> (PathBuf, Built) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    let built = build(&path, options, &Output::new(folder.path().join("x.bwix")));
    (path, built)
}

fn input(name: &str) -> PathBuf {
    root().join("0.1.1/inputs").join(name)
}

fn kinds(warnings: &[Warning]) -> Vec<WarningKind> {
    warnings.iter().map(Warning::kind).collect()
}

#[test]
fn warnings_about_a_file_keep_their_kinds() {
    let cases: [(&str, &[u8], WarningKind); 7] = [
        ("empty.fa", b"", WarningKind::Empty),
        ("a.gz", &fs::read(input("packed/two.json.gz")).unwrap(), WarningKind::Format),
        ("utf16.txt", b"\xff\xfea\0b\0\n\0", WarningKind::Encoding),
        ("cp1252.fa", b">caf\xe9\nACGT\n", WarningKind::Encoding),
        ("cut.jsonl", br#"{"text":"\ud83d"}"#, WarningKind::Repaired),
        ("numbered.fa", b">a\n1 acgt acgt\n", WarningKind::Repaired),
        ("twice.fa", b">a\nAC\n>a\nGT\n", WarningKind::Names),
    ];
    for (name, content, kind) in cases {
        let (_, Built { result, warnings }) = build_file(name, content, &Options::default());
        result.unwrap();
        assert!(kinds(&warnings).contains(&kind), "{name}: {warnings:?}");
    }
}

#[test]
fn a_skipped_record_is_named_and_then_counted() {
    let mut options = Options::default();
    options.skip_bad_records = true;
    let (path, built) = build_file("a.jsonl", b"{\"text\":\"tide\"}\n{\n", &options);
    let summary = built.result.unwrap();
    assert_eq!((summary.documents, summary.bytes, summary.shards), (1, 4, 0));
    assert!(summary.index_size.is_some());
    let skipped = built.warnings.iter().find(|w| w.kind() == WarningKind::Skipped).unwrap();
    assert_eq!((skipped.path(), skipped.line()), (Some(&*path), Some(2)));
    assert_eq!(built.warnings.last().unwrap().kind(), WarningKind::LeftOut);
}

#[test]
fn an_append_tells_of_inherited_case_folding() {
    let folder = tempfile::tempdir().unwrap();
    let mut output = Output::new(folder.path().join("x.bwix"));
    build(&input("guides.fa"), &Options::default(), &output).result.unwrap();
    output.append = true;
    let built = build(&input("texts/menu.txt"), &Options::default(), &output);
    assert_eq!(built.result.unwrap().shards, 2);
    assert!(kinds(&built.warnings).contains(&WarningKind::Inherited));
}

#[test]
fn errors_in_a_file_keep_their_kinds() {
    let long_name = format!(">{}\nACGT\n", "n".repeat(1 << 20));
    let cases: [(&str, &[u8], ErrorKind, Option<u64>); 6] = [
        ("a.fa", b">a\nAC!T\n", ErrorKind::Malformed, Some(2)),
        ("a.jsonl", b"{\"text\":\"a\"}\n{\"body\":1}\n", ErrorKind::Malformed, Some(2)),
        ("a.jsonl", b"{\"text\":\"caf\xe9\"}\n", ErrorKind::Malformed, Some(1)),
        ("a.fa.gz", b"\x1f\x8b\x08\0\0\0", ErrorKind::Malformed, None),
        ("a.parquet", b"PAR1 and no more", ErrorKind::Malformed, None),
        ("a.fa", long_name.as_bytes(), ErrorKind::TooLarge, Some(1)),
    ];
    for (name, content, kind, line) in cases {
        let (path, built) = build_file(name, content, &Options::default());
        let error = built.result.unwrap_err();
        assert_eq!((error.kind(), error.path()), (kind, Some(&*path)), "{error}");
        assert!(line.is_none() || error.line() == line, "{error}");
    }
}

#[test]
fn other_errors_keep_their_kinds_and_sources() {
    let folder = tempfile::tempdir().unwrap();
    let mut output = Output::new(folder.path().join("x.bwix"));
    let error = build(&input("absent"), &Options::default(), &output).result.unwrap_err();
    let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!((error.kind(), source.kind()), (ErrorKind::Io, io::ErrorKind::NotFound));

    let mut options = Options::default();
    options.encoding = Some("no-such-encoding".into());
    let error = build(&input("guides.fa"), &options, &output).result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadArgument);

    fs::write(&output.path, "not an index at all").unwrap();
    output.append = true;
    let error = build(&input("guides.fa"), &Options::default(), &output).result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Index);
    assert!(error.source().unwrap().is::<bwix::Error>());
}

#[test]
fn a_list_keeps_blanks_and_drops_empty_lines() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("list.csv");
    fs::write(&path, "\ntide \n").unwrap();
    let mut options = Options::default();
    options.format = Some(Format::Lines);
    let mut list = Patterns::open(&path, &options, 1 << 20).unwrap();
    let batch = list.next().unwrap().unwrap();
    let [pattern] = batch.patterns()[..] else { panic!("{batch:?}") };
    assert_eq!((pattern.text, pattern.name, pattern.line), (&b"tide "[..], None, Some(2)));
    assert!(list.next().is_none());

    let path = path.with_extension("txt");
    fs::write(&path, "tide \n").unwrap();
    let mut list = Patterns::open(&path, &Options::default(), 1 << 20).unwrap();
    assert_eq!(list.by_ref().count(), 1);
    assert!(kinds(&list.take_warnings()).contains(&WarningKind::Blanks));
}

#[test]
fn a_bed_line_keeps_its_parts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.bed");
    fs::write(&path, "tiny\t1\t4\tsite\t0\t-\n").unwrap();
    let index = Index::open(root().join("0.1.1/indexes/dna.bwix")).unwrap();
    let interval = read_bed(&path, &index).unwrap().remove(0);
    assert_eq!(interval.region, Region { doc: 2, start: 1, end: 4, reverse: true });
    assert_eq!((&*interval.label, interval.strand), (&b"site"[..], Some('-')));
}
