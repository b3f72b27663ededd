//! Chooses the files of a directory.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, bail};
use ignore::overrides::{Override, OverrideBuilder};
use ignore::{DirEntry, WalkBuilder};

use super::LeftOut;

const VERSION_CONTROL: [&str; 8] =
    [".bzr", ".git", ".hg", ".jj", ".pijul", ".svn", "CVS", "_darcs"];

/// Which files the user wants left out.
pub struct Filter {
    pub globs: Vec<String>,
    pub respect_ignore: bool,
    pub skip_unreadable: bool,
}

/// The folders that are not entered.
#[derive(Default)]
struct Passed {
    version_control: AtomicU64,
    temporary: AtomicU64,
}

pub struct Walk<'a> {
    filter: &'a Filter,
    globs: Override,
    note: &'a dyn Fn(String),
}

impl<'a> Walk<'a> {
    pub fn new(filter: &'a Filter, note: &'a dyn Fn(String)) -> Result<Self> {
        let mut globs = OverrideBuilder::new(".");
        for glob in &filter.globs {
            globs.add(glob).context("--glob")?;
        }
        Ok(Self { filter, globs: globs.build().context("--glob")?, note })
    }

    /// Gives `take` the regular files below `root`, in sorted order.
    pub fn files(
        &self,
        root: &Path,
        left_out: &mut LeftOut,
        take: &mut dyn FnMut(PathBuf, &Metadata) -> Result<()>,
    ) -> Result<()> {
        let (mut has_files, passed) = (false, Arc::new(Passed::default()));
        for entry in self.entries(root, passed.clone()) {
            let file = entry.and_then(|entry| {
                if let Some(error) = entry.error() {
                    (self.note)(format!("a rule is not followed: {error}"));
                }
                let found = is_wanted(&entry, left_out).then(|| entry.metadata()).transpose()?;
                Ok(found.map(|found| (entry.into_path(), found)))
            });
            match file {
                Ok(None) => {}
                Ok(Some((path, found))) => {
                    has_files = true;
                    take(path, &found)?;
                }
                Err(error) if !error.is_io() => {
                    (self.note)(format!("a rule is not followed: {error}"));
                }
                Err(error) if self.filter.skip_unreadable => {
                    (self.note)(format!("skipped {}", explain(&error, root)));
                    left_out.unreadable += 1;
                }
                Err(error) => bail!("{}; {SKIP_HINT}", explain(&error, root)),
            }
        }
        left_out.version_control += passed.version_control.load(Ordering::Relaxed);
        left_out.temporary_files += passed.temporary.load(Ordering::Relaxed);
        if !has_files && (self.filter.respect_ignore || !self.globs.is_empty()) {
            (self.note)(format!("{}: no file in it is chosen", root.display()));
        }
        Ok(())
    }

    fn entries(&self, root: &Path, passed: Arc<Passed>) -> ignore::Walk {
        let mut walk = WalkBuilder::new(root);
        walk.standard_filters(false).sort_by_file_name(Ord::cmp);
        if self.filter.respect_ignore {
            // Rules from above a folder belong to it only within a repository. The user's global
            // rules stay out, so that a tree gives the same index to everyone.
            let is_inside = is_in_repository(root);
            walk.ignore(true).git_ignore(true).git_exclude(true);
            walk.parents(is_inside).require_git(is_inside);
        }
        // As the walker's own overrides, the globs would bring ignored files back.
        let (root, globs) = (root.to_owned(), self.globs.clone());
        walk.filter_entry(move |entry| {
            let is_dir = entry.file_type().is_some_and(|kind| kind.is_dir());
            if is_dir && VERSION_CONTROL.iter().any(|known| entry.file_name() == *known) {
                passed.version_control.fetch_add(1, Ordering::Relaxed);
                return false;
            }
            if is_dir && is_temporary(entry) {
                passed.temporary.fetch_add(1, Ordering::Relaxed);
                return false;
            }
            let below = entry.path().strip_prefix(&root).unwrap_or(entry.path());
            !globs.matched(below, is_dir).is_ignore()
        });
        walk.build()
    }
}

pub const SKIP_HINT: &str = "--skip-unreadable leaves out such files";

/// Another build is writing it, or was killed while it did.
fn is_temporary(entry: &DirEntry) -> bool {
    let name = entry.file_name().as_encoded_bytes();
    name.starts_with(b".bwix-") && name.ends_with(b".tmp")
}

fn is_wanted(entry: &DirEntry, left_out: &mut LeftOut) -> bool {
    let Some(kind) = entry.file_type().filter(|kind| entry.depth() > 0 && !kind.is_dir()) else {
        return false;
    };
    if kind.is_symlink() {
        left_out.links += 1;
    } else if !kind.is_file() {
        left_out.special_files += 1;
    } else if is_temporary(entry) {
        left_out.temporary_files += 1;
    } else {
        return true;
    }
    false
}

fn is_in_repository(folder: &Path) -> bool {
    let is_top = |folder: &Path| [".git", ".jj"].iter().any(|name| folder.join(name).exists());
    folder.canonicalize().is_ok_and(|folder| folder.ancestors().any(is_top))
}

/// The path and the system's words. The walker's own message has the path twice.
fn explain(error: &ignore::Error, path: &Path) -> String {
    match error {
        ignore::Error::WithPath { path, err } => explain(err, path),
        ignore::Error::WithDepth { err, .. } => explain(err, path),
        ignore::Error::Io(error) => {
            let mut cause: &dyn std::error::Error = error;
            while let Some(deeper) = cause.source() {
                cause = deeper;
            }
            format!("{}: {cause}", path.display())
        }
        _ => format!("{}: {error}", path.display()),
    }
}
