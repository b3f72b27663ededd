//! `--max-memory`, held against the peak resident size that the kernel records.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use super::shards::shards;
use crate::support::{Folder, Run, random_text};

/// Builds `x.bwix` within so many MiB.
#[track_caller]
fn build(folder: &Folder, arguments: &str, mebibytes: u64) -> Run {
    within(folder, &format!("build -o x.bwix {arguments}"), mebibytes)
}

/// Runs a command within so many MiB, with the file `stdin` as a pipe if there is one.
#[track_caller]
fn within(folder: &Folder, arguments: &str, mebibytes: u64) -> Run {
    let mut command = folder.command(arguments);
    command.arg(format!("--max-memory={mebibytes}M"));
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), fs::read(folder.path("stdin")));
    // The program may rightly stop reading early.
    let feeder = thread::spawn(move || drop(stdin.write_all(&input.unwrap_or_default())));
    // The kernel keeps the highest mark, so only the last moments go unseen.
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let mark = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak = peak.max(mark.map_or(0, |mark| mark.trim().parse().unwrap()));
        thread::sleep(Duration::from_millis(2));
    }
    feeder.join().unwrap();
    let run = Run::finish(child);
    let is_set = run.stderr().contains(" shards, ");
    assert!(!is_set || peak > 8 << 10, "{arguments}: the peak was missed");
    assert!(peak <= mebibytes << 10, "{arguments}: {peak} KiB within {mebibytes} MiB");
    run
}

/// Checks that a build gives several shards, which hold so many documents and bytes.
#[track_caller]
fn build_set(folder: &Folder, arguments: &str, documents: u64, bytes: u64) {
    build(folder, arguments, 48).bytes();
    let shards = shards(folder);
    assert!(shards.len() > 1, "{arguments}");
    assert_eq!(shards.iter().map(bwix::Index::document_count).sum::<u64>(), documents);
    assert_eq!(shards.iter().map(bwix::Index::rows).sum::<u64>(), documents + bytes);
}

/// The MiB that a refusal asks for.
fn named_budget(run: &Run) -> u64 {
    let error = run.stderr();
    let needed = error.split("--max-memory ").nth(1).and_then(|rest| rest.split('M').next());
    needed.expect(&error).parse().expect(&error)
}

/// Checks that a build is refused, and that the budget that it asks for is the least that does.
#[track_caller]
fn needs_more(folder: &Folder, arguments: &str, mebibytes: u64, message: &str) {
    let output = folder.path("x.bwix");
    let _ = fs::remove_file(&output).or_else(|_| fs::remove_dir_all(&output));
    let needed = named_budget(build(folder, arguments, mebibytes).fails(message));
    build(folder, arguments, needed - 1).fails(message);
    assert!(!output.exists());
    build(folder, arguments, needed).bytes();
}

#[test]
fn random_bytes_stay_within_it_with_any_options() {
    let (folder, all): (_, Vec<u8>) = (Folder::new(), (0..=255).collect());
    (0..40).for_each(|n| folder.write(format!("in/{n}"), random_text(n, 130_000, &all)));
    for options in [
        "--threads 64",
        "--profile small",
        "--sample 1",
        "--levels 4 --lcp",
        "--store-text",
        "--for-hosting",
        "--bidirectional",
    ] {
        build_set(&folder, &format!("in {options}"), 40, 5_200_000);
    }
}

#[test]
fn tandem_repeats_stay_within_it_with_their_deep_suffix_tree() {
    let folder = Folder::new();
    let line = |seed| [random_text(seed, 20, b"abcdefgh").repeat(720), b"\n".into()].concat();
    folder.write("t", (0..250).flat_map(line).collect::<Vec<u8>>());
    build_set(&folder, "t --format lines --lcp", 250, 250 * 20 * 720);
}

#[test]
fn runs_are_merged_within_it() {
    let folder = Folder::new();
    folder.write("g.fa", super::runs::genomes(20_000, 400));
    build(&folder, "g.fa --profile runs", 32).bytes();
    folder.run("build -o whole.bwix g.fa --profile runs").bytes();
    assert!(folder.read("x.bwix") == folder.read("whole.bwix"));
    // As many runs as there is room for, and more.
    let family = |seed| [random_text(seed, 25_000, b"abcdefgh"), b"\n".into()].concat().repeat(16);
    folder.write("t", (0..16).flat_map(family).collect::<Vec<u8>>());
    for options in ["", "--sample 4"] {
        build_set(
            &folder,
            &format!("t --format lines --profile runs {options}"),
            256,
            256 * 25_000,
        );
    }
}

#[test]
fn tiny_documents_and_long_names_stay_within_it() {
    let folder = Folder::new();
    folder.write("stdin", "a\n".repeat(1_500_000));
    build_set(&folder, "- --format lines", 1_500_000, 1_500_000);
    // Short documents give the document array its most bits a row.
    folder.write("stdin", "a short line\n".repeat(400_000));
    for array in ["--document-array", "--document-array --by @file"] {
        build_set(&folder, &format!("- --format lines {array}"), 400_000, 400_000 * 12);
    }
    let record = |number| format!(">{number:060000}\naC\n");
    folder.write("stdin", (0..900).map(record).collect::<String>());
    build_set(&folder, "- --format fasta", 900, 1800);
}

#[test]
fn what_is_not_indexed_is_not_held() {
    let folder = Folder::new();
    folder.write("s.fa", format!(">s {}\nACGT\n", "about ".repeat(8 << 20)));
    build(&folder, "s.fa", 24).bytes();
    assert_eq!(folder.documents(), "s=ACGT");
    folder.write("t.jsonl", format!("{{{}\"text\":\"kept\"}}\n", "\"t\":0,".repeat(1 << 20)));
    build(&folder, "t.jsonl", 120).bytes();
    assert_eq!(folder.documents(), "1=kept");
}

#[test]
fn the_items_of_a_long_array_are_not_held_one_by_one() {
    let folder = Folder::new();
    folder.write("t.jsonl", format!("{{\"a\":[{}1],\"text\":\"t\"}}\n", "1,".repeat(700_000)));
    build(&folder, "t.jsonl --keep-field a[]", 40).bytes();
    build(&folder, "t.jsonl --text-field a[].typo", 40).fails("there is no field");
}

#[test]
fn a_file_that_is_too_large_is_refused_before_any_is_read() {
    let folder = Folder::new();
    folder.write("bad.jsonl", "not JSON");
    folder.write("large", random_text(1, 2_000_000, b"ab\n"));
    folder.write("larger", random_text(2, 3_000_000, b"ab\n"));
    let message = "bwix: larger: not enough memory: it has 3000000 bytes";
    build(&folder, "bad.jsonl large larger", 24).fails(message);
    build(&folder, "larger", 24).fails("smaller documents, as `split` or --format lines does");
    needs_more(&folder, "large larger", 24, message);

    // The build itself would stop at the first record, and ask for too little.
    folder.write("s.fa", format!(">a\n{}\n>b\n{}\n", "A".repeat(2_000_000), "C".repeat(2_500_000)));
    needs_more(&folder, "s.fa", 24, "s.fa: not enough memory: the document `b` has 2500000 bytes");
}

#[test]
fn a_streamed_document_that_is_too_large_is_refused_with_its_needs() {
    let folder = Folder::new();
    folder.write("stdin", vec![b'a'; 60 << 20]);
    build(&folder, "-", 24).fails("bwix: <stdin>: not enough memory: it has 62914560 bytes");
    build(&folder, "- --format lines", 24).fails("not enough memory: line 1 has ");
    folder.write("stdin", format!(">short\nACGT\n>long\n{}", "ACgtA\n".repeat(400_000)));
    needs_more(&folder, "- --format fasta", 24, "the document `long` has 2000000 bytes");
    folder.write("stdin", format!("\n{{\"text\":\"{}\"}}\n", "a".repeat(999_989)));
    needs_more(&folder, "- --format jsonl", 24, "line 2 has 1000000 bytes");
}

#[test]
fn a_decompressor_is_part_of_it() {
    let folder = Folder::new();
    // A zstd frame with a window of 32 MiB, which a comment of repeated bytes fills.
    let block =
        |kind: u32, len: u32, bytes: &[u8]| [&(len << 3 | kind).to_le_bytes()[..3], bytes].concat();
    let start = [b"\x28\xb5\x2f\xfd\x00\x78".to_vec(), block(0, 6, b">s\nAC\n")].concat();
    let frame = [start, block(2, 1 << 17, b";").repeat(400), block(1, 3, b"\nGT")].concat();
    folder.write("s.fa.zst", &frame);
    needs_more(&folder, "s.fa.zst", 24, "a decompressor of 34 MiB");
    assert_eq!(folder.documents(), "s=ACGT");
    folder.write("stdin", &frame);
    needs_more(&folder, "- --format fasta", 24, "decompressing it takes 34 MiB");

    folder.write("s.fa.xz", include_bytes!("../input/archives/two.fa.xz"));
    needs_more(&folder, "s.fa.xz", 21, "a decompressor of");
    folder.write("stdin", include_bytes!("../input/archives/two.fa.bz2"));
    needs_more(&folder, "- --format fasta", 24, "decompressing it takes 4 MiB");
}

#[test]
fn the_list_of_files_is_part_of_it() {
    let folder = Folder::new();
    let deep = vec!["d".repeat(250); 12].join("/");
    (0..1500).for_each(|number| folder.write(format!("in/{deep}/{number}"), ""));
    needs_more(&folder, "in", 21, "not enough memory");
    assert_eq!(shards(&folder).iter().map(bwix::Index::document_count).sum::<u64>(), 1500);
}

#[test]
fn a_build_without_it_that_cannot_fit_points_to_it() {
    let folder = Folder::new();
    fs::File::create(folder.path("sparse")).unwrap().set_len(100 << 20).unwrap();
    let run = folder.shell("ulimit -v 262144; exec \"$0\" build -o x.bwix sparse");
    run.fails("MiB are needed; --max-memory builds in shards");
}

#[test]
fn the_stated_least_builds_in_every_profile_and_format() {
    let folder = Folder::new();
    folder.write("t.txt", "banana\n");
    folder.write("t.fa", ">a\nACGT\n");
    folder.write("t.jsonl", "{\"text\":\"banana\"}\n");
    folder.write("stdin", "banana\n");
    for profile in ["fast", "small", "runs"] {
        for input in ["t.txt", "t.fa", "t.jsonl", "- --format lines"] {
            build(&folder, &format!("{input} --profile {profile}"), 20).bytes();
        }
    }
}

#[test]
fn one_file_stays_within_the_least_budget_that_it_names() {
    let folder = Folder::new();
    folder.write("bytes", random_text(1, 9 << 20, &Vec::from_iter(0..=255)));
    folder.write("bases", [random_text(2, 12 << 20, b"ACGTacgt"), vec![b'N'; 2 << 20]].concat());
    folder.write("lines", random_text(3, 2 << 20, b"abcdefg\n"));
    folder.write("stdin", b"ab".repeat(3 << 20));
    for arguments in [
        "bytes",
        "bytes --profile small --sample 4",
        "bases --fold-case --store-text",
        "bytes --bidirectional",
        "lines --format lines --document-array --store-text",
        "lines --lcp",
        "-",
    ] {
        needs_more(&folder, &format!("{arguments} --one-file"), 17, "merged into one file");
        assert!(folder.path("x.bwix").is_file());
    }
}

#[test]
fn a_merge_stays_within_the_least_budget_that_it_names_and_within_any_larger() {
    let folder = Folder::new();
    for (seed, name) in (0..).zip(["a", "b", "c"]) {
        folder.write(name, random_text(seed, 4 << 20, b"abcdefghijklmnopqrstuvwxyz \n"));
    }
    folder.run("build -o first.bwix a b").bytes();
    folder.run("build -o second.bwix c --sample 0").bytes();
    folder.run("build -o fresh.bwix b c").bytes();
    let merge =
        |mebibytes| within(&folder, "merge -o x.bwix first.bwix second.bwix --remove a", mebibytes);
    let needed = named_budget(merge(28).fails("merged into one file"));
    for mebibytes in [needed, needed + 8, needed + 24] {
        merge(mebibytes).bytes();
        assert!(folder.read("x.bwix") == folder.read("fresh.bwix"));
    }
}

#[test]
fn one_file_of_runs_names_a_budget_that_holds_them() {
    let folder = Folder::new();
    folder.write("t", random_text(4, 300_000, b"ACGT").repeat(20));
    let arguments = "t --profile runs --one-file";
    let needed = named_budget(build(&folder, arguments, 36).fails("merged into one file"));
    build(&folder, arguments, needed).bytes();
}
