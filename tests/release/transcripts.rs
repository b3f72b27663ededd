//! The program prints what each release printed, and exits with the same status.
//!
//! A transcript's commands run in order, by `sh`, in a copy of the release's inputs and indexes.
//! `$URL` is that folder on a loopback server, which wants a token for what is under `private/`.
//!
//! | a line that starts with | holds |
//! | --- | --- |
//! | `$ ` | a command |
//! | `\|` | a line of its standard output, with `<XX>` for a byte that is not plain text |
//! | `? ` | its exit status, if that is not 0 |
//! | `#` | a comment |

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use crate::server::{Reply, Server};
use crate::support::{copy, entries, root};

#[test]
fn commands_print_what_each_release_printed() {
    let releases = entries(&root()).into_iter().filter(|path| path.join("transcripts").is_dir());
    let paths: Vec<_> = releases.flat_map(|path| entries(&path.join("transcripts"))).collect();
    assert!(!paths.is_empty());

    // Builds spend much of their time waiting for the disk, so the transcripts run side by side.
    let report: String = thread::scope(|scope| {
        let threads: Vec<_> = paths.iter().map(|path| scope.spawn(|| differences(path))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert!(report.is_empty(), "\n{report}");
}

/// Runs a transcript, and describes each command whose outcome is not the released one.
fn differences(path: &Path) -> String {
    let expected = fs::read_to_string(path).unwrap();
    let expected = steps(&expected);
    assert!(expected.len() > 1, "{} has no commands", path.display());
    let workspace = Workspace::new(path);
    let mut report = String::new();
    for Step { command, outcome, .. } in expected {
        let run = run(Path::new(env!("CARGO_BIN_EXE_bwix")), &workspace, command);
        if run.outcome != outcome {
            writeln!(report, "{}\n$ {command}\nreleased:\n{outcome}", path.display()).unwrap();
            writeln!(report, "here:\n{}\nstandard error:\n{}", run.outcome, run.errors).unwrap();
        }
    }
    report
}

/// Fills in the transcripts of the release whose program `BWIX_RELEASED` names.
#[test]
#[ignore = "rewrites transcripts"]
fn record() {
    let program = PathBuf::from(env::var_os("BWIX_RELEASED").expect("BWIX_RELEASED is not set"));
    let program = program.canonicalize().unwrap();
    let version = Command::new(&program).arg("--version").output().unwrap().stdout;
    let version = str::from_utf8(&version).unwrap().split_whitespace().last().unwrap();

    for path in entries(&root().join(version).join("transcripts")) {
        let old = fs::read_to_string(&path).unwrap();
        let workspace = Workspace::new(&path);
        let mut new = String::new();
        for Step { comments, command, .. } in steps(&old) {
            let outcome = run(&program, &workspace, command).outcome;
            write!(new, "{comments}$ {command}\n{outcome}").unwrap();
        }
        fs::write(path, new).unwrap();
    }
}

struct Step<'a> {
    /// The comments and blank lines before the command.
    comments: String,
    command: &'a str,
    /// The lines of output and status.
    outcome: String,
}

fn steps(transcript: &str) -> Vec<Step<'_>> {
    let mut steps: Vec<Step<'_>> = Vec::new();
    let mut comments = String::new();
    for line in transcript.lines() {
        if let Some(command) = line.strip_prefix("$ ") {
            let comments = std::mem::take(&mut comments);
            steps.push(Step { comments, command, outcome: String::new() });
        } else if line.starts_with(['|', '?']) {
            writeln!(steps.last_mut().expect("a command before output").outcome, "{line}").unwrap();
        } else {
            assert!(line.is_empty() || line.starts_with('#'), "stray line: {line}");
            writeln!(comments, "{line}").unwrap();
        }
    }
    steps
}

/// A folder with the inputs and indexes of a transcript's release, and a server of that folder.
struct Workspace {
    folder: tempfile::TempDir,
    server: Server,
}

impl Workspace {
    fn new(transcript: &Path) -> Self {
        let release = transcript.ancestors().nth(2).unwrap();
        let folder = tempfile::tempdir().unwrap();
        copy(&release.join("inputs"), folder.path());
        copy(&release.join("indexes"), folder.path());
        let server = Server::new(folder.path().into(), |request, reply| {
            let is_refused = request.path.starts_with("/private/")
                && request.header("authorization") != Some("Bearer 123");
            if is_refused { Reply::of(401, &[]) } else { reply }
        });
        Self { folder, server }
    }
}

struct Run {
    /// Standard output and the status, as a transcript has them.
    outcome: String,
    errors: String,
}

fn run(program: &Path, workspace: &Workspace, command: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("bwix() {{ \"$0\" \"$@\"; }}; {command}")).arg(program);
    // Colours and the locale must not depend on who runs the test.
    shell.env_clear().envs(env::var_os("PATH").map(|path| ("PATH", path)));
    shell.env("URL", &workspace.server.url);
    let output = shell.current_dir(&workspace.folder).stdin(Stdio::null()).output().unwrap();

    let mut outcome = String::new();
    for line in output.stdout.split_inclusive(|&byte| byte == b'\n') {
        match line.strip_suffix(b"\n") {
            Some([]) => writeln!(outcome, "|"),
            Some(line) => writeln!(outcome, "| {}", escape(line)),
            None => writeln!(outcome, "| {}<no line feed>", escape(line)),
        }
        .unwrap();
    }
    match output.status.code() {
        Some(0) => {}
        Some(code) => writeln!(outcome, "? {code}").unwrap(),
        None => writeln!(outcome, "? {}", output.status).unwrap(),
    }
    Run { outcome, errors: String::from_utf8_lossy(&output.stderr).into_owned() }
}

fn escape(line: &[u8]) -> String {
    let mut text = String::new();
    for chunk in line.utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_ascii_control() && c != '\t' {
                write!(text, "<{:02x}>", u32::from(c)).unwrap();
            } else {
                text.push(c);
            }
        }
        chunk.invalid().iter().for_each(|byte| write!(text, "<{byte:02x}>").unwrap());
    }
    text
}
