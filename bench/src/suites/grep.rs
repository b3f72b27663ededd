//! `bwix grep` against ripgrep on a tree of files, as whole processes on all cores.

use super::searches::{SEARCHES, Search};
use crate::corpus::files_under;
use crate::entrants::digest;
use crate::indexes::{self, Variant};
use crate::page_cache;
use crate::programs::{self, Answer, Program, lines};
use crate::results::HITS;
use crate::session::Session;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const RIPGREP: &str = "ripgrep";
const INSTALL: &str = "install ripgrep 15 as bench/README.md says, and put it on the PATH or name \
                       it with --rg";

fn find_ripgrep(session: &Session) -> Result<PathBuf> {
    let given = &session.options.rg;
    // It runs within the tree.
    let path =
        if given.components().count() > 1 { std::path::absolute(given)? } else { given.into() };
    let version = programs::version(Command::new(&path).arg("--version"), INSTALL)?;
    let major = version.strip_prefix("ripgrep ").and_then(|rest| rest.split('.').next());
    let major: Option<u32> = major.and_then(|major| major.parse().ok());
    ensure!(major >= Some(15), "{} is `{version}`: {INSTALL}", path.display());
    Ok(path)
}

/// Reads no ignore files, looks for neither binary data nor an encoding, and prints in any order.
fn ripgrep(path: &Path, tree: &Path, search: &Search, more: &[&str]) -> Command {
    let mut command = Command::new(path);
    command.args(["--no-config", "-uuu", "-a", "--encoding=none", "--no-heading"]);
    // Counting lines takes time, so only where their numbers are printed.
    if !search.flags.iter().any(|flag| ["-l", "-c"].contains(flag)) {
        command.arg("-n");
    }
    command.args(search.flags).args(more).args(["-e", search.pattern, "."]).current_dir(tree);
    command
}

/// bwix leaves out a file's byte order mark, as ripgrep does only if it takes the time to look.
fn printed_lines(output: &[u8]) -> Result<Answer> {
    let marked = [":1:\u{feff}", "-1-\u{feff}"].map(str::as_bytes);
    let line = |line: &[u8]| match line.windows(6).position(|bytes| marked.contains(&bytes)) {
        Some(at) => digest([&line[..at + 3], &line[at + 6..]].concat()),
        None => digest(line),
    };
    Ok(lines(output).map(line).collect())
}

/// The sum of what `-c` prints.
fn total(output: &[u8]) -> Result<Answer> {
    let count = |line: &[u8]| {
        let digits = line.rsplit(|&byte| byte == b':').next()?;
        str::from_utf8(digits).ok()?.trim_end().parse::<u64>().ok()
    };
    let records = lines(output).map(count).sum::<Option<u64>>().context("not a count")?;
    Ok(Answer { records, digest: 0 })
}

pub fn run(session: &Session) -> Result<()> {
    let options = session.options;
    let rg = find_ripgrep(session)?;
    let (name, key, tree) = match &options.tree {
        Some(tree) => {
            let tree =
                tree.canonicalize().with_context(|| format!("reading {}", tree.display()))?;
            ("your tree", format!("tree-{:016x}", digest(&tree)), tree)
        }
        None => ("linux", "linux".into(), session.standard("linux")?),
    };
    let mut files = Vec::new();
    for variant in [Variant::Stored, Variant::Fast] {
        let built = indexes::built_by_program(session, variant, &tree, &key);
        files.extend(session.attempt(variant.name(), built).map(|path| (variant, path)));
    }
    if options.prepare {
        return Ok(());
    }
    let bytes: u64 = files_under(&tree)?.iter().map(|file| file.1).sum();
    let sizes = session.recorder("size", name);
    for (variant, path) in &files {
        page_cache::settle(path)?;
        let bits = 8.0 * path.metadata()?.len() as f64 / bytes as f64;
        sizes.record("size", "bits a symbol", variant.name(), bits)?;
    }

    let recorder = session.recorder("grep", name);
    let is_chosen = |search: &&Search| search.name().contains(&options.search);
    for search in SEARCHES.iter().filter(is_chosen) {
        let measure = search.name();
        // This also brings the tree into the page cache.
        let counter = Program::new(RIPGREP, ripgrep(&rg, &tree, search, &["-c"]), total);
        let Some((_, hits)) = session.attempt(&measure, counter.searching().run(options)) else {
            continue;
        };
        recorder.record(&measure, HITS, HITS, hits.records as f64)?;

        let mut programs = Vec::new();
        for (variant, path) in &files {
            let mut command = session.bwix()?;
            command.arg("grep").arg(path).args(search.flags).args(["-e", search.pattern]);
            programs.push(Program::new(variant.name(), command, printed_lines).searching());
        }
        let command = ripgrep(&rg, &tree, search, &[]);
        programs.push(Program::new(RIPGREP, command, printed_lines).searching());
        programs::race(session, recorder, &measure, "ms", programs);
    }
    Ok(())
}
