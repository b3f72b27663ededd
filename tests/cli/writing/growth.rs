//! The instructions of a whole build, counted by Valgrind, at one size and at ten times that.

use crate::support::{Folder, random_text};

/// Makes a text of this length.
type Text = fn(usize) -> Vec<u8>;

fn instructions(folder: &Folder, text: &[u8], options: &str) -> u64 {
    folder.write("t", text);
    folder.instructions(&format!("build -o x.bwix t {options}"))
}

fn fibonacci(len: usize) -> Vec<u8> {
    let mut word = b"ab".to_vec();
    let mut earlier = 1;
    while word.len() < len {
        let shorter = std::mem::replace(&mut earlier, word.len());
        word.extend_from_within(..shorter);
    }
    word[..len].to_vec()
}

#[test]
#[ignore = "needs valgrind"]
fn ten_times_the_worst_input_takes_about_ten_times_the_work() {
    const TREE: &str = "--lcp --levels 4";
    let folder = Folder::new();
    let fixed = instructions(&folder, b"a", "");
    let cases: [(&str, Text, &str); 6] = [
        ("one run", |len| vec![b'a'; len], TREE),
        ("Fibonacci word", fibonacci, TREE),
        ("two copies", |len| random_text(1, len / 2, b"ACGT").repeat(2), "--lcp --profile small"),
        ("all bytes", |len| random_text(2, len, &Vec::from_iter(0..=255)), TREE),
        ("equal lines", |len| b"a\n".repeat(len / 2), "--format lines --lcp --document-array"),
        ("many shards", |len| b"a\n".repeat(len / 2), "--format lines --max-memory 21M"),
    ];
    for (name, text, options) in cases {
        let [short, long] =
            [30_000, 300_000].map(|len| instructions(&folder, &text(len), options) - fixed);
        eprintln!("{name}: {short} and {long}");
        assert!(long < 13 * short, "{name}: {short} and {long}");
    }
}
