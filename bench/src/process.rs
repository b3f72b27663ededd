//! The time and memory of whole processes.

use crate::timing::timed;
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

/// Runs a command, which must succeed, and returns its seconds and its output.
pub fn run(command: &mut Command) -> Result<(f64, Vec<u8>)> {
    let (seconds, output) = timed(|| command.stdin(Stdio::null()).output());
    let output = output.with_context(|| format!("starting {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok((seconds, output.stdout))
}

/// The seconds and the peak resident bytes of a command.
///
/// A child's peak starts from its parent's, so a fresh copy of this program stands between.
pub fn run_with_peak(command: &Command, cache: &Path) -> Result<(f64, f64)> {
    let mut parent = Command::new(std::env::current_exe()?);
    if let Some(dir) = command.get_current_dir() {
        parent.current_dir(dir);
    }
    parent.arg("--cache").arg(cache).arg("--peak-memory-of");
    let (seconds, output) = run(parent.arg(command.get_program()).args(command.get_args()))?;
    Ok((seconds, String::from_utf8(output)?.trim().parse()?))
}

/// The other half of [`run_with_peak`].
pub fn print_peak_memory(words: &[OsString]) -> Result<()> {
    run(Command::new(&words[0]).args(&words[1..]))?;
    // SAFETY: `rusage` is plain integers, so zeros are valid, and the call writes only that.
    let kibibytes = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        ensure!(libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage) == 0, "getrusage failed");
        usage.ru_maxrss
    };
    println!("{}", kibibytes * 1024);
    Ok(())
}
