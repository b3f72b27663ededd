//! Lists of patterns in their formats and encodings.

use super::gzip;
use crate::support::{Folder, random_text, utf16, ways_of_saving};

#[test]
fn records_are_printed_by_name_however_they_are_saved() {
    let folder = Folder::indexed(&[("t", "ACGTAC é".as_bytes())]);
    for (name, text, counts) in [
        ("p.fa", ">left primer\nA\nC\n>empty\n>right\nGTA\n", "2\tleft\n1\tright\n"),
        ("p.fastq", "@left\nAC\n+\n@I\n@right\nGTA\n+\nIII\n", "2\tleft\n1\tright\n"),
        ("p.txt", "AC\né\n", "2\tAC\n1\té\n"),
    ] {
        for saved in ways_of_saving(text) {
            folder.write(name, saved);
            let run = folder.run(&format!("count x.bwix -f {name}"));
            assert_eq!((run.text(), &*run.stderr()), (counts, ""));
        }
    }
    let hits = "t\t0\t2\tleft\nt\t4\t6\tleft\nt\t2\t5\tright\n";
    assert_eq!(folder.run("locate x.bwix -f p.fa").text(), hits);
    folder
        .run("count x.bwix -f p.fa --hex --file-format fasta")
        .fails("--hex needs --file-format lines");
    folder.run("count x.bwix -f p.txt --file-format fasta").fails("p.txt: line 1: expected a");
}

#[test]
fn a_plain_list_may_start_like_a_record() {
    let (folder, list) = (Folder::indexed(&[("t", b">s @r AC")]), ">s\nAC\n");
    let run = folder.pipe(list, "count x.bwix -f -");
    assert_eq!(run.text(), "1\t>s\n1\tAC\n");
    assert!(run.stderr().contains("--file-format fasta"));
    assert_eq!(folder.pipe(list, "count x.bwix -f - --file-format fasta").text(), "1\ts\n");
    folder.write("p.fa", list);
    let run = folder.run("count x.bwix -f p.fa --file-format lines");
    assert_eq!((run.text(), &*run.stderr()), ("1\t>s\n1\tAC\n", ""));
    let run = folder.pipe("@r\nAC\n", "count x.bwix -f -");
    assert_eq!((run.text(), &*run.stderr()), ("1\t@r\n1\tAC\n", ""));
}

#[test]
fn a_blank_at_the_end_of_a_line_is_kept_with_one_note() {
    let (folder, list) = (Folder::indexed(&[("t", b"an an")]), "an\nan \r\n \n");
    let run = folder.pipe(list, "count x.bwix -f -");
    assert_eq!(run.text(), "2\tan\n1\tan \n1\t \n");
    assert!(run.stderr().starts_with("bwix: <stdin>: line 2: it ends in a blank"));
    assert_eq!(run.stderr().lines().count(), 1);
    assert_eq!(folder.pipe(list, "count x.bwix -f - --file-format lines").stderr(), "");
    assert_eq!(folder.pipe("61 \n", "count x.bwix -f - --hex").stderr(), "");
}

#[test]
fn many_records_keep_their_order() {
    let folder = Folder::indexed(&[("t", b"ACGT")]);
    let (mut list, mut counts) = (String::new(), String::new());
    for (number, pair) in random_text(13, 100_000, b"ACGT").chunks(2).enumerate() {
        let pair = str::from_utf8(pair).unwrap();
        list += &format!(">p{number}\n{pair}\n");
        counts += &format!("{}\tp{number}\n", u8::from("ACGT".contains(pair)));
    }
    assert!(
        folder.pipe(list, "count x.bwix -f - --file-format fasta --threads 3").text() == counts
    );
}

#[test]
fn other_encodings_are_named_and_not_guessed() {
    let folder = Folder::indexed(&[("t", "café a\0b\0 да".as_bytes())]);
    let run = folder.pipe(b"a\ncaf\xe9\n", "count x.bwix -f -");
    assert_eq!(run.bytes(), b"2\ta\n0\tcaf\xe9\n");
    assert!(run.stderr().starts_with("bwix: <stdin>: line 2: it is not UTF-8"));
    assert_eq!(folder.pipe(b"caf\xe9", "count x.bwix -f - --encoding latin1").text(), "1\tcafé\n");
    let unmarked = utf16("да\n", u16::to_le_bytes);
    assert!(folder.pipe(&unmarked, "count x.bwix -f -").stderr().contains("--encoding"));
    assert_eq!(folder.pipe(&unmarked, "count x.bwix -f - --encoding utf-16le").text(), "1\tда\n");

    // A UTF-16 string to search for is not a UTF-16 file.
    for list in ["a\0b\0", "a\0b\0\n"] {
        assert_eq!(folder.pipe(list, "count x.bwix -f -").text(), "1\ta\\x00b\\x00\n");
    }
    let run = folder.pipe(b"\xff\xfe\n", "count x.bwix -f - --encoding none");
    assert_eq!((run.bytes(), &*run.stderr()), (&b"0\t\xff\xfe\n"[..], ""));
}

#[test]
fn a_list_of_json_lines_finds_the_records_of_an_index() {
    let records = "{\"id\":\"q\",\"text\":\"caf\\u00e9\\n\"}\n{\"id\":\"r\",\"text\":\"no\"}\n";
    let folder = Folder::indexed(&[("t.jsonl", records.lines().next().unwrap().as_bytes())]);
    for saved in ways_of_saving(records) {
        folder.write("p.jsonl", saved);
        let run = folder.run("count x.bwix -f p.jsonl");
        assert_eq!((run.text(), &*run.stderr()), ("1\t1\n0\t2\n", ""));
    }
    folder.write("p.json.gz", gzip(records));
    for options in ["-f p.json.gz", "-f -", "-f - --file-format jsonl"] {
        let run = folder.pipe(records, &format!("count x.bwix {options} --name-field id"));
        assert_eq!(run.text(), "1\tq\n0\tr\n", "{options}");
    }
    assert_eq!(folder.run("count x.bwix -f p.json.gz").text(), "1\t1\n0\t2\n");
    folder.pipe(r#"{"q":"caf"}"#, "count x.bwix -f - --file-format jsonl").fails("--text-field");
    assert_eq!(folder.pipe(r#"{"q":"caf"}"#, "count x.bwix -f - --text-field q").text(), "1\t1\n");
    folder.run("count x.bwix -f p.jsonl --file-format lines --text-field q").fails("are for");
}

#[test]
fn a_list_that_may_not_be_what_it_seems_draws_a_note() {
    let folder = Folder::indexed(&[("t", b"an")]);
    for (name, list, note) in [
        ("p.txt", "{\"text\":\"an\"}\n", "--file-format jsonl"),
        ("p.jsonl", "{\"question\":\"an\"}\n", "--text-field"),
        ("p.txt", "[\n  \"an\"\n]\n", "it looks like JSON,"),
        ("p.jsonl", "// exported\n{\"text\":\"an\"}\n", "--file-format jsonl"),
        ("p.txt", "```jsonl\n{\"text\":\"an\"}\n```\n", "--file-format jsonl"),
        ("p.jsonl", "[\n{\"text\":\"an\"}\n]\n", "it looks like JSON,"),
        ("p.jsonl", "{\n  \"text\": \"an\"\n}\n", "it looks like JSON,"),
        ("p.txt", "a,an\nb,na\n", "it looks like CSV"),
        ("p.txt", "an;;\nna;;\n", "it looks like CSV"),
        ("p.txt", "a\tan\nb\tna\n", "it looks like CSV"),
        ("p.txt", "\"an\"\n\"na\"\n", "it looks like CSV"),
        ("p.txt", "{\\rtf1\\ansi an\\\nna}", "it is rich text"),
        ("p.txt", "PAR1\x15\x04", "it is Parquet"),
        ("p.txt", "an\n  na\n", "line 2: it starts with a blank"),
        ("p.txt", "an\u{a0}\n", "line 1: it has an invisible U+00A0"),
        ("p.txt", "an\n\u{feff}na\n", "line 2: it has an invisible U+FEFF"),
        ("p.txt", "an\n\x1a", "line 2: it has an invisible U+001A"),
    ] {
        folder.write(name, list);
        let run = folder.run(&format!("count x.bwix -f {name}"));
        assert!(run.stderr().contains(note), "{list:?}: {}", run.stderr());
        let meant = folder.run(&format!("count x.bwix -f {name} --file-format lines"));
        assert_eq!((meant.text(), &*meant.stderr()), (run.text(), ""), "{list:?}");
    }
    // What is called a table is read as one, unless it is said to be lines.
    folder.write("p.csv", "pattern\nan\n");
    let rows = |more| folder.run(&format!("count x.bwix -f p.csv {more}")).text().lines().count();
    assert_eq!((rows(""), rows("--file-format lines")), (1, 2));
    assert_eq!(folder.pipe("well, yes\nno, not\n", "count x.bwix -f -").stderr(), "");
}

#[test]
fn a_list_without_patterns_draws_a_note() {
    let folder = Folder::indexed(&[("t", b"an")]);
    for (format, list) in
        [("lines", ""), ("lines", "\r\n\n"), ("fasta", ">s\n"), ("jsonl", "{\"text\":null}")]
    {
        let run = folder.pipe(list, &format!("count x.bwix -f - --file-format {format}"));
        assert_eq!((run.text(), &*run.stderr()), ("", "bwix: <stdin>: it has no patterns\n"));
    }
}

#[test]
fn blanks_around_dna_are_dropped() {
    let folder = Folder::indexed(&[("g.fa", b">s\nGGATTACAG")]);
    for option in ["--both-strands", "--iupac"] {
        let clean = folder.pipe("GATTACA\nTAC\n", &format!("count x.bwix -f - {option}"));
        assert_eq!(clean.text(), "1\tGATTACA\n1\tTAC\n");
        let run = folder.pipe("GATTACA \r\n \n\tTAC\u{a0}", &format!("count x.bwix -f - {option}"));
        assert_eq!((run.text(), &*run.stderr()), (clean.text(), ""));
    }
}
