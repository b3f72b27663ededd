//! Input past a limit gets status 2, under a cap on memory and on time.

use crate::support::{Folder, Run};

/// Builds `x.bwix` of what `source` prints, within so many KiB of address space.
fn capped(folder: &Folder, kibibytes: u32, source: &str, options: &str) -> Run {
    let limits = format!("ulimit -c 0; ulimit -t 30; ulimit -v {kibibytes}");
    folder.shell(&format!("{source} | ({limits}; exec \"$0\" build -o x.bwix - {options})"))
}

#[test]
fn an_endless_document_is_refused_within_a_budget() {
    let folder = Folder::new();
    for (source, format) in [("yes", "raw"), ("(echo '>s'; yes ACGTACGTACGTACGT)", "fasta")] {
        let run = capped(&folder, 300_000, source, &format!("--max-memory 100M --format {format}"));
        run.fails("bytes or more, which needs --max-memory");
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn endless_input_is_refused_when_the_address_space_runs_out() {
    let folder = Folder::new();
    for (kibibytes, source, options) in [
        (300_000, "yes", ""),
        (300_000, "yes a", "--format lines"),
        (300_000, "cat /dev/zero", "--format lines"),
        (60_000, "yes a", "--format lines"),
        (60_000, "yes '>name\nA'", "--format fasta"),
        (60_000, r#"yes '{"text":"a"}'"#, "--format jsonl --threads 16"),
    ] {
        capped(&folder, kibibytes, source, options).fails("memory");
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn an_allocation_that_nothing_checks_gives_status_2_too() {
    let folder = Folder::new();
    // Names are copied as the file is put together, after the last look at the memory.
    folder.write("n.fa", (0..200).map(|n| format!(">{n:030000}\nA\n")).collect::<String>());
    let mut unchecked = 0;
    // Under a lower cap the system cannot load the program.
    let starts = |cap: &u32| capped(&folder, *cap, "true", "--help").0.status.success();
    for kibibytes in (20_000..100_000).step_by(2000).skip_while(|cap| !starts(cap)) {
        let run = capped(&folder, kibibytes, "cat n.fa", "--format fasta");
        if run.0.status.success() {
            break;
        }
        unchecked += usize::from(run.fails("bwix: ").stderr().contains("memory allocation of"));
    }
    assert!(unchecked > 0 && folder.path("x.bwix").exists());
}

#[test]
fn threads_give_way_to_a_build_that_fits() {
    let folder = Folder::new();
    capped(&folder, 100_000, "yes | head -c 3000000", "--threads 64").bytes();
    assert_eq!(folder.run("count x.bwix y").text(), "1500000\ty\n");
}

#[test]
fn options_past_their_limits_are_refused_before_the_input_is_read() {
    let folder = Folder::new();
    for (options, message) in [
        ("--sample 65537", "the most is 65536"),
        ("--levels 17", "the most is 16"),
        ("--threads 1025", "1024"),
        ("--max-memory 19M", "needs --max-memory 20M"),
        ("--max-memory 1048576T", "no machine has so much"),
    ] {
        capped(&folder, 100_000, "yes", options).fails(message);
    }
}
