//! `count` and `locate` with errors, strands, codes and anchors.

use crate::support::{Folder, random_text};

#[test]
fn each_option_and_its_columns() {
    let folder = Folder::indexed(&[("g.fa", b">s\nTTGGCAAAAA\n>t\nggcaTTGACC\n")]);
    for (arguments, expected) in [
        ("locate --both-strands TGCC", "s 2 6 TGCC 0 -|t 0 4 TGCC 0 -|"),
        ("locate --mismatches 1 TTGGC", "s 0 5 TTGGC 0|t 4 9 TTGGC 1|"),
        ("locate --mismatches 1 --max-hits 1 TTGAC", "t 4 9 TTGAC 0|"),
        ("locate --edits 1 GCTTGA", "t 1 8 GCTTGA 1|"),
        ("locate --iupac TTGRC", "s 0 5 TTGRC|t 4 9 TTGRC|"),
        ("locate --anchor start GGCA", "t 0 4 GGCA|"),
        ("count --anchor end AA CC T", "1 AA|1 CC|0 T|"),
        ("count --anchor whole TTGGCAAAAA TTG", "1 TTGGCAAAAA|0 TTG|"),
        ("count --both-strands --mismatches 1 TTTTG", "2 TTTTG|"),
        ("count --by-document A X CC", "5 A s|2 A t|1 CC t|"),
        ("count --by-document --json CC", r#"{"count":1,"pattern":"CC","doc":1,"name":"t"}|"#),
        (
            "locate --both-strands --json TTTTT",
            r#"{"doc":0,"name":"s","start":5,"end":10,"pattern":"TTTTT","errors":0,"strand":"-"}|"#,
        ),
    ] {
        let run = folder.run(&arguments.replacen(' ', " x.bwix ", 1));
        assert_eq!(run.text(), expected.replace(' ', "\t").replace('|', "\n"), "{arguments}");
    }
    assert_eq!(folder.run("locate x.bwix --edits 1 CCCCCC").0.status.code(), Some(1));
    folder.run("count x.bwix --both-strands ACXT").fails("pattern `ACXT`");
    folder.run("count x.bwix --mismatches 7 ACGTACGTA").fails("--mismatches");
    folder.run("count x.bwix --edits 1 --anchor end ACGTA").fails("cannot be used with");
}

#[test]
fn errors_may_count_characters() {
    let folder = Folder::indexed(&[("a", "привет,мир".as_bytes()), ("b", "東京😀都".as_bytes())]);
    for (arguments, expected) in [
        ("locate --edits 1 --show-match првет", "a 0 12 првет 1 привет 2insи|"),
        ("locate --edits 1 --show-match привт", "a 0 10 привт 1 приве 5т>е|"),
        ("locate --edits 1 --show-match миир", "a 13 19 миир 1 мир 2delи|"),
        ("locate --mismatches 1 --show-match 京x都", "b 3 13 京x都 1 京😀都 2x>😀|"),
        ("locate --mismatches 1 --random 3 --anchor end мор", "a 13 19 мор 1|"),
        ("count --mismatches 1 мiр мир 東x", "1 мiр|1 мир|1 東x|"),
        ("count --by-document --edits 1 東京都", "1 東京都 b|"),
    ] {
        let run = folder.run(&arguments.replacen(' ', " x.bwix --characters ", 1));
        assert_eq!(run.text(), expected.replace(' ', "\t").replace('|', "\n"), "{arguments}");
    }
    let json = folder.run("locate x.bwix --characters --mismatches 1 --show-match --json мiр");
    assert!(json.text().contains(r#""differences":[{"offset":1,"expected":"i","found":"и"}]"#));
    assert_eq!(folder.run("count x.bwix --edits 1 првет").text(), "0\tпрвет\n");
    folder.run("count x.bwix --characters --edits 2 да").fails("2 characters");
    for option in ["--both-strands", "--iupac", "--pam NGG"] {
        folder
            .run(&format!("count x.bwix --characters {option} ACGT"))
            .fails("cannot be used with");
    }
}

/// Jobs have grown large by the time that they meet the patterns that print most.
#[test]
fn patterns_with_few_and_with_many_hits_keep_their_order() {
    let text = [random_text(1, 2000, b"bcd"), vec![b'a'; 2000]].concat();
    let name = "n".repeat(200);
    let folder = Folder::indexed(&[(&name, &text)]);
    let starts = (0..300).chain(2000..2030).chain(300..340);
    let patterns: Vec<&[u8]> = starts.map(|start| &text[start..start + 12]).collect();
    folder.write("patterns", patterns.join(&b'\n'));
    let mut expected = String::new();
    for pattern in patterns {
        for (start, window) in text.windows(12).enumerate() {
            let errors = pattern.iter().zip(window).filter(|(a, b)| a != b).count();
            if errors <= 1 {
                let pattern = pattern.escape_ascii();
                expected += &format!("{name}\t{start}\t{}\t{pattern}\t{errors}\n", start + 12);
            }
        }
    }
    for threads in [1, 3] {
        let run =
            folder.run(&format!("locate x.bwix -f patterns --mismatches 1 --threads {threads}"));
        assert!(run.text() == expected, "{threads} threads");
    }
}

#[test]
fn a_note_names_the_option_that_would_have_found_a_pattern() {
    let dna = Folder::indexed(&[("g.fa", b">s\nGATTACATGGNN\n")]);
    let rna = Folder::indexed(&[("g.fa", b">s\nGGAUUACA\n")]);
    let aligned = Folder::indexed(&[("g.fa", b">s\nGAT--TACA\n")]);
    let protein = Folder::indexed(&[("g.fa", b">s\nMEFLATGG\n")]);
    for (folder, arguments, hint) in [
        (&dna, "count x.bwix ACANGG", "--iupac"),
        (&dna, "locate x.bwix ACANGG ACANGA --both-strands", "--iupac"),
        (&dna, "count x.bwix ACANGG --mismatches 1", "--iupac"),
        (&dna, "count x.bwix GAUUACA", "--both-strands"),
        (&rna, "locate x.bwix GATTACA", "--both-strands"),
        (&dna, "count x.bwix GGNN CCCC gattaca", ""),
        (&dna, "count x.bwix p,GATTACA", "has `p`, which occurs nowhere"),
        (&dna, "locate x.bwix GAT,TACA --mismatches 1", "has `,`, which occurs nowhere"),
        (&dna, "overlap x.bwix GAT_TAC_A", "has `_`, which occurs nowhere"),
        (&dna, "match x.bwix GAT_TAC_A", "has `_`, which occurs nowhere"),
        (&dna, "match x.bwix GATNNRACA", ""),
        (&dna, &format!("overlap x.bwix {} --min-length 2", "N".repeat(20)), "a run of N"),
        (&aligned, "count x.bwix GATTACA", "has gaps"),
        (&aligned, "count x.bwix GAT GAT--TACC", ""),
        (&dna, "count x.bwix CCNCC --iupac", ""),
        (&rna, "count x.bwix TTTT --both-strands", ""),
        (&protein, "count x.bwix ANGG", ""),
    ] {
        let notes = folder.run(arguments).stderr();
        assert!(notes.contains(hint), "{arguments}: {notes}");
        // `overlap` also says that it searches one strand.
        let expected =
            usize::from(!hint.is_empty()) + usize::from(arguments.starts_with("overlap"));
        assert_eq!(notes.lines().count(), expected, "{arguments}: {notes}");
    }
    assert_eq!(dna.run("count x.bwix ACANGG").text(), "0\tACANGG\n");
}

#[test]
fn a_slow_match_names_lcp() {
    use std::io::{BufRead, BufReader};

    // It would take hours.
    let folder = Folder::indexed(&[("a", "ab".repeat(200_000).as_bytes())]);
    folder.write("query", "ab".repeat(400_000));
    let mut child = folder.start("match x.bwix -f query --file-format whole");
    let note = BufReader::new(child.stderr.take().unwrap()).lines().next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(note.unwrap().unwrap().contains("--lcp"));
}
