//! Choosing documents, and searching them alone or across lines.

use bwix::unstable::work_of;
use bwix::{Builder, Case, Grep, Index, Profile, Selection};
use fastrand::Rng;

use crate::model::index;
use crate::scans::grep_documents;
use crate::texts::versions;

fn tree(names: &[&str]) -> Index<'static> {
    let mut builder = Builder::new();
    names.iter().for_each(|name| _ = builder.add(name, "").unwrap());
    Index::from_bytes(builder.write_to_vec().unwrap()).unwrap()
}

fn paths(index: &Index, selection: Selection) -> String {
    let mut words = Vec::new();
    let chosen = index.select(&selection, |error| words.push(error.to_string())).unwrap();
    words.extend(chosen.iter().map(|one| String::from_utf8(one.path.to_vec()).unwrap()));
    words.join(" ")
}

#[test]
fn paths_meet_names_however_either_is_written() {
    let index = tree(&["./src/a.rs", "./src2/b.rs", "lib/src/c.py", "/top/here/d.c", "../e.c"]);
    let at = |path| paths(&index, Selection::new().directory("/top/here").path(path));
    assert_eq!(at("src"), "src/a.rs");
    assert_eq!(at("./src/"), "./src/a.rs");
    assert_eq!(at("lib//./src"), "lib//./src/c.py");
    assert_eq!(at("/top/here/src2"), "/top/here/src2/b.rs");
    assert_eq!(at("d.c"), "d.c");
    assert_eq!(at(".."), "../here/d.c ../e.c");
    assert_eq!(at("lib/../src"), "lib/../src/a.rs");
    assert_eq!(at("."), "./src/a.rs ./src2/b.rs ./lib/src/c.py ./d.c");
    assert_eq!(at("c.py"), "c.py: the index has no such file or folder, but it has `lib/src/c.py`");
    assert_eq!(
        paths(&index, Selection::new().path("lib").path("src").path("lib")),
        "lib/src/c.py src/a.rs lib/src/c.py"
    );
}

#[test]
fn names_may_start_in_another_folder_than_paths() {
    let index =
        tree(&["./mm/a.c", "mm/x/b.h", "mm2/c.c", "../top/mm/d.c", "/top/mm/e.c", "../f.c"]);
    let from = |directory| Selection::new().root("/top").directory(directory);
    assert_eq!(paths(&index, from("/top/mm")), "a.c x/b.h d.c e.c");
    assert_eq!(paths(&index, from("/top/mm").glob("x/*.h")), "x/b.h");
    assert_eq!(paths(&index, from("/top/mm").path("../mm2").path("./x")), "../mm2/c.c ./x/b.h");
    assert_eq!(paths(&index, from("/top/mm2").path("/top/mm/a.c")), "/top/mm/a.c");
    assert_eq!(paths(&index, from("/").glob("!mm")), "top/mm2/c.c f.c");
    assert_eq!(paths(&index, from("/other")), ".: the index has no such file or folder");
}

#[test]
fn the_documents_with_a_string_are_found_without_decoding_them() {
    let mut rng = Rng::with_seed(1);
    let first = Vec::from_iter((0..20_000).map(|_| b"ACGT"[rng.usize(..4)]));
    let docs = versions(&mut rng, &first, 20);
    for profile in [Profile::Runs, Profile::Fast] {
        let mut index = index(Builder::new().profile(profile).fold_case(true), &docs);
        index.set_threads(1);
        for start in (0..19_000).step_by(1000) {
            let piece = &docs[10][start..start + 300];
            let has_piece =
                |&doc: &u64| docs[doc as usize].windows(300).any(|other| other == piece);
            let expected = Vec::from_iter((0..docs.len() as u64).filter(has_piece));
            let grep = Grep::new(piece.to_ascii_lowercase());
            let work = work_of(|| assert_eq!(grep_documents(&index, &grep), expected));
            assert!(work < first.len() as u64, "{work} steps in {profile:?}");
        }
    }
}

#[test]
fn a_document_matches_only_as_its_lines_do() {
    let docs = ["\u{feff}one\n", "One\r\n", "none\n"];
    let folded = index(Builder::new().fold_case(true), &docs);
    for (grep, expected) in [
        (Grep::new(".one"), vec![2]),
        (Grep::new(r"(?-u:\xbf)o"), vec![]),
        (Grep::new("One").case(Case::Sensitive), vec![1]),
        (Grep::new("one").whole_words(true), vec![0, 1]),
        (Grep::new(r"e[\rx]"), vec![1]),
        (Grep::new(r"e[\rx]").crlf(true).multiline(true), vec![]),
        (Grep::new(r"e\n").multiline(true), vec![0, 2]),
    ] {
        assert_eq!(grep_documents(&folded, &grep), expected, "{grep:?}");
    }
}

#[test]
fn globs_come_before_types_and_spare_what_is_named() {
    let index = tree(&["a.rs", "b.py", "t/a.rs", "t/u/b.py"]);
    let all = Selection::new;
    assert_eq!(paths(&index, all().file_type("rust")), "a.rs t/a.rs");
    assert_eq!(paths(&index, all().without_type("rust").glob("!u/")), "b.py");
    assert_eq!(paths(&index, all().file_type("rust").glob("*.py")), "b.py t/u/b.py");
    assert_eq!(paths(&index, all().glob("!t").glob("!*.py").path("b.py").path("t")), "b.py t/a.rs");
    assert!(index.select(&all().file_type("no such"), drop).is_err());
}

#[test]
fn a_narrowed_search_costs_what_its_documents_do() {
    let docs = vec!["a line that every document has\n".repeat(20); 2000];
    let index = index(Builder::new().line_numbers(true), &docs);
    for pattern in ["line", r"\w{5}", "absent"] {
        let work =
            work_of(|| _ = index.grep(&Grep::new(pattern).documents([7, 1500])).unwrap().count());
        assert!(work < 10 * 2 * docs[0].len() as u64, "{work} steps for {pattern}");
    }
}

#[test]
fn multiline_matches_are_those_of_the_regex_crate() {
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let mut text =
            |_| Vec::from_iter((0..rng.usize(..3000)).map(|_| b"aabbcdefg \n\n"[rng.usize(..12)]));
        let docs = Vec::from_iter((0..30).map(&mut text));
        let index =
            index(Builder::new().line_numbers(seed % 2 == 0).store_text(seed % 3 == 0), &docs);
        let pattern = [r"cd\s+ef", r"^fg\n.*\nd", r"gf[^g]{3}c$", r"\Aa.*\n.", r"ed\n\n?de"]
            [seed as usize % 5];
        let regex = regex::bytes::RegexBuilder::new(pattern).multi_line(true).build().unwrap();
        let in_doc = |(doc, text)| regex.find_iter(text).map(move |found| (doc, found.range()));
        let expected = Vec::from_iter((0..).zip(docs.iter().map(Vec::as_slice)).flat_map(in_doc));
        let mut found = Vec::new();
        for line in index.grep(&Grep::new(pattern).multiline(true)).unwrap().map(Result::unwrap) {
            let (before, rest) = docs[line.doc as usize].split_at(line.offset as usize);
            assert!(
                rest.starts_with(&line.text) && before.last().is_none_or(|&byte| byte == b'\n')
            );
            assert_eq!(
                line.number as usize,
                1 + before.iter().filter(|&&byte| byte == b'\n').count()
            );
            found.extend(
                line.matches
                    .iter()
                    .map(|own| (line.doc, before.len() + own.start..before.len() + own.end)),
            );
        }
        assert_eq!(found, expected, "{pattern}");
    }
}

#[test]
fn an_index_that_folds_case_can_still_mind_it() {
    let index = index(Builder::new().fold_case(true).line_numbers(true), &["Gene\ngene\nGENE\n"]);
    let count = |grep: Grep| index.grep(&grep).unwrap().count();
    assert_eq!(count(Grep::new("Gene")), 3);
    assert_eq!(
        [Case::Sensitive, Case::Smart].map(|case| count(Grep::new("Gene").case(case))),
        [1, 1]
    );
    assert_eq!(
        [Case::Sensitive, Case::Smart].map(|case| count(Grep::new(r"g\S+").case(case))),
        [1, 3]
    );
    assert_eq!([false, true].map(|inverts| count(Grep::any([""; 0]).invert(inverts))), [0, 3]);
}
