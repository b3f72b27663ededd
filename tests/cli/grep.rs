//! `grep`. The expected lines are those that ripgrep prints.

use crate::support::{Folder, Run};

fn folder() -> Folder {
    Folder::indexed(&[
        ("a", b"one\ntwo\nthree\nfour\nfive\nsix\nseven one one"),
        ("b", b""),
        ("c", b"One\n-x.\nbone \xff\n"),
    ])
}

#[track_caller]
fn assert_prints(folder: &Folder, arguments: &str, expected: &str) {
    let run = folder.run(&format!("grep x.bwix {arguments}"));
    assert_eq!(String::from_utf8_lossy(run.bytes()), expected.replace('|', "\n"), "{arguments}");
}

#[test]
fn flags_mean_what_they_do_in_ripgrep() {
    let folder = folder();
    for (arguments, expected) in [
        ("-na one", "a:1:one|a:7:seven one one|c:3:bone \u{fffd}|"),
        ("-iw one", "a:1:one|a:7:seven one one|c:1:One|"),
        ("-F x.", "c:2:-x.|"),
        ("-e -x -e ^t.o$", "a:2:two|c:2:-x.|"),
        ("-c one", "a:2|c:1|"),
        ("-co one", "a:3|c:1|"),
        ("-c -m1 one", "a:1|c:1|"),
        ("-l one", "a|c|"),
        ("-c -l one", "a|c|"),
        ("-l -c one", "a:2|c:1|"),
        (r"-c \w{300}|two", "a:1|"),
        ("-ob o.e", "a:1:0:one|a:7:34:one|a:7:38:one|c:3:9:one|"),
        ("-b six", "a:6:24:six|"),
        ("-m1 e$", "a:1:one|c:1:One|"),
        ("-A1 ^[oO]ne", "a:1:one|a-2-two|--|c:1:One|c-2--x.|"),
        ("-B2 three|five", "a-1-one|a-2-two|a:3:three|a-4-four|a:5:five|"),
        ("-C1 two|six", "a-1-one|a:2:two|a-3-three|--|a-5-five|a:6:six|a-7-seven one one|"),
        ("-m1 -A2 ^t", "a:2:two|a:3:three|a-4-four|"),
    ] {
        assert_prints(&folder, arguments, expected);
    }
}

#[test]
fn the_index_alone_serves_with_or_without_line_starts() {
    let folder = folder();
    assert!(folder.run("info x.bwix").text().contains("LINE"));
    for options in ["--no-line-numbers", "--sample 0"] {
        folder.run(&format!("build -o x.bwix {options} a b c")).bytes();
        assert!(!folder.run("info x.bwix").text().contains("LINE"));
        assert_prints(&folder, "six|x", "a:6:six|c:2:-x.|");
    }
}

#[test]
fn colours_and_json() {
    let folder = folder();
    let coloured = "\x1b[35ma\x1b[0m:\x1b[32m2\x1b[0m:t\x1b[1m\x1b[31mw\x1b[0mo|";
    assert_prints(&folder, "--color always w", coloured);
    assert_prints(&folder, "--color ansi w", coloured);
    let line =
        r#"{"doc":2,"name":"c","line":3,"offset":8,"text":"bone �","text_hex":"626f6e6520ff","#;
    assert_prints(&folder, "--json bo", &format!(r#"{line}"matches":[{{"start":0,"end":2}}]}}|"#));
    assert_prints(&folder, "--json -c ve", r#"{"doc":0,"name":"a","count":2}|"#);
}

#[test]
fn exit_statuses() {
    let folder = folder();
    for arguments in ["nothing", "-c nothing", "-m0 one"] {
        let run = folder.run(&format!("grep x.bwix {arguments}"));
        assert_eq!((run.0.status.code(), run.0.stdout.len()), (Some(1), 0));
    }
    folder.run("grep x.bwix a(").fails("unclosed group");
}

#[test]
fn anchors_see_the_line_feed_after_a_carriage_return() {
    let folder = Folder::indexed(&[("a", b"a\r\n\r\nb\r\nc\rd\n\ne\r")]);
    for (pattern, expected) in [
        ("(?R)^$", "2 5 6"),
        (r"(?R)\r$", "6"),
        (r"(?R)\r^", "4 6"),
        ("(?R)[a-e]$", "1 3 4 6"),
        (r"\r\z", "1 2 3 6"),
        (r"(?-m)^\s*$", "2 5"),
    ] {
        let run = folder.run(&format!("grep x.bwix {pattern}"));
        let numbers: Vec<_> = run.text().lines().map(|line| &line[2..3]).collect();
        assert_eq!(numbers.join(" "), expected, "{pattern}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn control_bytes_reach_a_pipe_but_not_a_terminal() {
    use std::io::Read;

    use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

    let folder = Folder::indexed(&[("a", b"\x1b]0;x\x07\tneedle\x00\xc2\x9b\xff \xc3\xa9\r\n")]);
    let arguments = "grep x.bwix --color never needle";
    assert_eq!(folder.run(arguments).bytes(), [b"a:1:", &folder.read("a")[..]].concat());

    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = openpt(flags).unwrap();
    unlockpt(&screen).unwrap();
    let terminal = ioctl_tiocgptpeer(&screen, flags).unwrap();
    assert!(folder.command(arguments).stdout(terminal).status().unwrap().success());
    let mut shown = Vec::new();
    // The end of the output is an error here.
    let _ = std::fs::File::from(screen).read_to_end(&mut shown);
    let expected = "a:1:\\x1b]0;x\\x07\tneedle\\x00\\xc2\\x9b\\xff é\r\n";
    assert_eq!(String::from_utf8(shown).unwrap(), expected);
}

#[test]
fn relative_paths_start_in_the_working_directory() {
    let folder = Folder::new();
    ["top", "mm/page", "mm/sub/slab", "mm2/other"].iter().for_each(|name| folder.write(name, "x"));
    folder.run("build -o x.bwix .").bytes();
    folder.run("build -o set.bwix top").bytes();
    folder.run("build -o set.bwix --append mm mm2").bytes();
    for index in ["../x.bwix", "../set.bwix/"] {
        for (arguments, expected) in [
            ("--vimgrep x", "page:1:1:x|sub/slab:1:1:x|"),
            ("-l x ../mm2 sub", "../mm2/other|sub/slab|"),
            ("x ../top", "1:x|"),
            ("--files -g !sub", "page|"),
        ] {
            let mut command = folder.command(&format!("grep {index} --relative {arguments}"));
            let run = Run::of(command.current_dir(folder.path("mm")));
            assert_eq!(run.text(), expected.replace('|', "\n"), "{index} {arguments}");
        }
    }
}
