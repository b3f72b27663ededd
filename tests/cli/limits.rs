//! The limits of docs/limits.md on queries and on index files: what is past one is refused with
//! status 2, within 1 GB of memory and 20 s of CPU time. Those on input are tested beside it.

use crate::support::{Folder, Run};

fn capped(folder: &Folder, arguments: &str) -> Run {
    folder.shell(&format!("ulimit -v 1000000; ulimit -t 20; set -f; exec \"$0\" {arguments}"))
}

#[test]
fn patterns_past_a_limit() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    let grep = |pattern: String| capped(&folder, &format!("grep x.bwix -i '{pattern}'"));
    grep("a".repeat(16 * 1024 + 1)).fails("the most is 16384");
    grep(r"\w{900}{900}".into()).fails("more than 100 MiB");
    grep("(".repeat(251) + "a" + &")".repeat(251)).fails("nested parentheses/brackets (250)");
    for class in [r"\p{Any}", r"[\s\S]", r"[a[^b]]", r"[ -\x{10FFFF}]", r"[a\PL]"] {
        grep(class.repeat(1000)).fails("classes that ignore case");
    }
    capped(&folder, &format!("grep x.bwix '(?i){}'", r"\p{Any}".repeat(2300))).fails("ignore case");
    capped(&folder, "count x.bwix --edits 7 bananaban").fails("--edits");
    capped(&folder, "count x.bwix --threads 1025 a").fails("--threads");
}

#[test]
fn patterns_within_the_limits() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    let nested = "(".repeat(120) + "a" + &")+".repeat(120);
    let negated = "[^x]?".repeat(1000) + "b";
    for pattern in [&*nested, &negated, &r"\p{Any}".repeat(6), r"\w{300}|nan"] {
        let run = capped(&folder, &format!("grep x.bwix -ic '{pattern}'"));
        assert_eq!(run.text(), "a:1\n");
    }
}

#[test]
fn options_past_a_limit() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    capped(&folder, "build -o y.bwix --sample 65537 a").fails("65536");
    capped(&folder, "build -o y.bwix --levels 17 a").fails("16");
}

#[test]
fn headers_past_a_limit() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    let mut file = folder.read("x.bwix");
    file[24..28].copy_from_slice(&u32::MAX.to_le_bytes());
    folder.write("x.bwix", file);
    capped(&folder, "count x.bwix a").fails("more than 128 sections");
    capped(&folder, "count /dev/zero a").fails("not a bwix index");
    capped(&folder, "info /dev/zero").fails("not a bwix index");
}

#[test]
fn control_characters_in_names_are_escaped_in_notes_and_errors() {
    let folder = Folder::new();
    let name = "a\x1b[2J\n\u{9b}.gz";
    folder.write(format!("d/{name}"), b"\x1f\x8b\x08 cut short");
    for arguments in ["build -o x.bwix d", "build -o x.bwix --decompress d"] {
        let notes = folder.run(arguments).stderr();
        assert!(!notes.contains(['\x1b', '\u{9b}']), "{notes}");
        assert!(notes.lines().all(|line| line.starts_with("bwix: ")), "{notes}");
    }
    Run::of(folder.command("verify").arg(name)).fails(r"a\x1b[2J\n\xc2\x9b.gz");
}
