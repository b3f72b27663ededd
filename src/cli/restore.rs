//! `bwix extract --to`: writes documents as files. Their names come from the index, and so from
//! anyone.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bwix::Index;

use super::folder::{Folder, file_name};
use super::output::{counted, note, readable};

/// Takes the pieces of documents in order.
pub struct Tree<'a> {
    index: &'a Index<'a>,
    root: &'a Path,
    /// The folder of the last file, and its path below the root.
    last: (Folder, PathBuf),
    top: Folder,
    /// A file in that folder that is not yet whole, and its path below the root.
    unfinished: Option<(File, PathBuf)>,
}

impl<'a> Tree<'a> {
    /// Makes sure first that every document has a place of its own.
    pub fn new(index: &'a Index<'a>, docs: Range<u64>, root: &'a Path) -> Result<Self> {
        let shortened = check(index, docs, root).context("nothing is written")?;
        let top = fs::create_dir_all(root).and_then(|()| Folder::open(root));
        let top = top.with_context(|| root.display().to_string())?;
        if shortened > 0 {
            let names = counted(shortened, "name");
            note(format_args!("dropped a leading `/`, or all up to `..`, from {names}"));
        }
        Ok(Self { index, root, last: (top.try_clone()?, PathBuf::new()), top, unfinished: None })
    }

    pub fn write(&mut self, doc: u64, range: Range<u64>, text: &[u8]) -> Result<()> {
        let (mut file, path) = match self.unfinished.take() {
            Some(unfinished) => unfinished,
            None => {
                let path = place(self.index, doc)?.0;
                (self.create(&path).with_context(|| shown(&self.root.join(&path)))?, path)
            }
        };
        let written = file.write_all(text).with_context(|| shown(&self.root.join(&path)));
        self.unfinished = Some((file, path));
        written?;
        if range.end == self.index.document_len(doc)? {
            self.unfinished = None;
        }
        Ok(())
    }

    fn create(&mut self, path: &Path) -> io::Result<File> {
        let parent = path.parent().unwrap_or(path);
        if self.last.1 != parent {
            let enter = |folder: Folder, name: &OsStr| folder.enter(name);
            self.last = (parent.iter().try_fold(self.top.try_clone()?, enter)?, parent.into());
        }
        self.last.0.create(path.file_name().unwrap_or_default())
    }
}

impl Drop for Tree<'_> {
    /// After an error, a part of a file must not pass for the whole.
    fn drop(&mut self) {
        if let Some((file, path)) = self.unfinished.take() {
            drop(file);
            let _ = self.last.0.remove(path.file_name().unwrap_or_default());
        }
    }
}

/// A document's path below the root, and whether a part of its name was dropped to keep it there.
fn place(index: &Index, doc: u64) -> Result<(PathBuf, bool)> {
    let name = index.document_name(doc)?;
    let refusal = || format!("document {doc} is named `{}`, which no file can be", readable(name));
    let is_separator = |byte: &u8| std::path::is_separator(char::from(*byte));
    let (mut path, mut is_shortened) = (PathBuf::new(), name.first().is_some_and(is_separator));
    for (at, part) in name.split(is_separator).enumerate() {
        match part {
            b"" | b"." => {}
            b".." => (path, is_shortened) = (PathBuf::new(), true),
            [_, b':'] if cfg!(windows) && at == 0 => is_shortened = true,
            _ => path.push(file_name(part).with_context(refusal)?),
        }
    }
    ensure!(path.file_name().is_some(), refusal());
    Ok((path, is_shortened))
}

/// Gives the number of shortened names. This spares the user half a tree; safety is `Folder`'s job.
fn check(index: &Index, docs: Range<u64>, root: &Path) -> Result<u64> {
    let (mut places, mut shortened) = (Vec::new(), 0);
    for doc in docs {
        let (path, is_shortened) = place(index, doc)?;
        check_is_free(root, &path)?;
        shortened += u64::from(is_shortened);
        places.push((path, doc));
    }
    // Paths sort by their parts, so what lies within one comes right after it.
    places.sort_unstable();
    for [(path, doc), (next, other)] in places.array_windows() {
        ensure!(
            !next.starts_with(path),
            "documents {doc} and {other} both need {}; --doc-number extracts one",
            shown(&root.join(path))
        );
    }
    Ok(shortened)
}

fn check_is_free(root: &Path, below: &Path) -> Result<()> {
    let (mut path, mut parts) = (root.to_owned(), below.iter().peekable());
    while let Some(part) = parts.next() {
        path.push(part);
        match fs::symlink_metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => break,
            Err(error) => return Err(error).context(shown(&path)),
            Ok(found) if found.is_symlink() => bail!("{} is a symbolic link", shown(&path)),
            Ok(found) if found.is_dir() && parts.peek().is_some() => {}
            Ok(_) => bail!("{} exists already", shown(&path)),
        }
    }
    Ok(())
}

/// A stored name may hold control bytes.
fn shown(path: &Path) -> String {
    readable(path.as_os_str().as_encoded_bytes())
}
