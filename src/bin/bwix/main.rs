//! The `bwix` program: arguments in, library calls, lines out. Each command has a module.

mod build;
mod count;
mod extract;
mod grep;
mod info;
mod locate;
mod lookup;
mod manifest;
mod manual;
mod matches;
mod overlap;
mod repeats;
mod stats;
mod verify;

mod bar;
mod fields;
mod flags;
mod hints;
mod json;
mod matching;
#[cfg(unix)]
mod memory;
mod open;
mod output;
mod parallel;
mod patterns;
mod size;
mod sources;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

const AFTER_HELP: &str = "\
Examples:
  bwix build -o repo.bwix .
  bwix count repo.bwix TODO FIXME
  bwix locate repo.bwix 'fn main'
  bwix grep repo.bwix -i 'todo|fixme'
  bwix extract repo.bwix --doc ./README.md

The exit status is 0, 1 if locate or grep found nothing, and 2 after any error.";

/// Builds and searches compressed full-text index files
#[derive(Parser)]
#[command(name = "bwix", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Build),
    Manifest(manifest::Manifest),
    Count(count::Count),
    Locate(locate::Locate),
    Grep(grep::Grep),
    Match(matches::Matches),
    Overlap(overlap::Overlap),
    Repeats(repeats::Repeats),
    Stats(stats::Stats),
    Extract(extract::Extract),
    Lookup(lookup::Lookup),
    Info(info::Info),
    Verify(verify::Verify),
    Completions(manual::Completions),
    Man(manual::Man),
}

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
    let succeed = |()| ExitCode::SUCCESS;
    let report = |found: bool| ExitCode::from(u8::from(!found));
    let command = parse().command;
    #[cfg(unix)]
    if !matches!(command, Command::Build(_)) {
        memory::prepare_query();
    }
    let result = match command {
        Command::Build(command) => command.run().map(succeed),
        Command::Manifest(command) => command.run().map(succeed),
        Command::Count(command) => command.run().map(succeed),
        Command::Locate(command) => command.run().map(report),
        Command::Grep(command) => command.run(),
        Command::Match(command) => command.run().map(succeed),
        Command::Overlap(command) => command.run().map(succeed),
        Command::Repeats(command) => command.run().map(succeed),
        Command::Stats(command) => command.run().map(succeed),
        Command::Extract(command) => command.run().map(succeed),
        Command::Lookup(command) => command.run().map(succeed),
        Command::Info(command) => command.run().map(succeed),
        Command::Verify(command) => command.run().map(succeed),
        Command::Completions(command) => command.run(Arguments::command()).map(succeed),
        Command::Man(command) => command.run(Arguments::command()).map(succeed),
    };
    result.unwrap_or_else(|error| {
        if error.is::<output::ClosedPipe>() {
            return ExitCode::SUCCESS;
        }
        output::note_error(&error);
        ExitCode::from(2)
    })
}
