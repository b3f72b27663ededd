//! What the writer promises about the files that it writes.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bwix::unstable::Overrides;
use bwix::{Builder, Index, Levels, Profile};

use crate::model::{build, index};
use crate::texts::{cut, genome, text};

#[test]
fn the_file_does_not_depend_on_threads_or_entry_width() {
    let mut rng = fastrand::Rng::with_seed(7);
    for all in [text(&mut rng, 256, 600_000), genome(&mut rng, 600_000)] {
        let docs = cut(&mut rng, &all, 5);
        for (profile, levels) in [(Profile::Fast, 0), (Profile::Small, 3)] {
            let file = |threads, wide_entries| {
                let builder = Builder::new().profile(profile).levels(Levels::Count(levels));
                build(
                    Overrides { wide_entries, ..Overrides::default() }
                        .apply(builder.threads(threads)),
                    &docs,
                )
            };
            assert!(file(1, false) == file(5, true));
        }
    }
}

#[test]
fn the_specification_shows_the_file_for_banana() {
    let dump = include_str!("../../spec/format.md").rsplit("```").nth(1).unwrap();
    let mut expected = Vec::new();
    for line in dump.lines().skip(1) {
        let (offset, bytes) = (usize::from_str_radix(&line[..3], 16).unwrap(), &line[5..31]);
        assert!(offset >= expected.len(), "{line}");
        expected.resize(offset, 0);
        expected.extend(bytes.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()));
    }
    let mut builder = Builder::new();
    builder.add("fruit", "banana").unwrap();
    assert_eq!(builder.write_to_vec().unwrap(), expected);
}

/// The file that an example's two commands make.
fn run_example(printf: &str, build: &str) -> Vec<u8> {
    let (text, name) = printf.strip_prefix("printf '").unwrap().split_once("' > ").unwrap();
    let mut words = build.strip_suffix(name).unwrap().split_whitespace();
    let mut builder = Builder::new().line_numbers(true);
    while let Some(option) = words.next() {
        let mut value = || words.next().unwrap();
        builder = match option {
            "--no-line-numbers" => builder.line_numbers(false),
            "--store-text" => builder.store_text(true),
            "--lcp" => builder.lcp(true),
            "--sample" => builder.sample_rate(value().parse().unwrap()),
            "--levels" => builder.levels(Levels::Count(value().parse().unwrap())),
            "--profile" => builder.profile(match value() {
                "small" => Profile::Small,
                "runs" => Profile::Runs,
                other => panic!("unknown profile {other}"),
            }),
            _ => panic!("unknown option {option}"),
        };
    }
    builder.add(name, text.replace("\\n", "\n")).unwrap();
    builder.write_to_vec().unwrap()
}

/// `spec/conformance/test_pages.py` holds the pages' figures to these files.
#[test]
fn the_specification_has_the_files_of_its_examples() {
    let files = |folder| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut unmade: BTreeSet<PathBuf> = files("spec/examples").collect();
    for page in files("spec/sections").chain(["spec/format.md".into()]) {
        let page = fs::read_to_string(page).unwrap();
        for (printf, line) in page.lines().zip(page.lines().skip(1)) {
            let Some(build) = line.strip_prefix("bwix build -o ") else { continue };
            let (name, build) = build.split_once(' ').unwrap();
            let path = Path::new("spec/examples").join(name);
            assert!(fs::read(&path).unwrap() == run_example(printf, build), "{name} differs");
            unmade.remove(&path);
        }
    }
    assert!(unmade.is_empty(), "no page makes {unmade:?}");
}

#[test]
fn metadata_comes_back_in_key_order() {
    let builder = Builder::new().metadata("z", "old").metadata("é", [0, 255]).metadata("", "");
    let index = index(builder.metadata("z", "new"), &["text"]);
    let expected: [(&str, &[u8]); 3] = [("", b""), ("z", b"new"), ("é", &[0, 255])];
    assert_eq!(index.metadata().unwrap(), expected);
    index.verify().unwrap();
}

#[test]
fn a_failed_read_adds_nothing() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("broken"))
        }
    }
    let mut builder = Builder::new();
    assert!(builder.add_reader("half", b"half".chain(Broken)).is_err());
    let index = index(builder, &["whole"]);
    assert_eq!(index.invert().collect::<bwix::Result<Vec<_>>>().unwrap(), [b"whole"]);
}

#[cfg(unix)]
#[test]
fn replacing_keeps_links_permissions_and_open_readers() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [path, link, plain] = ["a.bwix", "link", "plain"].map(|name| folder.path().join(name));
    let write = |path, text| {
        let mut builder = Builder::new();
        builder.add("", text).unwrap();
        builder.write_to_path(path).unwrap();
    };
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    write(&path, "old");
    fs::write(&plain, "").unwrap();
    assert_eq!(mode(&path), mode(&plain));

    let old = Index::open(&path).unwrap();
    fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    write(&link, "new");
    assert!(link.is_symlink());
    assert_eq!(mode(&path), 0o640);
    assert_eq!(Index::load(&path).unwrap().count("new").unwrap(), 1);
    assert_eq!(old.extract(0, 0..3).unwrap(), b"old");
}

#[test]
fn a_build_leaves_no_thread_behind() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    static STARTED: AtomicUsize = AtomicUsize::new(0);
    static ENDED: AtomicUsize = AtomicUsize::new(0);
    struct SlowToEnd;
    impl Drop for SlowToEnd {
        fn drop(&mut self) {
            std::thread::sleep(std::time::Duration::from_millis(100));
            ENDED.fetch_add(1, SeqCst);
        }
    }
    thread_local!(static MARK: SlowToEnd = {
        STARTED.fetch_add(1, SeqCst);
        SlowToEnd
    });

    let caller = std::thread::current().id();
    let mark = move |_| {
        if std::thread::current().id() != caller {
            MARK.with(|_| {});
        }
    };
    build(Builder::new().threads(2).progress(mark), &[b"banana"]);
    assert!(STARTED.load(SeqCst) > 0);
    assert_eq!(ENDED.load(SeqCst), STARTED.load(SeqCst));
}
