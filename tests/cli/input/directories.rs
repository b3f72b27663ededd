//! Building from directories.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Folder, Run};

fn names(folder: &Folder) -> Vec<String> {
    let listing = folder.run("info x.bwix --documents");
    listing.text().lines().map(|line| line.split('\t').nth(1).unwrap().into()).collect()
}

#[test]
fn files_are_sorted_and_named_as_ripgrep_does_it() {
    let folder = Folder::new();
    // Sorting whole paths as bytes would put `a/x` after `a-b` and `a.b/x`.
    let files = [".gitignore", ".hidden/x", "Z", "a/x", "a-b", "a.b/x", "s.fa"];
    files.iter().rev().for_each(|name| folder.write(format!("d/{name}"), "*"));
    symlink("d", folder.path("link")).unwrap();
    for (argument, prefix) in [("d", "d/"), ("d/", "d/"), ("./d", "./d/"), ("link", "link/")] {
        folder.run(&format!("build -o x.bwix {argument}")).bytes();
        assert_eq!(names(&folder), files.map(|name| format!("{prefix}{name}")));
    }
}

#[test]
fn the_summary_counts_what_is_left_out() {
    let folder = Folder::new();
    for name in ["d/.git/HEAD", "d/a/.hg/x", "d/b/.git", "d/.bwix-abc123.tmp"] {
        folder.write(name, "x");
    }
    symlink("b/.git", folder.path("d/link")).unwrap();
    symlink("..", folder.path("d/loop")).unwrap();
    let run = folder.shell("mkfifo d/pipe && \"$0\" build -o x.bwix d");
    let left_out = "bwix: left out 2 symbolic links, 1 special file, 2 version-control folders, \
                    1 temporary bwix file; --follow follows links\n";
    assert!(run.stderr().ends_with(left_out), "{}", run.stderr());
    assert_eq!(names(&folder), ["d/b/.git"]);
}

#[test]
fn an_index_inside_its_input_can_be_built_again() {
    let folder = Folder::new();
    folder.write("a", "banana");
    assert!(!folder.run("build -o x.bwix .").stderr().contains("left out"));
    let first = folder.read("x.bwix");
    for earlier in [&first[..], &first[..100]] {
        folder.write("x.bwix", earlier);
        assert!(folder.run("build -o x.bwix .").stderr().ends_with("left out 1 earlier output\n"));
        assert_eq!(folder.read("x.bwix"), first);
    }
    assert_eq!(names(&folder), ["./a"]);
}

#[test]
fn an_empty_directory_gives_an_empty_index() {
    let folder = Folder::new();
    folder.run("build -o x.bwix .").bytes();
    assert_eq!(folder.run("count x.bwix a").text(), "0\ta\n");
    assert_eq!(folder.run("extract x.bwix").text(), "");
    assert!(folder.run("info x.bwix --json").text().contains(r#""documents":0,"rows":0,"#));
}

#[test]
fn an_unreadable_file_or_folder_fails_the_build() {
    for name in ["d/sub/secret", "d/sub"] {
        let folder = Folder::new();
        folder.write("d/sub/secret", "x");
        let allow = |mode| fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode));
        allow(0o000).unwrap();
        // The superuser reads it all the same.
        if fs::read(folder.path("d/sub/secret")).is_err() {
            folder.run("build -o x.bwix d").fails(&format!("bwix: {name}: Permission denied"));
            assert!(!folder.path("x.bwix").exists());
        }
        allow(0o700).unwrap();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_may_be_any_bytes() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let (folder, name) = (Folder::new(), OsStr::from_bytes(b"d/\xff\t\"\n"));
    folder.write(name, "ab");
    folder.run("build -o x.bwix d").bytes();
    assert_eq!(folder.run("locate x.bwix b").bytes(), b"d/\xff\\t\"\\n\t1\t2\tb\n");
    let record = r#"{"doc":0,"name":"d/�\t\"\n","name_hex":"642fff09220a","length":2}"#;
    assert_eq!(folder.run("info x.bwix --documents --json").text().trim_end(), record);
    assert_eq!(folder.command("extract x.bwix --doc").arg(name).output().unwrap().stdout, b"ab");
}

#[test]
fn globs_choose_by_the_path_below_the_directory() {
    let folder = Folder::new();
    ["a.rs", "b.md", "src/c.rs", "src/gen/d.rs"]
        .iter()
        .for_each(|name| folder.write(format!("d/{name}"), ""));
    folder.write("named", "");
    for (options, chosen) in [
        ("--glob *.rs", "d/a.rs d/src/c.rs d/src/gen/d.rs"),
        ("--glob *.rs --glob !gen", "d/a.rs d/src/c.rs"),
        ("--glob src/*.rs named", "d/src/c.rs named"),
        ("--glob !/src/ --glob !*.{md,txt}", "d/a.rs"),
    ] {
        folder.run(&format!("build -o x.bwix d {options}")).bytes();
        assert_eq!(names(&folder).join(" "), chosen, "{options}");
    }
    assert!(folder.run("build -o x.bwix d --glob *.c").stderr().contains("d: no file in it is"));
    assert!(folder.run("build -o x.bwix named --glob *.c").stderr().contains("none is given"));
    folder.run("build -o x.bwix d --glob a{").fails("bwix: --glob: ");
}

#[test]
fn ignore_files_count_from_the_top_of_a_repository() {
    let folder = Folder::new();
    folder.write(".gitignore", "*.rs\n");
    folder.write("r/.gitignore", "\u{feff}*.log\r\n!keep.log\r\n");
    folder.write("r/d/.ignore", "out/\n");
    ["a.log", "a.rs", "keep.log", "out/b.rs", "own"]
        .iter()
        .for_each(|n| folder.write(format!("r/d/{n}"), ""));
    let chosen = |arguments| {
        folder.run(&format!("build -o x.bwix --respect-ignore {arguments}")).bytes();
        names(&folder).join(" ").replace("r/d/", "")
    };
    assert_eq!(chosen("r"), "r/.gitignore .ignore a.rs keep.log own");
    assert_eq!(chosen("r/d"), ".ignore a.log a.rs keep.log own");
    folder.write("r/.git/info/exclude", "own\n");
    assert_eq!(chosen("r/d"), ".ignore a.rs keep.log");
    assert_eq!(chosen("r --glob *.log"), "keep.log");
}

#[test]
fn unreadable_files_are_skipped_and_named_on_request() {
    use std::os::unix::process::CommandExt;

    let folder = Folder::new();
    ["d/a", "d/closed/b", "d/secret"].iter().for_each(|name| folder.write(name, "x"));
    let allow =
        |name, mode| fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode));
    for (name, mode) in [("", 0o777), ("d/closed", 0), ("d/secret", 0)] {
        allow(name, mode).unwrap();
    }
    // The superuser reads everything, so a copy of the program runs as nobody.
    let is_superuser = fs::read(folder.path("d/secret")).is_ok();
    folder.shell("cp \"$0\" bwix").bytes();
    let build = |options: &str| {
        let mut command = std::process::Command::new(folder.path("bwix"));
        command.args(options.split(' ')).current_dir(folder.path(""));
        Run::of(if is_superuser { command.uid(65534) } else { &mut command })
    };
    build("build -o x.bwix d")
        .fails("bwix: d/closed: Permission denied")
        .fails("--skip-unreadable");
    build("build -o x.bwix d/secret").fails("bwix: d/secret: Permission denied");
    let notes = build("build -o x.bwix d --skip-unreadable").stderr();
    for note in
        ["skipped d/closed: Permission", "skipped d/secret: ", "left out 2 unreadable paths"]
    {
        assert!(notes.contains(note), "{notes}");
    }
    assert_eq!(names(&folder), ["d/a"]);
    allow("d/closed", 0o700).unwrap();
}

#[test]
fn links_are_followed_on_request() {
    let folder = Folder::new();
    folder.write("store/blob", "x");
    folder.write("store/sub/inner", "y");
    fs::create_dir(folder.path("d")).unwrap();
    for (link, target) in [
        ("d/a", "../store/blob"),
        ("d/b", "../store/sub"),
        ("d/gone", "nowhere"),
        ("d/loop", "."),
        ("store/sub/up", "../../d"),
    ] {
        symlink(target, folder.path(link)).unwrap();
    }
    assert!(folder.run("build -o x.bwix d").stderr().contains("4 symbolic links; --follow"));
    assert_eq!(folder.documents(), "");
    let notes = folder.run("build -o x.bwix d --follow").stderr();
    assert!(notes.ends_with("left out 1 dangling link, 2 looping or repeated links\n"), "{notes}");
    assert_eq!(folder.documents(), "d/a=x d/b/inner=y");

    symlink("../x.bwix", folder.path("d/index")).unwrap();
    assert!(folder.run("build -o x.bwix d --follow").stderr().contains("1 earlier output"));
}

#[test]
fn links_within_linked_folders_do_not_multiply() {
    let folder = Folder::new();
    folder.write("30/end", "x");
    for level in 0..30 {
        fs::create_dir(folder.path(level.to_string())).unwrap();
        for name in ["a", "b"] {
            symlink(format!("../{}", level + 1), folder.path(format!("{level}/{name}"))).unwrap();
        }
    }
    folder.shell("ulimit -t 10; \"$0\" build -o x.bwix 0 --follow").bytes();
    assert_eq!(names(&folder).len(), 2);
}

#[test]
fn a_glob_for_a_folder_takes_what_is_in_it() {
    let folder = Folder::new();
    for name in ["a.md", "b.rs", "lib/src/e.c", "src/c.rs", "src/gen/d.rs"] {
        folder.write(format!("d/{name}"), "");
    }
    for (options, chosen) in [
        ("--glob src/ --glob *.md", "d/a.md d/lib/src/e.c d/src/c.rs d/src/gen/d.rs"),
        ("--glob /src/ --glob !gen/", "d/src/c.rs"),
        ("--glob */ --glob *.md", "d/a.md"),
    ] {
        let notes = folder.run(&format!("build -o x.bwix d {options}")).stderr();
        assert!(notes.starts_with("bwix: indexed"), "{notes}");
        assert_eq!(names(&folder).join(" "), chosen, "{options}");
    }
    let notes = folder.run("build -o x.bwix d --glob src --glob *.md").stderr();
    assert!(notes.starts_with("bwix: --glob `src` matches no file"), "{notes}");
}

/// The ignored files are those that `git check-ignore` names.
#[test]
fn rules_are_read_as_git_reads_them() {
    let files = ["-", "1", "]", "a", "a.c", "a.{c,h}", "b", "x/y", "{", "é"];
    let folder = Folder::new();
    files.iter().for_each(|name| folder.write(format!("d/{name}"), ""));
    for (rule, ignored) in [
        ("*.{c,h}", "a.{c,h}"),
        ("{", "{"),
        ("[[:digit:]a]", "1 a"),
        ("[!a-z]", "- 1 ] {"),
        (r"[\]-]", "- ]"),
        ("[]a]", "] a"),
        ("x[!a]y", ""),
        ("***/y", "x/y"),
        ("[a", ""),
        (r"\/", ""),
        (r"x\/ ", ""),
        (r"x\/y", "x/y"),
        ("é  ", "é"),
    ] {
        folder.write("d/.gitignore", rule);
        folder.run("build -o x.bwix d --respect-ignore").bytes();
        let kept = names(&folder);
        let gone = files.into_iter().filter(|name| !kept.contains(&format!("d/{name}")));
        assert_eq!(gone.collect::<Vec<_>>().join(" "), ignored, "{rule}");
    }
}

#[test]
fn a_rule_that_is_not_followed_draws_a_note() {
    let folder = Folder::new();
    folder.write("d/a", "");
    folder.write("d/.gitignore", b"# caf\xe9\ncaf\xe9\na\n");
    let notes = folder.run("build -o x.bwix d --respect-ignore").stderr();
    assert!(notes.starts_with("bwix: a rule is not followed: d/.gitignore: line 2: it is not UTF"));
    assert_eq!(names(&folder), ["d/.gitignore"]);

    // As `echo a >.gitignore` saves it in Windows PowerShell. Git does not read that either.
    folder.write("d/.gitignore", b"\xff\xfea\0\r\0\n\0");
    let notes = folder.run("build -o x.bwix d --respect-ignore").stderr();
    assert!(notes.starts_with("bwix: no rule is followed of d/.gitignore: it is not UTF-8"));
}

#[test]
fn a_worktree_is_a_repository_of_its_own() {
    let folder = Folder::new();
    folder.write(".ignore", "a\n");
    folder.write("main/.git/info/exclude", "own\n");
    folder.write("main/.git/worktrees/w/commondir", "../..\n");
    folder.write("w/.git", "gitdir: ../main/.git/worktrees/w\n");
    ["w/d/a", "w/d/own"].iter().for_each(|name| folder.write(name, ""));
    for (arguments, chosen) in
        [("w", "w/d/a w/d/own"), ("w --respect-ignore", "w/d/a"), ("w/d --respect-ignore", "w/d/a")]
    {
        folder.run(&format!("build -o x.bwix {arguments}")).bytes();
        assert_eq!(names(&folder).join(" "), chosen, "{arguments}");
    }
}
