//! The ignore files of a folder and of those above it.
//!
//! The `ignore` crate matches the rules. Its walker would also find and read the files, but only in
//! ripgrep's syntax (see `git_glob`), with the `.ignore` files above the repository, and with no
//! bound on their size.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::encoding::BYTE_ORDER_MARK;
use super::error::{Error, Result};
use super::git_glob::from_git;
use super::memory::{no_memory_for, spare};
use super::problem::Problem;
use super::text::is_utf8_text;
use super::warning::{Note, RuleProblem};
use crate::index::names::LONGEST_GLOB;

const LARGEST_FILE: u64 = 4 << 20;
/// What a byte of rules takes once they are compiled, generously.
const COMPILED_BYTES: u64 = 256;
/// What a wildcard takes on top of that, as a part of a regular expression.
const WILDCARD_BYTES: u64 = 2048;

/// One folder's rules.
struct Level {
    /// The folder, in the terms of the paths that are matched.
    base: PathBuf,
    /// From `.ignore`, `.gitignore` and Git's `info/exclude`, each of which outranks the next.
    files: [Option<Gitignore>; 3],
    is_repository: bool,
}

/// The user's global rules stay out, so that a tree gives the same index to everyone.
pub struct Rules<'a> {
    levels: Vec<Level>,
    /// The way from the top of the repository to the directory that is walked.
    root: PathBuf,
    is_in_repository: bool,
    note: &'a dyn Fn(Note),
}

impl<'a> Rules<'a> {
    /// With the rules from above `root`, which count only within a repository.
    pub fn above(root: &Path, note: &'a dyn Fn(Note)) -> Result<Self> {
        let whole = root.canonicalize().unwrap_or_default();
        let top = whole.ancestors().find(|folder| is_repository(folder));
        let is_in_repository = top.is_some();
        let mut rules = Self { levels: Vec::new(), root: PathBuf::new(), is_in_repository, note };
        if let Some(top) = top {
            for name in whole.strip_prefix(top).into_iter().flatten() {
                rules.enter(&top.join(&rules.root), Path::new(""))?;
                rules.root.push(name);
            }
        }
        Ok(rules)
    }

    /// `below` is the way to `folder` from the directory that is walked.
    pub fn enter(&mut self, folder: &Path, below: &Path) -> Result<()> {
        let exclude = git_folder(folder).map(|git| git.join("info/exclude"));
        let files = [
            self.read(&folder.join(".ignore"), false)?,
            self.read(&folder.join(".gitignore"), true)?,
            exclude.map_or(Ok(None), |path| self.read(&path, true))?,
        ];
        let base = self.root.join(below);
        self.levels.push(Level { base, files, is_repository: is_repository(folder) });
        Ok(())
    }

    pub fn leave(&mut self) {
        self.levels.pop();
    }

    pub fn ignore(&self, below: &Path, is_dir: bool) -> bool {
        let path = self.root.join(below);
        // Git's rules stop at a repository within another.
        let top = self.levels.iter().rposition(|level| level.is_repository);
        let top = top.filter(|_| self.is_in_repository).unwrap_or(0);
        for (kind, first) in [0, top, top].into_iter().enumerate() {
            for level in self.levels[first..].iter().rev() {
                let Some(file) = &level.files[kind] else { continue };
                let found = file.matched(path.strip_prefix(&level.base).unwrap_or(&path), is_dir);
                if !found.is_none() {
                    return found.is_ignore();
                }
            }
        }
        false
    }

    /// `.ignore` is ripgrep's, and has its syntax.
    fn read(&self, path: &Path, is_gits: bool) -> Result<Option<Gitignore>> {
        let skip =
            |line, problem| (self.note)(Note::RuleSkipped { file: path.into(), line, problem });
        if !path.is_file() {
            return Ok(None);
        }
        if path.ends_with(".gitignore") && path.is_symlink() {
            skip(None, RuleProblem::Link);
            return Ok(None);
        }
        let bytes = match read_start(path, LARGEST_FILE + 1) {
            Ok(bytes) => bytes,
            Err(error) => {
                skip(None, RuleProblem::Other(error.to_string()));
                return Ok(None);
            }
        };
        let wildcards = bytes.iter().filter(|byte| b"*?[{".contains(byte)).count();
        check_size(path, bytes.len(), wildcards)?;
        if bytes.contains(&0) {
            skip(None, RuleProblem::NotUtf8);
            return Ok(None);
        }
        let mut rules = Vec::new();
        let mut len = 0;
        let lines = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes).split(|&b| b == b'\n');
        for (number, line) in (1..).zip(lines).filter(|(_, line)| !line.starts_with(b"#")) {
            if line.len() > LONGEST_GLOB {
                return Err(Error::at(Problem::LongLine(LONGEST_GLOB as u64).at(number), path));
            }
            if !is_utf8_text(line) {
                skip(Some(number), RuleProblem::NotUtf8);
                continue;
            }
            let line = String::from_utf8_lossy(line.strip_suffix(b"\r").unwrap_or(line));
            let Some(rule) = (if is_gits { from_git(&line) } else { Some(line.into()) }) else {
                skip(Some(number), RuleProblem::MatchesNothing);
                continue;
            };
            // A class grows when it is spelled out.
            len += rule.len();
            if len as u64 > LARGEST_FILE {
                break;
            }
            rules.push((number, rule));
        }
        check_size(path, len, wildcards)?;
        let mut builder = GitignoreBuilder::new(".");
        for (number, rule) in rules {
            if let Err(error) = builder.add_line(None, &rule) {
                skip(Some(number), RuleProblem::Other(error.to_string()));
            }
        }
        builder.build().map(Some).map_err(|_| Error::at(Problem::ManyWildcards, path))
    }
}

/// Fails unless `len` bytes of rules are allowed, and can be compiled.
fn check_size(path: &Path, len: usize, wildcards: usize) -> Result<()> {
    let len = len as u64;
    if len > LARGEST_FILE {
        return Err(Error::at(Problem::LongRules, path));
    }
    let bytes = len * COMPILED_BYTES + wildcards as u64 * WILDCARD_BYTES;
    spare(bytes).map_err(|_| Error::at(no_memory_for("its rules"), path))
}

fn read_start(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn is_repository(folder: &Path) -> bool {
    [".git", ".jj"].iter().any(|name| folder.join(name).exists())
}

/// What follows `prefix` in a small file of Git's that holds a path.
fn path_in(file: &Path, prefix: &str) -> Option<PathBuf> {
    let bytes = file.is_file().then(|| read_start(file, 8 << 10))?.ok()?;
    Some(String::from_utf8_lossy(&bytes).strip_prefix(prefix)?.trim().into())
}

/// Where the `.git` file of a worktree or a submodule points.
pub fn git_link(file: &Path) -> Option<PathBuf> {
    path_in(file, "gitdir:")
}

/// The folder that holds `info/exclude`, which all worktrees of a repository share.
fn git_folder(folder: &Path) -> Option<PathBuf> {
    let git = folder.join(".git");
    if fs::metadata(&git).ok()?.is_dir() {
        return Some(git);
    }
    let own = folder.join(git_link(&git)?);
    Some(own.join(path_in(&own.join("commondir"), "").unwrap_or_default()))
}
