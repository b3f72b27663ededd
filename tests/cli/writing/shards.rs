//! `build --max-memory`, `build --append` and `manifest`.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use crate::support::{Folder, Run, random_text};

/// Enough for about 300 kB of text.
pub const SMALL: &str = "--max-memory 21M";

/// The shards that the manifest of `x.bwix` lists, or that file itself.
pub fn shards(folder: &Folder) -> Vec<bwix::Index<'static>> {
    let paths: Vec<PathBuf> = match fs::read_to_string(folder.path("x.bwix/MANIFEST")) {
        Ok(manifest) => {
            let names = manifest.lines().skip(1).filter_map(|line| line.splitn(3, ' ').nth(2));
            names.map(|name| folder.path("x.bwix").join(name)).collect()
        }
        Err(_) => vec![folder.path("x.bwix")],
    };
    paths.iter().map(|path| bwix::Index::load(path).unwrap()).collect()
}

fn names(folder: &Folder) -> String {
    let mut names = Vec::new();
    for shard in shards(folder) {
        let name = |doc| String::from_utf8_lossy(shard.document_name(doc).unwrap()).into_owned();
        names.extend((0..shard.document_count()).map(name));
    }
    names.join(" ")
}

pub fn texts(folder: &Folder) -> Vec<Vec<u8>> {
    shards(folder).iter().flat_map(|shard| shard.invert().map(Result::unwrap)).collect()
}

/// A folder with the files `0` to `3`, of which `SMALL` takes two at a time.
pub fn with_files() -> (Folder, Vec<Vec<u8>>) {
    let texts: Vec<_> = (0..4).map(|seed| random_text(seed, 130_000, b"abcdef \n")).collect();
    let folder = Folder::new();
    (0..).zip(&texts).for_each(|(number, text)| folder.write(format!("{number}"), text));
    (folder, texts)
}

pub fn entries(folder: &Folder, path: &str) -> usize {
    folder.path(path).read_dir().unwrap().count()
}

#[test]
fn a_budget_gives_the_same_file_or_a_set_and_a_plain_build_replaces_that() {
    let (folder, all) = with_files();
    folder.run("build -o whole.bwix 0 1 2 3").bytes();
    folder.run("build -o x.bwix 0 1 2 3 --max-memory 1G").bytes();
    assert!(folder.read("x.bwix") == folder.read("whole.bwix"));

    let run = folder.run(&format!("build -o x.bwix 0 1 2 3 {SMALL}"));
    let files = folder.path("x.bwix").read_dir().unwrap();
    let size: u64 = files.map(|file| file.unwrap().metadata().unwrap().len()).sum();
    let summary = format!("4 documents of 520000 bytes in x.bwix (2 shards, {size} bytes)");
    let notes = run.stderr();
    assert_eq!(notes.lines().next().unwrap(), format!("bwix: indexed {summary}"));
    assert!(notes.lines().nth(1).unwrap().contains("--one-file"));
    assert!(texts(&folder) == all && names(&folder) == "0 1 2 3");

    folder.run("build -o x.bwix/ 0 1 2 3").bytes();
    assert!(folder.read("x.bwix") == folder.read("whole.bwix"));
    assert_eq!(entries(&folder, ""), 6);
}

#[test]
fn a_set_is_kept_out_of_its_own_input() {
    let (folder, _) = with_files();
    folder.run(&format!("build -o x.bwix . {SMALL}")).bytes();
    folder.write("x.bwix/notes", "mine");
    folder.write(".bwix-killed.tmp/00000-00000000.bwix", "half");
    let again = folder.run(&format!("build -o x.bwix . {SMALL}"));
    assert!(again.stderr().ends_with("left out 1 earlier output, 1 temporary bwix file\n"));
    assert_eq!(names(&folder), "./0 ./1 ./2 ./3 ./x.bwix/notes");
    folder.run("build -o x.bwix --append x.bwix/MANIFEST").fails("also the output");
    folder.run("build -o . 0").fails("bwix: .: it is a directory, and not a set");
}

#[test]
fn a_build_that_fails_late_leaves_the_old_set() {
    let (folder, all) = with_files();
    folder.run(&format!("build -o x.bwix 0 1 2 3 {SMALL}")).bytes();
    let record = |text: &Vec<u8>| format!("{{\"text\":\"{}\"}}\n", text[..30_000].escape_ascii());
    let late = all.iter().map(record).collect::<String>().repeat(5) + "{\"te";
    for append in ["", "--append"] {
        folder
            .pipe(&late, &format!("build -o x.bwix - --format jsonl {SMALL} {append}"))
            .fails("line 21");
        #[cfg(unix)]
        {
            let build = format!("exec \"$0\" build -o x.bwix 3 2 1 0 {SMALL} {append}");
            let run = folder.shell(&format!("trap '' XFSZ; ulimit -f 16; {build}"));
            run.fails("bwix: x.bwix: File too large");
        }
        assert!(texts(&folder) == all);
        assert_eq!((entries(&folder, ""), entries(&folder, "x.bwix")), (5, 3));
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_takes_one_file_and_no_set() {
    let (folder, _) = with_files();
    folder.run("build -o x.bwix 0").bytes();
    assert!(
        folder.run(&format!("build -o /dev/stdout 0 {SMALL}")).bytes() == folder.read("x.bwix")
    );
    let run = folder.run(&format!("build -o /dev/stdout 0 1 2 3 {SMALL}"));
    assert!(run.fails("several shards").0.stdout.is_empty());
}

#[test]
fn an_append_takes_the_options_of_the_index_unless_it_is_told_others() {
    let folder = Folder::new();
    folder.write("t", "ba\nna\nna");
    folder.run("build -o x.bwix t --append").fails("bwix: x.bwix: there is no index to append");
    let first = "--profile small --levels 2 --lcp --no-line-numbers";
    folder.run(&format!("build -o x.bwix t {first}")).bytes();
    let run = folder.run("build -o x.bwix t --append");
    assert!(run.stderr().contains("bwix: added 1 document of 8 bytes to x.bwix (now 2 shards"));
    folder.run("build -o x.bwix t --append --profile fast --sample 7").bytes();
    folder.run("build -o y.bwix t --sample 7 --lcp --no-line-numbers").bytes();
    let all = shards(&folder);
    assert_eq!(all[1].sections(), all[0].sections());
    assert_eq!(all[2].sections(), bwix::Index::load(folder.path("y.bwix")).unwrap().sections());
    assert_eq!(all.iter().map(bwix::Index::sample_rate).collect::<Vec<_>>(), [4, 4, 7]);

    folder.run("build -o x.bwix t").bytes();
    folder.run("build -o x.bwix t --append").bytes();
    assert_eq!(shards(&folder)[1].line_number(0, 7).unwrap(), 3);
}

#[test]
fn an_append_compares_its_names_with_those_of_the_index() {
    let folder = Folder::indexed(&[("a.log", b"old")]);
    folder.write("b.log", "new");
    let notes = |input| folder.run(&format!("build -o x.bwix --append {input}")).stderr();
    assert_eq!(notes("b.log").lines().count(), 1);
    assert!(notes("a.log").contains("`a.log`"));
    assert!(notes("b.log --max-memory 30M").contains("`b.log`"));

    folder.write("r.jsonl", "{\"id\":\"first\",\"text\":\"ab\"}\n");
    folder.run("build -o x.bwix r.jsonl --name-field id").bytes();
    assert!(notes("r.jsonl").contains("--name-field"));
    assert!(folder.run("build --help").text().contains("carry over from the"));
}

#[test]
fn all_shards_fold_case_or_none() {
    let folder = Folder::indexed(&[("t", b"acgt")]);
    folder.write("s.fa", ">s\nACgt\n");
    folder.run("build -o x.bwix s.fa --append").fails("does not fold case");
    assert_eq!(folder.documents(), "t=acgt");

    folder.run("build -o x.bwix s.fa").bytes();
    assert!(!folder.run("build -o x.bwix s.fa --append").stderr().contains("regard to case"));
    assert!(folder.run("build -o x.bwix t --append").stderr().contains("regard to case"));
    let counts: Vec<_> = shards(&folder).iter().map(|shard| shard.count("aCGt").unwrap()).collect();
    assert_eq!(counts, [1, 1, 1]);
}

#[cfg(unix)]
#[test]
fn a_second_writer_is_refused_until_the_first_has_ended() {
    let folder = Folder::indexed(&[("t", b"banana")]);
    for is_killed in [false, true] {
        let mut first = folder.start("build -o x.bwix --append -");
        // More than a pipe holds, so the program has started to read.
        first.stdin.as_ref().unwrap().write_all(&[b'a'; 200_000]).unwrap();
        folder.run("build -o x.bwix --append t").fails("another writer");
        if is_killed {
            first.kill().unwrap();
        }
        assert_eq!(Run::finish(first).0.status.success(), !is_killed);
        folder.run("build -o x.bwix --append t").bytes();
    }
    assert_eq!(names(&folder), "t <stdin> t t");
}

#[test]
fn a_manifest_lists_the_files_that_are_named_or_else_all() {
    let folder = Folder::new();
    folder.write("x.bwix/README", "not a shard");
    folder.run("manifest x.bwix").fails("no *.bwix files");
    folder.run("manifest absent").fails("bwix: absent: ");
    for name in ["b", "c", "a"] {
        folder.write(name, name);
        folder.run(&format!("build -o x.bwix/{name}.bwix {name}")).bytes();
    }
    assert_eq!(folder.run("manifest x.bwix").stderr(), "bwix: x.bwix is a set of 3 shards\n");
    assert_eq!(names(&folder), "a b c");
    folder.run("manifest x.bwix c.bwix x.bwix/a.bwix").bytes();
    folder.run("manifest x.bwix b.bwix README").fails("x.bwix: shard README: not a bwix index");
    assert_eq!(names(&folder), "c a");
}
