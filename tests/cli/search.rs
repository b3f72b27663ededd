//! `count` and `locate`.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, Run, random_text, scan};

fn bed(files: &[(&str, &[u8])], patterns: &[&str]) -> String {
    let mut records = String::new();
    for pattern in patterns {
        for (name, text) in files {
            for at in scan(text, pattern.as_bytes()) {
                records += &format!("{name}\t{at}\t{}\t{pattern}\n", at + pattern.len());
            }
        }
    }
    records
}

#[test]
fn answers_come_in_the_order_of_the_patterns() {
    let folder = Folder::indexed(&[("z", b"banana"), ("e", b""), ("a", b"nab-")]);
    assert_eq!(
        folder.run("count x.bwix na x ana an -- -").text(),
        "3\tna\n0\tx\n2\tana\n2\tan\n1\t-\n"
    );
    let hits = "z\t2\t4\tna\nz\t4\t6\tna\na\t0\t2\tna\nz\t0\t1\tb\na\t2\t3\tb\n";
    assert_eq!(folder.run("locate x.bwix na x b").text(), hits);
    assert_eq!(Run::of(folder.command("count x.bwix").arg("")).text(), "13\t\n");
    assert_eq!(folder.run("count x.bwix --json na").text(), "{\"count\":3,\"pattern\":\"na\"}\n");
    let record = r#"{"doc":2,"name":"a","start":1,"end":3,"pattern":"ab"}"#;
    assert_eq!(folder.run("locate x.bwix --json ab").text().trim_end(), record);
}

#[test]
fn only_locate_fails_by_finding_nothing() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    assert_eq!(folder.run("count x.bwix x").text(), "0\tx\n");
    let Run(output) = folder.run("locate x.bwix x");
    assert_eq!((output.status.code(), output.stdout.len(), output.stderr.len()), (Some(1), 0, 0));

    folder.run("build -o x.bwix a --sample 0").bytes();
    assert_eq!(folder.run("count x.bwix a").text(), "3\ta\n");
    folder.run("locate x.bwix x").fails("bwix: x.bwix: ").fails("--sample");
}

#[test]
fn binary_patterns_are_taken_in_hex_and_printed_on_one_line() {
    let folder = Folder::indexed(&[("a", b"ox\0fox\0\xff\t\n\r\\\x1b\x7f")]);
    assert_eq!(folder.run("locate x.bwix --hex 00Ff").text(), "a\t6\t8\t00Ff\n");
    assert_eq!(folder.pipe("6f 78\n00\n", "count x.bwix --hex -f -").text(), "2\t6f 78\n2\t00\n");
    let controls = Run::of(folder.command("count x.bwix").arg("\t\n\r\\\x1b\x7f"));
    assert_eq!(controls.text(), concat!("1\t", r"\t\n\r\\\x1b\x7f", "\n"));
    let record = r#"{"count":1,"pattern":"\u0000�","pattern_hex":"00ff"}"#;
    assert_eq!(folder.pipe(b"\0\xff", "count x.bwix --json -f -").text().trim_end(), record);

    folder.run("count x.bwix --hex 6f7").fails("`6f7` is not pairs of hexadecimal digits");
    folder.write("list", "6f\r\n".repeat(100_000) + "\r\n+f\r\n");
    folder.run("count x.bwix --hex -f list").fails("bwix: list: line 100002: `+f`");
}

#[test]
fn a_list_may_be_saved_in_any_way() {
    let folder = Folder::indexed(&[("a", b"an an")]);
    for list in ["an\nn \n", "an\nn ", "\u{feff}an\r\nn \r\n", "an\rn \r", "\nan\n\n\nn \n\n"] {
        assert_eq!(folder.pipe(list, "count x.bwix -f -").text(), "2\tan\n1\tn \n", "{list:?}");
    }
    assert_eq!(folder.pipe("", "count x.bwix -f -").text(), "");
    let long = "an".repeat(200_000);
    assert!(folder.pipe(&long, "count x.bwix -f -").text() == format!("0\t{long}\n"));
}

#[test]
fn a_line_from_a_pipe_is_answered_before_the_next_comes() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    let mut child = folder.start("count x.bwix -f -");
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (pattern, answer) in [("a\n", "3\ta"), ("na\n", "2\tna")] {
        child.stdin.as_ref().unwrap().write_all(pattern.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    Run::finish(child).bytes();
}

#[test]
fn a_long_list_keeps_its_order_on_any_number_of_threads() {
    let text = random_text(6, 20_000, b"acgt");
    let folder = Folder::indexed(&[("t", &text)]);
    let mut offsets: HashMap<&[u8], Vec<usize>> = HashMap::new();
    text.windows(8).enumerate().for_each(|(at, word)| offsets.entry(word).or_default().push(at));
    let (mut list, mut counts, mut hits) = (String::new(), String::new(), String::new());
    for word in random_text(7, 8 * 100_000, b"acgt").chunks(8) {
        let found = offsets.get(word).map_or(&[][..], Vec::as_slice);
        let word = str::from_utf8(word).unwrap();
        list += &format!("{word}\n");
        counts += &format!("{}\t{word}\n", found.len());
        hits.extend(found.iter().map(|at| format!("t\t{at}\t{}\t{word}\n", at + 8)));
    }
    folder.write("list", &list);
    for threads in [1, 5] {
        assert!(folder.run(&format!("count x.bwix -f list --threads {threads}")).text() == counts);
        assert!(folder.run(&format!("locate x.bwix -f list --threads {threads}")).text() == hits);
    }
    assert!(folder.pipe(&list, "count x.bwix -f -").text() == counts);
    assert!(folder.pipe(&list, "locate x.bwix -f -").text() == hits);
}

#[test]
fn frequent_patterns_are_sorted_too() {
    // `a` is sorted in a bit for each position, and the long pattern in a list.
    let (first, long) = (random_text(8, 90_000, b"ab"), "c".repeat(3000));
    let second = [random_text(9, 10_000, b"ab"), vec![b'c'; 4000]].concat();
    let files = [("1", &first[..]), ("2", b""), ("3", &second[..])];
    let (folder, patterns) = (Folder::indexed(&files), ["abba", "a", "bbbbbb", &long, "ac"]);
    let hits = bed(&files, &patterns);
    for threads in [1, 3] {
        let mut command = folder.command(&format!("locate x.bwix --threads {threads}"));
        assert!(Run::of(command.args(patterns)).text() == hits);
    }
}

#[test]
fn max_hits_limits_each_pattern() {
    let text = [&random_text(10, 80_000, b"ab")[..], b"z"].concat();
    let folder = Folder::indexed(&[("t", &text)]);
    for most in [1, 7, 35_000] {
        let run = folder.run(&format!("locate x.bwix a z --max-hits {most}"));
        let records = run.text().strip_suffix("t\t80000\t80001\tz\n").unwrap().lines();
        let offsets: Vec<usize> =
            records.map(|record| record.split('\t').nth(1).unwrap().parse().unwrap()).collect();
        assert_eq!(offsets.len(), most);
        assert!(offsets.is_sorted_by(|a, b| a < b) && offsets.iter().all(|&at| text[at] == b'a'));
        assert_eq!(run.stderr(), "bwix: --max-hits left out hits of 1 pattern\n");
    }
}
