//! `extract --jsonl` and `extract --cut`.

use bwix::{Builder, Index};

use crate::support::{Folder, ways_of_saving};

type Document<'a> = (&'a [u8], &'a [u8], &'a [(&'a str, &'a [u8])]);

/// A folder with `x.bwix`, which has documents that no input file could give.
fn indexed(documents: &[Document]) -> Folder {
    let mut builder = Builder::new();
    for &(name, text, fields) in documents {
        builder.add_with_fields(name, text, fields).unwrap();
    }
    let folder = Folder::new();
    folder.write("x.bwix", builder.write_to_vec().unwrap());
    folder
}

#[test]
fn a_build_reads_json_lines_back_to_the_same_documents() {
    let text = "\u{feff}\"NaN\" \\u0041 \0\r\n\x7f\u{2028}é😀 ".as_bytes();
    let fields = |values: [&'static [u8]; 4]| {
        Vec::from_iter(["text", "name", "_name", "a.b[]"].into_iter().zip(values))
    };
    let folder = indexed(&[
        (b"a\t\"b\"", text, &fields([b"1", b"null", b"{\"k\": [2]}", b"\n"])),
        (b"", b"", &fields([b"", b"", b"", b""])),
    ]);
    let run = folder.run("extract x.bwix --jsonl");
    assert!(run.stderr().contains("name is in `__name`") && run.stderr().contains("in `_text`"));
    folder.write("out.jsonl", run.bytes());
    let kept = "--keep-field text --keep-field name --keep-field _name --keep-field a.b[]";
    folder
        .run(&format!("build -o y.bwix out.jsonl --text-field _text --name-field __name {kept}"))
        .bytes();
    let documents = |file: &str| {
        let index = Index::from_bytes(folder.read(file)).unwrap();
        let mut all = Vec::from_iter(index.invert().map(Result::unwrap));
        for doc in 0..index.document_count() {
            all.push(index.document_name(doc).unwrap().into());
            for field in index.field_names().unwrap() {
                all.extend([field.into(), index.document_field(doc, field).unwrap().into()]);
            }
        }
        all
    };
    assert_eq!(documents("x.bwix"), documents("y.bwix"));
}

#[test]
fn json_lines_take_the_chosen_document_and_fields() {
    let folder = indexed(&[(b"a", b"banana", &[("u", b"1"), ("v", b"2")]), (b"b", b"fig", &[])]);
    let run = |options: &str| folder.run(&format!("extract x.bwix --jsonl {options}"));
    assert_eq!(run("--doc b").text().trim_end(), r#"{"name":"b","u":"","v":"","text":"fig"}"#);
    let chosen = run("--doc-number 0 --range 1..4 --field v --field v");
    assert_eq!(chosen.text().trim_end(), r#"{"name":"a","v":"2","text":"ana"}"#);
    run("--field w").fails("no field `w`");
    for options in ["--fasta", "--to d", "--region a"] {
        run(options).fails("cannot be used with");
    }
    folder.run("extract x.bwix --lossy").fails("--jsonl");
}

#[test]
fn bytes_that_are_not_utf8_are_refused_or_counted() {
    let folder = indexed(&[
        (b"a", "é è".as_bytes(), &[]),
        (b"b", b"caf\xe9!", &[]),
        (b"\xff", b"", &[]),
        (b"d", b"", &[("f", b"\xc3")]),
    ]);
    let run = folder.run("extract x.bwix --jsonl");
    run.fails("document 1, `b`, cannot be written as JSON: its text is not UTF-8 at offset 3");
    assert_eq!(run.0.stdout, "{\"name\":\"a\",\"f\":\"\",\"text\":\"é è\"}\n".as_bytes());
    folder.run("extract x.bwix --jsonl --doc-number 2").fails("its name is not UTF-8");
    folder.run("extract x.bwix --jsonl --doc d").fails("its field `f` is not UTF-8");
    let lossy = folder.run("extract x.bwix --jsonl --lossy");
    assert!(lossy.text().contains("caf\u{fffd}!") && lossy.stderr().contains("in 3 places"));

    let cut =
        |bed: &str, options: &str| folder.pipe(bed, &format!("extract x.bwix --cut - {options}"));
    assert!(cut("b\t3\t4", "--jsonl --doc b").text().contains("\"caf!\""));
    // The two halves that this leaves would make an `è`.
    cut("a\t1\t4", "--jsonl").fails("the cut at offset 1 splits a character");
    cut("a\t2\t4", "--jsonl").fails("the cut at offset 4 splits a character");
    assert_eq!(cut("a\t0\t1", "--doc a").bytes(), b"\xa9 \xc3\xa8");
}

#[test]
fn every_output_leaves_out_the_cuts() {
    let long = [&[b'A'; 70][..], b"CC"].concat();
    let folder = indexed(&[(b"a", b"GATTACA", &[]), (b"b", b"TT", &[]), (b"c", &long, &[])]);
    let bed = "track name=x\nc\t5\t15\na\t4\t6\n# no\t1\t2\nb\t0\t2\na\t1\t3\na\t2\t2\na\t3\t5\n";
    let letters = "A".repeat(60);
    for saved in ways_of_saving(bed) {
        folder.write("cut.bed", saved);
        assert_eq!(folder.run("extract x.bwix --cut cut.bed").text(), format!("GA{letters}CC"));
    }
    let run = |options: &str| folder.run(&format!("extract x.bwix --cut cut.bed {options}"));
    assert_eq!(run("--fasta").text(), format!(">a\nGA\n>b\n>c\n{letters}\nCC\n"));
    assert_eq!(run("--doc a --range 2..").text(), "A");
    run("--to d").bytes();
    assert_eq!([folder.read("d/a"), folder.read("d/b")], [&b"GA"[..], b""]);
    let json = run("--jsonl");
    assert_eq!(json.text().lines().nth(1), Some(r#"{"name":"b","text":""}"#));
    assert!(json.stderr().contains("leave 1 document with an empty text"));
    assert!(folder.pipe("", "extract x.bwix --cut -").stderr().contains("nothing is cut"));
}

#[test]
fn what_repeats_prints_is_cut_whatever_the_names() {
    let names: [&[u8]; 10] = [
        b"first",
        b"#channel",
        b"",
        b"track 1",
        b"a\tb\n",
        b"a\\tb\\n",
        b" x 1 2 ",
        b"\xff",
        b"{\"doc\":0}",
        b"browser",
    ];
    let folder = indexed(&names.map(|name| (name, &b"same"[..], &[][..])));
    for format in ["", "--json"] {
        let cuts = folder.run(&format!("repeats x.bwix --min-length 4 --keep-first {format}"));
        assert_eq!(folder.pipe(cuts.bytes(), "extract x.bwix --cut -").text(), "same");
    }
}

#[test]
fn a_bad_cut_names_its_line_before_anything_is_printed() {
    let folder = indexed(&[(b"a", b"banana", &[]), (b"s", b"fig", &[]), (b"s", b"fig", &[])]);
    for (line, message) in [
        ("z\t0\t1", "no document is named `z`"),
        ("a\t0\t7", "it goes past the end of `a`, at 6"),
        ("a\t3\t2", "it ends before it starts"),
        ("s\t0\t1", "2 documents are named `s`: 1, 2; `bwix repeats --json`"),
        (r#"{"doc":1,"name":"a","start":0,"end":1}"#, "document 1 is named `s`, not `a`"),
        (r#"{"doc":3,"start":0,"end":1}"#, "there is no document 3"),
        (r#"{"doc":1,"start":0,"end":4}"#, "it goes past the end of `s`"),
        (r#"{"doc":1,"start":2,"end":1}"#, "it ends before it starts"),
        (r#"{"name":"a","start":0,"end":1}"#, "a range in JSON has the numbers"),
    ] {
        let run = folder.pipe(format!("a\t0\t1\n{line}\na\t1\t2\n"), "extract x.bwix --cut -");
        assert!(run.fails(message).fails("line 2").0.stdout.is_empty());
    }
    let cuts = folder.run("repeats x.bwix --min-length 3 --json");
    assert_eq!(folder.pipe(cuts.bytes(), "extract x.bwix --cut -").text(), "b");
}
