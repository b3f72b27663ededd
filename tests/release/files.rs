//! The indexes that each release wrote open, verify, answer as a scan of their texts does, and can
//! grow.

use std::collections::{BTreeMap, BTreeSet};

use bwix::{Builder, Error, Index, Profile, ShardWriter};

use crate::kept::{Document, Kept, OTHERS, RELEASES, TOKENS};
use crate::support::{copy, entries, root};

fn all_kept() -> impl Iterator<Item = &'static Kept> {
    RELEASES.into_iter().flatten()
}

fn stored_fields(index: &Index, doc: u64) -> BTreeMap<String, String> {
    let text = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
    let field = |name| (text(name), text(index.document_field(doc, name).unwrap()));
    index.field_names().unwrap().into_iter().map(field).filter(|pair| !pair.1.is_empty()).collect()
}

/// Holds the documents, and the hits of pieces of them, against a scan.
fn check_answers(index: &Index, kept: &Kept, documents: &[Document]) {
    let fold = |text: &[u8]| if kept.folds_case { text.to_ascii_uppercase() } else { text.into() };
    let folded: Vec<Vec<u8>> = documents.iter().map(|document| fold(&document.text)).collect();
    let mut patterns = vec![&b"absent"[..]];

    index.verify().unwrap();
    assert_eq!(index.document_count(), documents.len() as u64);
    for (doc, Document { name, text, fields }) in (0..).zip(documents) {
        assert_eq!(index.document_name(doc).unwrap(), name.as_bytes());
        assert_eq!(stored_fields(index, doc), *fields);
        // Without samples, the runs profile only counts.
        if kept.profile != Profile::Runs || kept.sample_rate > 0 {
            assert!(index.extract(doc, 0..text.len() as u64).unwrap() == *text, "text of {name}");
        }
        let starts = if text.len() < 10_000 { text.len() } else { 1 };
        for start in (0..starts).step_by(7.max(starts / 200)) {
            patterns.extend([1, 3, 12].iter().filter_map(|len| text.get(start..start + len)));
            if kept.lines {
                let line = 1 + text[..start].iter().filter(|&&byte| byte == b'\n').count();
                assert_eq!(index.line_number(doc, start as u64).unwrap(), line as u64);
            }
        }
    }

    patterns.sort();
    patterns.dedup();
    for pattern in patterns {
        let wanted = fold(pattern);
        let mut expected = Vec::new();
        for (doc, text) in (0..).zip(&folded) {
            let places = (0..).zip(text.windows(wanted.len())).filter(|place| place.1 == wanted);
            expected.extend(places.map(|(offset, _)| (doc, offset)));
        }
        assert_eq!(index.count(pattern).unwrap(), expected.len() as u64, "{pattern:?}");
        if kept.sample_rate > 0 {
            let hits = index.locate(pattern).unwrap().map(Result::unwrap);
            let mut hits: Vec<_> = hits.map(|hit| (hit.doc, hit.offset)).collect();
            hits.sort();
            assert_eq!(hits, expected, "{pattern:?}");
        }
    }
}

/// Holds the suffix array and the LCP array against a plain sort.
fn check_rows(index: &Index, kept: &Kept, documents: &[Document]) {
    // Each terminator is a symbol of its own, below every byte.
    let mut symbols = Vec::new();
    for (doc, document) in documents.iter().enumerate() {
        let fold = |byte: &u8| if kept.folds_case { byte.to_ascii_uppercase() } else { *byte };
        symbols.extend(document.text.iter().map(|byte| documents.len() + usize::from(fold(byte))));
        symbols.push(doc);
    }
    let mut positions: Vec<usize> = (0..symbols.len()).collect();
    positions.sort_by_key(|&position| &symbols[position..]);

    // A lookup walks to a sample, so a longer text has only some of its rows checked.
    let step = if symbols.len() < 2500 { 1 } else { 11 };
    for (row, &position) in positions.iter().enumerate().step_by(step) {
        let before = row.checked_sub(1).map_or(&[][..], |row| &symbols[positions[row]..]);
        let row = row as u64;
        assert_eq!(index.lookup(row).unwrap(), position as u64);
        assert_eq!(index.inverse_lookup(position as u64).unwrap(), row);
        let suffix = &symbols[position..];
        if kept.lcp {
            let shared = suffix.iter().zip(before).take_while(|(a, b)| a == b).count();
            assert_eq!(index.lcp(row).unwrap(), shared as u64);
        }
    }
}

fn check_options(index: &Index, kept: &Kept) {
    assert_eq!(index.profile(), kept.profile);
    assert_eq!(index.sample_rate(), kept.sample_rate);
    assert_eq!(index.level_count(), kept.levels);
    assert_eq!(index.folds_case(), kept.folds_case);
    assert_eq!(index.has_stored_text(), kept.stores_text);
    assert_eq!(index.metadata().unwrap(), kept.metadata);
}

#[test]
fn each_opens_verifies_and_answers() {
    for release in RELEASES {
        let others = OTHERS.iter().filter(|path| path.starts_with(release[0].release)).count();
        assert_eq!(entries(release[0].path().parent().unwrap()).len(), release.len() + others);
    }
    OTHERS.iter().for_each(|path| Index::open(root().join(path)).unwrap().verify().unwrap());
    for kept in all_kept() {
        println!("{}", kept.path().display());
        let path = kept.path();
        let index = Index::open(&path).unwrap();
        let documents = (kept.documents)();
        check_options(&index, kept);
        check_answers(&index, kept, &documents);
        if kept.sample_rate == 0 {
            assert!(matches!(index.lookup(9), Err(Error::MissingSection { .. })));
        } else if path.is_file() {
            check_rows(&index, kept, &documents);
        } else {
            assert!(index.shards().len() > 1);
        }
    }
}

#[test]
fn tokens_keep_their_ids() {
    let index = Index::open(root().join(TOKENS)).unwrap();
    let ids = Vec::from_iter((0..200).map(|n| n * n % 11 * 5000));
    assert_eq!(index.tokens().unwrap().extract(2, 0..200).unwrap(), ids);
}

#[test]
fn each_can_be_appended_to() {
    for kept in all_kept() {
        println!("{}", kept.path().display());
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(kept.name);
        copy(&kept.path(), &path);

        let added = Document::new("added", "GATTACA\nbanana");
        let mut writer = ShardWriter::append(Builder::new(), &path, None).unwrap();
        writer.add(&added.name, &added.text).unwrap();
        writer.finish().unwrap();

        let index = Index::open(&path).unwrap();
        let mut documents = (kept.documents)();
        documents.push(added);
        check_options(&index, kept);
        check_answers(&index, kept, &documents);
    }
}

/// A section that no kept file has could change its meaning unnoticed.
#[test]
fn together_they_have_every_released_section() {
    let paths = all_kept().map(Kept::path).chain(OTHERS.map(|path| root().join(path)));
    let sections = paths.flat_map(|path| Index::open(path).unwrap().sections());
    let tags: BTreeSet<_> = sections.map(|section| section.tag).collect();
    let released = "ALPH DOCS BWTD BWTF BWTS BWTR SAMP MARK LEVL PHIS INVS KMER GRAM CASE LINE \
        LINS PLCP TREE PSIS TEXT FLDS META \
        DOCA FOLD ORIG OLIN COPY SEPS RANK TXTP TITL REVD REVF REVS REVI";
    for tag in released.split(' ') {
        assert!(tags.contains(tag.as_bytes()), "no index has {tag}");
    }
}
