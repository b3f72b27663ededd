//! Chooses the files of a directory.
//!
//! The `ignore` crate's walker is not used, since it cannot take our `rules`, and follows a link
//! to a folder as often as it meets the link, which takes exponential time where such links nest.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::{self, FileType, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Options;
use super::error::{Error, Result};
use super::globs::Globs;
use super::identity::Identity;
use super::memory::{Headroom, no_memory_for};
use super::problem::Problem;
use super::rules::{Rules, git_link};
use super::warning::{LeftOut, Note};

const VERSION_CONTROL: [&str; 8] =
    [".bzr", ".git", ".hg", ".jj", ".pijul", ".svn", "CVS", "_darcs"];

type Take<'a> = &'a mut dyn FnMut(PathBuf, &Metadata) -> Result<()>;

pub struct DirectoryWalk<'a> {
    options: &'a Options,
    globs: Globs,
    note: &'a dyn Fn(Note),
    headroom: Headroom,
    pub left_out: LeftOut,
}

/// The walk of one directory that the user named.
struct Root<'a> {
    root: &'a Path,
    rules: Option<Rules<'a>>,
    /// The folders that lead to the one at hand, if links are followed.
    ancestors: Vec<Option<Identity>>,
    /// Each link to a folder is followed once, or links within linked folders would multiply.
    followed: HashSet<Identity>,
    has_files: bool,
}

impl<'a> DirectoryWalk<'a> {
    pub fn new(options: &'a Options, note: &'a dyn Fn(Note)) -> Result<Self> {
        let globs = Globs::new(&options.globs)?;
        Ok(Self {
            options,
            globs,
            note,
            headroom: Headroom::default(),
            left_out: LeftOut::default(),
        })
    }

    /// Gives `take` the regular files below `root`, in sorted order.
    pub fn files(&mut self, root: &Path, take: Take) -> Result<()> {
        let rules = self.options.respect_ignore.then(|| Rules::above(root, self.note));
        let mut tree = Root {
            root,
            rules: rules.transpose()?,
            ancestors: Vec::new(),
            followed: HashSet::new(),
            has_files: false,
        };
        self.folder(&mut tree, root, Path::new(""), take)?;
        if !tree.has_files && (self.options.respect_ignore || !self.globs.is_empty()) {
            (self.note)(Note::NoneChosen(root.into()));
        }
        Ok(())
    }

    pub fn note_idle_globs(&self) {
        self.globs.idle().for_each(|glob| (self.note)(Note::IdleGlob(glob.into())));
    }

    /// `below` is the part of `path` after the root.
    fn folder(&mut self, tree: &mut Root, path: &Path, below: &Path, take: Take) -> Result<()> {
        let found = self.options.follow_links.then(|| fs::metadata(path).ok()).flatten();
        let identity = found.and_then(|found| Identity::of(path, &found));
        if identity.is_some() && tree.ancestors.contains(&identity) {
            self.left_out.loops += 1;
            return Ok(());
        }
        let entries = match self.entries(path) {
            Ok(entries) => entries,
            Err(error) => return self.unreadable(path, error),
        };
        tree.ancestors.push(identity);
        if let Some(rules) = &mut tree.rules {
            rules.enter(path, below)?;
        }
        for (name, kind) in entries {
            self.entry(tree, &below.join(&name), &name, kind, take)?;
        }
        tree.rules.iter_mut().for_each(Rules::leave);
        tree.ancestors.pop();
        Ok(())
    }

    fn entries(&mut self, folder: &Path) -> io::Result<Vec<(OsString, FileType)>> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name();
            self.headroom.take(32 + name.len())?;
            entries.try_reserve(1)?;
            entries.push((name, entry.file_type()?));
        }
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok(entries)
    }

    fn entry(
        &mut self,
        tree: &mut Root,
        below: &Path,
        name: &OsStr,
        own_kind: FileType,
        take: Take,
    ) -> Result<()> {
        let path = tree.root.join(below);
        let target =
            (own_kind.is_symlink() && self.options.follow_links).then(|| fs::metadata(&path));
        let kind = target.iter().flatten().next().map_or(own_kind, Metadata::file_type);
        let is_dir = kind.is_dir();
        if tree.rules.as_ref().is_some_and(|rules| rules.ignore(below, is_dir)) {
            return Ok(());
        }
        let is_git_link = name == ".git" && kind.is_file() && git_link(&path).is_some();
        if is_git_link || (is_dir && VERSION_CONTROL.iter().any(|known| name == *known)) {
            self.left_out.version_control += 1;
            return Ok(());
        }
        if !self.globs.allow(below, is_dir) {
            return Ok(());
        }
        match target {
            Some(Err(error)) if error.kind() == ErrorKind::PermissionDenied => {
                return self.unreadable(&path, error);
            }
            Some(Err(_)) => self.left_out.dangling_links += 1,
            _ if kind.is_symlink() => self.left_out.links += 1,
            _ if !is_dir && !kind.is_file() => self.left_out.special_files += 1,
            _ if is_temporary(name) => self.left_out.temporary_files += 1,
            Some(_) if is_dir && !tree.is_new_link(&path) => self.left_out.loops += 1,
            _ if is_dir => return self.folder(tree, &path, below, take),
            _ => {
                let room = self.headroom.take(32 + 2 * path.as_os_str().len());
                match room.and_then(|()| fs::metadata(&path)) {
                    Ok(found) => take(path, &found)?,
                    Err(error) => return self.unreadable(&path, error),
                }
                tree.has_files = true;
            }
        }
        Ok(())
    }

    fn unreadable(&mut self, path: &Path, error: io::Error) -> Result<()> {
        if error.kind() == ErrorKind::OutOfMemory {
            return Err(no_memory_for("the list of files").into());
        }
        if !self.options.skip_unreadable {
            return Err(Error::at(Problem::Unreadable(error), path));
        }
        (self.note)(Note::Skipped { file: path.into(), error });
        self.left_out.unreadable += 1;
        Ok(())
    }
}

impl Root<'_> {
    fn is_new_link(&mut self, link: &Path) -> bool {
        let identity = fs::symlink_metadata(link).ok().and_then(|found| Identity::of(link, &found));
        identity.is_none_or(|identity| self.followed.insert(identity))
    }
}

/// Another build is writing it, or was killed while it did.
fn is_temporary(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.starts_with(b".bwix-") && name.ends_with(b".tmp")
}
