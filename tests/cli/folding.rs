//! `--fold`, in builds, appends and merges.

use crate::support::{Folder, random_text};

const PAGE: &[u8] = b"Caf\xc3\xa9 \xff\r\nmemory\r\n\tbarriers, Stra\xc3\x9fe\n";

fn with_page(options: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a", PAGE);
    folder.write("b", "МОСКВА  cafe\u{301}");
    folder.run(&format!("build -o x.bwix a {options}")).bytes();
    folder
}

#[test]
fn hits_end_where_they_end_in_the_original() {
    let folder = with_page("--fold case,accents,space");
    folder.write("patterns", "CAFE\nmemory barriers\nass\n");
    let expected = "a\t0\t5\tCAFE\na\t9\t26\tmemory barriers\na\t31\t34\tass\n";
    for options in ["", "--max-hits 1", "--random 5"] {
        assert_eq!(folder.run(&format!("locate x.bwix -f patterns {options}")).text(), expected);
    }
    assert_eq!(folder.run("grep x.bwix -n Stra").text(), "a:3:\tbarriers, Straße\n");
    assert_eq!(folder.run("extract x.bwix").bytes(), PAGE);
    assert!(folder.run("info x.bwix").text().contains("\nfolding         case,accents,space\n"));
    folder.run("build -o y.bwix a --fold cases").fails("`cases` is no folding");
}

#[test]
fn appends_and_merges_keep_the_folding_or_refuse() {
    for profile in ["fast", "runs"] {
        let folder = with_page(&format!("--fold case,space --profile {profile}"));
        folder.run("build -o y.bwix b --fold accents").bytes();
        folder.run("build -o x.bwix b --append --fold case").fails("one set cannot hold both");
        folder.run("merge -o z.bwix x.bwix y.bwix").fails("--fold folds all documents anew");
        for list in ["forms", "none"] {
            folder.run(&format!("merge -o z.bwix x.bwix y.bwix --fold {list}")).bytes();
            folder
                .run(&format!("build -o fresh.bwix a b --fold {list} --profile {profile}"))
                .bytes();
            assert!(folder.read("z.bwix") == folder.read("fresh.bwix"), "{list}");
        }
        folder.run("build -o x.bwix b --append").bytes();
        assert_eq!(folder.run("locate x.bwix москва").text(), "b\t0\t12\tмосква\n");
        folder.run("merge -o z.bwix x.bwix").bytes();
        folder
            .run(&format!("build -o fresh.bwix a b --fold space,case --profile {profile}"))
            .bytes();
        assert!(folder.read("z.bwix") == folder.read("fresh.bwix"));
        folder.run("merge -o z.bwix x.bwix --no-fold-case").fails("folds all case");
    }
}

#[test]
fn pairs_follow_a_merge_that_starts_to_fold_ascii() {
    let folder = with_page("--fold M=B");
    folder.run("merge -o x.bwix x.bwix --fold-case").bytes();
    assert_eq!(folder.run("count x.bwix Bemory").text(), "1\tBemory\n");
}

#[test]
fn the_copies_of_a_repeat_may_differ_in_length() {
    let folder = Folder::new();
    folder.write("a", "one  two;one two.");
    folder.run("build -o x.bwix a --fold space --lcp").bytes();
    let run = folder.run("stats x.bwix");
    assert!(run.text().contains(" 0..8 of a\n") && run.text().contains(" 9..16 of a\n"));
}

#[test]
fn a_budget_counts_the_folded_text() {
    let folder = Folder::new();
    for number in 0..8 {
        // The ligature becomes 11 times as long.
        let text = String::from_utf8(random_text(number, 5000, b"ab \n")).unwrap();
        folder.write(format!("in/{number}"), text.replace('b', "\u{fdfa}").repeat(10));
    }
    folder.run("build -o plain.bwix in --max-memory 32M").bytes();
    folder.run("build -o x.bwix in --fold forms --max-memory 32M").bytes();
    assert!(folder.path("plain.bwix").is_file() && folder.path("x.bwix").is_dir());
    assert!(folder.run("extract x.bwix").bytes() == folder.run("extract plain.bwix").bytes());
}

#[test]
fn folding_only_ascii_gets_a_note_where_there_are_other_letters() {
    let folder = with_page("");
    folder.write("c", "Plain — 東京");
    let has_note =
        |arguments| folder.run(arguments).stderr().contains("--fold case folds them too");
    assert!(has_note("build -o x.bwix b --fold-case"));
    assert!(!has_note("build -o x.bwix c --fold-case"));
    assert!(!has_note("build -o x.bwix b --fold-case --fold case"));
}
