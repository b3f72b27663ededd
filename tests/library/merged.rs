//! Files that are built by merging batches, or from other indexes, equal those of one sort.

use std::fs;

use bwix::input::{ErrorKind, Merge, Output};
use bwix::{Builder, Error, Index, Profile, ShardWriter};
use fastrand::Rng;

use crate::harness::merges::{
    Document, check_batches, check_merge, check_one_file, named, random_builder, written,
};
use crate::texts::{cut, genome, text, versions};

/// Documents of about `len` bytes in all, of the kinds that a merge finds hard.
fn documents(rng: &mut Rng, len: usize) -> Vec<Document> {
    let sigma = [1, 2, 4, 30, 254, 256][rng.usize(..6)];
    let count = [1, 1, 2, 7, 60][rng.usize(..5)];
    named(match rng.u8(..6) {
        0 => {
            let period = [1, 2, 3, 17, 300][rng.usize(..5)];
            let unit = text(rng, sigma.min(period), period);
            let mut periodic = Vec::from_iter(unit.into_iter().cycle().take(len));
            periodic[rng.usize(..len)] ^= rng.u8(..2);
            cut(rng, &periodic, count)
        }
        1 => vec![text(rng, sigma, len / count); count],
        2 => {
            let first = genome(rng, len / count + 8);
            versions(rng, &first, count)
        }
        // Zero bytes, which the spool also has for terminators, and many empty documents.
        3 => {
            let sparse = Vec::from_iter((0..len).map(|_| u8::from(rng.u8(..9) == 0)));
            cut(rng, &sparse, count + len.min(900) / 9)
        }
        4 => {
            let bases = genome(rng, len);
            cut(rng, &bases, count)
        }
        _ => {
            let any = text(rng, sigma, len);
            cut(rng, &any, count)
        }
    })
}

/// Runs `check` on short texts, and on a few whose tree has several blocks.
fn for_random_cases(seeds: std::ops::Range<u64>, check: impl Fn(u64, &[Document], u64)) {
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let len = if seed % 20 == 0 { 300_000 } else { 8 + (rng.usize(..6000) >> rng.u32(..8)) };
        eprintln!("seed {seed}");
        check(seed, &documents(&mut rng, len), len as u64 / rng.u64(1..14) + 1);
    }
}

#[test]
fn batches_of_any_length_on_any_threads_give_the_file_of_one_sort() {
    for_random_cases(0..500, |seed, documents, batch_rows| {
        check_batches(seed, documents, batch_rows, 1 + seed as usize % 3);
    });
}

#[test]
fn one_file_through_temporary_files_is_the_file_of_one_sort() {
    let folder = tempfile::tempdir().unwrap();
    for_random_cases(1000..1300, |seed, documents, batch_rows| {
        check_one_file(seed, documents, batch_rows, folder.path());
    });
    (0..20).for_each(|seed| check_one_file(seed, &[], 1, folder.path()));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn merged_removed_and_converted_indexes_are_the_file_of_one_sort() {
    let folder = tempfile::tempdir().unwrap();
    for_random_cases(2000..2300, |seed, documents, batch_rows| {
        check_merge(seed, documents, batch_rows, folder.path());
    });
    (0..20).for_each(|seed| check_merge(seed, &[], 1, folder.path()));
}

#[test]
fn a_genome_is_extended_without_reading_its_text_back() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["old.bwix", "new.bwix"].map(|name| folder.path().join(name));
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut bases = genome(&mut rng, if seed == 0 { 200_000 } else { 4000 });
        // Lower case may run on from the old documents into the new.
        let old_len = bases.len() - rng.usize(..200);
        let lower = old_len - rng.usize(..3)..bases.len().min(old_len + rng.usize(..3));
        bases[lower].make_ascii_lowercase();
        let documents = named(
            [cut(&mut rng, &bases[..old_len], 3), cut(&mut rng, &bases[old_len..], 2)].concat(),
        );
        let rate = [0, 5, 32][rng.usize(..3)];
        let builder = || {
            let profile = [Profile::Fast, Profile::Small][seed as usize % 2];
            Builder::new()
                .profile(profile)
                .fold_case(true)
                .sample_rate(rate)
                .document_array(rate == 5)
        };
        fs::write(&paths[0], written(builder(), &documents[..3])).unwrap();
        fs::write(&paths[1], written(builder(), &documents[3..])).unwrap();

        let walked = Builder::new().progress(|progress| {
            assert!(progress.stage != "reading an index" || progress.total < 300, "{progress:?}");
        });
        Merge::prepare(&paths, walked, &Output::new(&paths[0]), &drop).unwrap().run().unwrap();
        assert!(fs::read(&paths[0]).unwrap() == written(builder(), &documents), "{seed}");
    }
}

#[test]
fn a_merge_without_options_gives_its_input_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    for seed in 0..80 {
        let documents = documents(&mut Rng::with_seed(seed), 3000);
        // A file does not record the choices that only tests can make.
        let builder = bwix::unstable::Overrides::default().apply(random_builder(seed, None));
        let file = written(builder, &documents);
        fs::write(&path, &file).unwrap();
        let warn = |warning| panic!("{warning}");
        Merge::prepare(&[&path], Builder::new(), &Output::new(&path), &warn)
            .unwrap()
            .run()
            .unwrap();
        assert!(fs::read(&path).unwrap() == file, "{seed}");
    }
}

#[test]
fn appending_into_one_file_joins_a_set_and_the_builders_documents() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    let builder = |texts: &[&str]| {
        let mut builder = Builder::new().sample_rate(4).fold_case(true).metadata("key", "value");
        texts.iter().for_each(|text| _ = builder.add(text, text).unwrap());
        builder
    };
    builder(&["Banana"]).write_to_path(&path).unwrap();
    ShardWriter::append(builder(&["mango"]), &path, None).unwrap().finish().unwrap();
    let mut more = Builder::new();
    more.add("guava", "guava").unwrap();
    let mut writer = ShardWriter::append_one_file(more, &path, Some(1 << 30)).unwrap();
    assert_eq!(writer.add("PAPAYA", "PAPAYA").unwrap(), 3);
    writer.finish().unwrap();
    let expected = builder(&["Banana", "mango", "guava", "PAPAYA"]).write_to_vec().unwrap();
    assert!(fs::read(&path).unwrap() == expected);
}

#[test]
fn the_budget_that_a_refusal_names_is_the_least_that_does() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.bwix");
    let text = text(&mut Rng::with_seed(1), 40, 3 << 20);
    let build = |budget| {
        let mut writer = ShardWriter::create_one_file(Builder::new(), &path, Some(budget))?;
        writer.add("long", &text)?;
        writer.finish()
    };
    let Err(Error::OutOfMemory { needed, .. }) = build(1 << 20) else { panic!() };
    assert!(needed < 6 * text.len() as u64, "{needed}");
    assert!(build(needed - 1).is_err() && !path.exists());
    build(needed).unwrap();
    assert!(Index::open(&path).unwrap().extract(0, 0..3 << 20).unwrap() == text);
}

#[test]
fn damage_anywhere_in_an_input_is_an_error_that_names_it() {
    let folder = tempfile::tempdir().unwrap();
    let [sound, damaged] = ["sound.bwix", "damaged.bwix"].map(|name| folder.path().join(name));
    let documents = documents(&mut Rng::with_seed(5), 20_000);
    let file = written(Builder::new().store_text(true).line_numbers(true), &documents);
    fs::write(&sound, &file).unwrap();
    for at in (0..file.len()).step_by(file.len() / 60) {
        let mut bytes = file.clone();
        bytes[at] ^= 4;
        fs::write(&damaged, bytes).unwrap();
        let merge =
            Merge::prepare(&[&sound, &damaged], Builder::new(), &Output::new(&sound), &drop);
        let error = merge.and_then(Merge::run).unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::Index, Some(&*damaged)), "{error}");
        assert!(fs::read(&sound).unwrap() == file);
    }
}
