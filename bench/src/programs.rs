//! Races of whole processes: they take turns, their outputs must agree, and the median pass counts.

use crate::entrants::digest;
use crate::options::Options;
use crate::session::{Recorder, Session};
use crate::timing::median;
use crate::workload::mix;
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// What a program found, in a form that is the same for all that agree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Answer {
    pub records: u64,
    pub digest: u64,
}

/// Gathers the digests of records, whose order does not count.
impl FromIterator<u64> for Answer {
    fn from_iter<I: IntoIterator<Item = u64>>(digests: I) -> Self {
        digests.into_iter().fold(Self::default(), |sum, digest| Self {
            records: sum.records + 1,
            digest: sum.digest.wrapping_add(mix(digest)),
        })
    }
}

pub fn lines(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split_inclusive(|&byte| byte == b'\n')
}

/// The answer of programs that must print the same lines.
pub fn whole_lines(output: &[u8]) -> Result<Answer> {
    Ok(lines(output).map(digest).collect())
}

pub struct Program<'a> {
    name: &'a str,
    command: Command,
    answer: Box<Reading<'a>>,
    /// Whether an exit status of 1 means only that it found nothing.
    searches: bool,
}

type Reading<'a> = dyn Fn(&[u8]) -> Result<Answer> + 'a;

impl<'a> Program<'a> {
    /// `answer` reads what the program has printed.
    pub fn new(
        name: &'a str,
        command: Command,
        answer: impl Fn(&[u8]) -> Result<Answer> + 'a,
    ) -> Self {
        Self { name, command, answer: Box::new(answer), searches: false }
    }

    pub fn searching(self) -> Self {
        Self { searches: true, ..self }
    }

    /// For a program that reads its index into memory from `malloc`.
    pub fn in_huge_pages(mut self) -> Self {
        self.command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
        self
    }

    /// Runs it once, and returns its seconds and its answer.
    pub fn run(&mut self, options: &Options) -> Result<(f64, Answer)> {
        // Files, since reading a pipe would take one of the cores.
        let [output, errors] = ["output", "errors"].map(|name| options.scratch(name));
        let command = self.command.stdin(Stdio::null());
        command.stdout(File::create(&output.0)?).stderr(File::create(&errors.0)?);
        let start = Instant::now();
        let mut child = command.spawn().with_context(|| format!("starting {command:?}"))?;
        let ended = ends_within(&child, options.timeout);
        if !matches!(ended, Ok(true)) {
            child.kill()?;
        }
        let status = child.wait()?;
        let seconds = start.elapsed().as_secs_f64();
        // Otherwise the command would keep both files open, and their pages in memory.
        command.stdout(Stdio::null()).stderr(Stdio::null());

        ensure!(ended?, "it was stopped after {} s (--timeout)", options.timeout);
        if !(status.success() || self.searches && status.code() == Some(1)) {
            let errors = fs::read(&errors.0)?;
            bail!("{command:?} failed with {status}: {}", String::from_utf8_lossy(&errors).trim());
        }
        Ok((seconds, (self.answer)(&fs::read(&output.0)?)?))
    }
}

fn ends_within(child: &Child, seconds: f64) -> Result<bool> {
    // SAFETY: the call takes no pointer.
    let descriptor = unsafe { libc::syscall(libc::SYS_pidfd_open, child.id(), 0) };
    ensure!(descriptor >= 0, "pidfd_open failed; it needs Linux 5.3");
    // SAFETY: the descriptor is new, and nothing else owns it.
    let descriptor = unsafe { OwnedFd::from_raw_fd(descriptor as i32) };
    let mut event = libc::pollfd { fd: descriptor.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one live event.
    let ready = unsafe { libc::poll(&mut event, 1, (seconds * 1e3) as i32) };
    ensure!(ready >= 0, "poll failed");
    Ok(ready > 0)
}

/// The first line that another project's program prints about itself, or how to get the program.
pub fn version(command: &mut Command, install: &str) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let (_, output) =
        crate::process::run(command).with_context(|| format!("{name} is needed: {install}"))?;
    let line = String::from_utf8_lossy(&output).lines().next().unwrap_or("").to_owned();
    eprintln!("using {line}");
    Ok(line)
}

/// The seconds of each pass of each program, or why it dropped out, and the answer of them all.
fn passes(options: &Options, programs: &mut [Program]) -> Result<(Vec<Result<Vec<f64>>>, Answer)> {
    let mut outcomes: Vec<Result<Vec<f64>>> = programs.iter().map(|_| Ok(Vec::new())).collect();
    let mut first = None;
    for _ in 0..options.rounds {
        for (program, outcome) in programs.iter_mut().zip(&mut outcomes) {
            let Ok(times) = outcome else { continue };
            if !times.is_empty() && times.iter().sum::<f64>() >= options.budget {
                continue;
            }
            match program.run(options) {
                Ok((seconds, answer)) => {
                    let (other, expected) = *first.get_or_insert((program.name, answer));
                    ensure!(
                        answer == expected,
                        "the outputs differ: {} records from {}, {} from {other}",
                        answer.records,
                        program.name,
                        expected.records
                    );
                    times.push(seconds);
                }
                Err(error) => *outcome = Err(error),
            }
        }
    }
    Ok((outcomes, first.map_or(Answer::default(), |first| first.1)))
}

/// Saves the time of each program, in `s` or `ms`, and returns their answer. One that fails drops
/// out. If the outputs differ, or only one is left, nothing is saved.
pub fn race(
    session: &Session,
    recorder: Recorder,
    measure: &str,
    unit: &str,
    mut programs: Vec<Program>,
) -> Option<Answer> {
    if session.options.prepare {
        return None;
    }
    let what = format!("{measure} on {}", recorder.corpus);
    let (outcomes, answer) = session.attempt(&what, passes(session.options, &mut programs))?;
    let finished: Vec<_> = (programs.iter().zip(outcomes))
        .filter_map(|(Program { name, .. }, outcome)| {
            Some((name, session.attempt(&format!("{what}, {name}"), outcome)?))
        })
        .collect();
    let save = || {
        ensure!(finished.len() > 1, "there are no two outputs to compare");
        let scale = if unit == "ms" { 1e3 } else { 1.0 };
        for (name, times) in finished {
            let recorder = recorder.passes(times.len() as u32);
            recorder.record(measure, unit, name, scale * median(times))?;
        }
        Ok(answer)
    };
    session.attempt(&what, save())
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::Parser;

    fn script(script: &'static str) -> Program<'static> {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        Program::new(script, command, whole_lines)
    }

    /// One test, since the scratch files are named after the process.
    #[test]
    fn outputs_must_agree_and_a_program_that_fails_drops_out() {
        let cache = std::env::temp_dir();
        let mut options = Options::parse_from(["bench", "--cache", cache.to_str().unwrap()]);
        let counts = |options: &Options, programs: &mut [Program]| {
            let (outcomes, _) = passes(options, programs).ok()?;
            Some(outcomes.into_iter().map(|times| times.map_or(0, |times| times.len())).collect())
        };
        let [ab, ba, aab] = ["echo a; echo b", "echo b; echo a", "echo a; echo a; echo b"];
        let mixed = &mut [script(ab), script("exit 1"), script(ba)];
        assert_eq!(counts(&options, mixed), Some(vec![5, 0, 5]));
        assert_eq!(counts(&options, &mut [script(ab), script(aab)]), None);
        assert_eq!(counts(&options, &mut [script(ab), script("echo a; echo c")]), None);
        assert_eq!(counts(&options, &mut [script(ab), script("exit 1").searching()]), None);

        options.budget = 0.0;
        assert_eq!(counts(&options, &mut [script(ab)]), Some(vec![1]));
        options.timeout = 0.01;
        assert_eq!(counts(&options, &mut [script("exec sleep 30")]), Some(vec![0]));
    }
}
