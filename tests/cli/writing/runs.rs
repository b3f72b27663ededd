//! `--profile runs`, from the build to every command.

use crate::support::{Folder, random_text};

/// FASTA records, each with one more change than the last.
pub fn genomes(len: usize, count: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut genome = random_text(1, len, b"ACGT");
    let record = |number: usize| {
        genome[rng.usize(..len)] = b"ACGT"[rng.usize(..4)];
        [format!(">g{number} strain {number}\n").as_bytes(), &genome, b"\n"].concat()
    };
    (0..count).flat_map(record).collect()
}

#[test]
fn every_command_prints_what_it_does_for_the_fast_profile() {
    let folder = Folder::new();
    folder.write("g.fa", genomes(2000, 60));
    let text = random_text(2, 3000, b"abcde \n");
    (0..30).for_each(|n| {
        folder.write(format!("t/{n}"), [&text[..100 * n], b"new", &text[100 * n..]].concat())
    });
    let read = String::from_utf8(random_text(1, 2000, b"ACGT")[700..730].to_vec()).unwrap();
    for (input, commands) in [
        (
            "g.fa",
            vec![
                format!("count @ {read} ACG"),
                format!("locate @ {read} --both-strands --context 5"),
                format!("locate @ {read} --max-hits 7"),
                format!("locate @ {read} --edits 2"),
                format!("locate @ {read} --mismatches 3"),
                format!("match @ {read}TTTT{read}"),
                "extract @ --region g7:100-200 --region g59".into(),
                "lookup @ 0 5 70000".into(),
                "info @ --documents --field description".into(),
            ],
        ),
        ("t", vec!["grep @ -n -C1 new".into(), "grep @ -c a.c$".into(), "extract @".into()]),
    ] {
        folder.run(&format!("build -o fast.bwix {input}")).bytes();
        folder.run(&format!("build -o runs.bwix --profile runs {input}")).bytes();
        for command in commands {
            let [fast, runs] =
                ["fast.bwix", "runs.bwix"].map(|name| folder.run(&command.replace('@', name)));
            assert!(!fast.bytes().is_empty() && fast.bytes() == runs.bytes(), "{command}");
        }
    }
}

#[test]
fn info_shows_the_runs_and_verify_takes_a_limit() {
    let folder = Folder::new();
    folder.pipe("banana", "build -o runs.bwix --profile runs -").bytes();
    folder.pipe("banana", "build -o fast.bwix -").bytes();
    for index in ["runs.bwix", "fast.bwix --runs"] {
        assert!(
            folder
                .run(&format!("info {index}"))
                .text()
                .contains("runs            5\nn/r             1.4\n")
        );
        assert!(
            folder
                .run(&format!("info {index} --json"))
                .text()
                .contains(r#""runs":5,"rows_per_run":1.4,"#)
        );
    }
    assert_eq!(folder.run("verify runs.bwix --max-steps 14").text(), "runs.bwix: ok\n");
    folder.run("verify runs.bwix --max-steps 13").fails("takes 14 steps, and the limit is 13");
    folder.write(
        "x.bwix",
        include_bytes!("../../../spec/conformance/huge/bwtr-2-to-the-40-rows.bwix"),
    );
    folder.run("verify x.bwix --max-steps 10G").fails("takes 1099511627776 steps");
    folder.run("extract x.bwix").fails("no samples section");
    let mut verify = folder.start("verify x.bwix");
    let said =
        std::io::BufRead::lines(std::io::BufReader::new(verify.stderr.take().unwrap())).next();
    verify.kill().and_then(|()| verify.wait()).unwrap();
    assert!(said.unwrap().unwrap().contains("verifying takes 1099511627776 steps, about"));
}

#[test]
fn a_build_names_a_profile_that_is_much_smaller() {
    let folder = Folder::new();
    folder.write("same.fa", genomes(5000, 700));
    folder.write("unlike", random_text(3, 400_000, b"ACGT"));
    let advice = |arguments: &str| {
        let said = folder.run(&format!("build -o x.bwix {arguments}")).stderr();
        ["--profile runs would", "--profile small would"].map(|words| said.contains(words))
    };
    assert_eq!(advice("same.fa"), [true, false]);
    assert_eq!(advice("same.fa --store-text"), [false, false]);
    assert_eq!(advice("same.fa --profile runs"), [false, false]);
    assert_eq!(advice("unlike --profile runs"), [false, true]);
    folder.run("build -o x.bwix unlike --profile runs --lcp").fails("cannot have the LCP array");
}

#[test]
fn an_append_that_changes_the_earlier_documents_draws_a_note() {
    let folder = Folder::new();
    folder.write("a", "banana");
    folder.write("b", "mango");
    for (profile, options, change) in [
        ("runs", "--sample 0", Some("can no longer be located or extracted")),
        ("runs", "--sample 8", Some("have the sample rate 8 now")),
        ("runs", "--no-line-numbers", Some("have no line numbers now")),
        ("runs", "", None),
        ("fast", "--sample 0", None),
    ] {
        folder.run(&format!("build -o x.bwix --profile {profile} a")).bytes();
        let notes = folder.run(&format!("build -o x.bwix --append b {options}")).stderr();
        let said = notes.lines().find_map(|line| line.split_once("so the earlier documents "));
        assert_eq!(said.map(|parts| parts.1), change, "{profile} {options}");
    }
}
