//! `ShardWriter` and `write_manifest`, held against the files that `Builder` writes.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bwix::{Builder, Error, Index, Levels, Profile, ShardWriter, write_manifest};

type Document = (Vec<u8>, Vec<u8>);

/// Enough for about 150 kB of text.
const SMALL: Option<u64> = Some(4 << 20);

fn documents(seed: u64, count: usize) -> Vec<Document> {
    let mut random = fastrand::Rng::with_seed(seed);
    let document = |number: usize| {
        let len = [0, 70_000, 9, 65_536, 30_000][number % 5];
        let text = (0..len).map(|_| b"abcdeF \n"[random.usize(..8)]).collect();
        (format!("{seed}/{number}").into_bytes(), text)
    };
    (0..count).map(document).collect()
}

fn fill(mut writer: ShardWriter, documents: &[Document]) -> ShardWriter {
    documents.iter().for_each(|(name, text)| _ = writer.add(name, text).unwrap());
    writer
}

fn create(path: &Path, documents: &[Document], budget: Option<u64>) {
    fill(ShardWriter::create(Builder::new(), path, budget).unwrap(), documents).finish().unwrap();
}

fn one_file(mut builder: Builder, documents: &[Document]) -> Vec<u8> {
    documents.iter().for_each(|(name, text)| _ = builder.add(name, text).unwrap());
    builder.write_to_vec().unwrap()
}

/// The bytes of each shard, after holding the manifest against them.
fn shards(path: &Path) -> Vec<Vec<u8>> {
    let Ok(manifest) = fs::read_to_string(path.join("MANIFEST")) else {
        return vec![fs::read(path).unwrap()];
    };
    let names = manifest.lines().skip(1).filter_map(|line| line.splitn(3, ' ').nth(2));
    let (mut expected, mut shards) = (String::from("bwix set 1\n"), Vec::new());
    for name in names {
        let bytes = fs::read(path.join(name)).unwrap();
        let crc = u32::from_le_bytes(bytes[12..16].try_into().unwrap());
        expected += &format!("{} {crc:08x} {name}\n", bytes.len());
        shards.push(bytes);
    }
    assert_eq!(manifest, format!("{expected}end {:08x}\n", crc32fast::hash(expected.as_bytes())));
    shards
}

fn documents_of(shard: &[u8]) -> Vec<Document> {
    let index = Index::from_bytes(shard).unwrap();
    let name = |doc| index.document_name(doc).unwrap().to_vec();
    (0..).zip(index.invert()).map(|(doc, text)| (name(doc), text.unwrap())).collect()
}

fn contents(path: &Path) -> Vec<Document> {
    shards(path).iter().flat_map(|shard| documents_of(shard)).collect()
}

/// Everything below a folder, with no bytes for a directory.
fn tree(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let mut all = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, bytes) = (PathBuf::from(entry.file_name()), fs::read(entry.path()).ok());
        if bytes.is_none() {
            all.extend(tree(&entry.path()).into_iter().map(|(at, bytes)| (name.join(at), bytes)));
        }
        all.insert(name, bytes);
    }
    all
}

fn place() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    (folder, path)
}

#[track_caller]
fn fails<T: std::fmt::Debug>(result: bwix::Result<T>, message: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(message), "no `{message}` in: {error}");
}

#[test]
fn what_fits_is_the_file_that_a_builder_writes() {
    let ((_folder, path), all) = (place(), documents(1, 6));
    for (documents, budget) in [(&all[..], None), (&all, Some(1 << 30)), (&[], SMALL)] {
        create(&path, documents, budget);
        assert!(fs::read(&path).unwrap() == one_file(Builder::new(), documents));
    }
}

#[test]
fn each_shard_is_the_file_that_a_builder_writes_of_its_documents() {
    let ((_folder, path), all) = (place(), documents(2, 14));
    let options = || Builder::new().sample_rate(8).fold_case(true).metadata("key", "value");
    let mut builder = options();
    all[..7].iter().for_each(|(name, text)| _ = builder.add(name, text).unwrap());
    let mut writer = ShardWriter::create(builder, &path, SMALL).unwrap();
    for (number, (name, text)) in (7..).zip(&all[7..]) {
        assert_eq!(writer.add(name, text).unwrap(), number);
    }
    std::thread::spawn(|| writer.finish()).join().unwrap().unwrap();

    assert!(contents(&path) == all && shards(&path).len() > 2);
    for (number, shard) in shards(&path).iter().enumerate() {
        assert!(*shard == one_file(options(), &documents_of(shard)));
        let crc = u32::from_le_bytes(shard[12..16].try_into().unwrap());
        assert!(path.join(format!("{number:05}-{crc:08x}.bwix")).exists());
    }
}

#[test]
fn the_cuts_depend_on_neither_threads_nor_reads() {
    let ((one, path), (other, other_path), all) = (place(), place(), documents(3, 12));
    let writer = ShardWriter::create(Builder::new().threads(1), path, SMALL).unwrap();
    fill(writer, &all).finish().unwrap();
    let mut writer = ShardWriter::create(Builder::new().threads(7), other_path, SMALL).unwrap();
    for (name, text) in &all {
        let (first, second) = text.split_at(text.len() / 3);
        writer.add_reader(name, first.chain(second)).unwrap();
    }
    writer.finish().unwrap();
    assert!(tree(one.path()) == tree(other.path()));
}

#[test]
fn a_file_or_a_set_replaces_either_and_leaves_nothing_of_it() {
    let (folder, path) = place();
    for (seed, count) in [(1, 10), (2, 7), (2, 7), (2, 10), (3, 1), (4, 2), (5, 7)] {
        let (fresh, fresh_path) = place();
        create(&fresh_path, &documents(seed, count), SMALL);
        create(&path, &documents(seed, count), SMALL);
        assert_eq!(path.is_dir(), count > 2);
        assert!(tree(folder.path()) == tree(fresh.path()), "{seed} {count}");
    }
}

#[test]
fn the_path_always_names_an_index_while_it_is_replaced() {
    let ((_folder, path), is_done) = (place(), AtomicBool::new(false));
    create(&path, &[], None);
    std::thread::scope(|scope| {
        let watcher = scope.spawn(|| {
            while !is_done.load(Relaxed) {
                match fs::read(path.join("MANIFEST")) {
                    Ok(manifest) => assert!(manifest[manifest.len() - 13..].starts_with(b"end ")),
                    Err(_) => assert!(path.exists()),
                }
            }
        });
        for _ in 0..if cfg!(target_os = "linux") { 30 } else { 0 } {
            let small = [(b"name".to_vec(), b"text".to_vec())];
            fill(ShardWriter::append(Builder::new(), &path, None).unwrap(), &small).finish().ok();
            if ShardWriter::create(Builder::new(), &path, None).and_then(|w| w.finish()).is_err() {
                break;
            }
        }
        is_done.store(true, Relaxed);
        watcher.join().unwrap();
    });
    assert!(path.is_file());
}

#[test]
fn foreign_files_and_directories_are_never_destroyed() {
    let (folder, path) = place();
    fs::create_dir(&path).unwrap();
    fails(ShardWriter::create(Builder::new(), &path, None), "not a set");
    fs::write(path.join("MANIFEST"), "include *.py\n").unwrap();
    fails(ShardWriter::create(Builder::new(), &path, None), "not a set");
    fails(ShardWriter::append(Builder::new(), &path, None), "not a set");
    fs::remove_dir_all(&path).unwrap();

    // One foreign file has the very name that the new shard wants, and one is listed.
    let new = documents(2, 3);
    let crc = u32::from_le_bytes(one_file(Builder::new(), &new)[12..16].try_into().unwrap());
    let foreign = [format!("00000-{crc:08x}.bwix"), "thesis".into()];
    fs::create_dir(&path).unwrap();
    foreign.iter().for_each(|name| fs::write(path.join(name), "mine").unwrap());
    let lines = "bwix set 1\n4 00000000 thesis\n";
    let manifest = format!("{lines}end {:08x}\n", crc32fast::hash(lines.as_bytes()));
    fs::write(path.join("MANIFEST"), manifest).unwrap();
    create(&path, &new, None);
    assert!(contents(&path) == new);
    foreign.iter().for_each(|name| assert_eq!(fs::read(path.join(name)).unwrap(), b"mine"));
    assert_eq!(tree(folder.path()).len(), 5);
}

#[test]
fn a_writer_that_is_dropped_changes_nothing() {
    for count in [2, 7] {
        let (folder, path) = place();
        create(&path, &documents(1, count), SMALL);
        let before = tree(folder.path());
        for start in [ShardWriter::create, ShardWriter::append] {
            let writer = fill(start(Builder::new(), &path, SMALL).unwrap(), &documents(2, 7));
            assert!(tree(folder.path()) != before && contents(&path) == documents(1, count));
            drop(writer);
            assert!(tree(folder.path()) == before);
        }
    }
}

#[test]
fn a_writer_whose_shard_failed_does_not_finish_without_it() {
    let (folder, path) = place();
    let mut writer = ShardWriter::create(Builder::new(), &path, SMALL).unwrap();
    fs::remove_dir(folder.path()).unwrap();
    assert!(documents(1, 7).iter().any(|(name, text)| writer.add(name, text).is_err()));
    fs::create_dir(folder.path()).unwrap();
    fails(writer.add("more", ""), "cannot go on");
    fails(writer.finish(), "cannot go on");
    assert!(tree(folder.path()).is_empty());
}

#[test]
fn a_document_that_is_refused_or_fails_leaves_no_trace() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk is on fire"))
        }
    }
    let ((_folder, path), all, large) = (place(), documents(1, 4), b"ab\n".repeat(200_000));
    let mut writer = fill(ShardWriter::create(Builder::new(), &path, SMALL).unwrap(), &all[..2]);
    let Err(Error::OutOfMemory { needed, available: SMALL, .. }) = writer.add("large", &large)
    else {
        panic!("it fits");
    };
    fails(writer.add_reader("broken", large[..99_000].chain(Broken)), "on fire");
    fails(writer.add([0; 65_536], ""), "a name has 65536 bytes");
    fill(writer, &all[2..]).finish().unwrap();
    assert!(contents(&path) == all);

    for (budget, fits) in [(needed - 1, false), (needed, true)] {
        let mut writer = ShardWriter::create(Builder::new(), &path, Some(budget)).unwrap();
        assert_eq!(writer.add("large", &large).is_ok(), fits);
    }
    fails(ShardWriter::create(Builder::new(), &path, Some(99)).unwrap().finish(), "not enough");
}

#[test]
fn an_endless_document_is_refused_after_a_bounded_look() {
    let (_folder, path) = place();
    let mut writer = ShardWriter::create(Builder::new(), &path, SMALL).unwrap();
    let mut endless = io::repeat(b'y').take(1 << 30);
    fails(writer.add_reader("yes", &mut endless), "not enough memory");
    assert_eq!(((1 << 30) - endless.limit()) >> 20, 64);
}

#[test]
fn a_cancelled_writer_leaves_nothing_and_cannot_finish() {
    let (folder, path) = place();
    create(&path, &documents(1, 7), SMALL);
    let before = tree(folder.path());
    for start in [ShardWriter::create, ShardWriter::append] {
        let writer = fill(start(Builder::new(), &path, SMALL).unwrap(), &documents(2, 7));
        assert!(tree(folder.path()) != before);
        writer.canceller()();
        assert!(tree(folder.path()) == before);
        fails(writer.finish(), "cancelled");
        assert!(tree(folder.path()) == before);
    }
}

#[cfg(unix)]
#[test]
fn a_slow_writer_replaces_whatever_another_has_put_there() {
    // The numbers of documents that make a file, and a set.
    const KINDS: [usize; 2] = [1, 7];
    for at_first in [None, Some(1), Some(7)] {
        for (slow, quick) in KINDS.into_iter().flat_map(|slow| KINDS.map(|quick| (slow, quick))) {
            let (folder, path) = place();
            at_first.inspect(|&count| create(&path, &documents(1, count), SMALL));
            let writer = ShardWriter::create(Builder::new(), &path, SMALL).unwrap();
            let early = fill(writer, &documents(2, slow));
            let late = ShardWriter::create(Builder::new(), &path, SMALL).unwrap();
            create(&path, &documents(3, quick), SMALL);
            assert!(contents(&path) == documents(3, quick));
            early.finish().unwrap();
            assert!(contents(&path) == documents(2, slow));
            fill(late, &documents(4, slow)).finish().unwrap();
            assert!(contents(&path) == documents(4, slow));
            let expected = if slow == 1 { 1 } else { shards(&path).len() + 2 };
            assert_eq!(tree(folder.path()).len(), expected, "{at_first:?} {slow} {quick}");
        }
    }
}

#[test]
fn appending_keeps_the_old_shards_and_numbers_on() {
    let ((folder, path), mut all) = (place(), documents(1, 2));
    fails(ShardWriter::append(Builder::new(), &path, None), "no index to append to");
    create(&path, &all, None);
    for (seed, count) in [(2, 0), (3, 1), (4, 0), (5, 7), (5, 7)] {
        let (old, was_file) = (shards(&path), path.is_file());
        let mut writer = ShardWriter::append(Builder::new(), &path, SMALL).unwrap();
        for (name, text) in documents(seed, count) {
            assert_eq!(writer.add(&name, &text).unwrap(), all.len() as u64);
            all.push((name, text));
        }
        writer.finish().unwrap();
        assert!(shards(&path).starts_with(&old) && contents(&path) == all);
        assert_eq!(shards(&path).len() == old.len(), count == 0);
        assert_eq!(path.is_file(), was_file && count == 0);
    }
    assert_eq!(tree(folder.path()).len(), shards(&path).len() + 2);
}

#[test]
fn an_append_takes_the_options_that_it_is_not_given() {
    let all = || {
        let builder = Builder::new().profile(Profile::Small).levels(Levels::Count(3));
        builder.lcp(true).line_numbers(true).fold_case(true).store_text(true).bidirectional(true)
    };
    let (plain, new) = (Levels::Count(0), [(b"name".to_vec(), b"Ba\nna\nna".to_vec())]);
    for (given, expected) in [
        (Builder::new(), all()),
        (Builder::new().sample_rate(8), all()),
        (Builder::new().sample_rate(5), all().levels(plain).sample_rate(5)),
        (
            Builder::new().sample_rate(0),
            all().levels(plain).sample_rate(0).lcp(false).store_text(false).bidirectional(false),
        ),
        (Builder::new().store_text(false), all().store_text(false)),
        (Builder::new().levels(plain), all().levels(plain).sample_rate(8)),
        (Builder::new().levels(Levels::Count(2)), all().levels(Levels::Count(2))),
        (Builder::new().profile(Profile::Fast), all().profile(Profile::Fast)),
        (Builder::new().lcp(false).line_numbers(false), all().lcp(false).line_numbers(false)),
    ] {
        let (_folder, path) = place();
        fs::write(&path, one_file(all(), &new)).unwrap();
        fails(ShardWriter::append(Builder::new().fold_case(false), &path, None), "folds case");
        fails(ShardWriter::append(Builder::new().metadata("k", "v"), &path, None), "`k`");
        fill(ShardWriter::append(given, &path, None).unwrap(), &new).finish().unwrap();
        assert!(shards(&path)[1] == one_file(expected, &new));
    }
}

#[test]
fn an_append_refuses_a_damaged_set() {
    let (_folder, path) = place();
    create(&path, &documents(1, 7), SMALL);
    let files = tree(&path);
    let (names, first): (Vec<_>, _) = (files.keys().collect(), shards(&path).remove(0));
    fs::write(path.join(names[1]), first).unwrap();
    fails(ShardWriter::append(Builder::new(), &path, None), "rule Q6, in 00001-");
    fs::remove_file(path.join(names[1])).unwrap();
    fails(ShardWriter::append(Builder::new(), &path, None), "rule Q5, in 00001-");
    create(&path, &documents(1, 7), SMALL);
    assert!(tree(&path) == files);
}

#[cfg(unix)]
#[test]
fn two_writers_do_not_lose_each_others_documents() {
    let ((_folder, path), new) = (place(), documents(2, 1));
    create(&path, &[], None);
    for _ in ["a file", "a set"] {
        let writer = ShardWriter::append(Builder::new(), &path, None).unwrap();
        fails(ShardWriter::append(Builder::new(), &path, None), "another writer");
        fill(writer, &new).finish().unwrap();
    }
    let writer = ShardWriter::append(Builder::new(), &path, None).unwrap();
    fails(write_manifest(&path, &["any"]), "another writer");
    drop(writer);

    create(&path, &[], None);
    let writer = ShardWriter::append(Builder::new(), &path, None).unwrap();
    Builder::new().sample_rate(3).write_to_path(&path).unwrap();
    fails(fill(writer, &new).finish(), "was replaced");
    assert_eq!(Index::open(&path).unwrap().sample_rate(), 3);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_outlast_a_replacement() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (folder, path) = place();
    let link = folder.path().join("link");
    create(&path, &[], None);
    fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&path, &link).unwrap();
    for count in [7, 10, 1] {
        create(&link, &documents(1, count), SMALL);
        assert!(link.is_symlink() && contents(&path) == documents(1, count));
        let files = tree(folder.path()).into_keys().map(|name| folder.path().join(name));
        for file in files.filter(|file| file.is_file() && !file.ends_with("MANIFEST")) {
            assert_eq!(fs::metadata(file).unwrap().permissions().mode() & 0o777, 0o600);
        }
    }
}

#[test]
fn a_manifest_lists_checked_shards_in_the_order_given() {
    let (folder, (outside, elsewhere)) = (tempfile::tempdir().unwrap(), place());
    let (set, all) = (folder.path(), documents(1, 3));
    let write = |name: &str, bytes: &[u8]| fs::write(set.join(name), bytes).unwrap();
    let first = one_file(Builder::new(), &all[..2]);
    write("z z", &first);
    write("a", &one_file(Builder::new().profile(Profile::Small), &all[2..]));
    write("folded", &one_file(Builder::new().fold_case(true), &[]));
    write("cut", &first[..first.len() - 1]);
    write("text", b"not an index at all");
    fs::write(&elsewhere, &first).unwrap();
    write_manifest(set, &[set.join("z z"), "a".into()]).unwrap();
    assert!(contents(set) == all);

    let before = tree(set);
    for (names, message) in [
        (&[][..], "not 0"),
        (&["a", "a"], "a: this shard is given twice"),
        (&["a", "folded"], "rule Q7, in folded"),
        (&["a", "absent"], "absent: "),
        (&["cut"], "cut: truncated"),
        (&["text"], "text: not a bwix index"),
        (&["MANIFEST"], "MANIFEST: not a bwix index"),
        (&["c:a"], "a shard's name"),
        (&[elsewhere.to_str().unwrap()], "own directory"),
    ] {
        fails(write_manifest(set, names), message);
        assert!(tree(set) == before);
    }
    fs::write(outside.path().join("MANIFEST"), "include *.py\n").unwrap();
    fails(write_manifest(outside.path(), &["x.bwix"]), "not bwix's");
}
