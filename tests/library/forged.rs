//! Files that were changed on purpose, with checksums made to fit.

use fastrand::Rng;

use crate::harness::answers;
use crate::harness::forging::{forge_sections, repaired};
use crate::sources::try_open;
use crate::texts::{sample_files, text};

/// A remote file's reader guesses its next pages from values that no step has checked yet.
#[test]
fn a_forged_file_from_a_source_causes_no_panic() {
    let mut rng = Rng::with_seed(6);
    let mut opened = 0;
    for file in sample_files(60_000) {
        let sections = bwix::Section::list(&file).unwrap();
        for _ in 0..4 {
            let mut forged = file.clone();
            for section in sections.iter().filter(|section| section.len > 4096) {
                for _ in 0..20 {
                    forged[(section.offset + rng.u64(64..section.len)) as usize] = rng.u8(..);
                }
            }
            let Ok((index, _)) = try_open(&repaired(forged), 0) else { continue };
            answers(&index);
            opened += 1;
        }
    }
    assert!(opened > 10);
}

/// A step in the tree reads few of its bytes, so it takes many steps to meet a forged one.
#[test]
fn a_forged_suffix_tree_keeps_its_nodes_within_the_rows() {
    let mut rng = Rng::with_seed(4);
    let deep = [text(&mut rng, 3, 500), vec![b'a'; 1500], b"b".to_vec()].concat();
    for text in [text(&mut rng, 3, 90), text(&mut rng, 3, 14_000), deep] {
        let file = crate::model::build(bwix::Builder::new().lcp(true).sample_rate(2), &[&text]);
        for _ in 0..1500 {
            let mut forged = file.clone();
            forge_sections(&mut rng, &mut forged, |tag| matches!(tag, b"TREE" | b"PLCP" | b"PSIS"));
            let Ok(index) = bwix::Index::from_bytes(repaired(forged)) else { continue };
            for start in (0..20).map(|i| rng.u64(..index.rows()) >> (i % 8)).collect::<Vec<_>>() {
                let end = index.rows().min(start + (1 << rng.u32(..12)));
                let Ok(node) = index.node(start..end) else { continue };
                let _ = node.depth();
                let steps = [node.parent(), node.suffix_link(), node.child(text[0])];
                let children = node.children().take(5).flatten();
                for other in steps.into_iter().flatten().flatten().chain(children) {
                    assert!(!other.rows().is_empty() && other.rows().end <= index.rows());
                }
            }
            let _ = index.matching_statistics([&text[40..80], &text[..60]].concat());
        }
    }
}

/// Queries subtract an offset from its document's length, so the two have to agree.
#[test]
fn a_forged_document_table_keeps_offsets_within_their_documents() {
    let mut rng = Rng::with_seed(5);
    for lens in [&[60][..], &[9, 70], &[30, 0, 5, 41, 2, 17]] {
        let docs: Vec<_> = lens.iter().map(|&len| text(&mut rng, 2, len)).collect();
        let file = crate::model::build(bwix::Builder::new().lcp(true).sample_rate(3), &docs);
        let sections = bwix::Section::list(&file).unwrap();
        let table = sections.iter().find(|section| section.tag == *b"DOCS").unwrap();
        for bit in 8 * table.offset as usize..8 * (table.offset + table.len) as usize {
            let mut forged = file.clone();
            forged[bit / 8] ^= 1 << (bit % 8);
            let Ok(index) = bwix::Index::from_bytes(repaired(forged)) else { continue };
            answers(&index);
            for hit in (0..index.rows()).flat_map(|position| index.resolve(position)) {
                let Ok(len) = index.document_len(hit.doc) else { continue };
                assert!(hit.offset <= len, "{lens:?}, bit {bit}: {hit:?} in {len} bytes");
            }
        }
    }
}

/// If every symbol had the same code, every branch of a search would seem to occur.
#[test]
fn a_forged_code_table_cannot_multiply_a_search() {
    let all: Vec<u8> = (0..=255).chain([b'a'; 700]).collect();
    let mut file = crate::model::build(bwix::Builder::new(), &[&all]);
    let sections = bwix::Section::list(&file).unwrap();
    let bwt = sections.iter().find(|section| section.tag == *b"BWTF").unwrap();
    let codes = file[bwt.offset as usize + 32..][..2 * 257].as_chunks_mut::<2>().0;
    codes.fill(codes[usize::from(b'a') + 1]);
    let index = bwix::Index::from_bytes(repaired(file)).unwrap();
    let error = index.find(&bwix::Query::new(&[b'a'; 30]).edits(3)).unwrap_err();
    assert!(error.to_string().contains("more rows than it began with"), "{error}");
}

/// The suite's runner checks the class and the rule too.
#[test]
fn every_file_of_the_suite_gets_its_verdict() {
    for (folder, is_valid) in [("valid", true), ("invalid", false)] {
        for entry in std::fs::read_dir(format!("spec/conformance/{folder}")).unwrap() {
            let path = entry.unwrap().path();
            let verdict = bwix::Index::open(&path).and_then(|index| index.verify());
            assert_eq!(verdict.is_ok(), is_valid, "{path:?}");
        }
    }
}

/// The suite's files are too small for `verify` to cut its checks into several jobs.
#[test]
fn verify_finds_a_forgery_anywhere_in_a_large_section_and_says_where() {
    let mut rng = Rng::with_seed(8);
    let all: Vec<u8> = (0..120_000).map(|_| rng.u8(b'a'..b'q')).collect();
    let tables = bwix::unstable::Overrides { table_bits: Some(4 << 20), ..Default::default() };
    let file = crate::model::build(tables.apply(bwix::Builder::new().sample_rate(2)), &[&all]);
    let mut sections = bwix::Section::list(&file).unwrap();
    sections.retain(|section| matches!(&section.tag, b"INVS" | b"SAMP" | b"GRAM"));
    assert!(sections.len() >= 3);
    for section in sections {
        for part in 1..12 {
            // In a k-gram table this is the count of a slot.
            let at = section.offset + section.len * part / 12 / 16 * 16 + 11;
            let mut forged = file.clone();
            forged[at as usize] ^= 1;
            let error = bwix::Index::from_bytes(repaired(forged)).unwrap().verify().unwrap_err();
            let bwix::Error::Invalid { offset, .. } = error else { panic!("{error}") };
            assert!(offset.abs_diff(at) < 16, "{}, byte {at}: {error}", section.name);
        }
    }
}
