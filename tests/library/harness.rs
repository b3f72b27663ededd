//! What the fuzzers do with an input. `forged.rs` runs the same functions under `cargo test`.

use bwix::unstable::{Overrides, kernels, set_kernel};
use bwix::{Anchor, Builder, Grep, Index, Levels, MatchOptions, Node, PamSide, Profile, Query};

use crate::model::{self, Model};
use crate::scans::{Loose, check_grep, random_regex};

/// Indexes with more rows are not read whole, which keeps each input quick.
const MOST_ROWS: u64 = 8000;

/// A small file of runs can ask any work of `verify`.
const MOST_STEPS: u64 = 1 << 20;

/// Any bytes: open, and then every query.
pub fn arbitrary(data: &[u8]) {
    let _ = bwix::Section::list(data);
    if let Some(index) = open(data) {
        answers(&index);
        let _ = index.verify_within(MOST_STEPS, |_| {});
    }
}

/// The same, with checksums made to fit.
pub fn forged(data: &[u8]) {
    arbitrary(&repair(data));
}

/// If `verify` passes a forged file, it has to answer as a scan of its text does. Says whether
/// that was put to the test.
pub fn verified(data: &[u8]) -> bool {
    let file = repair(data);
    let passes = |index: &Index| index.verify_within(MOST_STEPS, |_| {}).is_ok();
    let Some(index) = open(&file).filter(passes) else { return false };
    if index.rows() > MOST_ROWS {
        return false;
    }
    let docs = match model::only_counts(&index) {
        true => (0..index.document_count()).map(|doc| walked(&index, doc)).collect(),
        false => index.invert().collect::<bwix::Result<_>>().unwrap(),
    };
    compare(&index, &Model::new(docs, index.folds_case()), data);
    index.metadata().unwrap();
    for name in index.field_names().unwrap() {
        (0..index.document_count()).for_each(|doc| _ = index.document_field(doc, name).unwrap());
    }
    (0..index.document_count()).for_each(|doc| _ = index.document_name(doc).unwrap());
    true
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
    let builder = match tables >= 192 {
        true => {
            let plain = builder.levels(Levels::Count(0)).lcp(false).store_text(false);
            plain.profile(Profile::Runs).sample_rate(u32::from(sampling % 18))
        }
        false => builder,
    };
    let mut text = text.repeat(if flag(6) { usize::from(copies % 6) } else { 1 });
    text.truncate(MOST_ROWS as usize / 2);
    let docs = text.split(|&byte| flag(7) && byte == separator).map(Vec::from).collect();

    let model = Model::new(docs, flag(3));
    let file = model::build(builder, &model.docs);
    let index = open(&file).unwrap();
    index.verify().unwrap();
    compare(&index, &model, data);
}

/// Holds the queries against a scan.
fn compare(index: &Index, model: &Model, data: &[u8]) {
    let (mut rng, text) = (seeded(data), model.docs.concat());
    model.check(index, &mut rng, 8);
    if model::only_counts(index) {
        return;
    }
    // These scans are slow, and would leave the fuzzer few runs if each had them.
    match rng.usize(..5 + text.len() / 100) {
        0 => _ = Loose::random(&mut rng, &text).check(index, &model.docs),
        1 => _ = check_grep(index, &model.docs, &random_regex(&mut rng, &text, 1), &mut rng),
        2 | 3 => crate::suffixes::check(model, index, &mut rng, 8),
        _ => {}
    }
}

fn seeded(data: &[u8]) -> fastrand::Rng {
    fastrand::Rng::with_seed(crc32fast::hash(data).into())
}

/// Opens a file. Its bytes choose the kernel, and whether there is memory to unpack it.
fn open(file: &[u8]) -> Option<Index<'_>> {
    let mut index = Index::from_bytes(file).ok()?;
    let mut rng = seeded(file);
    set_kernel(&mut index, rng.choice(kernels()).unwrap());
    index.set_max_memory(if rng.bool() { 0 } else { 1 << 20 });
    Some(index)
}

/// Makes a file's length and checksums fit its header.
pub fn repair(data: &[u8]) -> Vec<u8> {
    let mut file = data.to_vec();
    let Some(header) = data.first_chunk::<32>() else { return file };
    let end = u64::from_le_bytes(header[16..24].try_into().unwrap());
    let count = u32::from_le_bytes(header[24..28].try_into().unwrap());
    let start = (32 + 24 * count.min(128) as usize).next_multiple_of(64);
    if (start as u64..data.len() as u64 + 4096).contains(&end) {
        let end = end as usize;
        file.resize(end, 0);
        let page = |at: usize| crc32fast::hash(&file[at.max(start)..end.min(at + 4096)]);
        let sums: Vec<u32> = (0..end).step_by(4096).map(page).collect();
        let salt = crc32fast::hash(&sums.iter().flat_map(|s| s.to_le_bytes()).collect::<Vec<_>>());
        file.extend(sums.iter().flat_map(|sum| (sum ^ salt).to_le_bytes()));
        file[28..32].copy_from_slice(&salt.to_le_bytes());
    }
    if let Some(covered) = file.get(16..start) {
        let sum = crc32fast::hash(covered);
        file[12..16].copy_from_slice(&sum.to_le_bytes());
    }
    file
}

/// The answers to a fixed list of queries of every kind, with `None` for each error.
pub fn answers(index: &Index) -> Vec<Option<String>> {
    let mut answers = Vec::new();
    macro_rules! note {
        ($($query:expr),*) => {{
            $(answers.push($query.ok().map(|answer| format!("{answer:?}")));)*
        }};
    }
    // The list may depend only on what opening has read, so that damage cannot change it.
    let (rows, docs, alphabet) = (index.rows(), index.document_count(), index.alphabet());
    let mut rng = fastrand::Rng::with_seed(rows);
    let mut byte = || rng.choice(alphabet).copied().unwrap_or(0);
    let patterns: Vec<Vec<u8>> = (0..24).map(|n| (0..n % 12).map(|_| byte()).collect()).collect();
    let spread = |end: u64| [0, end / 3, end / 2, end.saturating_sub(1)];

    note!(index.metadata(), index.field_names(), index.count_many(&patterns));
    for pattern in &patterns {
        let cursor = pattern.iter().try_rfold(index.cursor(), |cursor, &byte| cursor.extend(byte));
        let hits =
            index.locate(pattern).and_then(|hits| hits.take(3).collect::<Result<Vec<_>, _>>());
        note!(index.count(pattern), cursor.map(|cursor| cursor.rows()), hits);
    }
    let rare = index.count_many(&patterns).map(|counts| {
        patterns
            .iter()
            .zip(counts)
            .filter(|pair| pair.1 < 20)
            .map(|pair| pair.0)
            .collect::<Vec<_>>()
    });
    note!(rare.and_then(|rare| index.locate_many(&rare)), index.lookup_many(&spread(rows)));
    note!(index.count_matches(&Query::new(&patterns[2]).anchor(Anchor::End)));
    if rows <= MOST_ROWS {
        let pattern = &patterns[11];
        note!(index.find(&Query::new(&pattern[..1]).anchor(Anchor::Start)));
        note!(
            index.find(&Query::new(pattern).mismatches(1)),
            index.find(&Query::new(pattern).edits(1))
        );
        let queries = [pattern, &patterns[10]].map(|pattern| Query::new(pattern).mismatches(2));
        note!(index.find_many(&queries).collect::<Result<Vec<_>, _>>());
        let guide =
            Query::new("GATTACAGA").edits(4).both_strands(true).pam("NG", PamSide::ThreePrime);
        note!(index.find(&guide).and_then(|found| index.align(&guide, &found)));
        note!(
            index.overlap(pattern, 2, 50),
            index.count_next(&pattern[..1], true),
            index.later_repeats(4)
        );
        let options = MatchOptions::new(2).max_hits(3).whole_characters(true);
        note!(index.maximal_matches_with(&[pattern], &options));
        for grep in [Grep::new(r"\s.").multiline(true), Grep::new("a").invert(true).documents([0])]
        {
            note!(index.grep(&grep).and_then(Iterator::collect::<Result<Vec<_>, _>>));
        }
        note!(index.longest_repeat(), index.distinct_substrings(), index.repeats(4));
        note!(index.bwt_runs(), index.factors().and_then(Iterator::collect::<Result<Vec<_>, _>>));
        for len in [1, 3] {
            let lines = index.grep(&Grep::new(&pattern[..len]).literal(true).context(1, 1));
            note!(lines.and_then(Iterator::collect::<Result<Vec<_>, _>>));
        }
    }
    for at in spread(rows) {
        note!(index.lookup(at), index.inverse_lookup(at), index.resolve(at));
        note!(index.lf(at), index.psi(at));
        note!(index.lcp(at), index.common_extension(at, rows / 3));
        for len in [1, 2, 9] {
            let node = || index.node(at..rows.min(at + len));
            note!(node().and_then(Node::depth), node().and_then(Node::parent));
            note!(node().and_then(Node::suffix_link), node().and_then(|n| n.child(patterns[1][0])));
            note!(node().and_then(|node| node.children().take(9).collect::<Result<Vec<_>, _>>()));
            note!(node().and_then(|node| node.suffix_link()?.unwrap_or(node).parent()));
            note!(node().and_then(|node| node.parent()?.unwrap_or(node).suffix_link()));
            note!(node().and_then(|node| node.parent()?.unwrap_or(node).depth()));
        }
    }
    note!(index.matching_statistics(&patterns[11]), index.maximal_matches_many(&patterns[8..], 2));
    if rows <= MOST_ROWS {
        // A piece of the text is long enough for the binary search.
        note!(index.extract(0, 0..30).and_then(|piece| index.lower_bound(piece)));
    }
    for doc in spread(docs) {
        let len = index.document_len(doc);
        let piece = len.and_then(|len| index.extract(doc, len.saturating_sub(300)..len));
        let field = |names: Vec<&[u8]>| {
            index.document_field(doc, names.last().copied().unwrap_or_default())
        };
        note!(index.line_number(doc, 40), index.field_names().and_then(field));
        note!(index.document_name(doc), index.document_len(doc), piece);
    }
    if rows <= MOST_ROWS {
        note!(index.invert().collect::<Result<Vec<_>, _>>());
    }
    for level in (0..=index.level_count()).filter_map(|k| index.level(k).ok()) {
        for row in spread(level.rows()) {
            note!(level.lookup(row), level.is_even(row), level.rank(row), level.psi(row));
        }
    }
    answers
}
