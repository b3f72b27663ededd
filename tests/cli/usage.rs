//! What holds for every command.

use std::io::Read;

use crate::support::{Folder, Run, random_text};

#[test]
fn every_help_has_examples() {
    let folder = Folder::new();
    for command in ["", "build", "count", "locate", "extract", "lookup", "info", "verify"] {
        let help = folder.run(&format!("{command} --help"));
        let examples = help.text().split_once("Examples:").unwrap().1;
        assert!(examples.contains(&format!("bwix {command}")), "{command}");
    }
}

#[test]
fn wrong_arguments_give_status_2() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    for arguments in ["", "build a", "build -o y", "count x.bwix", "count x.bwix a -f a", "nothing"]
    {
        folder.run(arguments).fails("Usage");
    }
    folder.run("count missing.bwix a").fails("bwix: missing.bwix: ");
    folder.run("count x.bwix -f missing.txt").fails("bwix: missing.txt: ");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::indexed(&[("a", &random_text(1, 300_000, b"ab"))]);
    folder.write("list", "ab\n".repeat(200_000));
    for arguments in ["extract x.bwix", "locate x.bwix a", "count x.bwix -f list --threads 3"] {
        let mut child = folder.start(arguments);
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let run = Run::finish(child);
        assert_eq!((run.text(), &*run.stderr()), ("", ""), "{arguments}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let folder = Folder::indexed(&[("a", b"banana")]);
    for arguments in ["count x.bwix a", "locate x.bwix a", "extract x.bwix", "info x.bwix"] {
        folder.shell(&format!("\"$0\" {arguments} > /dev/full")).fails("bwix: standard output: ");
    }
}

#[test]
fn arguments_in_the_wrong_order_get_a_hint() {
    let folder = Folder::indexed(&[("./a", b"banana")]);
    folder.run("grep nan x.bwix").fails("the index, x.bwix, comes before patterns");
    folder.run("count a x.bwix").fails("the index, x.bwix, comes before patterns");
    folder.run("x.bwix grep nan").fails("the command comes first: bwix grep x.bwix");
    folder.run("extract x.bwix --doc a").fails("but one is `./a`");
}

#[test]
fn help_wraps_to_the_terminal() {
    for command in ["build", "grep", "locate", "overlap", "extract"] {
        let help =
            Run::of(Folder::new().command(&format!("{command} --help")).env("COLUMNS", "60"));
        assert!(help.text().lines().all(|line| line.chars().count() <= 60), "{}", help.text());
    }
}
