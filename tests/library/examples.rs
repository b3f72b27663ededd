//! Textbook examples, and cases that have broken other indexes.

use bwix::unstable::Overrides;
use bwix::{Builder, Index, Levels};

use crate::model::{index, sorted_hits};
use crate::texts::ENCODINGS;

/// The documents in every encoding, at many sample rates and with levels.
fn indexes(docs: &[&[u8]]) -> Vec<Index<'static>> {
    let mut indexes = Vec::new();
    for encoding in ENCODINGS {
        let builder = || encoding.builder(Overrides::default()).threads(1);
        indexes.extend((1..=12).chain([32, 65_536]).map(|r| index(builder().sample_rate(r), docs)));
        indexes.extend([1, 2, 3, 16].map(|k| index(builder().levels(Levels::Count(k)), docs)));
    }
    indexes
}

fn assert_hits(docs: &[&[u8]], pattern: &[u8], expected: &[(u64, u64)]) {
    for index in indexes(docs) {
        assert_eq!(index.count(pattern).unwrap(), expected.len() as u64);
        assert_eq!(index.count_many(&[pattern]).unwrap(), [expected.len() as u64]);
        assert_eq!(sorted_hits(&index, pattern).unwrap(), expected);
    }
}

fn assert_arrays(text: &str, sa: &[u64], bwt: &str) {
    let ended = format!("{text}$");
    for index in indexes(&[text.as_bytes()]) {
        let rows: Vec<u64> = (0..index.rows()).collect();
        assert_eq!(index.lookup_many(&rows).unwrap(), sa);
        let before = |&row: &u64| ended.as_bytes()[sa[index.lf(row).unwrap() as usize] as usize];
        assert_eq!(rows.iter().map(before).collect::<Vec<_>>(), bwt.as_bytes());
        assert_eq!(index.invert().next().unwrap().unwrap(), text.as_bytes());
    }
}

#[test]
fn banana() {
    assert_arrays("banana", &[6, 5, 3, 1, 0, 4, 2], "annb$aa");
    let index = index(Builder::new(), &["banana"]);
    let table =
        |query: &dyn Fn(u64) -> bwix::Result<u64>| [0, 1, 2, 3, 4, 5, 6].map(|i| query(i).unwrap());
    assert_eq!(table(&|row| index.lf(row)), [1, 5, 6, 4, 0, 2, 3]);
    assert_eq!(table(&|row| index.psi(row)), [4, 0, 5, 6, 3, 1, 2]);
    assert_eq!(table(&|position| index.inverse_lookup(position)), [4, 3, 6, 2, 5, 1, 0]);
}

#[test]
fn mississippi() {
    assert_arrays("mississippi", &[11, 10, 7, 4, 1, 0, 9, 8, 6, 3, 5, 2], "ipssm$pissii");
    assert_hits(&[b"mississippi"], b"issi", &[(0, 1), (0, 4)]);
}

#[test]
fn yabbadabbado() {
    assert_arrays("yabbadabbado", &[12, 1, 6, 4, 9, 3, 8, 2, 7, 5, 10, 11, 0], "oydbbbbaaaad$");
}

#[test]
fn nul_and_dollar_are_ordinary_bytes() {
    assert_hits(&[b"ox\0fox\0ox"], b"ox", &[(0, 0), (0, 4), (0, 7)]);
    assert_hits(&[b"a$b$"], b"$", &[(0, 1), (0, 3)]);
    assert_hits(&[b"a$b$"], b"$a", &[]);
}

#[test]
fn empty_and_one_byte_files() {
    assert_hits(&[b""], b"", &[(0, 0)]);
    assert_hits(&[b""], b"a", &[]);
    assert_hits(&[b"a"], b"a", &[(0, 0)]);
    assert_hits(&[b"a"], b"", &[(0, 0), (0, 1)]);
    assert_hits(&[b"", b"ab", b"", b"b"], b"b", &[(1, 1), (3, 0)]);
}

#[test]
fn matches_overlap_but_span_no_documents() {
    assert_hits(&[b"TATATAT"], b"TAT", &[(0, 0), (0, 2), (0, 4)]);
    assert_hits(&[b"AAC", b"GTT", b"TCGA"], b"CG", &[(2, 1)]);
}

#[test]
fn n_is_no_base() {
    let text = [b"AC".as_slice(), &[b'N'; 100], b"GT"].concat();
    assert_hits(&[&text], b"A", &[(0, 0)]);
    assert_hits(&[&text], b"N", &(2..102).map(|at| (0, at)).collect::<Vec<_>>());
}

#[test]
fn impossible_patterns_count_zero() {
    assert_hits(&[b"banana"], b"anx", &[]);
    assert_hits(&[b"banana"], b"xan", &[]);
    assert_hits(&[b"banana"], b"bananabanana", &[]);
}
