//! Indexes of token ids, against brute force.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use bwix::tokens::{TokenWriter, Tokens};
use bwix::{Builder, Index, Profile, ShardWriter};
use fastrand::Rng;

fn write(builder: Builder, path: &Path, size: u64, budget: Option<u64>, docs: &[Vec<u32>]) {
    let mut writer = TokenWriter::create(builder, path, size, budget).unwrap();
    docs.iter().for_each(|ids| _ = writer.add("", ids).unwrap());
    writer.finish().unwrap();
}

fn scan(docs: &[Vec<u32>], ids: &[u32]) -> Vec<(u64, u64)> {
    let mut hits = Vec::new();
    for (number, doc) in (0..).zip(docs) {
        let starts = (0..=doc.len()).filter(|&at| doc[at..].starts_with(ids));
        hits.extend(starts.map(|at| (number, at as u64)));
    }
    hits
}

fn check(tokens: Tokens, docs: &[Vec<u32>], ids: &[u32]) {
    let hits = scan(docs, ids);
    let mut next = BTreeMap::<u32, u64>::new();
    for &(doc, at) in &hits {
        if let Some(&id) = docs[doc as usize].get(at as usize + ids.len()) {
            *next.entry(id).or_default() += 1;
        }
    }
    let mut next = Vec::from_iter(next);
    next.sort_by_key(|&(_, count)| Reverse(count));
    let stepped = ids.iter().fold(tokens.cursor(&[]).unwrap(), |at, &id| at.extend(id).unwrap());
    assert_eq!([tokens.count(ids).unwrap(), stepped.count()], [hits.len() as u64; 2]);
    assert_eq!(tokens.next_tokens(ids).unwrap(), next);
    assert_eq!(stepped.next_tokens().unwrap(), next);
    if hits.len() < 5000 {
        let located = tokens.locate(ids).unwrap().map(Result::unwrap);
        let mut located = Vec::from_iter(located.map(|hit| (hit.doc, hit.offset)));
        located.sort_unstable();
        assert_eq!(located, hits);
    }
    let absent = (0..ids.len()).take_while(|&at| scan(docs, &ids[at..]).is_empty()).count();
    assert_eq!(tokens.longest_suffix(ids).unwrap(), ids.len() - absent);
}

/// Few of the ids are frequent, and they include the vocabulary's first and last.
fn documents(rng: &mut Rng, size: u64, lens: &[usize]) -> Vec<Vec<u32>> {
    let mut ids = vec![0, (size - 1) as u32];
    ids.extend((0..300).map(|_| rng.u64(..size) as u32));
    let mut id = |_| ids[rng.usize(..ids.len()) >> rng.u32(..8)];
    lens.iter().map(|&len| (0..len).map(&mut id).collect()).collect()
}

fn check_pieces(rng: &mut Rng, index: &Index, docs: &[Vec<u32>], count: usize) {
    let tokens = index.tokens().unwrap();
    check(tokens, docs, &[]);
    for _ in 0..count {
        let number = rng.usize(..docs.len());
        let doc = &docs[number];
        let start = rng.usize(..=doc.len());
        let end = doc.len().min(start + (rng.usize(..20) >> rng.u32(..4)));
        assert_eq!(tokens.document_len(number as u64).unwrap(), doc.len() as u64);
        let mut ids = tokens.extract(number as u64, start as u64..end as u64).unwrap();
        assert_eq!(ids, doc[start..end]);
        if rng.u8(..3) == 0 {
            ids.insert(rng.usize(..=ids.len()), rng.u32(..) >> rng.u32(..32));
        }
        check(tokens, docs, &ids);
    }
}

#[test]
fn every_width_answers_as_brute_force_does() {
    let limits = [256, 16_384, 614_125, 16_777_216, 345_025_251];
    let sizes = limits.into_iter().flat_map(|limit| [limit, limit + 1]).chain([1, 50_257, 1 << 32]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tokens.bwix");
    for (seed, size) in (0..).zip(sizes) {
        let mut rng = Rng::with_seed(seed);
        let docs = documents(&mut rng, size, &[2000, 0, 1, 700, 30]);
        let profile = [Profile::Fast, Profile::Small, Profile::Runs][seed as usize % 3];
        write(Builder::new().profile(profile), &path, size, None, &docs);
        let index = Index::open(&path).unwrap();
        let width = 1 + limits.iter().filter(|&&limit| limit < size).count() as u64;
        assert_eq!(index.document_len(0).unwrap(), 2000 * width);
        check_pieces(&mut rng, &index, &docs, 40);
    }
}

#[test]
fn a_set_answers_as_brute_force_does() {
    let mut rng = Rng::with_seed(1);
    let docs = documents(&mut rng, 50_257, &[8000; 16]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tokens.bwix");
    write(Builder::new(), &path, 50_257, Some(5 << 20), &docs);
    let index = Index::open(&path).unwrap();
    assert!(index.shards().len() > 1);
    check_pieces(&mut rng, &index, &docs, 15);
}

#[test]
fn the_bytes_are_those_of_the_specification() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tokens.bwix");
    write(Builder::new(), &path, 50_257, None, &[vec![464, 50_256]]);
    let index = Index::open(&path).unwrap();
    assert_eq!(index.metadata().unwrap(), [("bwix.tokens", &b"3"[..])]);
    assert_eq!(index.extract(0, 0..6).unwrap(), [191, 166, 6, 209, 90, 0]);
}

#[test]
fn what_is_not_tokens_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tokens.bwix");
    let message = |index: &Index| index.tokens().unwrap_err().to_string();
    assert!(message(&crate::model::index(Builder::new(), &["text"])).contains("holds text"));
    let later = Builder::new().metadata("bwix.tokens", "7");
    assert!(message(&crate::model::index(later, &["text"])).contains("unknown code \"7\""));

    write(Builder::new(), &path, 50_257, None, &[vec![1, 2, 3]]);
    let beyond = Index::open(&path).unwrap().tokens().unwrap().extract(0, 2..4).unwrap_err();
    assert_eq!(beyond.to_string(), "2..4 is no range in document 0, of 3 tokens");
    let mut appender = ShardWriter::append(Builder::new(), &path, None).unwrap();
    appender.add("", "banana").unwrap();
    appender.finish().unwrap();
    assert!(message(&Index::open(&path).unwrap()).contains("joined with text"));

    assert!(TokenWriter::create(Builder::new().fold_case(true), &path, 9, None).is_err());
    assert!(TokenWriter::create(Builder::new(), &path, (1 << 32) + 1, None).is_err());
    let mut writer = TokenWriter::create(Builder::new(), &path, 9, None).unwrap();
    assert!(writer.add("", &[8, 9]).unwrap_err().to_string().contains("the id 9 is not below"));
}
