//! Google's Code Search, a trigram index, as an entrant of the `grep` suite.
//!
//! `cindex` leaves out hidden files and those that do not look like text. So `csearch` is checked
//! against ripgrep's lines from the files that it has.

use super::searches::Search;
use crate::indexes;
use crate::process;
use crate::programs::lines;
use crate::session::Session;
use anyhow::{Context, Result};
use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const CSEARCH: &str = "csearch";
/// csearch reads about a megabyte a second for this pattern, and would only meet `--timeout`.
const TOO_SLOW: &str = "^.{400,}$";

pub struct CodeSearch {
    index: PathBuf,
    pub bytes: u64,
    /// The tree's absolute path, with which each printed line begins.
    root: Vec<u8>,
    /// The files that it has, as ripgrep names them.
    files: HashSet<Vec<u8>>,
}

/// The search in RE2's syntax, unless `csearch` lacks one of its flags or would not finish.
pub fn arguments(search: &Search) -> Option<Vec<String>> {
    if search.pattern == TOO_SLOW {
        return None;
    }
    let mut pattern = search.pattern.to_owned();
    let mut words = vec!["-n".to_owned()];
    for &flag in search.flags {
        match flag {
            "-i" | "-l" | "-c" => words.push(flag.into()),
            "-F" => pattern = format!(r"\Q{pattern}\E"),
            "-w" => pattern = format!(r"\b(?:{pattern})\b"),
            _ => return None,
        }
    }
    words.extend(["--".into(), pattern]);
    Some(words)
}

/// The flags and the pattern by which ripgrep finds the same: RE2's words are of ASCII only.
pub fn for_ripgrep(search: &Search) -> (Vec<&'static str>, String) {
    let pattern = match search.flags.contains(&"-w") {
        true => format!(r"\b(?:{})\b", search.pattern),
        false => search.pattern.into(),
    };
    let flags = search.flags.iter().copied().filter(|&flag| flag != "-w").collect();
    (flags, pattern.replace(r"\w", r"(?-u:\w)").replace(r"\b", r"(?-u:\b)"))
}

impl CodeSearch {
    /// Builds the index if need be.
    pub fn open(session: &Session, tree: &Path, key: &str) -> Result<Self> {
        // csearch has no option for its version, and fails after printing its usage.
        Command::new(CSEARCH).output().context("csearch is needed: apt-get install codesearch")?;
        let tree = tree.canonicalize()?;
        let (index, bytes) =
            indexes::of_other_program(session, &format!("{key}.csearch"), |file| {
                let mut command = Command::new("cindex");
                command.arg(&tree).env("CSEARCHINDEX", file);
                command
            })?;
        let root = [tree.as_os_str().as_bytes(), b"/"].concat();
        let mut own = Self { index, bytes, root, files: HashSet::new() };
        let (_, names) = process::run(&mut own.command(&["-l".into(), "^".into()]))?;
        own.files = lines(&own.as_ripgrep(&names, false))
            .map(|name| name.trim_ascii_end().into())
            .collect();
        Ok(own)
    }

    pub fn command(&self, arguments: &[String]) -> Command {
        let mut command = Command::new(CSEARCH);
        command.args(arguments).env("CSEARCHINDEX", &self.index);
        command
    }

    /// csearch's output in ripgrep's form: with relative names, with no space before a count, and with a
    /// line feed even after a file's last line.
    pub fn as_ripgrep(&self, output: &[u8], has_counts: bool) -> Vec<u8> {
        let mut out = Vec::with_capacity(output.len());
        let mut rest = output;
        while let Some(&byte) = rest.first() {
            if let Some(after) = rest.strip_prefix(&self.root[..]) {
                out.extend(out.last().filter(|&&last| last != b'\n').map(|_| b'\n'));
                out.extend(b"./");
                rest = after;
            } else {
                let is_gap = has_counts && byte == b' ' && out.ends_with(b":");
                out.extend((!is_gap).then_some(byte));
                rest = &rest[1..];
            }
        }
        out.extend(out.last().filter(|&&last| last != b'\n').map(|_| b'\n'));
        out
    }

    /// The lines of ripgrep's `output` that are from files that csearch has indexed.
    pub fn within_its_files(&self, output: &[u8]) -> Vec<u8> {
        let is_within = |line: &&[u8]| {
            // A name may itself have a colon.
            let mut ends = (0..line.len()).filter(|&at| matches!(line[at], b':' | b'\n'));
            ends.any(|end| self.files.contains(&line[..end]))
        };
        lines(output).filter(is_within).flatten().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_outputs_are_brought_to_one_form() {
        let files = [b"./a".to_vec(), b"./b:c".to_vec()].into();
        let own = CodeSearch { index: PathBuf::new(), bytes: 0, root: b"/tree/".into(), files };
        let expected = b"./a:1:x: y\n./b:c:2:z\n";
        assert_eq!(own.as_ripgrep(b"/tree/a:1:x: y/tree/b:c:2:z", false), expected);
        assert_eq!(own.within_its_files(b"./a:1:x: y\n./.a:1:x\n./b:c:2:z\n./ab\n"), expected);
        assert_eq!(own.as_ripgrep(b"/tree/a: 12\n", true), b"./a:12\n");
    }
}
