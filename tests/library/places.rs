//! Regions, flanks and snippets.

use bwix::{Builder, Index, Region};
use fastrand::Rng;

use crate::model::index;
use crate::scans::other_strand;
use crate::texts::genome;

#[test]
fn flanks_are_clamped_and_turned() {
    let mut rng = Rng::with_seed(1);
    let docs = [genome(&mut rng, 300), Vec::new(), genome(&mut rng, 40)];
    let index = index(Builder::new().fold_case(true), &docs);
    for flank in [0, 1, 25, u64::MAX] {
        let region = |doc: u64| {
            let end = rng.u64(..=docs[doc as usize].len() as u64);
            Region { doc, start: rng.u64(..=end), end, reverse: rng.bool() }
        };
        let regions = Vec::from_iter((0..3).cycle().take(90).map(region));
        for (asked, (found, text)) in
            regions.iter().zip(index.extract_regions(&regions, flank).unwrap())
        {
            let doc = &docs[asked.doc as usize];
            let end = asked.end.saturating_add(flank).min(doc.len() as u64);
            assert_eq!(found, Region { start: asked.start.saturating_sub(flank), end, ..*asked });
            let stored = &doc[found.start as usize..end as usize];
            assert_eq!(text, if asked.reverse { other_strand(stored) } else { stored.to_vec() });
        }
    }
    assert!(
        index.extract_regions(&[Region { doc: 2, start: 0, end: 41, reverse: false }], 0).is_err()
    );
}

fn named(names: &[&str]) -> Index<'static> {
    let mut builder = Builder::new();
    names.iter().for_each(|name| _ = builder.add(name, "A".repeat(2000)).unwrap());
    Index::from_bytes(builder.write_to_vec().unwrap()).unwrap()
}

#[test]
fn regions_are_read_as_samtools_writes_them() {
    let index = named(&["chr1", "HLA:01", "HLA", "./a", "twice", "twice"]);
    let parse =
        |text| index.parse_regions(&[text]).map(|own| (own[0].doc, own[0].start..own[0].end));
    for (text, expected) in [
        ("chr1", (0, 0..2000)),
        ("chr1:100-200", (0, 99..200)),
        ("chr1:1,000", (0, 999..2000)),
        ("chr1:5-", (0, 4..2000)),
        ("chr1:-5", (0, 0..5)),
        ("chr1:2000-9999", (0, 1999..2000)),
        ("HLA:01", (1, 0..2000)),
        ("HLA:01:2-3", (1, 1..3)),
        ("{HLA}:01", (2, 0..2000)),
        ("{HLA:01}", (1, 0..2000)),
    ] {
        assert_eq!(parse(text).unwrap(), expected, "{text}");
    }
    for (text, message) in [
        ("chr1:0-5", "count from 1"),
        ("chr1:9-8", "ends before it starts"),
        ("chr1:2001", "past the end"),
        ("chr1:5..9", "is not like chr1"),
        ("1:5-9", "no document is named `1`, but one is `chr1`"),
        ("a", "but one is `./a`"),
        ("twice:1-2", "2 documents are named `twice`: 4, 5"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn snippets_and_spans_keep_to_whole_characters() {
    let text = "aé上🎉b🎉🎉é上";
    let index = index(Builder::new(), &[text]);
    for (start, end) in (0..=text.len()).flat_map(|end| (0..=end).map(move |start| (start, end))) {
        let range = [(0, start as u64..end as u64)];
        let inner = text.ceil_char_boundary(start) as u64..text.floor_char_boundary(end) as u64;
        assert_eq!(
            index.whole_characters(&range).unwrap(),
            Vec::from_iter((!inner.is_empty()).then_some((0, inner)))
        );
        for context in 0..7 {
            let wide = start.saturating_sub(context)..text.len().min(end + context);
            let first = text.ceil_char_boundary(wide.start).min(text.floor_char_boundary(start));
            let last = text.floor_char_boundary(wide.end).max(text.ceil_char_boundary(end));
            for (whole, expected) in [(false, wide), (true, first..last)] {
                let found = index.snippets(&range, context as u64, whole).unwrap().remove(0);
                assert_eq!(
                    (found.offset as usize, &found.text[..]),
                    (expected.start, &text.as_bytes()[expected]),
                    "{range:?} {context}"
                );
            }
        }
    }
}
