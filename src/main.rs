//! The `bwix` program. It uses only the library's public API.

mod cli;
mod input;

fn main() -> std::process::ExitCode {
    cli::run()
}
