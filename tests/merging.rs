//! The runs profile in a `ShardWriter`, whose merged batches have to give the bytes that one sort
//! of all documents gives.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bwix::{Builder, Error, Index, Profile, ShardWriter};
use fastrand::Rng;

/// A batch of about 200 kB, and some 40,000 runs.
const BUDGET: Option<u64> = Some(7 << 20);

type Document = (String, Vec<u8>);

fn runs() -> Builder {
    Builder::new().profile(Profile::Runs).line_numbers(true)
}

/// Near-copies of one text. Later ones bring bytes that earlier ones lack, and some are empty.
fn documents(seed: u64, letters: &[u8], count: usize) -> Vec<Document> {
    let mut rng = Rng::with_seed(seed);
    let mut text: Vec<u8> = (0..4000).map(|_| *rng.choice(letters).unwrap()).collect();
    text[3800..].make_ascii_lowercase();
    text[..300].make_ascii_lowercase();
    let document = |number: usize| {
        let at = rng.usize(..text.len());
        text[at] = if rng.u8(..8) == 0 { rng.u8(..) } else { *rng.choice(letters).unwrap() };
        let len = [text.len(), text.len(), 0, rng.usize(..text.len())][number % 4];
        (format!("{seed}/{number}"), text[..len].to_vec())
    };
    (0..count).map(document).collect()
}

fn fields(name: &str) -> Vec<(&str, &[u8])> {
    let value = name.as_bytes();
    [("last", value), ("first", value)].into_iter().skip(2 - name.len() % 3).collect()
}

fn fill(mut writer: ShardWriter, documents: &[Document]) -> bwix::Result<()> {
    for (name, text) in documents {
        writer.add_with_fields(name, &text[..], &fields(name))?;
    }
    writer.finish()
}

fn one_sort(mut builder: Builder, documents: &[Document]) -> Vec<u8> {
    for (name, text) in documents {
        builder.add_with_fields(name, &text[..], &fields(name)).unwrap();
    }
    builder.write_to_vec().unwrap()
}

fn contents(path: &Path) -> Vec<Document> {
    let index = Index::open(path).unwrap();
    index.verify().unwrap();
    let name = |doc| String::from_utf8(index.document_name(doc).unwrap().to_vec()).unwrap();
    (0..).zip(index.invert()).map(|(doc, text)| (name(doc), text.unwrap())).collect()
}

fn place() -> (tempfile::TempDir, std::path::PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    (folder, path)
}

#[test]
fn batches_give_the_file_of_one_sort() {
    let all: Vec<u8> = (0..=255).collect();
    let (_folder, path) = place();
    for (seed, letters) in (0..).zip([&b"ACGT"[..], b"a", b"ab cd\n", &all]) {
        let documents = documents(seed, letters, 260);
        let builder = || runs().fold_case(seed == 0).sample_rate([32, 5, 8, 0][seed as usize]);
        let sorts = Arc::new(AtomicUsize::new(0));
        let counter = sorts.clone();
        let counting = builder().progress(move |progress| {
            counter.fetch_add(
                usize::from(["sorting suffixes", "merging"].contains(&progress.stage)),
                Relaxed,
            );
        });
        fill(ShardWriter::create(counting, &path, BUDGET).unwrap(), &documents).unwrap();
        assert!(sorts.load(Relaxed) > 2);
        assert!(fs::read(&path).unwrap() == one_sort(builder(), &documents), "{seed}");
    }
}

#[test]
fn appending_gives_the_file_of_one_sort() {
    let (_folder, path) = place();
    let documents = documents(1, b"ABCD \n", 130);
    let builder = || runs().fold_case(true).sample_rate(9).metadata("key", "value");
    fs::write(&path, one_sort(builder(), &[])).unwrap();
    for (range, budget) in [(0..2, None), (2..3, BUDGET), (3..3, None), (3..130, BUDGET)] {
        let writer = ShardWriter::append(Builder::new(), &path, budget).unwrap();
        fill(writer, &documents[range.clone()]).unwrap();
        assert!(
            fs::read(&path).unwrap() == one_sort(builder(), &documents[..range.end]),
            "{range:?}"
        );
    }
    fill(
        ShardWriter::append(Builder::new().profile(Profile::Fast), &path, None).unwrap(),
        &documents[..1],
    )
    .unwrap();
    assert_eq!(Index::open(&path).unwrap().shards().len(), 2);
}

#[test]
fn runs_that_outgrow_the_budget_go_into_shards() {
    let (_folder, path) = place();
    let documents: Vec<_> = (0..16).flat_map(|seed| documents(seed, b"ACGT", 40)).collect();
    fill(ShardWriter::create(runs(), &path, BUDGET).unwrap(), &documents).unwrap();
    assert!((2..5).contains(&Index::open(&path).unwrap().shards().len()));
    assert!(contents(&path) == documents);

    // A file that is too large to merge with becomes the first shard.
    fs::remove_dir_all(&path).unwrap();
    fs::write(&path, one_sort(runs(), &documents[..630])).unwrap();
    fill(ShardWriter::append(Builder::new(), &path, BUDGET).unwrap(), &documents[630..]).unwrap();
    assert!(path.is_dir() && contents(&path) == documents);
}

#[test]
fn a_batch_that_does_not_repeat_itself_is_refused_with_the_reason() {
    let (_folder, path) = place();
    let documents: Vec<_> = (0..30).flat_map(|seed| documents(seed, b"abcdefgh", 1)).collect();
    let error = fill(ShardWriter::create(runs(), &path, BUDGET).unwrap(), &documents).unwrap_err();
    assert!(error.to_string().contains("repeat themselves too little"), "{error}");
    assert!(!path.exists());
}

#[test]
fn a_file_that_breaks_a_rule_is_not_merged_with() {
    let (_folder, path) = place();
    let mut refused = 0;
    for entry in fs::read_dir("spec/conformance/invalid").unwrap() {
        let bytes = fs::read(entry.unwrap().path()).unwrap();
        if !Index::from_bytes(&bytes).is_ok_and(|index| index.profile() == Profile::Runs) {
            continue;
        }
        fs::write(&path, &bytes).unwrap();
        let writer = ShardWriter::append(Builder::new(), &path, None);
        match writer.and_then(|writer| fill(writer, &[("new".into(), b"banana".to_vec())])) {
            // Samples are made anew, and a section that a merge does not write keeps the file a shard.
            Ok(()) if path.is_dir() => fs::remove_dir_all(&path).unwrap(),
            Ok(()) => Index::open(&path).unwrap().verify().unwrap(),
            Err(Error::Invalid { .. } | Error::Checksum { .. } | Error::BadArgument(_)) => {
                refused += 1;
                assert!(fs::read(&path).unwrap() == bytes);
            }
            Err(error) => panic!("{error}"),
        }
    }
    assert!(refused > 20, "{refused}");
}
