//! Folders of records as they are published. `tests/peers` has those of Parquet.

use super::gzip;
use crate::support::Folder;

#[test]
fn hidden_copies_and_other_files_are_left_out_in_every_format() {
    for (format, extension, record, document) in [
        ("jsonl --name-field id", "jsonl", "{\"id\":\"s\",\"text\":\"AC\"}\n", "s=AC"),
        ("fasta", "fa", ">s\nAC\n", "s=AC"),
        ("fastq", "fq", "@s\nAC\n+\nII\n", "s=AC"),
    ] {
        let folder = Folder::new();
        for name in ["a", ".ipynb_checkpoints/a-checkpoint", "_temporary/0/a"] {
            folder.write(format!("d/{name}.{extension}"), record);
        }
        // Its start tells the format.
        folder.write("d/b.txt.gz", gzip(record));
        folder.write("d/a.fai", "s\t2\t3\t2\t3\n");
        folder.write("d/a.sam", "@HD\tVN:1.6\n@SQ\tSN:s\tLN:2\n");
        let notes = folder.run(&format!("build -o x.bwix d --format {format}")).stderr();
        assert_eq!(folder.documents(), format!("{document} {document}"), "{notes}");
        let hidden = format!(
            "`_`: d/.ipynb_checkpoints/a-checkpoint.{extension}, d/_temporary/0/a.{extension}\n"
        );
        assert!(notes.contains(": d/a.fai, d/a.sam\n") && notes.contains(&hidden), "{notes}");

        // A hidden folder is read if it is named, or if it has the only records.
        folder.write(format!("e/_data/a.{extension}"), record);
        folder.write("e/README", "About\n");
        for argument in ["d/.ipynb_checkpoints", "e"] {
            folder.run(&format!("build -o x.bwix {argument} --format {format}")).bytes();
            assert_eq!(folder.documents(), document);
        }
    }
}

#[test]
fn a_damaged_file_of_the_format_is_not_taken_for_another() {
    let folder = Folder::new();
    folder.write("d/a.fa", ">s\nAC\n");
    folder.write("d/b.fa", "AC\n");
    folder.run("build -o x.bwix d --format fasta").fails("d/b.fa: line 1: expected a FASTA header");
}

#[test]
fn a_partition_gives_its_value_to_a_kept_field() {
    let folder = Folder::new();
    for partition in ["__HIVE_DEFAULT_PARTITION__", "en", "pt%2FBR"] {
        folder.write(format!("d/lang={partition}/n=1/a.jsonl"), "{\"text\":\"t\"}\n");
    }
    folder.write("d/lang=x/a.jsonl", "{\"text\":\"t\",\"lang\":\"own\"}\n");
    folder.run("build -o x.bwix d --keep-field lang").bytes();
    let listing = folder.run("info x.bwix --documents --field lang");
    let values = listing.text().lines().map(|line| line.rsplit('\t').next().unwrap());
    assert_eq!(Vec::from_iter(values), ["", "en", "pt/BR", "own"]);
}

#[cfg(unix)]
#[test]
fn a_folder_of_nothing_but_links_is_no_empty_dataset() {
    let folder = Folder::new();
    folder.write("blobs/1f", "{\"text\":\"t\"}\n");
    std::fs::create_dir(folder.path("snapshot")).unwrap();
    std::os::unix::fs::symlink("../blobs/1f", folder.path("snapshot/a.jsonl")).unwrap();
    for option in [
        "--format parquet",
        "--format jsonl",
        "--format fasta",
        "--format lines",
        "--text-field text",
    ] {
        folder
            .run(&format!("build -o x.bwix snapshot {option}"))
            .fails("but symbolic links; --follow");
        assert!(!folder.path("x.bwix").exists());
    }
    let follow = || folder.run("build -o x.bwix snapshot --format jsonl --follow");
    follow().bytes();
    assert_eq!(folder.documents(), "snapshot/a.jsonl:1=t");
    std::fs::remove_file(folder.path("blobs/1f")).unwrap();
    follow().fails("whose targets are missing");
}

#[test]
fn a_git_lfs_pointer_is_named_whatever_it_stands_for() {
    let folder = Folder::indexed(&[("t", b"a")]);
    let pointer =
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{:064}\nsize 9\n", 0);
    for name in ["a.parquet", "a.jsonl", "a.jsonl.zst", "a.fa", "a.fq.gz"] {
        folder.write(name, &pointer);
        folder.run(&format!("build -o y.bwix {name}")).fails("it is a Git LFS pointer");
        assert!(folder.run(&format!("count x.bwix -f {name}")).stderr().contains("Git LFS"));
    }
    folder.write("a.txt", &pointer);
    assert!(folder.run("build -o y.bwix a.txt").stderr().contains("Git LFS"));
}
