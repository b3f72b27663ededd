//! Files whose text cannot be searched as it is stored: they are read, or draw a note.

use super::gzip;
use crate::support::Folder;

const RECORD: &str = "{\"text\":\"caf\\u00e9\"}\n";

#[test]
fn compressed_json_is_read_as_records_if_it_has_them() {
    let folder = Folder::new();
    let long = format!("{{\"url\":\"{}\",\"text\":\"caf\\u00e9\"}}\n", "u".repeat(100_000));
    for records in [RECORD, &long, &format!("\u{feff}\r\n{RECORD}")] {
        folder.write("c.json.gz", gzip(records));
        for option in ["", "--decompress"] {
            folder.run(&format!("build -o x.bwix c.json.gz {option}")).bytes();
            assert_eq!(folder.run("extract x.bwix").text(), "café");
        }
    }
    let indented = "{\n  \"text\": \"a\"\n}\n";
    folder.write("c.json.gz", gzip(indented));
    folder.run("build -o x.bwix c.json.gz --decompress").bytes();
    assert_eq!(folder.run("extract x.bwix").text(), indented);

    folder.write("c.json.gz", gzip(long.replace("text", "body")));
    assert!(folder.run("build -o x.bwix c.json.gz --decompress").stderr().contains("--text-field"));
    folder.run("build -o x.bwix c.json.gz --text-field body").bytes();
    assert_eq!(folder.documents(), "1=café");
}

#[test]
fn a_folder_of_records_draws_one_note_with_the_flags_that_read_it() {
    let folder = Folder::new();
    ["d/a.jsonl.gz", "d/b.jsonl.gz"].iter().for_each(|name| folder.write(name, gzip(RECORD)));
    for option in ["", "--decompress"] {
        let notes = folder.run(&format!("build -o x.bwix d {option}")).stderr();
        assert!(notes.contains("--format jsonl") && notes.contains("1 more like it"), "{notes}");
    }
    assert!(folder.run("build -o x.bwix d --format jsonl").stderr().starts_with("bwix: indexed"));
    assert_eq!(folder.run("count x.bwix café").text(), "2\tcafé\n");
}

#[test]
fn a_packed_format_that_is_not_read_is_named() {
    let folder = Folder::new();
    let tar = [&b"a.txt"[..], &[0; 252], b"ustar\x0000"].concat();
    for (name, start, what) in [
        ("f", &b"PK\x03\x04\x14\0"[..], "a zip archive"),
        ("f", b"PAR1\x15\x04", "Parquet data"),
        ("f", b"ARROW1\0\0", "Arrow data"),
        ("f", b"%PDF-1.7\n", "a PDF document"),
        ("f", b"7z\xbc\xaf\x27\x1c\0\x04", "a 7z archive"),
        ("f", b"\x04\x22\x4d\x18\x64\x40", "lz4 data"),
        ("f", b"SQLite format 3\0", "SQLite data"),
        ("f", &tar, "a tar archive"),
        ("f", &gzip(&tar), "a tar archive"),
        ("f", &gzip("BAM\x01"), "BAM data"),
        ("f", &gzip(gzip("a")), "compressed twice"),
        ("f.br", b"\x1b\x03\0\xf8\xa5\x40\x42\x02", "Brotli data"),
    ] {
        folder.write(name, start);
        let build = format!("build -o x.bwix {name} --decompress");
        let notes = folder.run(&build).stderr();
        assert!(notes.contains(&format!("it is {what}")), "{what}: {notes}");
        let notes = folder.run(&format!("{build} --format raw")).stderr();
        assert!(notes.starts_with("bwix: indexed"), "{what}: {notes}");
    }
    folder.pipe("PAR1\x15\x04", "build -o x.bwix - --format jsonl").fails("it is Parquet data");
    assert!(
        folder.pipe("PAR1 is a gene", "build -o x.bwix -").stderr().starts_with("bwix: indexed")
    );
}

#[test]
fn an_index_as_input_draws_a_note_with_the_command_that_joins_indexes() {
    let folder = Folder::indexed(&[("t", b"banana")]);
    folder.write("set/a.bwix", folder.read("x.bwix"));
    for inputs in ["x.bwix set/a.bwix", "set"] {
        let notes = folder.run(&format!("build -o y.bwix {inputs}")).stderr();
        assert_eq!(
            notes.matches("it is a bwix index; `bwix manifest` joins").count(),
            1,
            "{notes}"
        );
    }
    folder.run("build -o y.bwix x.bwix --format jsonl").fails("it is a bwix index");
}

#[test]
fn a_named_file_of_a_structured_kind_draws_one_note() {
    let folder = Folder::new();
    for (name, text, what) in [
        ("d/a.json", r#"[{"text":"caf\u00e9"}]"#, "it is JSON, with keys and escapes"),
        ("d/a.HTML", "<p>caf&eacute;</p>", "it is HTML or XML"),
        ("d/a.csv", "id,text\n1,\"a \"\"b\"\"\"\n", "it is a table"),
        ("d/a.gbk", "ORIGIN\n 1 gatcctccat atacaacggt\n//\n", "convert it to FASTA"),
    ] {
        folder.write(name, text);
        let notes = folder.run(&format!("build -o x.bwix {name}")).stderr();
        assert!(notes.contains(what) && notes.lines().count() == 2, "{notes}");
        assert_eq!(folder.documents(), format!("{name}={text}"));
        for silent in [&format!("{name} --format raw"), "d"] {
            let notes = folder.run(&format!("build -o x.bwix {silent}")).stderr();
            assert!(notes.starts_with("bwix: indexed"), "{notes}");
        }
    }
}
