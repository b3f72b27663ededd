//! The fuzzers' harness on seeded inputs.

use fastrand::Rng;

use crate::sources::try_open;
use crate::texts::{sample_files, text};
use crate::{allocations, harness};

/// Changes a few bits, bytes or words, most often among the fields at the start of a section.
fn mutate(rng: &mut Rng, file: &[u8]) -> Vec<u8> {
    mutate_sections(rng, file, &bwix::Section::list(file).unwrap())
}

fn mutate_sections(rng: &mut Rng, file: &[u8], sections: &[bwix::Section]) -> Vec<u8> {
    let mut file = file.to_vec();
    for _ in 0..rng.u8(1..3) {
        let section = rng.choice(sections).unwrap();
        let at = match rng.u8(..8) {
            0 => rng.usize(16..256),
            1 | 2 => (section.offset + rng.u64(..48.min(section.len))) as usize,
            _ => (section.offset + rng.u64(..section.len)) as usize,
        };
        let word = &mut file[at / 8 * 8..][..8];
        let (old, power) = (u64::from_le_bytes(word.try_into().unwrap()), 1 << rng.u32(..64));
        let choices = [0, u64::MAX, power, power - 1, old.wrapping_add(1), old.wrapping_sub(1)];
        match rng.u8(..4) {
            0 => word.copy_from_slice(&rng.choice(choices).unwrap().to_le_bytes()),
            1 => file[at] = rng.u8(..),
            _ => file[at] ^= 1 << rng.u8(..8),
        }
    }
    file
}

#[test]
fn repair_leaves_a_valid_file_alone() {
    sample_files(9000).iter().for_each(|file| assert!(harness::repair(file) == *file));
}

#[test]
fn forged_files_cause_no_panic_or_outsized_allocation() {
    let mut rng = Rng::with_seed(1);
    for file in sample_files(900) {
        for _ in 0..700 {
            let file = mutate(&mut rng, &file);
            harness::arbitrary(&file[..rng.usize(..=file.len())]);
            assert!(allocations::largest(|| harness::forged(&file)) < 1 << 20);
        }
    }
}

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
            let Ok((index, _)) = try_open(&harness::repair(&forged), 0) else { continue };
            harness::answers(&index);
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
        let mut sections = bwix::Section::list(&file).unwrap();
        sections.retain(|section| [b"TREE", b"PLCP", b"PSIS"].contains(&&section.tag));
        for _ in 0..1500 {
            let forged = harness::repair(&mutate_sections(&mut rng, &file, &sections));
            let Ok(index) = bwix::Index::from_bytes(forged) else { continue };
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
            harness::forged(&forged);
            let Ok(index) = bwix::Index::from_bytes(harness::repair(&forged)) else { continue };
            for hit in (0..index.rows()).flat_map(|position| index.resolve(position)) {
                let Ok(len) = index.document_len(hit.doc) else { continue };
                assert!(hit.offset <= len, "{lens:?}, bit {bit}: {hit:?} in {len} bytes");
            }
        }
    }
}

#[test]
fn forged_files_that_verify_answer_rightly() {
    let mut rng = Rng::with_seed(2);
    for file in sample_files(500) {
        let passed = (0..500).filter(|_| harness::verified(&mutate(&mut rng, &file))).count();
        // Changes to padding and names pass, and others must not.
        assert!((10..400).contains(&passed), "{passed}");
    }
}

#[test]
fn any_documents_and_options_build_rightly() {
    let mut rng = Rng::with_seed(3);
    for round in 0..200 {
        let (options, len) = (rng.u64(..).to_le_bytes(), rng.usize(..600));
        let text = text(&mut rng, [1, 3, 6, 256][round % 4], len);
        let separator = text.last().copied().unwrap_or(0);
        harness::built(&[&options[..4], &[separator, options[5]], &text].concat());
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
    let index = bwix::Index::from_bytes(harness::repair(&file)).unwrap();
    let error = index.find(&bwix::Query::new(&[b'a'; 30]).edits(3)).unwrap_err();
    assert!(error.to_string().contains("more rows than it began with"), "{error}");
}
