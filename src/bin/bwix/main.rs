//! The `bwix` program: arguments in, library calls, lines out.
//!
//! | module | job |
//! | --- | --- |
//! | `commands` | one module for each subcommand |
//! | `args` | groups of arguments that commands share |
//! | `jobs` | answers patterns on several threads |
//! | `hints` | notes on searches that are slow, or probably not what was meant |
//! | `output` | records as TSV or JSON, messages, and the progress bar |
//! | `process` | the allocator and signals |

mod args;
mod commands;
mod hints;
mod jobs;
mod output;
#[cfg(unix)]
mod process;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

const AFTER_HELP: &str = "\
Examples:
  bwix build -o repo.bwix .
  bwix count repo.bwix TODO FIXME
  bwix locate repo.bwix 'fn main'
  bwix search repo.bwix --top 10 mutex deadlock
  bwix grep repo.bwix -i 'todo|fixme'
  bwix extract repo.bwix --doc ./README.md

The exit status is 0, 1 if locate, search or grep found nothing, and 2 after any error.";

/// Builds and searches compressed full-text index files
#[derive(Parser)]
#[command(name = "bwix", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

/// Parses the arguments, or exits with clap's message, after a hint if the command is misplaced.
fn parse() -> Arguments {
    Arguments::try_parse().unwrap_or_else(|error| {
        let program = Arguments::command();
        let words: Vec<_> = std::env::args_os().skip(1).collect();
        let command = words.iter().find(|word| program.find_subcommand(word).is_some());
        if let (ErrorKind::InvalidSubcommand, Some(command)) = (error.kind(), command) {
            let (command, first) = (command.display(), words[0].display());
            output::note(format_args!("the command comes first: bwix {command} {first} ..."));
        }
        error.exit()
    })
}

fn main() -> ExitCode {
    parse().command.run(Arguments::command).unwrap_or_else(|error| {
        if error.is::<output::ClosedPipe>() {
            return ExitCode::SUCCESS;
        }
        output::note_error(&error);
        ExitCode::from(2)
    })
}
