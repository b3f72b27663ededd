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
mod overlap;
mod repeats;
mod stats;
mod verify;

mod bar;
mod flags;
mod hints;
mod json;
mod matching;
mod open;
mod output;
mod parallel;
mod patterns;
mod size;
mod sources;

use std::process::ExitCode;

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
#[command(name = "bwix", version, after_help = AFTER_HELP)]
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
    Match(overlap::Overlap),
    Repeats(repeats::Repeats),
    Stats(stats::Stats),
    Extract(extract::Extract),
    Lookup(lookup::Lookup),
    Info(info::Info),
    Verify(verify::Verify),
    Completions(manual::Completions),
    Man(manual::Man),
}

fn main() -> ExitCode {
    let succeed = |()| ExitCode::SUCCESS;
    let report = |found: bool| ExitCode::from(u8::from(!found));
    let result = match Arguments::parse().command {
        Command::Build(command) => command.run().map(succeed),
        Command::Manifest(command) => command.run().map(succeed),
        Command::Count(command) => command.run().map(succeed),
        Command::Locate(command) => command.run().map(report),
        Command::Grep(command) => command.run().map(report),
        Command::Match(command) => command.run().map(succeed),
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
