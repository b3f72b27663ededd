//! Which plans `grep` chooses, and that they miss no line.

use bwix::unstable::{GrepPlan, grep_plan};
use bwix::{Builder, Grep, Index};

fn cover_sizes(index: &Index, pattern: &str) -> Vec<u64> {
    let GrepPlan::Covers(sizes) = grep_plan(index, pattern).unwrap() else { return Vec::new() };
    sizes
}

#[test]
fn long_lines_are_found_by_their_starts_also_across_documents() {
    let long = "ab".repeat(30);
    let short = "ab\nba\n".repeat(3000);
    let docs = [&format!("{short}{long}\nab"), "", &long, &format!("{long}\n{short}{long}")];
    let mut builder = Builder::new().line_numbers(true).sample_rate(4096);
    docs.iter().for_each(|text| _ = builder.add("", text).unwrap());
    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
    assert_eq!(grep_plan(&index, r"\w{60}").unwrap(), GrepPlan::LongLines(60));
    let lines = index.grep(&Grep::new(r"\w{60}")).unwrap().map(Result::unwrap);
    let found: Vec<_> = lines.map(|line| (line.doc, line.number)).collect();
    assert_eq!(found, [(0, 6001), (2, 1), (3, 1), (3, 6002)]);
}

#[test]
fn rows_are_dropped_by_what_follows_their_literal() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut builder = Builder::new().line_numbers(true);
    let mut expected = Vec::new();
    for doc in 0..30_000 {
        let verb = ["free", "alloc", "alloc_node", "free_all"][rng.usize(..4)];
        let (kind, suffix) = match rng.u16(..1000) {
            0..2 => ("cache", "_bulk"),
            2..50 => ("cache", ""),
            50..300 => ("page", "_bulk"),
            _ => ("page", ""),
        };
        let end = ["", "(", "\n"][rng.usize(..3)];
        builder.add("", format!("{kind}_{verb}{suffix}{end}")).unwrap();
        expected.extend(((kind, suffix) == ("cache", "_bulk")).then_some(doc));
    }
    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
    let rows = cover_sizes(&index, r"cache_\w+_bulk")[0];
    assert!(4 * rows < index.count("cache_").unwrap(), "{rows}");
    let lines = index.grep(&Grep::new(r"cache_\w+_bulk")).unwrap();
    assert!(lines.map(|line| line.unwrap().doc).eq(expected));
}

#[test]
fn two_literals_pick_the_documents_that_have_both() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut builder = Builder::new();
    for doc in 0..1000 {
        let mut word = |wanted: bool, word: &str| -> String {
            let letters = (0..200).map(|_| rng.lowercase());
            letters.chain(word.chars().filter(|_| wanted)).collect()
        };
        builder.add("", word(doc % 10 == 0, "FIRST") + &word(doc % 7 == 0, "SECOND")).unwrap();
    }
    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
    assert_eq!(cover_sizes(&index, "FIRST.*SECOND"), [100, 143]);
    assert_eq!(cover_sizes(&index, "FIRST.*e"), [100]);
    let lines = index.grep(&Grep::new("FIRST.*SECOND")).unwrap();
    assert!(lines.map(|line| line.unwrap().doc).eq((0..1000).step_by(70)));
}

#[test]
fn plans_are_as_narrow_as_the_pattern_allows() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut letter = |at: usize| if at.is_multiple_of(40) { '\n' } else { rng.lowercase() };
    let text: String = (0..400_000).map(&mut letter).collect();
    let mut builder = Builder::new().line_numbers(true);
    builder.add("", text + "\nneedle Needle 12-345 #7\n").unwrap();
    let index = Index::from_bytes(builder.write_to_vec().unwrap()).unwrap();
    let rows = |pattern| cover_sizes(&index, pattern).first().copied();
    assert_eq!(rows(r"^\w*needle\b.*"), Some(1));
    assert_eq!(rows("(?i)needle|#[0-9]"), Some(3));
    assert_eq!(rows("e.*(Needle|345)+.*e"), Some(2));
    // This pattern has no literal, so its cover comes from the automaton.
    assert_eq!(rows(r"\d{2}\W\d{3,}"), Some(1));
    assert_eq!(rows("e$"), Some(index.count("e\n").unwrap()));
    assert_eq!(rows("needle|e"), None);
    assert_eq!(rows("[a-z]{9}"), None);
}
