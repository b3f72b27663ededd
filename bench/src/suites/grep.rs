//! `bwix grep` against ripgrep and csearch on a tree of files, as whole processes on all cores.

use super::csearch::{self, CSEARCH, CodeSearch};
use super::searches::{SEARCHES, Search};
use crate::corpus::files_under;
use crate::entrants::digest;
use crate::indexes::{self, Variant};
use crate::page_cache;
use crate::programs::{self, Answer, Program, lines};
use crate::results::HITS;
use crate::session::{Recorder, Session};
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
fn ripgrep(path: &Path, tree: &Path, flags: &[&str], pattern: &str) -> Command {
    let mut command = Command::new(path);
    command.args(["--no-config", "-uuu", "-a", "--encoding=none", "--no-heading"]);
    // Counting lines takes time, so only where their numbers are printed.
    if !flags.iter().any(|flag| ["-l", "-c"].contains(flag)) {
        command.arg("-n");
    }
    command.args(flags).args(["-e", pattern, "."]).current_dir(tree);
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

/// csearch, if it can run the search. It has to print what ripgrep does for its files and its idea of
/// a word, and then counts as agreeing with the others. How many lines that loses is recorded.
fn trigram_entrant<'a>(
    session: &Session,
    recorder: Recorder,
    trigrams: &'a CodeSearch,
    [rg, tree]: [&Path; 2],
    search: &Search,
) -> Result<Option<Program<'a>>> {
    let Some(arguments) = csearch::arguments(search) else { return Ok(None) };
    let answer = |command, reading: &dyn Fn(&[u8]) -> Result<Answer>| {
        anyhow::Ok(Program::new(RIPGREP, command, reading).searching().run(session.options)?.1)
    };
    let whole = answer(ripgrep(rg, tree, search.flags, search.pattern), &printed_lines)?;
    let (flags, pattern) = csearch::for_ripgrep(search);
    let expected = answer(ripgrep(rg, tree, &flags, &pattern), &|output| {
        printed_lines(&trigrams.within_its_files(output))
    })?;
    let lost = whole.records as f64 - expected.records as f64;
    recorder.record(&search.name(), HITS, "lines that csearch lacks", lost)?;

    let has_counts = search.flags.contains(&"-c");
    let checked = move |output: &[u8]| {
        let found = printed_lines(&trigrams.as_ripgrep(output, has_counts))?;
        ensure!(found == expected, "it has {found:?}, and ripgrep {expected:?}");
        Ok(whole)
    };
    Ok(Some(Program::new(CSEARCH, trigrams.command(&arguments), checked).searching()))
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
    let trigrams = session.attempt(CSEARCH, CodeSearch::open(session, &tree, &key));
    if options.prepare {
        return Ok(());
    }
    let bytes: u64 = files_under(&tree)?.iter().map(|file| file.1).sum();
    let sizes = session.recorder("size", name);
    let record_size = |row, size: u64| {
        sizes.record("size", "bits a symbol", row, 8.0 * size as f64 / bytes as f64)
    };
    for (variant, path) in &files {
        page_cache::settle(path)?;
        record_size(variant.name(), path.metadata()?.len())?;
    }
    trigrams.iter().try_for_each(|own| record_size("csearch, without the files", own.bytes))?;

    let recorder = session.recorder("grep", name);
    let is_chosen = |search: &&Search| search.name().contains(&options.search);
    for search in SEARCHES.iter().filter(is_chosen) {
        let measure = search.name();
        let counting = ripgrep(&rg, &tree, &[search.flags, &["-c"]].concat(), search.pattern);
        // This also brings the tree into the page cache.
        let counter = Program::new(RIPGREP, counting, total);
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
        let command = ripgrep(&rg, &tree, search.flags, search.pattern);
        programs.push(Program::new(RIPGREP, command, printed_lines).searching());
        if let Some(trigrams) = &trigrams {
            let entrant = trigram_entrant(session, recorder, trigrams, [&rg, &tree], search);
            programs.extend(session.attempt(&format!("{measure}, {CSEARCH}"), entrant).flatten());
        }
        programs::race(session, recorder, &measure, "ms", programs);
    }
    Ok(())
}
