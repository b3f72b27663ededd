//! Builds by merging, and merges of index files, held against one sort.

use std::fs;
use std::path::Path;

use bwix::input::{Merge, Output};
use bwix::unstable::Overrides;
use bwix::{Builder, Index, Levels, Profile, ShardWriter};
use fastrand::Rng;

pub struct Document {
    pub name: String,
    pub text: Vec<u8>,
}

/// Options that are all set, so that a merge takes none from its inputs.
pub fn random_builder(seed: u64, batch_rows: Option<u64>) -> Builder {
    let mut rng = Rng::with_seed(seed);
    let profile = [Profile::Fast, Profile::Fast, Profile::Small, Profile::Runs][rng.usize(..4)];
    let rate = [0, 1, 3, 8, 32, 32, 500][rng.usize(..7)];
    let has_extras = rate > 0 && profile != Profile::Runs;
    let mut extra = |one_in: u8| rng.u8(..one_in) == 0 && has_extras;
    let builder = Builder::new().profile(profile).sample_rate(rate).metadata("key", "value");
    let builder = builder.levels(Levels::Count(if extra(4) && rate == 8 { 3 } else { 0 }));
    let builder = builder.lcp(extra(16)).store_text(extra(3)).document_array(extra(3));
    let builder = if extra(6) { builder.document_array_by("group") } else { builder };
    let builder = builder.for_hosting(has_extras && seed % 5 < 2);
    let builder = builder.bidirectional(has_extras && seed % 7 < 2);
    let overrides = Overrides {
        dna: [None, None, Some(true), Some(false)][rng.usize(..4)],
        block_shift: [None, Some(1), Some(3)][rng.usize(..3)],
        table_bits: [None, Some(3000)][rng.usize(..2)],
        text_blocks: [None, Some((5, 40))][rng.usize(..2)],
        batch_rows,
        ..Overrides::default()
    };
    let builder =
        builder.fold(["none", "none", "none", "a=é,b= ,\0=\t,space"][(seed % 4) as usize]).unwrap();
    overrides.apply(builder.fold_case(rng.bool()).line_numbers(rng.bool()).threads(1))
}

fn fields(document: &Document) -> [(&'static str, &[u8]); 2] {
    let name = document.name.as_bytes();
    [("group", &name[name.len() - 1..]), ("start", &document.text[..document.text.len().min(2)])]
}

/// On one thread and without `batch_rows`, a builder makes one sort.
pub fn written<'a>(
    mut builder: Builder,
    documents: impl IntoIterator<Item = &'a Document>,
) -> Vec<u8> {
    for document in documents {
        builder.add_with_fields(&document.name, &document.text[..], &fields(document)).unwrap();
    }
    builder.write_to_vec().unwrap()
}

/// A build in memory by batches of `batch_rows` gives the file of one sort.
pub fn check_batches(seed: u64, documents: &[Document], batch_rows: u64, threads: usize) {
    let builder = random_builder(seed, Some(batch_rows)).threads(threads);
    assert!(written(builder, documents) == written(random_builder(seed, None), documents));
}

/// So does a build through temporary files.
pub fn check_one_file(seed: u64, documents: &[Document], batch_rows: u64, folder: &Path) {
    let path = folder.join("one.bwix");
    let builder = random_builder(seed, Some(batch_rows)).threads(1 + seed as usize % 3);
    let mut writer = ShardWriter::create_one_file(builder, &path, Some(1 << 30)).unwrap();
    for document in documents {
        writer.add_with_fields(&document.name, &document.text[..], &fields(document)).unwrap();
    }
    writer.finish().unwrap();
    assert!(fs::read(path).unwrap() == written(random_builder(seed, None), documents));
}

/// So does a merge of files that were built with other options, less some documents.
pub fn check_merge(seed: u64, documents: &[Document], batch_rows: u64, folder: &Path) {
    let mut rng = Rng::with_seed(!seed);
    let mut paths = Vec::new();
    let mut rest = documents;
    for number in (0..rng.usize(1..4)).rev() {
        let part;
        (part, rest) =
            rest.split_at(if number == 0 { rest.len() } else { rng.usize(..=rest.len()) });
        paths.push(folder.join(format!("{number}.bwix")));
        fs::write(&paths[paths.len() - 1], written(random_builder(rng.u64(..), None), part))
            .unwrap();
    }
    // The first document stays, so that no field loses all its values.
    let share = [0, 0, 1, 3][rng.usize(..4)];
    let is_removed = |(number, document): &(usize, &Document)| {
        *number > 0
            && !documents[0].text.is_empty()
            && rng.u8(..4) < share
            && !document.name.is_empty()
    };
    let (removed, kept): (Vec<_>, Vec<_>) = documents.iter().enumerate().partition(is_removed);

    let output = Output::new(if rng.bool() { paths[0].clone() } else { folder.join("out.bwix") });
    let builder = random_builder(seed, rng.bool().then_some(batch_rows)).threads(rng.usize(1..4));
    let mut merge = Merge::prepare(&paths, builder, &output, &drop).unwrap();
    merge.remove(&Vec::from_iter(removed.iter().map(|(_, document)| &document.name))).unwrap();
    assert_eq!(merge.run().unwrap().documents, kept.len() as u64);
    let expected = written(random_builder(seed, None), kept.into_iter().map(|pair| pair.1));
    assert!(fs::read(&output.path).unwrap() == expected);
}

pub fn named(texts: impl IntoIterator<Item = Vec<u8>>) -> Vec<Document> {
    texts
        .into_iter()
        .enumerate()
        .map(|(i, text)| Document { name: format!("doc{i}"), text })
        .collect()
}

/// Options and documents: every way of merging gives the file of one sort. A byte of 254 repeats
/// the text before it, and one of 255 ends a document.
pub fn merged(data: &[u8]) {
    let Some((&[low, high, batch, way], data)) = data.split_first_chunk() else { return };
    let expand = |text: &[u8]| {
        text.iter().fold(Vec::new(), |mut text, &byte| {
            match byte {
                254 => text.extend_from_within(text.len().saturating_sub(64)..),
                _ => text.push(byte),
            }
            text
        })
    };
    let documents = named(data.split(|&byte| byte == 255).map(expand));
    let rows: usize = documents.iter().map(|document| document.text.len() + 1).sum();
    let seed = u16::from_le_bytes([low, high]).into();
    let batch_rows = u64::from(batch).max(rows as u64 / 16 + 1);
    match way % 8 {
        0 => check_one_file(seed, &documents, batch_rows, tempfile::tempdir().unwrap().path()),
        1 => check_merge(seed, &documents, batch_rows, tempfile::tempdir().unwrap().path()),
        _ => check_batches(seed, &documents, batch_rows, 1 + usize::from(way >> 7)),
    }
}

/// Any file as the input of a merge: an error, or a file that verifies if the input does. Says whether it was a file.
pub fn imported(data: &[u8]) -> bool {
    let Some((file, &trailer)) = data.split_last_chunk::<{ super::TRAILER }>() else {
        return false;
    };
    // A few runs can stand for more text than a test has time for.
    if !Index::from_bytes(file).is_ok_and(|index| index.verify_steps() < 1 << 17) {
        return false;
    }
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.bwix", "out.bwix"].map(|name| folder.path().join(name));
    fs::write(&input, file).unwrap();
    let seed = u64::from_le_bytes(trailer);
    let builder =
        if seed % 2 == 0 { Builder::new().threads(1) } else { random_builder(seed, None) };
    let inputs = vec![&input; 1 + usize::from(seed % 3 == 0)];
    let merged =
        Merge::prepare(&inputs, builder, &Output::new(&output), &drop).and_then(Merge::run);
    assert_eq!(merged.is_ok(), output.exists());
    let verifies = |path| Index::open(path).and_then(|index| index.verify()).is_ok();
    // Only an index of DNA can be taken over without a walk that proves its text.
    let is_walked = |merged: Index| {
        merged.has_stored_text() || merged.sections().iter().any(|it| &it.tag == b"GRAM")
    };
    merged.is_ok_and(|_| {
        assert!(
            verifies(&output) || !(verifies(&input) || is_walked(Index::open(&output).unwrap()))
        );
        true
    })
}
