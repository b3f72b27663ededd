//! `lookup`, `info` and `verify` on sound files.

use crate::support::Folder;

#[test]
fn lookup_gives_the_tables_of_banana() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    for (option, values) in [
        ("", "6 5 3 1 0 4 2 "),
        ("--table sa", "6 5 3 1 0 4 2 "),
        ("--table isa", "4 3 6 2 5 1 0 "),
        ("--table psi", "4 0 5 6 3 1 2 "),
        ("--table lf", "1 5 6 4 0 2 3 "),
    ] {
        let run = folder.run(&format!("lookup x.bwix 0 1 2 3 4 5 6 {option}"));
        assert_eq!(run.text(), values.replace(' ', "\n"));
    }
    assert_eq!(folder.run("lookup x.bwix 2 --json").text(), "{\"entry\":2,\"value\":3}\n");
    folder.run("lookup x.bwix 0 7").fails("x.bwix: there is no row 7");
}

#[test]
fn info_describes_the_index_and_each_section() {
    let folder = Folder::new();
    folder.pipe("banana", "build -o x.bwix - --meta b=x=\"y\" --meta a=").bytes();
    let (bytes, run) = (folder.read("x.bwix"), folder.run("info x.bwix"));
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let lines: Vec<String> = run.text().lines().map(words).collect();
    let fields = "format version 1, profile fast, documents 1, rows 7, sample rate 32, levels 0, \
                  folds case no, metadata a=, metadata b=x=\"y\"";
    assert_eq!(lines[..9].join(", "), fields);

    let json = folder.run("info x.bwix --json");
    assert_eq!(json.text().lines().count(), 1);
    let metadata = r#""metadata":[{"key":"a","value":""},{"key":"b","value":"x=\"y\""}]"#;
    assert!(json.text().contains(metadata));
    for bwix::Section { tag, name, required, offset, len, .. } in
        bwix::Section::list(&bytes).unwrap()
    {
        let (tag, bits) = (tag.escape_ascii(), len as f64 * 8.0 / 7.0);
        assert!(lines.contains(&format!("{tag} {name} {len} {bits:.3}")), "{name}");
        let start = format!(r#"{{"tag":"{tag}","name":"{name}","required":{required},"#);
        let end = format!(r#""offset":{offset},"bytes":{len},"bits_per_symbol":{bits:.3}}}"#);
        assert!(json.text().contains(&(start + &end)), "{name}");
    }
    #[cfg(unix)]
    assert_eq!(folder.pipe(&bytes, "info /dev/stdin").text(), run.text());
}

#[test]
fn verify_shows_no_progress_without_a_terminal() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    for (option, verdict) in [("", "x.bwix: ok\n"), ("--quick", "x.bwix: checksums ok\n")] {
        let run = folder.run(&format!("verify x.bwix {option}"));
        assert_eq!((run.text(), &*run.stderr()), (verdict, ""));
    }
}
