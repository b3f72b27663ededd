//! `bwix merge`, and `bwix build --one-file`.

use crate::support::{Folder, random_text};

/// `old.bwix` of the files a, b and c, and `new.bwix` of d.
fn with_indexes(options: &str) -> Folder {
    let folder = Folder::new();
    for (name, text) in [("a", "Apple\n"), ("b", "banana\n"), ("c", ""), ("d", "Date\nfig")] {
        folder.write(name, text);
    }
    folder.run(&format!("build -o old.bwix a b c {options}")).bytes();
    folder.run("build -o new.bwix d").bytes();
    folder
}

#[track_caller]
fn assert_is_built_from(folder: &Folder, name: &str, arguments: &str) {
    folder.run(&format!("build -o fresh.bwix {arguments}")).bytes();
    assert!(folder.read(name) == folder.read("fresh.bwix"), "{arguments}");
}

#[test]
fn what_is_not_given_carries_over_from_the_first_index() {
    const STORED: &str =
        "--profile small --sample 8 --store-text --lcp --document-array --bidirectional";
    let folder = with_indexes(&format!("{STORED} --meta version=1 --meta name=fruit"));
    let run = folder.run("merge -o x.bwix old.bwix new.bwix --meta version=2");
    assert!(run.stderr().starts_with("bwix: merged 4 documents of 21 bytes into x.bwix ("));
    assert_is_built_from(
        &folder,
        "x.bwix",
        &format!("a b c d {STORED} --meta version=2 --meta name=fruit"),
    );

    folder
        .run("merge -o x.bwix x.bwix --no-lcp --no-store-text --no-document-array --not-bidirectional --fold-case")
        .bytes();
    let rest = "--meta version=2 --meta name=fruit";
    assert_is_built_from(
        &folder,
        "x.bwix",
        &format!("a b c d --profile small --sample 8 --fold-case {rest}"),
    );
    folder.run("merge -o x.bwix x.bwix --profile runs --sample 0").bytes();
    folder
        .run("merge -o x.bwix x.bwix --profile fast --sample 32 --no-fold-case --line-numbers")
        .bytes();
    assert_is_built_from(&folder, "x.bwix", &format!("a b c d {rest}"));
}

#[test]
fn what_a_merge_drops_draws_a_note() {
    let folder = with_indexes("--store-text --meta version=1");
    folder.run("build -o new.bwix d --meta version=2 --meta more=yes").bytes();
    let notes = folder.run("merge -o x.bwix new.bwix old.bwix").stderr();
    assert!(notes.contains("old.bwix: its metadata has another value for `version`"), "{notes}");
    assert!(notes.contains("old.bwix: the merged file will lack these of its sections: text"));
    assert_is_built_from(&folder, "x.bwix", "d a b c --meta version=2 --meta more=yes");
}

#[test]
fn a_set_is_compacted_in_its_place() {
    let folder = with_indexes("");
    folder.run("build -o old.bwix --append d").bytes();
    assert!(folder.path("old.bwix").is_dir());
    folder.run("merge -o old.bwix old.bwix").bytes();
    assert_is_built_from(&folder, "old.bwix", "a b c d");
    folder.run("build -o old.bwix --append --one-file a").bytes();
    assert_is_built_from(&folder, "old.bwix", "a b c d a");
}

#[test]
fn documents_are_removed_by_name_or_by_a_list_however_it_is_saved() {
    let folder = with_indexes("");
    folder.run("merge -o x.bwix old.bwix new.bwix --remove a --remove d --remove a").bytes();
    assert_is_built_from(&folder, "x.bwix", "b c");
    for list in crate::support::ways_of_saving("a\nd\n") {
        folder.write("list", list);
        folder.run("merge -o x.bwix old.bwix new.bwix --remove-from list").bytes();
        assert!(folder.read("x.bwix") == folder.read("fresh.bwix"));
    }
    folder.pipe("a\nb\nc", "merge -o x.bwix old.bwix --remove-from -").bytes();
    assert_eq!(folder.documents(), "");

    let old = folder.read("old.bwix");
    folder.run("merge -o old.bwix old.bwix --remove e").fails("no document is named `e`");
    folder.write("list", "a\n\ne\nf\n");
    let run = folder.run("merge -o old.bwix old.bwix --remove-from list");
    run.fails("list: line 3: no document is named `e` (and 1 more like it)");
    assert!(folder.read("old.bwix") == old);
}

#[test]
fn a_listed_name_may_be_escaped_or_qualified() {
    let folder = Folder::new();
    folder.write("t.jsonl", "{\"id\":\"a\\tb\",\"text\":\"1\"}\n{\"id\":\"c\",\"text\":\"2\"}\n");
    folder.write("u.jsonl", "{\"id\":\"c\",\"text\":\"3\"}\n");
    folder.run("build -o x.bwix t.jsonl u.jsonl --name-field id --keep-field @file").bytes();
    let qualified =
        bwix::Index::open(folder.path("x.bwix")).unwrap().qualified_name(1, "@file").unwrap();
    folder
        .pipe([b"a\\tb\n", &qualified[..]].concat(), "merge -o x.bwix x.bwix --remove-from -")
        .bytes();
    assert_eq!(folder.documents(), "c=3");
}

#[test]
fn a_removed_document_leaves_no_field_behind() {
    let folder = Folder::new();
    folder.write("two.fa", ">a\nACGT\n>b withdrawn\nGGCC\n");
    folder.write("one.fa", ">a\nACGT\n");
    folder.run("build -o x.bwix two.fa").bytes();
    folder.run("merge -o x.bwix x.bwix --remove b").bytes();
    assert_is_built_from(&folder, "x.bwix", "one.fa");
}

#[test]
fn a_changed_document_replaces_its_earlier_version() {
    let folder = with_indexes("");
    folder.write("b", "blueberry");
    folder.run("build -o new.bwix b d").bytes();
    folder.run("merge -o x.bwix old.bwix new.bwix --replace").bytes();
    assert_is_built_from(&folder, "x.bwix", "a c b d");
    let run = folder.run("merge -o x.bwix old.bwix new.bwix --remove b");
    assert!(run.stderr().contains("`b` is removed from several indexes; --replace keeps"));
    assert_is_built_from(&folder, "x.bwix", "a c d");
}

#[test]
fn mistakes_are_named_and_change_nothing() {
    let folder = with_indexes("--fold-case");
    let run = folder.run("merge -o x.bwix old.bwix new.bwix");
    run.fails("new.bwix: it does not fold case, and the first index does; --fold-case folds all");
    folder.run("merge -o x.bwix old.bwix absent.bwix").fails("absent.bwix: ");
    folder.run("merge -o x.bwix old.bwix a").fails("a: not a bwix index");
    folder.run("merge -o a old.bwix").fails("a: the output exists and is not an index; --force");
    folder.run("merge -o x.bwix old.bwix --profile runs --lcp").fails("cannot have the LCP array");
    folder.run("merge -o x.bwix old.bwix --max-memory 1M").fails("which needs --max-memory ");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 6);
}

#[test]
fn one_file_takes_a_piped_document_that_a_set_cannot() {
    let folder = Folder::new();
    let text = random_text(1, 3 << 20, b"ACGT");
    folder.pipe(&text, "build -o x.bwix - --max-memory 32M").fails("or add --one-file");
    folder.pipe(&text, "build -o x.bwix - --max-memory 32M --one-file").bytes();
    folder.pipe(&text, "build -o fresh.bwix - --threads 1").bytes();
    assert!(folder.read("x.bwix") == folder.read("fresh.bwix"));

    ["a", "b", "c"].iter().for_each(|name| folder.write(name, &text[..1 << 20]));
    let note = folder.run("build -o x.bwix a b c --max-memory 30M").stderr();
    assert!(note.contains(" shards, ") && note.contains("--one-file"), "{note}");
}

#[cfg(target_os = "linux")]
mod faults {
    use std::os::unix::process::ExitStatusExt;
    use std::time::Instant;

    use super::*;

    const MERGE: &str = "merge -o x.bwix x.bwix new.bwix --remove a --store-text --max-memory 46M";

    /// The inputs of `MERGE`, and their bytes.
    fn with_inputs() -> (Folder, [Vec<u8>; 2]) {
        let text = |seed| random_text(seed, 700_000, b"abcdefghij \n");
        let folder = Folder::indexed(&[("a", &text(1)), ("b", &text(2))]);
        folder.write("c", text(3));
        folder.run("build -o new.bwix c").bytes();
        let inputs = ["x.bwix", "new.bwix"].map(|name| folder.read(name));
        (folder, inputs)
    }

    fn entries(folder: &Folder) -> usize {
        folder.path("").read_dir().unwrap().count()
    }

    /// The unfinished files in scratch directories. A process that dies while it makes such a
    /// directory can leave it, with nothing but its lock.
    fn unfinished(folder: &Folder) -> Vec<std::path::PathBuf> {
        let directories = folder.path("").read_dir().unwrap().flatten();
        let files = directories.flat_map(|it| it.path().read_dir().into_iter().flatten().flatten());
        files.filter(|file| file.file_name() != "lock").map(|file| file.path()).collect()
    }

    #[test]
    fn a_signal_at_any_time_leaves_the_old_file_or_the_new() {
        let (folder, [old, new]) = with_inputs();
        let start = Instant::now();
        folder.run(MERGE).bytes();
        let (took, merged) = (start.elapsed(), folder.read("x.bwix"));
        let mut interrupted = 0;
        for step in 0..24 {
            folder.write("x.bwix", &old);
            let before = unfinished(&folder);
            let mut child = folder.start(MERGE);
            std::thread::sleep(took * step / 22);
            let signal = ["KILL", "TERM"][step as usize % 2];
            folder.shell(&format!("kill -{signal} {}", child.id()));
            interrupted += u32::from(child.wait().unwrap().signal().is_some());
            assert!([&old, &merged].contains(&&folder.read("x.bwix")), "{step}");
            assert!(folder.read("new.bwix") == new);
            // Only a kill can leave the directory of the unfinished file, for the next writer.
            assert!(
                signal == "KILL" || unfinished(&folder).iter().all(|file| before.contains(file)),
                "{step}"
            );
        }
        assert!(interrupted > 0);
        folder.write("x.bwix", &old);
        folder.run(MERGE).bytes();
        assert!(unfinished(&folder).is_empty());
    }

    /// A limit on the size of files stops the text's spool, or later a section or the output.
    #[test]
    fn a_write_that_fails_at_any_stage_loses_nothing() {
        let (folder, inputs) = with_inputs();
        let mut messages = Vec::new();
        for blocks in [1, 900, 2000, 2800] {
            let run =
                folder.shell(&format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {MERGE}"));
            messages.push(run.fails("File too large").stderr());
            assert!(["x.bwix", "new.bwix"].map(|name| folder.read(name)) == inputs);
            assert_eq!(entries(&folder), 5);
        }
        assert!(messages[0].contains("a temporary file in "), "{messages:?}");
        assert!(!messages[3].contains("a temporary file in "), "{messages:?}");
    }

    #[test]
    fn a_disk_that_fills_at_any_stage_loses_nothing() {
        let (folder, [old, _]) = with_inputs();
        let on_disk = |kibibytes: usize, then: &str| {
            let mount = format!("mkdir -p disk && mount -t tmpfs -o size={kibibytes}k none disk");
            folder.shell(&format!("unshare -rm sh -c '{mount} && {then}' \"$0\""))
        };
        let trial = on_disk(64, "true");
        if !trial.0.status.success() {
            return eprintln!("skipped, as nothing can be mounted: {}", trial.stderr());
        }
        let merge = MERGE.replace("x.bwix", "disk/x.bwix");
        let script = format!(
            "cp x.bwix disk && \"$0\" {merge}; status=$?; cp disk/x.bwix after; ls -A disk; exit $status"
        );
        let mut outcomes = Vec::new();
        for kibibytes in (old.len() / 1024 + 16..).step_by(400).take(14) {
            let run = on_disk(kibibytes, &script);
            assert_eq!(run.0.stdout, b"x.bwix\n");
            outcomes.push(run.0.status.success());
            if !run.0.status.success() {
                run.fails("No space left on device");
                assert!(folder.read("after") == old);
            }
        }
        assert!(!outcomes[3] && outcomes[13], "{outcomes:?}");
        assert_is_built_from(&folder, "after", "b c --store-text");
    }
}
