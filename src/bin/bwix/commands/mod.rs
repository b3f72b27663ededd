//! The subcommands. Each module has a struct of arguments, whose comments are the command's
//! `--help`, with a `run` method. A new command needs such a module, and a line in [`Command`] and
//! in its `run`.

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
mod merge;
mod overlap;
mod repeats;
mod search;
mod stats;
mod verify;

use std::process::ExitCode;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Build(build::Build),
    Merge(merge::Merge),
    Manifest(manifest::Manifest),
    Count(count::Count),
    Locate(locate::Locate),
    Search(search::Search),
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

impl Command {
    /// Runs the command. `program` describes all arguments, for the completions and the manual.
    pub fn run(self, program: fn() -> clap::Command) -> Result<ExitCode> {
        // A build or a merge sets the allocator up itself, according to its memory budget.
        #[cfg(unix)]
        if !matches!(self, Self::Build(_) | Self::Merge(_)) {
            crate::process::allocator::prepare_query();
        }
        match self {
            Self::Build(command) => command.run()?,
            Self::Merge(command) => command.run()?,
            Self::Manifest(command) => command.run()?,
            Self::Count(command) => command.run()?,
            Self::Locate(command) => return command.run(),
            Self::Search(command) => return command.run(),
            Self::Grep(command) => return command.run(),
            Self::Match(command) => command.run()?,
            Self::Overlap(command) => command.run()?,
            Self::Repeats(command) => command.run()?,
            Self::Stats(command) => command.run()?,
            Self::Extract(command) => command.run()?,
            Self::Lookup(command) => command.run()?,
            Self::Info(command) => command.run()?,
            Self::Verify(command) => command.run()?,
            Self::Completions(command) => command.run(program())?,
            Self::Man(command) => command.run(program())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
