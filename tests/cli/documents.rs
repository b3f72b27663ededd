//! `search`, `--by`, `--random` and the document array on the command line.

use crate::support::{Folder, random_text};

fn recipes(options: &str) -> Folder {
    let folder = Folder::new();
    let lines = [
        r#"{"id": "pie", "title": "Pie", "by": "Ann", "text": "apples, apples, apples and butter"}"#,
        r#"{"id": "tart", "title": "Apple tart", "by": "Bo", "text": "butter and an\tapple"}"#,
        r#"{"id": "salad", "title": "Salad", "by": "Ann", "text": "nuts"}"#,
    ];
    folder.write("r.jsonl", lines.join("\n"));
    let fields = "--name-field id --keep-field title --keep-field by";
    folder.run(&format!("build -o x.bwix r.jsonl {fields} {options}")).bytes();
    folder
}

#[test]
fn search_gives_the_same_lines_whatever_the_index_stores() {
    for options in
        ["", "--store-text", "--document-array", "--document-array --by by", "--profile runs"]
    {
        let folder = recipes(options);
        let search =
            |arguments| folder.run(&format!("search x.bwix {arguments}")).text().to_owned();
        assert_eq!(search("apple butter"), "pie\t4\ntart\t2\n");
        assert_eq!(search("--any nut tart an"), "pie\t1\ntart\t2\nsalad\t1\n");
        assert_eq!(search("apple --not apples"), "tart\t1\n");
        assert_eq!(search("--not apple"), "salad\t0\n");
        assert_eq!(search("--count apple"), "2\n");
        assert_eq!(search("--top 1 apple --context 3 --field by"), "tart\t1\tan\\tapple\tBo\n");
        assert_eq!(search("--top 1 apple --title-field by"), "pie\t3\n");
        assert_eq!(search("--by by apple nuts"), "Ann\t4\n");
        let json = r#"{"value":"Ann","doc":2,"name":"salad","hits":1,"snippet":"nuts","snippet_start":0,"start":1,"end":4}"#;
        assert_eq!(search("--by by uts --json --context 1").trim_end(), json);
    }
}

#[test]
fn search_says_what_it_has_not_found_and_what_it_cannot_do() {
    let folder = recipes("");
    let none = folder.run("search x.bwix apple nuts --count --json");
    assert_eq!((none.0.status.code(), &none.0.stdout[..]), (Some(1), &b"{\"count\":0}\n"[..]));
    let ranked = folder.run("search x.bwix nuts --top 5 --json");
    assert!(ranked.text().starts_with(r#"{"doc":2,"name":"salad","hits":1,"score":1.4"#));
    folder.run("search x.bwix a --by author").fails("no field `author`, but it has `title`, `by`");
    folder.run("search x.bwix a --count --top 2").fails("cannot be used with");
    folder.run("count x.bwix a --matrix").fails("--by");
    folder.run("build -o y.bwix r.jsonl --by by").fails("--document-array");
    folder.write("plain", "text");
    folder
        .run("build -o y.bwix plain --document-array --by lang")
        .fails("`lang`, which no document has");
}

fn other_strand(bases: &[u8]) -> Vec<u8> {
    bases
        .iter()
        .rev()
        .map(|base| b"TGCA"[b"ACGT".iter().position(|it| it == base).unwrap()])
        .collect()
}

/// Three assemblies that all have `contig_1`. The gene is whole in `a`, on the other strand and in
/// two contigs in `b`, and missing from `c`.
fn assemblies(options: &str) -> (Folder, String) {
    let text = |bases: &[u8]| String::from_utf8(bases.to_vec()).unwrap();
    let gene = random_text(1, 100, b"ACGT");
    let reverse = other_strand(&gene);
    let folder = Folder::new();
    folder.write("g/a.fa", format!(">contig_1\nNN{}\n", text(&gene)));
    let [first, second] = [&reverse[..40], &reverse[50..]].map(text);
    folder.write("g/b.fa", format!(">contig_1\n{first}\n>contig_2\n{second}\n"));
    folder.write("g/c.fa", format!(">contig_1\n{}\n", text(&random_text(2, 100, b"ACGT"))));
    folder.write("gene.fa", format!(">bla\n{}\n>none\n{}\n", text(&gene), "AC".repeat(20)));
    let built = folder.run(&format!("build -o x.bwix --format fasta g {options}"));
    assert!(!built.stderr().contains("repeated"), "{}", built.stderr());
    (folder, text(&gene))
}

#[test]
fn counts_overlaps_and_matches_go_by_sample() {
    for options in
        ["--keep-field @file", "--keep-field @file --document-array", "--document-array --by @file"]
    {
        let (folder, gene) = assemblies(options);
        let run =
            |arguments: &str| folder.run(&format!("{arguments} --by @file")).text().to_owned();
        let [start, middle] = [&gene[..31], &gene[40..71]];
        let count = format!("count x.bwix --both-strands {start} {middle}");
        assert_eq!(
            run(&count),
            format!("1\t{start}\tg/a.fa\n1\t{start}\tg/b.fa\n1\t{middle}\tg/a.fa\n")
        );
        let header = "pattern\tg/a.fa\tg/b.fa\tg/c.fa\n";
        assert_eq!(
            run(&format!("{count} --matrix")),
            format!("{header}{start}\t1\t1\t0\n{middle}\t1\t0\t0\n")
        );

        let overlap = "overlap x.bwix -f gene.fa --min-length 20 --both-strands";
        assert_eq!(run(overlap), "bla\t1.0000\t100\t100\tg/a.fa\nbla\t0.9000\t90\t100\tg/b.fa\n");
        let fractions = "bla\t1.0000\t0.9000\t0.0000\nnone\t0.0000\t0.0000\t0.0000\n";
        assert_eq!(run(&format!("{overlap} --matrix")), format!("{header}{fractions}"));

        let read = format!("match x.bwix --min-length 20 --both-strands {start}N{middle}A ACACAC");
        let name = format!("{start}N{middle}A");
        let longest = if gene.as_bytes()[71] == b'A' { 64 } else { 63 };
        let lines = format!(
            "{name}\t0\t31\t1\tg/a.fa\n{name}\t0\t31\t1\tg/b.fa\n{name}\t32\t{longest}\t1\tg/a.fa\n"
        );
        assert_eq!(run(&read), lines);
        let read = format!("match x.bwix --min-length 20 --both-strands {start}N ACAC");
        assert_eq!(
            run(&format!("{read} --longest")),
            format!("{start}N\t0\t31\t2\tg/a.fa\t1\tg/b.fa\t1\nACAC\t0\t0\t0\n")
        );
        assert_eq!(
            run(&format!("{read} --matrix")),
            format!("{header}{start}N\t31\t31\t0\nACAC\t0\t0\t0\n")
        );
    }
}

#[test]
fn a_gene_on_the_other_strand_needs_both_strands_and_a_note_says_so() {
    let (folder, gene) = assemblies("--keep-field @file");
    let reverse = String::from_utf8(other_strand(&gene.as_bytes()[30..70])).unwrap();
    let overlap = format!("overlap x.bwix {reverse} --min-length 30 --documents 1");
    let one = folder.run(&overlap);
    assert!(
        one.text().contains("\t0.0000\t") && one.stderr().contains("--both-strands adds the other")
    );
    let both = folder.run(&format!("{overlap} --both-strands --json"));
    assert!(
        both.text().contains(r#""covered":40,"#)
            && both.text().contains(r#""offset":32,"strand":"-""#)
    );
    assert_eq!(both.stderr(), "");
    folder.run("overlap x.bwix whale --both-strands").fails("query `whale`");
    assert_eq!(recipes("").run("overlap x.bwix apple").stderr(), "");
}

#[test]
fn match_gives_one_line_a_read() {
    let (folder, gene) = assemblies("--keep-field @file");
    folder.write("r.fa", format!(">two\n{}N{}\n>empty\n>short\nAC\n", &gene[..20], &gene[40..70]));
    let lines = folder.run("match x.bwix -f r.fa --min-length 15 --longest --field @file");
    assert_eq!(
        lines.text(),
        "two\t21\t51\t1\tcontig_1\t42\tg/a.fa\nempty\t0\t0\t0\t\t\t\nshort\t0\t0\t0\t\t\t\n"
    );
}

#[test]
fn contigs_of_one_name_are_told_apart_in_bed_and_taken_back() {
    let (folder, gene) = assemblies("--keep-field @file");
    let end = &gene[70..];
    let bed = folder.run(&format!("locate x.bwix --both-strands {end} --by @file"));
    assert_eq!(
        bed.text(),
        format!("g/a.fa#contig_1\t72\t102\t{end}\t0\t+\ng/b.fa#contig_1\t0\t30\t{end}\t0\t-\n")
    );
    let fasta = folder.pipe(bed.bytes(), "extract x.bwix --bed -");
    assert_eq!(
        fasta.text(),
        format!(">g/a.fa#contig_1:72-102(+)\n{end}\n>g/b.fa#contig_1:0-30(-)\n{end}\n")
    );
    assert_eq!(folder.run("extract x.bwix --doc g/a.fa#contig_1 --range ..2").text(), "NN");
    folder
        .pipe("contig_1\t0\t1\n", "extract x.bwix --bed -")
        .fails("the first is also `g/a.fa#contig_1`");
    folder.run("extract x.bwix --region g/d.fa#contig_1:1-2").fails("no document is named");
}

#[test]
fn the_file_is_kept_for_every_format_unless_a_record_has_its_own() {
    let folder = Folder::new();
    folder.write("a.jsonl", "{\"text\": \"x\"}\n{\"text\": \"y\", \"@file\": \"own\"}\n");
    folder.write("b.txt", "z\n");
    let files = |inputs: &str| {
        folder.run(&format!("build -o x.bwix --keep-field @file {inputs}")).bytes();
        let listed = folder.run("info x.bwix --documents --field @file");
        Vec::from_iter(listed.text().lines().map(|line| line.rsplit('\t').next().unwrap()))
            .join(" ")
    };
    assert_eq!(files("a.jsonl b.txt"), "a.jsonl own b.txt");
    assert_eq!(files("--format lines a.jsonl b.txt"), "a.jsonl a.jsonl b.txt");

    // An append keeps the field of the document array without being told.
    let (folder, gene) = assemblies("--document-array --by @file");
    folder.write("d.fa", format!(">contig_1\n{gene}\n"));
    folder.run("build -o x.bwix --append d.fa").bytes();
    assert_eq!(
        folder.run(&format!("search x.bwix --by @file {gene}")).text(),
        "g/a.fa\t1\nd.fa\t1\n"
    );
    assert!(folder.run("info x.bwix").text().contains("array by        @file\n"));
}

#[test]
fn random_hits_repeat_only_with_a_seed() {
    let folder = Folder::indexed(&[("t", &random_text(3, 20_000, b"ab"))]);
    let lines =
        |options: &str| folder.run(&format!("locate x.bwix a bb {options}")).text().to_owned();
    let (all, sample) = (lines(""), lines("--random 20 --seed 5"));
    assert_eq!(sample.lines().count(), 40);
    let mut rest = all.lines();
    assert!(sample.lines().all(|line| rest.any(|other| other == line)));
    assert_eq!(sample, lines("--random 20 --seed 5 --threads 1"));
    assert_ne!(lines("--random 20"), lines("--random 20"));
    assert_eq!(lines("--random 99999"), all);
    folder.run("locate x.bwix a --seed 1").fails("--random");
}

#[test]
fn an_estimate_comes_with_a_note_and_a_merge_keeps_the_layout_for_hosting() {
    let folder = Folder::new();
    folder.write("rows", "an apple a day\n".repeat(500));
    folder.run("build -o x.bwix rows --format lines --for-hosting").bytes();
    let exact = folder.run("search x.bwix apple --count --max-hits 500");
    assert_eq!((exact.text(), &*exact.stderr()), ("500\n", ""));
    let estimate = folder.run("search x.bwix apple --count --max-hits 100");
    assert!((100..110).contains(&estimate.text().trim().parse().unwrap()));
    assert!(estimate.stderr().contains("this is an estimate"));

    folder.run("merge -o same.bwix x.bwix").bytes();
    assert!(folder.read("same.bwix") == folder.read("x.bwix"));
    folder.run("merge -o plain.bwix x.bwix --not-for-hosting").bytes();
    assert!(!folder.run("info plain.bwix").text().contains("separators"));
}
