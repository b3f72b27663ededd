//! Every query command on a set, against the same command on one file.

use crate::support::{Folder, random_text};

/// `x.bwix` and `set`, with the same five documents.
fn both() -> Folder {
    let texts = [1, 2, 3, 2, 4].map(|seed| random_text(seed, 30_000, b"AAAACGT\n"));
    let files: Vec<_> =
        ["a", "b", "c", "d", "e"].into_iter().zip(texts.iter().map(|t| &t[..])).collect();
    let folder = Folder::indexed(&files);
    folder.write("set/notes.txt", "no shard");
    for (shard, inputs) in ["a b", "c", "d e"].iter().enumerate() {
        folder.run(&format!("build --lcp -o set/{shard}.bwix {inputs}")).bytes();
    }
    folder.run("manifest set").bytes();
    folder
}

#[test]
fn the_output_is_that_of_one_file() {
    let folder = both();
    for arguments in [
        "count A ACGTA X",
        "count --by-document --mismatches 1 CGTCGT",
        "locate --json A CGTC",
        "locate --threads 1 --max-hits 7 A CGT",
        "locate --max-hits 40000 A",
        "locate --both-strands --edits 1 --max-hits 20 CGTCGTAC",
        "grep -C1 ^CG+T$",
        "grep -c --json GGG",
        "match ACGTTGCACCGTAGGTCAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAXC",
        "extract",
        "extract --doc d --range 5..900",
        "info --documents",
    ] {
        let arguments = format!("{arguments} ");
        let run = |index: &str| folder.run(&arguments.replacen(' ', &format!(" {index} "), 1));
        let (file, set) = (run("x.bwix"), run("set"));
        assert!(!file.bytes().is_empty() && file.bytes() == set.bytes(), "{arguments}");
        assert_eq!(file.stderr(), set.stderr());
    }
    assert_eq!(folder.run("verify set").text(), "set: ok\n");
    assert_eq!(folder.run("locate set X").0.status.code(), Some(1));
}

#[test]
fn info_adds_up_the_shards() {
    let folder = both();
    let info: serde_json::Value =
        serde_json::from_str(folder.run("info set --json").text()).unwrap();
    let sizes = [0, 1, 2].map(|shard| folder.read(&format!("set/{shard}.bwix")).len());
    assert_eq!(
        (&info["rows"], &info["bytes"]),
        (&150_005.into(), &sizes.iter().sum::<usize>().into())
    );
    let last =
        serde_json::json!({"name": "2.bwix", "documents": 2, "rows": 60_002, "bytes": sizes[2]});
    assert_eq!(info["shards"][2], last);
    assert!(folder.run("info set").text().ends_with(&format!("{}  2.bwix\n", sizes[2])));
}

#[test]
fn rows_and_repeats_ask_for_one_shard() {
    let folder = both();
    for arguments in ["lookup set 0", "stats set", "repeats set"] {
        folder.run(arguments).fails("belong to one shard, and this set has 3: `bwix merge`");
        folder.run(&arguments.replace("set", "set/1.bwix")).bytes();
    }
}

#[test]
fn a_shard_at_fault_is_named() {
    let folder = both();
    let mut bytes = folder.read("set/1.bwix");
    let (middle, end) = (bytes.len() / 3, bytes.len() - 5000);
    bytes[middle..end].fill(7);
    folder.write("set/1.bwix", bytes);
    for arguments in ["verify set", "info set", "locate set A", "extract set"] {
        folder.run(arguments).fails("set: shard 1.bwix: damaged index");
    }
    std::fs::remove_file(folder.path("set/1.bwix")).unwrap();
    assert!(
        folder.run("count set A").fails("shard 1.bwix").fails("is missing").0.stdout.is_empty()
    );
    folder.run("count . A").fails("a directory without a MANIFEST");
}
