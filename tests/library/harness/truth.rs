//! Indexes that have to be right, against a scan of their text.

use bwix::unstable::Overrides;
use bwix::{Builder, Index, Levels, Profile, Query};
use fastrand::Rng;

use super::questions::{MOST_ROWS, MOST_STEPS, ask};
use super::{Input, configured};
use crate::model::{self, Model};
use crate::scans::{Loose, check_grep, random_regex};

const FOLDINGS: [&str; 3] = ["space,a=é", "case,forms", "case,accents,forms,space"];

/// If `verify` passes a forged file, it has to answer as a scan of its text does. Says whether
/// that was put to the test.
pub fn verified(data: &[u8]) -> bool {
    let input = Input::new(data);
    let Some(index) = input.open(input.file).filter(is_small_and_sound) else { return false };
    check_one(&index, documents(&index), &input);
    true
}

pub(super) fn is_small_and_sound(index: &Index) -> bool {
    // `walked` would give a folded file's indexed text.
    let is_readable = index.folding().is_none() || !model::only_counts(index);
    is_readable && index.rows() <= MOST_ROWS && index.verify_within(MOST_STEPS, |_| {}).is_ok()
}

/// Holds one kind of query to the text.
fn check_one(index: &Index, docs: Vec<Vec<u8>>, input: &Input) {
    let mut rng = Rng::with_seed(input.seed);
    match input.kind % 16 {
        0..10 if index.folding().is_some() => check_folded(index, &docs, &mut rng),
        // These two sort the suffixes.
        0 => Model::new(docs, index.folds_case()).check(index, &mut rng, 5),
        1 => check_scan(index, &Model::new(docs, index.folds_case()), &mut rng),
        2..10 => check_pattern(index, &docs, &mut rng),
        _ => {
            use bwix::Error::{BadArgument, MissingSection};
            let error = ask(index, input.kind, input.seed).err();
            assert!(
                matches!(error, None | Some(BadArgument(_) | MissingSection { .. })),
                "{error:?}"
            );
        }
    }
}

/// What holds whatever the table of folding is: a document finds itself, hits are as many as are
/// counted, and lines are those of the original.
fn check_folded(index: &Index, docs: &[Vec<u8>], rng: &mut Rng) {
    if docs.is_empty() || !index.can_locate() {
        return;
    }
    let doc = rng.usize(..docs.len());
    let text = &docs[doc];
    // A document may have nothing but marks that are dropped.
    if let Ok(hits) = index.locate(text) {
        let regions = Vec::from_iter(hits.regions().map(Result::unwrap));
        assert_eq!(regions.len() as u64, index.count(text).unwrap());
        assert!(regions.iter().any(|it| (it.doc, it.end) == (doc as u64, text.len() as u64)));
    }
    if index.has_line_numbers() && !text.is_empty() {
        let offset = rng.usize(..text.len());
        let line = text[..offset].split(|&byte| byte == b'\n').count() as u64;
        assert_eq!(index.line_number(doc as u64, offset as u64).unwrap(), line);
    }
    check_grep(index, docs, &random_regex(rng, text, 1), rng);
}

/// Counts and locates a piece of the text.
pub(super) fn check_pattern(index: &Index, docs: &[Vec<u8>], rng: &mut Rng) {
    if index.folding().is_some() {
        return check_folded(index, docs, rng);
    }
    let Some(doc) = rng.choice(docs) else { return };
    let rest = &doc[rng.usize(..=doc.len())..];
    let pattern = &rest[..rest.len().min(rng.usize(1..20))];
    let matches = |text: &[u8]| match index.folds_case() {
        true => text.eq_ignore_ascii_case(pattern),
        false => text == pattern,
    };
    let mut hits = Vec::new();
    for (number, doc) in (0..).zip(docs) {
        let starts = 0..(doc.len() + 1).saturating_sub(pattern.len());
        let starts = starts.filter(|&at| matches(&doc[at..at + pattern.len()]));
        hits.extend(starts.map(|at| (number, at as u64)));
    }
    assert_eq!(index.count(pattern).unwrap(), hits.len() as u64);
    if index.can_locate() {
        let counts = hits.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.len() as u64));
        assert_eq!(index.count_by_document(&Query::new(pattern)).unwrap(), Vec::from_iter(counts));
    }
    if index.can_locate() && hits.len() < 50 {
        assert_eq!(model::sorted_hits(index, pattern).unwrap(), hits);
    }
}

/// Checks a search with errors, a regular expression, or the suffix tree.
fn check_scan(index: &Index, model: &Model, rng: &mut Rng) {
    let text = model.docs.concat();
    match rng.u8(..4) {
        _ if model::only_counts(index) => {}
        0 => _ = Loose::random(rng, &text).check(index, &model.docs),
        1 => _ = check_grep(index, &model.docs, &random_regex(rng, &text, 1), rng),
        _ => crate::suffixes::check(model, index, rng, 8),
    }
}

pub(super) fn documents(index: &Index) -> Vec<Vec<u8>> {
    match model::only_counts(index) {
        true => (0..index.document_count()).map(|doc| walked(index, doc)).collect(),
        false => index.invert().map(Result::unwrap).collect(),
    }
}

/// A document of an index that does not extract, from the first bytes of the rows that LF passes.
fn walked(index: &Index, doc: u64) -> Vec<u8> {
    let rows_of = |byte| index.cursor().extend(byte).unwrap().rows();
    let firsts: Vec<_> = index.alphabet().iter().map(|&byte| (rows_of(byte), byte)).collect();
    let mut row = doc;
    let step = |_| {
        row = index.lf(row).unwrap();
        firsts.iter().find(|first| first.0.contains(&row)).unwrap().1
    };
    let mut text: Vec<u8> = (0..index.document_len(doc).unwrap()).map(step).collect();
    text.reverse();
    text
}

/// Six bytes of options and then documents: build, and compare with a scan.
pub fn built(data: &[u8]) {
    let Some((&[flags, sampling, shift, tables, separator, copies], text)) =
        data.split_first_chunk()
    else {
        return;
    };
    let flag = |bit: u8| flags >> bit & 1 == 1;
    let overrides = Overrides {
        batch_rows: None,
        dna: flag(0).then_some(flag(1)),
        block_shift: Some(u32::from(shift % 9)),
        table_bits: Some(u64::from(tables) * 64),
        wide_entries: flag(2),
        text_blocks: (tables % 4 > 0).then_some((u32::from(4 + shift % 3), 1 << (tables % 8))),
    };
    let builder = overrides.apply(Builder::new().threads(1).fold_case(flag(3)));
    let builder = builder.line_numbers(shift < 128);
    let builder = builder.profile(if flag(4) { Profile::Small } else { Profile::Fast });
    let builder = match flag(5) {
        true => builder.levels(Levels::Count(u32::from(sampling % 17))),
        false => builder.sample_rate(u32::from(sampling % 18)),
    };
    let builder = builder.lcp(copies < 128 && sampling % 18 > 0);
    let builder = builder.store_text(copies % 2 == 1 && sampling % 18 > 0);
    let builder = builder.document_array(copies % 4 >= 2 && sampling % 18 > 0);
    let builder = builder.for_hosting(copies % 8 >= 4 && sampling % 18 > 0 && tables < 192);
    let builder = builder.bidirectional(copies % 16 >= 8 && sampling % 18 > 0 && tables < 192);
    let builder = match tables >= 192 {
        true => {
            let plain =
                builder.levels(Levels::Count(0)).lcp(false).store_text(false).document_array(false);
            plain.profile(Profile::Runs).sample_rate(u32::from(sampling % 18))
        }
        false => builder,
    };
    let mut text = text.repeat(if flag(6) { usize::from(copies % 6) } else { 1 });
    text.truncate(MOST_ROWS as usize / 2);
    let docs = text.split(|&byte| flag(7) && byte == separator).map(Vec::from).collect();

    let model = Model::new(docs, flag(3));
    if let Some(list) = FOLDINGS.get(usize::from(separator % 32)) {
        let index = model::index(builder.fold(list).unwrap(), &model.docs);
        index.verify().unwrap();
        assert!(model::only_counts(&index) || documents(&index) == model.docs);
        return check_folded(
            &index,
            &model.docs,
            &mut Rng::with_seed(crc32fast::hash(data).into()),
        );
    }
    let file = model::build(builder, &model.docs);
    let mut rng = Rng::with_seed(crc32fast::hash(data).into());
    let index = configured(Index::from_bytes(&file).unwrap(), rng.u8(..));
    index.verify().unwrap();
    model.check(&index, &mut rng, 8);
    check_pattern(&index, &model.docs, &mut rng);
    // These scans are slow, and would leave the fuzzer few runs if each had them.
    if rng.usize(..5 + text.len() / 100) < 4 {
        check_scan(&index, &model, &mut rng);
    }
}
