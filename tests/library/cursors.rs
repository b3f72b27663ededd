//! `BiCursor`, against a scan.

use std::collections::BTreeMap;

use bwix::unstable::{Overrides, work_of};
use bwix::{BiCursor, Builder, ErrorKind, Index};
use fastrand::Rng;

use crate::model::{Model, index};
use crate::sets::write_set;
use crate::texts::{ALL_ENCODINGS, ENCODINGS, bases, cut, genome, text};

fn check(cursor: &BiCursor, model: &Model, string: &[u8], is_two_way: bool) {
    let hits = model.hits(string);
    let located = cursor.locate().unwrap().map(|hit| hit.map(|hit| (hit.doc, hit.offset)).unwrap());
    let mut located = Vec::from_iter(located);
    located.sort_unstable();
    assert_eq!((cursor.count(), &located), (hits.len() as u64, &hits));
    let bytes_at = |distance: isize| {
        let mut counts = BTreeMap::<u8, u64>::new();
        for &(doc, offset) in &hits {
            let at = (offset as usize).wrapping_add_signed(distance);
            if let Some(&byte) = model.docs[doc as usize].get(at) {
                *counts.entry(model.folded(&[byte])[0]).or_default() += 1;
            }
        }
        Vec::from_iter(counts)
    };
    assert_eq!(cursor.left_bytes().unwrap(), bytes_at(-1));
    if is_two_way {
        assert_eq!(cursor.right_bytes().unwrap(), bytes_at(string.len() as isize));
    }
}

#[test]
fn a_cursor_grows_on_both_sides_as_a_scan_says() {
    let mut found = 0;
    for seed in 0..32 {
        let mut rng = Rng::with_seed(seed);
        let sigma = [2, 20, 256][seed as usize % 3];
        let all = if seed % 2 == 0 { genome(&mut rng, 3000) } else { text(&mut rng, sigma, 3000) };
        let (folds, is_two_way) = (seed % 4 == 0, seed < 24);
        let model = Model::new(cut(&mut rng, &all, 6), folds);
        let encoding = if is_two_way {
            ENCODINGS[seed as usize / 8]
        } else {
            ALL_ENCODINGS[seed as usize / 2 % 4]
        };
        let options =
            || encoding.builder(Overrides::default()).fold_case(folds).bidirectional(is_two_way);
        let folder = tempfile::tempdir().unwrap();
        write_set(folder.path(), &model.docs, &[1, 3, 2], options);
        for index in [index(options(), &model.docs), Index::open(folder.path()).unwrap()] {
            for _ in 0..4 {
                let mut start = rng.usize(40..all.len() - 40);
                let mut end = start + rng.usize(..2);
                let mut cursor = index.bi_cursor(&all[start..end]).unwrap();
                for _ in 0..10 {
                    check(&cursor, &model, &all[start..end], is_two_way);
                    found += usize::from(cursor.count() > 1);
                    let len = rng.usize(..3);
                    if is_two_way && rng.bool() {
                        cursor = cursor.extend_right(&all[end..end + len]).unwrap();
                        end += len;
                    } else {
                        cursor = cursor.extend_left(&all[start - len..start]).unwrap();
                        start -= len;
                    }
                }
                let other = [rng.u8(..)];
                let string = [&other, &all[start..end]].concat();
                check(&cursor.extend_left(other).unwrap(), &model, &string, is_two_way);
            }
        }
    }
    assert!(found > 500, "{found}");
}

#[test]
fn the_right_side_names_the_option_that_it_needs() {
    let index = index(Builder::new(), &["banana"]);
    let cursor = index.bi_cursor("x").unwrap();
    for error in [cursor.extend_right("").unwrap_err(), cursor.right_bytes().unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::MissingSection);
        assert!(
            error.message(bwix::internal::as_flag).ends_with("with --bidirectional"),
            "{error}"
        );
    }
}

#[test]
fn a_folded_index_folds_only_the_first_string() {
    let builder = Builder::new().fold("case,space").unwrap().bidirectional(true);
    let index = index(builder, &["Lange\n  Straße"]);
    let cursor = index.bi_cursor("LANGE  stra").unwrap();
    let [(next, 1)] = cursor.right_bytes().unwrap()[..] else { panic!("one byte follows") };
    assert!(next.eq_ignore_ascii_case(&b's'));
    let whole = cursor.extend_right([next; 2]).unwrap().locate().unwrap().regions().next();
    assert_eq!(whole.unwrap().unwrap().end, "Lange\n  Straß".len() as u64);
}

#[test]
fn a_step_costs_no_more_after_a_long_string() {
    let all = bases(&mut Rng::with_seed(1), 50_000);
    let index = index(Builder::new().bidirectional(true), &[&all]);
    let cursor = index.bi_cursor(&all[1..20_000]).unwrap();
    let work = work_of(|| {
        let longer = cursor.extend_left(&all[..1]).unwrap().extend_right(&all[20_000..][..1]);
        assert_eq!(longer.unwrap().right_bytes().unwrap(), [(all[20_001], 1)]);
    });
    assert!(work < 10, "{work} steps");
}
