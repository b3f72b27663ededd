//! Fields from the input to the results, and records that are bad or nested.

use crate::support::Folder;

const PAGES: &str = r#"{"id":"a","text":"the white whale","url":"x\ty","tags":["s",1]}
{"id":"b","text":"a white wall","url":null}
"#;

#[test]
fn every_command_prints_fields() {
    let folder = Folder::new();
    folder.write("a.jsonl", PAGES);
    let built = folder.run("build -o x.bwix a.jsonl --name-field id --keep-field url --keep-field tags --keep-field typo --lcp");
    assert!(built.stderr().contains("no document has a value for the field `typo`"));
    for (command, expected) in [
        ("locate x.bwix whale --context 2", "a\t10\t15\twhale\te whale\tx\\ty\n"),
        ("count x.bwix --by-document wal", "1\twal\tb\t\n"),
        ("match x.bwix whales --min-length 5", "whales\t0\t5\t1\ta\t10\tx\\ty\n"),
        (
            "overlap x.bwix whales --min-length 5 --documents 2",
            "whales\t0.8333\t5\t6\t5\ta\t5\tx\\ty\t\t\t\n",
        ),
        ("repeats x.bwix --min-length 8", "a\t3\t11\tx\\ty\nb\t1\t9\t\n"),
        ("info x.bwix --documents", "0\ta\t15\tx\\ty\n1\tb\t12\t\n"),
    ] {
        assert_eq!(folder.run(&format!("{command} --field url")).text(), expected, "{command}");
        assert!(
            folder
                .run(&format!("{command} --field url --json"))
                .text()
                .contains(r#""fields":{"url":""#)
        );
        folder
            .run(&format!("{command} --field URL"))
            .fails("no field `URL`, but it has `url`, `tags`, `typo`");
    }
    assert!(folder.run("locate x.bwix whale --field tags").text().ends_with("\t[\"s\",1]\n"));
    assert!(folder.run("info x.bwix").text().contains("field           tags\n"));
}

#[test]
fn descriptions_are_kept_of_fasta_and_on_request_of_fastq() {
    let folder = Folder::new();
    let described = |options: &str| {
        folder.run(&format!("build -o x.bwix {options}")).bytes();
        folder.run("extract x.bwix --fasta --field description")
    };
    folder.write("a.fa", ">a\nAC\n> b \t two  words \r\nGT\n");
    folder.write("a.fq", "@r 1:N:0\nAC\n+\nII\n");
    folder.write("bare.fa", ">a\nAC\n");
    assert_eq!(described("a.fa").text(), ">a\nAC\n>b two  words\nGT\n");
    assert_eq!(folder.run("extract x.bwix --fasta").text(), ">a\nAC\n>b\nGT\n");
    assert_eq!(described("a.fq --keep-field description").text(), ">r 1:N:0\nAC\n");
    described("a.fq").fails("nor any other");
    described("bare.fa").fails("nor any other");
    folder.run("build -o x.bwix a.fa --keep-field url").fails("are for JSON Lines");
    folder.write("long.fa", format!(">a {}\nAC\n", "x".repeat(200_000)));
    assert!(
        folder.run("build -o x.bwix long.fa").stderr().contains("line 1: the description is cut")
    );
}

#[test]
fn arrays_are_entered_and_their_faults_name_the_way() {
    let folder = Folder::new();
    folder.write("a.jsonl", r#"{"t":"T","m":[{"c":"one"},{"tool":1},null,{"c":2}],"e":[]}"#);
    folder
        .run("build -o x.bwix a.jsonl --text-field t --text-field m[].c --text-field e[]")
        .bytes();
    assert_eq!(folder.documents(), "1=T\none\n2");
    folder.run("build -o x.bwix a.jsonl --text-field m").fails("`m[].KEY` a field of each");
    folder.run("build -o x.bwix a.jsonl --text-field m[].typo").fails("from `m[].c`");
    folder.run("build -o x.bwix a.jsonl --text-field t[]").fails("no field `t[]`");
}

#[test]
fn bad_records_are_named_and_counted() {
    let folder = Folder::new();
    folder
        .write("a.jsonl", b"{\"text\":\n{\"text\":\"good\"}\n{\"text\":\"\xff\"}\n{\"body\":1}\n");
    let built = folder.run("build -o x.bwix a.jsonl --skip-bad-records");
    assert_eq!(folder.documents(), "2=good");
    for words in [
        "a.jsonl: line 1: the line ends",
        "line 3: it is not UTF-8",
        "line 4: there is no field",
        "left out 3 bad records",
    ] {
        assert!(built.stderr().contains(words), "{}", built.stderr());
    }
    folder
        .run("build -o x.bwix a.jsonl --skip-bad-records --text-field typo")
        .fails("no record can be read: line 1");
    folder
        .run("build -o x.bwix a.jsonl --skip-bad-records --format lines")
        .fails("is for JSON Lines and Parquet");
}

#[test]
fn any_input_folds_case_on_request() {
    let folder = Folder::new();
    folder.write("a.txt", "Whale É");
    folder.write("a.fa", ">s\nACgt\n");
    folder.run("build -o x.bwix a.txt a.fa --fold-case").bytes();
    assert_eq!(folder.run("count x.bwix wHALE é cG").text(), "1\twHALE\n0\té\n1\tcG\n");
    assert_eq!(folder.documents(), "a.txt=Whale É s=ACgt");
}

#[test]
fn what_follows_is_printed_as_text() {
    let folder = Folder::indexed(&[("a", "aéaèa\ta".as_bytes())]);
    assert_eq!(folder.run("count x.bwix --next a").text(), "2\ta\t\\xc3\n1\ta\t\n1\ta\t\\t\n");
    assert_eq!(folder.run("count x.bwix --next --utf8 é èa").text(), "1\té\ta\n1\tèa\t\\t\n");
    folder.run("count x.bwix --next a --mismatches 1").fails("cannot be used with");
}

#[test]
fn a_partial_overlap_names_a_document_of_a_set() {
    let folder = Folder::indexed(&[("1", b"xx hello z")]);
    folder.write("2", "xx hello b");
    folder.write("3", "xx hello a");
    folder.run("build -o x.bwix --append 2 3").text();
    let run = folder.run("overlap x.bwix hello --min-length 5 --max-hits 1 --documents 1");
    assert_eq!(run.text(), "hello\t1.0000\t5\t5\t5\t1\t5\n");
}

#[test]
fn a_record_needs_only_one_of_its_text_fields() {
    let folder = Folder::new();
    let build = |records: &str, fields: &str| {
        folder.write("a.jsonl", records);
        let options = fields.replace(' ', " --text-field ");
        folder.run(&format!("build -o x.bwix a.jsonl --text-field {options}"))
    };
    let pages = "{\"title\":\"T\",\"body\":\"one\"}\n{\"body\":\"two\"}\n";
    assert!(build(pages, "title body").stderr().starts_with("bwix: indexed"));
    assert_eq!(folder.documents(), "1=T\none 2=two");
    let typo = "bwix: no record has the field `titel`\n";
    assert!(build(pages, "titel body").stderr().starts_with(typo));
    let listed = folder.run("count x.bwix -f a.jsonl --text-field titel --text-field body");
    assert_eq!((listed.text(), &*listed.stderr()), ("1\t1\n1\t2\n", typo));
    build(pages, "title summary").fails("line 2: there is no field `title`");

    let chats = r#"{"m":[{"content":"plain"}]}
        {"m":[{"content":[ {"text":"a"} , {"image":1},{"text":"b"} ]}]}
        {"m":[{"content":"plain"},{"content":[{"text":"part"}]}]}"#;
    assert!(build(chats, "m[].content m[].content[].text").stderr().starts_with("bwix: indexed"));
    assert_eq!(folder.documents(), "1=plain 2=a\nb 3=plain\npart");

    // Text of a shape that no field reads is not passed over.
    build(r#"{"title":"T","body":["one"]}"#, "title body").fails("`body` is an array");
    build(r#"{"title":"T","body":"one"}"#, "title body[]").fails("no field `body[]`");
    build(r#"{"c":["one"]}"#, "c c[].text").fails("no field `c[].text`");
}
