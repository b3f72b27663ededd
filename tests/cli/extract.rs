//! `extract`.

use crate::support::{Folder, random_text};

#[test]
fn a_document_and_a_range_can_be_chosen() {
    let folder = Folder::indexed(&[("a", b"banana"), ("e", b""), ("m", b"mississippi")]);
    for (options, text) in [
        ("", "bananamississippi"),
        ("--doc m", "mississippi"),
        ("--doc e", ""),
        ("--doc-number 0", "banana"),
        ("--doc a --range 1..4", "ana"),
        ("--doc a --range ..2", "ba"),
        ("--doc a --range 4..", "na"),
        ("--doc a --range ..", "banana"),
        ("--doc a --range 6..6", ""),
    ] {
        assert_eq!(folder.run(&format!("extract x.bwix {options}")).text(), text, "{options}");
    }
    for (options, message) in [
        ("--doc z", "x.bwix: no document is named `z`"),
        ("--doc-number 3", "x.bwix: there is no document 3"),
        ("--range 1..2", "x.bwix: it has 3 documents, so --range needs --doc"),
        ("--doc a --range 1..7", "past the end of `a`, which has 6 bytes"),
        ("--doc a --range 7..", "past the end"),
        ("--doc a --range 3..2", "ends before it starts"),
        ("--doc a --range 1-2", "a range looks like"),
    ] {
        folder.run(&format!("extract x.bwix {options}")).fails(message);
    }
}

#[test]
fn a_repeated_name_asks_for_the_number() {
    let folder = Folder::indexed(&[("a.fa", b">s\nAC\n>t\nG\n>s\nTT\n")]);
    let choice = "are named `s`: 0, 2; `bwix info --documents` lists them, and --doc-number";
    folder.run("extract x.bwix --doc s").fails(choice);
    assert_eq!(folder.run("extract x.bwix --doc-number 2").text(), "TT");
}

#[test]
fn an_index_without_samples_still_extracts() {
    let folder = Folder::new();
    folder.pipe("banana", "build -o x.bwix --sample 0 -").bytes();
    assert_eq!(folder.run("extract x.bwix --range 1..4").text(), "ana");
}

#[test]
fn large_output_stays_in_order_and_keeps_its_line_width() {
    let lengths = [70, 0, 1_200_000, 120, 1];
    let sequences = lengths.map(|len| random_text(len as u64, len, b"ACGT"));
    let mut fasta = Vec::new();
    for (i, sequence) in sequences.iter().enumerate() {
        fasta.extend(format!(">s{i}\n").bytes());
        sequence.chunks(60).for_each(|line| fasta.extend([line, b"\n"].concat()));
    }
    let folder = Folder::indexed(&[("a.fa", &fasta)]);
    assert!(folder.run("extract x.bwix").bytes() == sequences.concat());
    assert!(folder.run("extract x.bwix --fasta").bytes() == fasta);
    let part = [b">s2:5-9\n", &sequences[2][5..9], b"\n"].concat();
    assert_eq!(folder.run("extract x.bwix --fasta --doc s2 --range 5..9").bytes(), part);
}

#[test]
fn text_with_line_breaks_is_not_printed_as_fasta() {
    Folder::indexed(&[("a", b"two\nlines")]).run("extract x.bwix --fasta").fails("line breaks");
}

#[test]
fn stored_text_and_limits_change_no_output() {
    let text = random_text(1, 300_000, b"abc \n");
    let folder = Folder::indexed(&[("a", &text)]);
    folder.run("build -o t.bwix a --store-text").bytes();
    assert!(folder.run("info t.bwix").text().contains("TEXT"));
    let lines = folder.run("grep x.bwix a.c").bytes().to_vec();
    for index in ["t.bwix", "x.bwix --max-memory 0", "x.bwix --max-memory 1.5G"] {
        assert!(folder.run(&format!("extract {index} --threads 3")).bytes() == text);
        assert!(folder.run(&format!("grep {index} a.c -j 3")).bytes() == lines);
        assert!(folder.run(&format!("verify {index}")).text().ends_with(": ok\n"));
    }
    folder.run("build -o t.bwix a --store-text --sample 0").fails("stored text needs samples");
}

#[test]
fn a_fasta_header_holds_no_control_byte_and_tells_names_apart() {
    let folder = Folder::new();
    let record =
        |name: &str, value: &str| format!(r#"{{"text":"AC","id":"{name}","u":"{value}"}}"#);
    let records =
        [record(r"a\tb", r"\u001b[1m"), record(r"a\\tb", r"x\ty"), record(r"c\\d", r"\\e")];
    folder.write("a.jsonl", records.join("\n"));
    folder.run("build -o x.bwix a.jsonl --name-field id --keep-field u").bytes();
    let printed = folder.run("extract x.bwix --fasta --field u");
    let headers = Vec::from_iter(printed.text().lines().step_by(2));
    assert_eq!(headers, [r">a\tb \x1b[1m", r">a\\tb x\ty", r">c\d \e"]);
}
