//! What a Rust program gets where it makes no choice.

use bwix::input::{Options, Output};
use bwix::{Anchor, Builder, Error, Grep, Index, MatchOptions, Profile, Query, Region, Selection};

fn index(mut builder: Builder) -> Index<'static> {
    assert_eq!(builder.add("first", "x ACGGT\nacggt.").unwrap(), 0);
    assert_eq!(builder.add("second", "ACGGT ACCGT ACGGA").unwrap(), 1);
    Index::from_bytes(builder.write_to_vec().unwrap()).unwrap()
}

#[test]
fn of_a_builder() {
    assert_eq!(Profile::default(), Profile::Fast);
    for builder in [Builder::new(), Builder::default()] {
        let index = index(builder);
        assert_eq!(index.profile(), Profile::Fast);
        assert_eq!(index.sample_rate(), 32);
        assert_eq!(index.level_count(), 0);
        assert!(!index.folds_case());
        assert_eq!(index.metadata().unwrap(), []);
        assert!(matches!(index.line_number(0, 8), Err(Error::MissingSection { .. })));
        assert!(matches!(index.lcp(1), Err(Error::MissingSection { .. })));
    }
}

#[test]
fn of_a_query() {
    assert_eq!(Anchor::default(), Anchor::Anywhere);
    let index = index(Builder::new());
    let matches = index.find(&Query::new("ACGGT")).unwrap();
    let places: Vec<_> = matches.iter().map(|found| (found.doc, found.start)).collect();
    assert_eq!(places, [(0, 2), (1, 0)]);
    assert_eq!(index.count_matches(&Query::new("ACGGN")).unwrap(), 0);

    // Both sort by document first.
    assert!(matches[0] < matches[1]);
    assert!(index.resolve(2).unwrap() < index.resolve(15).unwrap());
}

#[test]
fn of_grep() {
    let index = index(Builder::new());
    let lines = index.grep(&Grep::new("c.g")).unwrap();
    let texts: Vec<_> = lines.map(|line| line.unwrap().text).collect();
    assert_eq!(texts, [b"acggt."]);
}

#[test]
fn of_what_0_1_1_added() {
    let index = index(Builder::new());
    assert!(index.can_locate() && !index.has_line_numbers());
    assert!(!index.has_lcp() && !index.has_stored_text());
    assert!(index.field_names().unwrap().is_empty());
    assert_eq!(index.select(&Selection::new(), |error| panic!("{error}")).unwrap().len(), 2);
    assert_eq!(index.select(&Selection::default(), |error| panic!("{error}")).unwrap().len(), 2);

    // One strand is searched, and one of the places is given.
    let found = index.maximal_matches_with(&["ACGGT"], &MatchOptions::new(5)).unwrap();
    let [(longest, places)] = &found[0][..] else { panic!("{found:?}") };
    assert_eq!((longest.count, places.len()), (2, 1));

    // Lines come with their spans, and without context.
    let lines = index.grep(&Grep::any(["ACG+"])).unwrap();
    assert!(!lines.is_multiline());
    let lines: Vec<_> = lines.map(Result::unwrap).collect();
    assert_eq!(lines.iter().map(|line| line.matches.len()).collect::<Vec<_>>(), [1, 2]);
    assert!(lines.iter().all(|line| !line.is_context));

    // Regions sort by document first.
    let region = |doc, start| Region { doc, start, end: 9, reverse: false };
    assert!(region(0, 5) < region(1, 0));
}

#[test]
fn of_input() {
    let options = Options::default();
    assert_eq!((options.format, options.header), (None, None));
    assert_eq!([options.encoding, options.text_field, options.name_field], [None, None, None]);
    assert!([options.text_fields, options.keep_fields, options.globs].concat().is_empty());
    assert!(!options.decompress && !options.skip_bad_records && !options.skip_unreadable);
    assert!(!options.respect_ignore && !options.follow_links);

    let output = Output::new("a.bwix");
    assert_eq!((output.append, output.force, output.max_memory), (false, false, None));
}
