//! `extract --to`.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::{Folder, random_text};

/// `x.bwix` has documents of these names, each with its number as its text.
fn named(names: &[&str]) -> Folder {
    let (folder, mut builder) = (Folder::new(), bwix::Builder::new());
    for (doc, name) in names.iter().enumerate() {
        builder
            .add(name.replace("HERE", folder.path("").to_str().unwrap()), doc.to_string())
            .unwrap();
    }
    builder.write_to_path(folder.path("x.bwix")).unwrap();
    folder
}

fn files(folder: &Folder) -> String {
    folder.shell("find . -type f ! -name x.bwix | LC_ALL=C sort | tr '\\n' ' '").text().into()
}

#[test]
fn a_tree_comes_back_as_it_was() {
    let folder = Folder::new();
    folder.write("d/a/large", random_text(14, 2_500_000, b"ab\0\r\n"));
    for (name, text) in [("d/a/b/empty", ""), ("d/a.b", "x"), ("d/back\\slash\n", "y")] {
        folder.write(name, text);
    }
    folder.run("build -o x.bwix ./d").bytes();
    let run = folder.run("extract x.bwix --to new/out");
    assert_eq!((run.text(), &*run.stderr()), ("", ""));
    folder.shell("diff -r d new/out/d").bytes();
    folder.run("extract x.bwix --to one --doc ./d/a.b").bytes();
    assert_eq!(folder.shell("find one -type f").text(), "one/d/a.b\n");
}

#[test]
fn no_name_leads_outside() {
    let folder = named(&["../a", "x/../../b", "./c//d/", "/e"]);
    assert!(folder.run("extract x.bwix --to in/out").stderr().contains("from 3 names"));
    assert_eq!(files(&folder), "./in/out/a ./in/out/b ./in/out/c/d ./in/out/e ");
    assert_eq!(folder.read("in/out/c/d"), b"2");

    let folder = named(&["HERE/absolute"]);
    folder.run("extract x.bwix --to out").bytes();
    assert!(files(&folder).starts_with("./out/") && !folder.path("absolute").exists());
}

#[test]
fn names_without_a_place_of_their_own_stop_it_before_it_writes() {
    for name in ["", ".", "/", "a/..", "a\0b", &"n".repeat(256)] {
        let folder = named(&["fine", name]);
        folder.run("extract x.bwix --to out").fails("document 1 is named");
        assert!(!folder.path("out").exists());
    }
    for names in [["a", "a-b", "./a"], ["a", "a-b", "a/b"], ["a", "b", "../a"]] {
        let folder = named(&names);
        folder.run("extract x.bwix --to out").fails("documents 0 and 2 both need out/a");
        assert!(!folder.path("out").exists());
        folder.run("extract x.bwix --to out --doc-number 2").bytes();
    }
}

#[test]
fn nothing_is_replaced_and_no_link_is_followed() {
    for (name, message) in [
        ("file", "out/file exists already"),
        ("file/a", "out/file exists already"),
        ("folder", "out/folder exists already"),
        ("link/a", "out/link is a symbolic link"),
        ("dangling", "out/dangling is a symbolic link"),
    ] {
        let folder = named(&["first", name]);
        folder.write("out/file", "mine");
        fs::create_dir(folder.path("out/folder")).unwrap();
        symlink("..", folder.path("out/link")).unwrap();
        symlink("../new", folder.path("out/dangling")).unwrap();
        folder.run("extract x.bwix --to out").fails(message);
        assert_eq!((&*files(&folder), &*folder.read("out/file")), ("./out/file ", &b"mine"[..]));
    }
}

#[test]
fn a_failed_write_leaves_no_part_of_a_file() {
    let folder = Folder::indexed(&[("a", b"small"), ("b", &random_text(15, 100_000, b"ab"))]);
    let run = folder.shell("trap '' XFSZ; ulimit -f 16; exec \"$0\" extract x.bwix --to out");
    run.fails("bwix: out/b: File too large");
    assert_eq!(files(&folder), "./a ./b ./out/a ");
}
