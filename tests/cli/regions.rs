//! Guides from tables, and regions from BED. `tests/peers` compares with bedtools and samtools.

use crate::support::{Folder, ways_of_saving};

fn genome() -> Folder {
    Folder::indexed(&[("g.fa", b">chr1 first\nTTGATTACATGGAACCATGTTATCAA\n>track\\1\nacgu\n")])
}

#[test]
fn hits_show_their_pam_text_and_differences() {
    let folder = genome();
    let locate =
        |options: &str| folder.run(&format!("locate x.bwix --both-strands --show-match {options}"));
    assert_eq!(
        locate("GATTACA --pam NGG --mismatches 1").text(),
        "chr1\t2\t12\tGATTACA\t0\t+\tGATTACATGG\t.\nchr1\t14\t24\tGATTACA\t1\t-\tGATAACATGG\t4T>A\n"
    );
    assert_eq!(
        locate("GATTTACA --pam TT --pam-side 5 --edits 1").text(),
        "chr1\t0\t9\tGATTTACA\t1\t+\tTTGATTACA\t3delT\n"
    );
    assert!(locate("GATTCATG --edits 1").text().contains("\t4insA\n"));
    assert!(
        locate("GATTCATG --edits 1 --json")
            .text()
            .contains(r#""differences":[{"offset":4,"expected":"","found":"A"}]"#)
    );
    locate("GATTACA --pam NXG").fails("`X` in the PAM is no nucleotide code");
    assert!(folder.run("count x.bwix GATTACA --pam NGG").stderr().contains("--both-strands adds"));
}

#[test]
fn tables_are_read_however_they_are_laid_out_and_saved() {
    let folder = genome();
    for (name, table) in [
        ("a.csv", "name,sequence\ng 1,GATTACA\ng2,CCATG\n"),
        ("a.csv", "g 1,GATTACA\n,\ng2, CCATG \n"),
        ("a.csv", "\"Name\";\"Target\";\"PAM\"\n\"g 1\";\"GATTACA\";NGG\ng2;CCATG;NGG\n"),
        ("a.csv", "sep=;\nGATTACA;g 1\nCCATG;g2\n"),
        ("a.tsv", "#score\tID\tSpacer\n1\tg 1\tGATTACA\n2\tg2\tCCATG\t\n"),
        ("a.tsv", "guide\tseq\ng 1\tGATTACA\ng2\tCCATG\n"),
    ] {
        for saved in ways_of_saving(table).into_iter().step_by(5) {
            folder.write(name, saved);
            let run = folder.run(&format!("count x.bwix -f {name}"));
            assert_eq!((run.text(), &*run.stderr()), ("1\tg 1\n1\tg2\n", ""), "{table}");
        }
    }
}

#[test]
fn a_table_of_text_says_what_it_cannot_tell() {
    let folder = Folder::indexed(&[("a", b"one, \"two\"\ntext")]);
    let count = |table: &str, options: &str| {
        folder.pipe(table, &format!("count x.bwix -f - --file-format csv {options}"))
    };
    assert_eq!(count("id,text\nq,\"one, \"\"two\"\"\n\"\n", "").text(), "1\tq\n");
    assert_eq!(count("q,one\nr,six\n", "").text(), "1\tq\n0\tr\n");
    assert_eq!(count("x,y,z\nq,one,six\n", "--text-field y --name-field 3").text(), "1\tsix\n");
    for (table, options) in [
        ("text\none\n", ""),
        ("one\ncat\n", ""),
        ("p,one\nq,data\nr,cat\n", ""),
        ("p,one\nq,cat\n", "--text-field 2"),
    ] {
        let run = count(table, options);
        assert!(run.stderr().contains("--header no makes it a pattern"), "{table}");
    }
    assert_eq!(count("gene,site\nq,GATTACAGA\n", "").stderr(), "");
    assert_eq!(count("text\none\n", "--header no").text(), "1\ttext\n1\tone\n");
    count("x,y,z\nq,one,six\n", "").fails("which of its 3 columns");
    count("x,y\nq,one\n", "--text-field w").fails("from `x`, `y`");
    count("q,one\n\nr,one, two\n", "").fails("line 3: the number of cells is 3");
    count("q,one\nr,\"two\ns,six\n", "").fails("never closed");
}

#[test]
fn what_locate_prints_is_bed_for_extract() {
    let folder = genome();
    let hits = folder.run("locate x.bwix ACGT TGTAATC --both-strands");
    let flanked = folder.pipe(hits.bytes(), "extract x.bwix --bed - --flank 3 --field description");
    assert_eq!(
        flanked.text(),
        ">track\\1:0-4(+)\nacgu\n>track\\1:0-4(-)\nacgt\n>chr1:0-12(-) first\nCCATGTAATCAA\n"
    );
    for saved in ways_of_saving("browser hide all\n\nchr1 2 5\n") {
        assert_eq!(folder.pipe(saved, "extract x.bwix --bed -").text(), ">chr1:2-5()\nGAT\n");
    }
    for (bed, message) in [
        ("chr1\t0\t1\n1\t0\t1\n", "line 2: no document is named `1`, but one is `chr1`"),
        ("chr1\t0\t27\n", "past the end of `chr1`, at 26"),
        ("chr1\t3\t2\n", "ends before it starts"),
        ("chrom\tstart\tend\n", "`start` is no offset"),
        ("chr1\t0\t1\tx\t0\tminus\n", "the sixth column is the strand"),
        ("chr1:1-5\n", "a name, a start and an end"),
    ] {
        assert!(folder.pipe(bed, "extract x.bwix --bed -").fails(message).0.stdout.is_empty());
    }
    assert_eq!(
        folder.run("extract x.bwix --region chr1:3-5 --flank 9").text(),
        ">chr1:1-14\nTTGATTACATGGAA\n"
    );
}

#[test]
fn text_with_lines_comes_as_json() {
    let folder = Folder::indexed(&[("a", b"one\ntwo")]);
    folder.run("extract x.bwix --region a:3-5").fails("add --json");
    assert!(
        folder
            .run("extract x.bwix --region a:3-5 --json")
            .text()
            .ends_with("\"text\":\"e\\nt\"}\n")
    );
}

#[test]
fn a_table_loses_no_guide_in_silence_and_gains_none() {
    let folder = Folder::indexed(&[("a.fa", b">s\nGATTACAGATTCCATG\n")]);
    let count = |table: &str| folder.pipe(table, "count x.bwix -f - --file-format csv --iupac");
    count("g1,GATTACAGATX\ng2,CCATG\n").fails("pattern `g1`");
    for (table, note) in [
        ("name,gRNA\ng1,GATTACAGA\n", ""),
        ("id,sgRNA,context\ng1,GATTACAGA,TTGATTACAGATT\n", ""),
        ("Guide ID,Target,Guide Sequence\ng1,GATTACAGAGGG,GATTACAGA\n", "column 3 is searched for"),
        ("g1,GATTACAGA,TTTTTTTT\n", "column 2 is searched for"),
        ("name,sequence\ng1,GATTACAGA\ng2,\n", "line 3: the row has no pattern"),
    ] {
        let run = count(table);
        assert_eq!((run.text(), run.stderr().is_empty()), ("1\tg1\n", note.is_empty()), "{table}");
        assert!(run.stderr().contains(note), "{table}: {}", run.stderr());
    }
}

#[test]
fn a_note_names_the_columns_that_are_guessed() {
    let folder = genome();
    let count = |table: &str, options: &str| {
        folder.pipe(table, &format!("count x.bwix -f - --file-format csv {options}"))
    };
    let order = "Plate,Well,Sequence\nP1,A1,GATTACA\n";
    let run = count(order, "");
    assert_eq!(run.text(), "1\tP1\n");
    assert!(run.stderr().contains("column 3 is searched for, and column 1 has the names"));
    let run = count(order, "--name-field Well");
    assert_eq!((run.text(), &*run.stderr()), ("1\tA1\n", ""));
    // The blanks keep the second column from counting as DNA.
    let run = count("name,sequence,pam\ng,GAT TAC A,TGG\n", "");
    assert!(run.stderr().contains("column 3 is searched for"), "{}", run.stderr());
}

#[test]
fn commas_in_a_file_named_tsv_draw_a_note() {
    // In an index of DNA, a row that is taken as one pattern would draw another note.
    let folder = Folder::indexed(&[("a", b"the gene GATTACA")]);
    folder.write("p.tsv", "name,sequence\np,GATTACA\n");
    assert!(folder.run("count x.bwix -f p.tsv").stderr().contains("--file-format csv reads those"));
    assert_eq!(folder.run("count x.bwix -f p.tsv --file-format csv").text(), "1\tp\n");
    assert_eq!(folder.run("count x.bwix -f p.tsv --file-format tsv").stderr(), "");
    folder.write("p.tsv", "well, yes\nno, not\n");
    assert_eq!(folder.run("count x.bwix -f p.tsv").stderr(), "");
}

#[test]
fn a_title_above_the_header_is_passed_over_with_a_note() {
    let folder = genome();
    for (name, table, line) in [
        ("a.csv", "Guides\nname,sequence\ng,GATTACA\n", 2),
        ("a.csv", "Guides;\n;\nname;sequence\ng;GATTACA\n", 3),
        ("a.csv", "\"Guides, May\"\n\n\"gene\";\"site\"\ng;GATTACATGG\n", 3),
        ("a.tsv", "Guides\nOrdered\tin May\nid\tscore\tspacer\ng\t1\tGATTACA\n", 3),
    ] {
        folder.write(name, table);
        let run = folder.run(&format!("count x.bwix -f {name}"));
        let note = format!(
            "bwix: {name}: line {line}: it is taken for the header, and what is above it for a title\n"
        );
        assert_eq!((run.text(), run.stderr()), ("1\tg\n", note), "{table}");
    }
    let count = |table| folder.pipe(table, "count x.bwix -f - --file-format csv");
    count("Guides\nx,y\ng,one\n").fails("if that row is a title, delete it");
    assert_eq!(count("e,\nf,CCATG\ng,GATTACATGG\n").text(), "1\tf\n1\tg\n");
}

#[test]
fn bed_may_have_other_columns_and_runs_of_blanks() {
    let folder = genome();
    for extra in ["--mismatches 1 --show-match", "--show-match --context 2"] {
        let hits = folder.run(&format!("locate x.bwix GATTACA {extra}"));
        let run = folder.pipe(hits.bytes(), "extract x.bwix --bed -");
        assert!(run.text().ends_with(")\nGATTACA\n") && run.text().starts_with(">chr1:2-9("));
    }
    for bed in [
        "chr1   2  5  g  0  -",
        "chr1   2  5  g  0  -\t",
        "chr1 \t2 \t5 \tg \t0 \t-",
        "chr1\t\t2\t\t5\tg 0 -",
        "chr1\t2\t5\tg\t\t0\t-",
    ] {
        assert_eq!(
            folder.pipe(bed, "extract x.bwix --bed -").text(),
            ">chr1:2-5(-)\nATC\n",
            "{bed}"
        );
    }
}
