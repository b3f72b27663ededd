//! The ignore files of a folder and of those above it.
//!
//! The `ignore` crate matches the rules, but does not find and read the files. It would read
//! `.gitignore` in ripgrep's syntax (see `git_glob`) and obey `.ignore` files above the repository,
//! and so choose other files than 0.1.1 does.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::git_glob::from_git;
use crate::index::names::LONGEST_GLOB;
use crate::input::decode::encoding::BYTE_ORDER_MARK;
use crate::input::decode::lines::long_line;
use crate::input::decode::text::is_utf8_text;
use crate::input::error::{Error, Result};
use crate::input::memory::{check_available, no_memory_for};
use crate::input::warning::{Warn, Warning};

const LARGEST_FILE: u64 = 4 << 20;
/// A generous estimate of the memory that each byte of rules takes once it is compiled.
const COMPILED_BYTES: u64 = 256;
/// The further memory that each wildcard takes, as a part of a regular expression.
const WILDCARD_BYTES: u64 = 2048;

/// One folder's rules.
struct FolderRules {
    /// The folder's path, relative to the same place as the paths that are matched.
    base: PathBuf,
    /// The rules of `.ignore`, `.gitignore` and Git's `info/exclude`, each of which outranks the
    /// next.
    files: [Option<Gitignore>; 3],
    is_repository: bool,
}

/// The rules in force at the current folder of a walk. The user's global rules are left out, so
/// that a tree gives the same index to everyone.
pub struct Rules<'a> {
    /// The rules of each folder from the outermost to the current one.
    folders: Vec<FolderRules>,
    /// The path from the top of the repository to the directory that is walked.
    root: PathBuf,
    is_in_repository: bool,
    warn: Warn<'a>,
}

impl<'a> Rules<'a> {
    /// Starts with the rules of the folders above `root`, which count only within a repository.
    pub fn above(root: &Path, warn: Warn<'a>) -> Result<Self> {
        let absolute = root.canonicalize().unwrap_or_default();
        let top = absolute.ancestors().find(|folder| is_repository(folder));
        let is_in_repository = top.is_some();
        let mut rules = Self { folders: Vec::new(), root: PathBuf::new(), is_in_repository, warn };
        if let Some(top) = top {
            for name in absolute.strip_prefix(top).into_iter().flatten() {
                rules.enter(&top.join(&rules.root), Path::new(""))?;
                rules.root.push(name);
            }
        }
        Ok(rules)
    }

    /// Adds the rules of `folder`. `relative` is its path from the directory that is walked.
    pub fn enter(&mut self, folder: &Path, relative: &Path) -> Result<()> {
        let exclude = git_folder(folder).map(|git| git.join("info/exclude"));
        let files = [
            self.read(&folder.join(".ignore"), false)?,
            self.read(&folder.join(".gitignore"), true)?,
            exclude.map_or(Ok(None), |path| self.read(&path, true))?,
        ];
        let base = self.root.join(relative);
        self.folders.push(FolderRules { base, files, is_repository: is_repository(folder) });
        Ok(())
    }

    pub fn leave(&mut self) {
        self.folders.pop();
    }

    pub fn ignores(&self, relative: &Path, is_dir: bool) -> bool {
        let path = self.root.join(relative);
        // Git's rules stop at a repository within another.
        let top = self.folders.iter().rposition(|folder| folder.is_repository);
        let top = top.filter(|_| self.is_in_repository).unwrap_or(0);
        for (kind, first) in [0, top, top].into_iter().enumerate() {
            for folder in self.folders[first..].iter().rev() {
                let Some(file) = &folder.files[kind] else { continue };
                let found = file.matched(path.strip_prefix(&folder.base).unwrap_or(&path), is_dir);
                if !found.is_none() {
                    return found.is_ignore();
                }
            }
        }
        false
    }

    /// Reads one ignore file, if it exists. Without `has_git_syntax` it has ripgrep's syntax.
    fn read(&self, path: &Path, has_git_syntax: bool) -> Result<Option<Gitignore>> {
        let skip_file = |cause: Error| {
            (self.warn)(Warning::skipped("no rule is followed of ", Error::in_file(cause, path)));
        };
        let skip_rule = |line, reason: &str| {
            let cause = Error::in_file(Error::malformed(reason.to_owned()).at_line(line), path);
            (self.warn)(Warning::skipped("a rule is not followed: ", cause));
        };
        if !path.is_file() {
            return Ok(None);
        }
        if path.ends_with(".gitignore") && path.is_symlink() {
            skip_file(Error::malformed("it is a symbolic link, which Git does not read"));
            return Ok(None);
        }
        let bytes = match read_start(path, LARGEST_FILE + 1) {
            Ok(bytes) => bytes,
            Err(error) => {
                skip_file(error.into());
                return Ok(None);
            }
        };
        let wildcards = bytes.iter().filter(|byte| b"*?[{".contains(byte)).count();
        check_size(path, bytes.len(), wildcards)?;
        if bytes.contains(&0) {
            skip_file(Error::malformed("it is not UTF-8 text"));
            return Ok(None);
        }
        let mut rules = Vec::new();
        let mut len = 0;
        let lines = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes).split(|&b| b == b'\n');
        for (number, line) in (1..).zip(lines).filter(|(_, line)| !line.starts_with(b"#")) {
            if line.len() > LONGEST_GLOB {
                return Err(Error::in_file(long_line(LONGEST_GLOB as u64, number), path));
            }
            if !is_utf8_text(line) {
                skip_rule(number, "it is not UTF-8 text");
                continue;
            }
            let line = String::from_utf8_lossy(line.strip_suffix(b"\r").unwrap_or(line));
            let Some(rule) = (if has_git_syntax { from_git(&line) } else { Some(line.into()) })
            else {
                skip_rule(number, "it is malformed, and Git matches nothing with it");
                continue;
            };
            // The size is checked again, since `from_git` spells out each character class.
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
                skip_rule(number, &error.to_string());
            }
        }
        let too_many =
            |_| Error::in_file(Error::too_large("it has too many rules with wildcards"), path);
        builder.build().map(Some).map_err(too_many)
    }
}

/// Fails unless `len` bytes of rules are allowed, and can be compiled.
fn check_size(path: &Path, len: usize, wildcards: usize) -> Result<()> {
    let len = len as u64;
    if len > LARGEST_FILE {
        return Err(Error::in_file(Error::too_large("it has more than 4 MiB of rules"), path));
    }
    let bytes = len * COMPILED_BYTES + wildcards as u64 * WILDCARD_BYTES;
    check_available(bytes).map_err(|_| Error::in_file(no_memory_for("its rules"), path))
}

fn read_start(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn is_repository(folder: &Path) -> bool {
    [".git", ".jj"].iter().any(|name| folder.join(name).exists())
}

/// The path that follows `prefix` in one of Git's small pointer files.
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
    let git_dir = folder.join(git_link(&git)?);
    Some(git_dir.join(path_in(&git_dir.join("commondir"), "").unwrap_or_default()))
}
