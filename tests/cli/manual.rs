//! `completions` and `man`.

use crate::support::Folder;

#[test]
fn completions_know_the_options() {
    let folder = Folder::new();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(folder.run(&format!("completions {shell}")).text().contains("respect-ignore"));
    }
    folder.run("completions dos").fails("possible values");
}

#[test]
fn one_page_describes_every_command() {
    let run = Folder::new().run("man");
    for part in [".TH bwix 1", ".SH \"BWIX BUILD\"", ".SH \"BWIX MAN\"", r"\-\-max\-hits"] {
        assert!(run.text().contains(part), "{part}");
    }
}
