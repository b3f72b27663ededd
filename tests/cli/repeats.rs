//! `stats`, `repeats`, `match` and `lookup --table lcp`.

use crate::support::{Folder, random_text, scan};

fn with_lcp(files: &[(&str, &[u8])]) -> Folder {
    let folder = Folder::indexed(files);
    let names: Vec<_> = files.iter().map(|file| file.0).collect();
    folder.run(&format!("build --lcp -o lcp.bwix {}", names.join(" "))).bytes();
    folder
}

#[test]
fn banana() {
    let folder = with_lcp(&[("b", b"banana")]);
    assert_eq!(folder.run("lookup lcp.bwix --table lcp 1 2 3 4 5 6").text(), "0\n1\n3\n0\n0\n2\n");
    assert_eq!(
        folder.run("stats lcp.bwix --json").text(),
        concat!(
            r#"{"longest_repeat":3,"longest_repeat_at":[{"doc":0,"name":"b","start":1,"end":4},"#,
            r#"{"doc":0,"name":"b","start":3,"end":6}],"distinct_substrings":15,"bwt_runs":5,"#,
            "\"factors\":4}\n"
        )
    );
    let text = folder.run("stats lcp.bwix --no-factors").text().to_owned();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(
        words,
        "longest repeat 3 at 1..4 of b at 3..6 of b distinct substrings 15 BWT runs 5"
    );
}

#[test]
fn an_empty_text_has_no_repeat() {
    let folder = with_lcp(&[("empty", b"")]);
    let start = r#"{"longest_repeat":0,"longest_repeat_at":[],"distinct_substrings":0,"#;
    assert!(folder.run("stats lcp.bwix --json").text().starts_with(start));
    assert_eq!(folder.run("repeats lcp.bwix").text(), "");
}

#[test]
fn repeats_are_merged_within_each_document() {
    let folder = with_lcp(&[("a", b"xx-hello-world"), ("b", b"world+hello"), ("c", b"hell")]);
    let expected = "a\t3\t8\na\t9\t14\nb\t0\t5\nb\t6\t11\n";
    assert_eq!(folder.run("repeats lcp.bwix --min-length 5").text(), expected);
    assert_eq!(folder.run("repeats x.bwix --min-length 5").text(), expected);
    let json = folder.run("repeats lcp.bwix --min-length 4 --json");
    assert_eq!(json.text().lines().last(), Some(r#"{"doc":2,"name":"c","start":0,"end":4}"#));
    folder.run("repeats lcp.bwix --min-length 0").fails("--min-length");
}

#[test]
fn a_missing_section_names_the_flag() {
    let folder = Folder::indexed(&[("b", b"banana")]);
    for command in ["stats x.bwix", "lookup x.bwix --table lcp 1"] {
        folder.run(command).fails("build it with --lcp");
    }
    folder.run("build --lcp --sample 0 -o y.bwix b").fails("needs samples");
    folder.run("build --sample 0 -o y.bwix b").bytes();
    folder.run("match y.bwix ana").fails("--sample");
}

#[test]
fn matches_and_their_columns() {
    let folder = with_lcp(&[("b", b"banana")]);
    folder.write("essay", "ban\nnan");
    for index in ["x.bwix", "lcp.bwix"] {
        let run = |arguments: &str| folder.run(&format!("match {index} {arguments}"));
        assert_eq!(run("bandana").text(), "bandana\t0\t3\t1\tb\t0\nbandana\t4\t7\t2\tb\t3\n");
        assert_eq!(run("bandana --min-length 4").text(), "");
        let whole = run("-f essay --file-format whole");
        assert_eq!(whole.text(), "essay\t0\t3\t1\tb\t0\nessay\t4\t7\t1\tb\t2\n");
        assert_eq!(
            run("--json xna").text().trim_end(),
            r#"{"pattern":"xna","start":1,"end":3,"count":2,"doc":0,"name":"b","offset":4}"#
        );
        run("-f essay --file-format whole --hex").fails("as they are");
    }
}

#[test]
fn reads_match_as_a_scan_says() {
    let genome = random_text(1, 5000, b"ACGT");
    let folder = with_lcp(&[("g", &genome)]);
    let read = |number: usize| {
        let mut read = genome[number * 97..][..60].to_vec();
        read[number] = b"ACGTN"[number % 5];
        read
    };
    let record = |n| format!(">{n}\n{}\n", String::from_utf8(read(n)).unwrap());
    folder.write("reads.fa", (0..40).map(record).collect::<String>());
    let mut expected = Vec::new();
    for (number, read) in (0..40).map(read).enumerate() {
        let mut last_end = 0;
        for start in 0..60 {
            let occurs = |&end: &usize| !scan(&genome, &read[start..end]).is_empty();
            let end = (last_end.max(start)..=60).take_while(occurs).last().unwrap();
            if end > last_end && end - start >= 8 {
                expected
                    .push((format!("{number}\t{start}\t{end}"), scan(&genome, &read[start..end])));
            }
            last_end = end;
        }
    }
    let run = folder.run("match lcp.bwix -f reads.fa --min-length 8");
    assert_eq!(run.text(), folder.run("match x.bwix -f reads.fa --min-length 8").text());
    assert_eq!(run.text().lines().count(), expected.len());
    for (line, (place, offsets)) in run.text().lines().zip(expected) {
        let offset = line.strip_prefix(&format!("{place}\t{}\tg\t", offsets.len())).unwrap();
        assert!(offsets.contains(&offset.parse().unwrap()), "{line}");
    }
}
