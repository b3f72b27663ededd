//! Chooses the files of a directory.
//!
//! The `ignore` crate's walker would list other files than 0.1.1 does. It follows a link to a
//! folder each time that it meets the link, where 0.1.1 follows each link once, and it cannot apply
//! ignore files in Git's syntax (see `rules`).

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::{self, FileType, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::globs::Globs;
use super::identity::Identity;
use super::left_out::LeftOut;
use super::no_memory_for_files;
use super::rules::{Rules, git_link};
use crate::input::Options;
use crate::input::error::Result;
use crate::input::memory::Headroom;
use crate::input::warning::{Warn, Warning, WarningKind};

const VERSION_CONTROL: [&str; 8] =
    [".bzr", ".git", ".hg", ".jj", ".pijul", ".svn", "CVS", "_darcs"];

/// Receives a regular file's path and metadata.
type TakeFile<'a> = &'a mut dyn FnMut(PathBuf, &Metadata) -> Result<()>;

pub struct DirectoryWalk<'a> {
    options: &'a Options,
    globs: Globs,
    warn: Warn<'a>,
    headroom: Headroom,
    pub left_out: LeftOut,
}

/// The state of the walk below one directory that the user named.
struct Tree<'a> {
    root: &'a Path,
    rules: Option<Rules<'a>>,
    /// The folders from the root down to the current one. They are identified only if links are
    /// followed.
    ancestors: Vec<Option<Identity>>,
    /// The links to folders that have been followed. Each is followed only once, or links within
    /// linked folders would take exponential time.
    followed: HashSet<Identity>,
    has_files: bool,
}

impl<'a> DirectoryWalk<'a> {
    pub fn new(options: &'a Options, warn: Warn<'a>) -> Result<Self> {
        let globs = Globs::new(&options.globs)?;
        Ok(Self {
            options,
            globs,
            warn,
            headroom: Headroom::default(),
            left_out: LeftOut::default(),
        })
    }

    /// Gives `take` the regular files below `root`, in sorted order.
    pub fn files(&mut self, root: &Path, take: TakeFile) -> Result<()> {
        let rules = self.options.respect_ignore.then(|| Rules::above(root, self.warn));
        let mut tree = Tree {
            root,
            rules: rules.transpose()?,
            ancestors: Vec::new(),
            followed: HashSet::new(),
            has_files: false,
        };
        self.visit_folder(&mut tree, root, Path::new(""), take)?;
        if !tree.has_files && (self.options.respect_ignore || !self.globs.is_empty()) {
            let warning = Warning::new(WarningKind::Empty, "no file in it is chosen");
            (self.warn)(Warning(warning.0.in_file(root)));
        }
        Ok(())
    }

    pub fn warn_of_unmatched_globs(&self) {
        self.globs.unmatched_warnings().for_each(self.warn);
    }

    /// Walks the folder at `path`. `relative` is the part of `path` after the root.
    fn visit_folder(
        &mut self,
        tree: &mut Tree,
        path: &Path,
        relative: &Path,
        take: TakeFile,
    ) -> Result<()> {
        let metadata = self.options.follow_links.then(|| fs::metadata(path).ok()).flatten();
        let identity = metadata.and_then(|metadata| Identity::of(path, &metadata));
        if identity.is_some() && tree.ancestors.contains(&identity) {
            self.left_out.loops += 1;
            return Ok(());
        }
        let entries = match self.sorted_entries(path) {
            Ok(entries) => entries,
            Err(error) => return self.unreadable(path, error),
        };
        tree.ancestors.push(identity);
        if let Some(rules) = &mut tree.rules {
            rules.enter(path, relative)?;
        }
        for (name, kind) in entries {
            self.visit_entry(tree, &relative.join(&name), &name, kind, take)?;
        }
        if let Some(rules) = &mut tree.rules {
            rules.leave();
        }
        tree.ancestors.pop();
        Ok(())
    }

    fn sorted_entries(&mut self, folder: &Path) -> io::Result<Vec<(OsString, FileType)>> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name();
            self.headroom.count_allocation(32 + name.len())?;
            entries.try_reserve(1)?;
            entries.push((name, entry.file_type()?));
        }
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok(entries)
    }

    fn visit_entry(
        &mut self,
        tree: &mut Tree,
        relative: &Path,
        name: &OsStr,
        entry_kind: FileType,
        take: TakeFile,
    ) -> Result<()> {
        let path = tree.root.join(relative);
        let target =
            (entry_kind.is_symlink() && self.options.follow_links).then(|| fs::metadata(&path));
        let kind = if let Some(Ok(target)) = &target { target.file_type() } else { entry_kind };
        let is_dir = kind.is_dir();
        if tree.rules.as_ref().is_some_and(|rules| rules.ignores(relative, is_dir)) {
            return Ok(());
        }
        let is_git_link = name == ".git" && kind.is_file() && git_link(&path).is_some();
        if is_git_link || (is_dir && VERSION_CONTROL.iter().any(|known| name == *known)) {
            self.left_out.version_control += 1;
            return Ok(());
        }
        if !self.globs.allow(relative, is_dir) {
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
            _ if is_dir => return self.visit_folder(tree, &path, relative, take),
            _ => {
                let room = self.headroom.count_allocation(32 + 2 * path.as_os_str().len());
                match room.and_then(|()| fs::metadata(&path)) {
                    Ok(metadata) => take(path, &metadata)?,
                    Err(error) => return self.unreadable(&path, error),
                }
                tree.has_files = true;
            }
        }
        Ok(())
    }

    fn unreadable(&mut self, path: &Path, error: io::Error) -> Result<()> {
        if error.kind() == ErrorKind::OutOfMemory {
            return Err(no_memory_for_files().into());
        }
        self.left_out.add_unreadable(path, error, self.options.skip_unreadable, self.warn)
    }
}

impl Tree<'_> {
    /// Records that `link` is followed, and returns whether this is the first time.
    fn is_new_link(&mut self, link: &Path) -> bool {
        let identity =
            fs::symlink_metadata(link).ok().and_then(|metadata| Identity::of(link, &metadata));
        identity.is_none_or(|identity| self.followed.insert(identity))
    }
}

/// Whether a file is the temporary output of a build that is running or was killed.
fn is_temporary(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.starts_with(b".bwix-") && name.ends_with(b".tmp")
}
