//! Indexes past 2^31 and 2^32 rows. They take minutes and many gigabytes, so they are opt-in:
//! `cargo test --release --test library -- --ignored --test-threads 1`.

use bwix::input::{Merge, Output};
use bwix::unstable::KnownBwt;
use bwix::{Builder, Index, Profile, ShardWriter};

use crate::model::sorted_hits;

/// Words from a large vocabulary; any document can be made again from its number.
fn document(number: u64) -> Vec<u8> {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(number), Vec::new());
    while text.len() < 10_000_000 {
        let word = rng.u64(..1 << 20) >> rng.u32(..16);
        let letters = word.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_be_bytes();
        text.extend(letters[..2 + word as usize % 7].iter().map(|letter| b'a' + letter % 26));
        text.push(b' ');
    }
    text
}

#[test]
#[ignore = "needs 13 GB of memory"]
fn a_built_index_past_2_31() {
    const DOCS: u64 = 230;
    let folder = tempfile::tempdir().unwrap();
    let (path, mut builder) = (folder.path().join("large.bwix"), Builder::new().threads(1));
    (0..DOCS).for_each(|number| assert_eq!(builder.add("", document(number)).unwrap(), number));
    builder.write_to_path(&path).unwrap();
    check_documents(&Index::open(&path).unwrap(), 0..DOCS, 1 << 31);
}

/// Checks an index of the documents with these `numbers`, which has more than `rows`.
fn check_documents(index: &Index, numbers: std::ops::Range<u64>, rows: u64) {
    let last = document(numbers.end - 1);
    assert!(index.rows() > rows);
    assert!(index.extract(index.document_count() - 1, 0..last.len() as u64).unwrap() == last);
    let patterns = [12, 16, 24, 60].map(|len| &last[last.len() - len..]);
    let mut expected = [const { Vec::new() }; 4];
    for (doc, number) in (0..).zip(numbers) {
        let text = document(number);
        for (pattern, hits) in patterns.iter().zip(&mut expected) {
            let starts = (0..).zip(text.windows(pattern.len()));
            hits.extend(
                starts.filter(|(_, w)| w[0] == pattern[0] && w == pattern).map(|(at, _)| (doc, at)),
            );
        }
    }
    assert_eq!(patterns.map(|pattern| sorted_hits(index, pattern).unwrap()), expected);
    for position in index.rows() - 1000..index.rows() {
        assert_eq!(index.lookup(index.inverse_lookup(position).unwrap()).unwrap(), position);
    }
    index.verify().unwrap();
}

/// Equality with one sort would take 40 GB, so the answers are held against scans, and `verify`
/// checks every row and sample.
#[test]
#[ignore = "needs 6 GB of memory, and 14 GB of disk"]
fn a_merged_index_past_2_32() {
    const DOCS: u64 = 435;
    let folder = tempfile::tempdir().unwrap();
    let [path, new] = ["large.bwix", "new.bwix"].map(|name| folder.path().join(name));
    let mut writer = ShardWriter::create_one_file(Builder::new(), &path, Some(6 << 30)).unwrap();
    (0..DOCS).for_each(|number| _ = writer.add(number.to_string(), document(number)).unwrap());
    writer.finish().unwrap();
    check_documents(&Index::open(&path).unwrap(), 0..DOCS, 1 << 32);

    let mut builder = Builder::new();
    builder.add("new", document(DOCS)).unwrap();
    builder.write_to_path(&new).unwrap();
    let mut merge =
        Merge::prepare(&[&path, &new], Builder::new(), &Output::new(&path), &drop).unwrap();
    merge.remove(&["0"]).unwrap();
    merge.run().unwrap();
    check_documents(&Index::open(&path).unwrap(), 1..DOCS + 1, 1 << 32);
}

/// The text `(abcde)^m`. Its rows are the terminator and then, for each letter, that letter's `m`
/// suffixes from the shortest to the longest.
fn check_periodic(m: u64, profile: Profile, dna: bool) {
    let n = 5 * m + 1;
    let row_of = |position| match position == n - 1 {
        true => 0,
        false => 1 + position % 5 * m + (m - 1 - position / 5),
    };
    let symbol = |row| match row {
        _ if row < m => 5,
        _ => ((row - 1) / m) as u16,
    };
    let known = KnownBwt {
        counts: &b"abcde".map(|byte| (byte, m)),
        symbols: &|start, out| (start..).zip(out).for_each(|(row, slot)| *slot = symbol(row)),
        rate: 1024,
        row_of: &row_of,
    };
    let mut file = tempfile::NamedTempFile::new().unwrap();
    known.write(profile, dna, &mut file).unwrap();

    let index = Index::open(file.path()).unwrap();
    let patterns = ["", "e", "de", "ea", "abcdeabcdeabcde", "ae"];
    let counts = [n, m, m, m - 1, m - 2, 0];
    assert_eq!(index.count_many(&patterns).unwrap(), counts);
    assert_eq!(patterns.map(|pattern| index.count(pattern).unwrap()), counts);
    assert_eq!(index.extract(0, n - 8..n - 1).unwrap(), b"deabcde");
    let first = index.locate("e").unwrap().take(64).map(|hit| hit.unwrap().offset);
    assert!(first.eq((0..64).rev().map(|back| n - 2 - 5 * back)));
    let mut rng = fastrand::Rng::with_seed(8);
    for position in (0..200).map(|_| rng.u64(..n)).chain([0, 4, n - 2, n - 1]) {
        let (row, next) = (row_of(position), row_of((position + 1) % n));
        assert_eq!(index.lookup(row).unwrap(), position);
        assert_eq!(index.inverse_lookup(position).unwrap(), row);
        assert_eq!((index.psi(row).unwrap(), index.lf(next).unwrap()), (next, row));
    }
    // Batches that are streamed.
    assert_eq!(index.count_many(&patterns.repeat(50)).unwrap(), counts.repeat(50));
    let positions: Vec<u64> = (0..300).map(|_| n - 1 - rng.u64(..n) / 2).collect();
    let rows: Vec<u64> = positions.iter().map(|&position| row_of(position)).collect();
    assert_eq!(index.lookup_many(&rows).unwrap(), positions);
    index.verify().unwrap();
}

const ENCODINGS: [(Profile, bool); 3] =
    [(Profile::Fast, true), (Profile::Fast, false), (Profile::Small, false)];

#[test]
fn a_closed_form_index() {
    ENCODINGS.into_iter().for_each(|(profile, dna)| check_periodic(30_011, profile, dna));
}

#[test]
#[ignore = "needs 8 GB of memory"]
fn a_closed_form_index_past_2_32() {
    ENCODINGS.into_iter().for_each(|(profile, dna)| check_periodic(900_000_011, profile, dna));
}
