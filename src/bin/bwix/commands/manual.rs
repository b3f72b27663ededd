//! `bwix completions` and `bwix man`, both made from the arguments' own descriptions.

use std::io::{self, Write};

use anyhow::Result;
use clap::Command;
use clap_mangen::Man as Page;
use clap_mangen::roff::{Roff, roman};

use crate::output::print;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  bwix completions bash > ~/.local/share/bash-completion/completions/bwix
  bwix completions fish > ~/.config/fish/completions/bwix.fish
  bwix completions zsh > ~/.zfunc/_bwix";

const MAN_EXAMPLES: &str = "\
Examples:
  bwix man | man -l -
  bwix man > ~/.local/share/man/man1/bwix.1";

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

/// Print the manual page, in roff
#[derive(clap::Args)]
#[command(after_help = MAN_EXAMPLES)]
pub struct Man {}

impl Completions {
    pub fn run(self, mut program: Command) -> Result<()> {
        // clap_complete panics if a write fails, as on a closed pipe, so the script is buffered.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "bwix", &mut script);
        print(script)
    }
}

impl Man {
    /// Prints one page for all commands, so that there is one file to install.
    pub fn run(self, program: Command) -> Result<()> {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let page = Page::new(program.clone());
        let mut out = Vec::new();
        page.render_title(&mut out)?;
        page.render_name_section(&mut out)?;
        page.render_synopsis_section(&mut out)?;
        page.render_options_section(&mut out)?;
        writeln!(out, ".SH OVERVIEW")?;
        push_examples(&mut out, &program)?;
        for command in program.get_subcommands() {
            let page = Page::new(command.clone());
            let mut sections = Vec::new();
            page.render_synopsis_section(&mut sections)?;
            page.render_description_section(&mut sections)?;
            page.render_options_section(&mut sections)?;
            writeln!(out, ".SH \"BWIX {}\"", command.get_name().to_uppercase())?;
            for line in String::from_utf8(sections)?.lines() {
                writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
            }
            push_examples(&mut out, command)?;
        }
        print(out)
    }
}

/// Appends a command's examples in roff's no-fill mode, which keeps each example on its own line.
fn push_examples(out: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    let Some(examples) = command.get_after_help() else { return Ok(()) };
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    for line in examples.to_string().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).to_writer(out)
}
