//! Writes documents as files. Their names come from the index, and so are untrusted.

mod folder;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::{Error, Index, Piece, Result};
use folder::{Folder, file_name};

/// # Writing documents to files
///
/// With the feature `build`.
impl Index<'_> {
    /// Writes each of `docs` to a new file of its name within `directory`, which is made if need
    /// be. It never writes outside `directory`, over a file, or through a symbolic link within it.
    /// So a name loses a leading `/` and everything up to its last `..`. Returns the number of
    /// names that were shortened in this way.
    ///
    /// If a name is not a valid file name, two documents need the same path, or a path exists
    /// already, nothing is written. After an error during writing, the finished files stay and the
    /// unfinished file is removed.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let mut builder = bwix::Builder::new();
    /// builder.add("fruit/yellow", b"banana")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// index.extract_files(0..index.document_count(), folder.path())?;
    /// assert_eq!(std::fs::read(folder.path().join("fruit/yellow"))?, b"banana");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn extract_files(&self, docs: Range<u64>, directory: impl AsRef<Path>) -> Result<u64> {
        let pieces = self.extract_pieces(docs.clone().map(|doc| (doc, 0..u64::MAX)));
        let mut pieces = pieces.map(|piece| {
            let piece = piece?;
            let is_last = piece.offset + piece.text.len() as u64 == self.document_len(piece.doc)?;
            Ok((piece, is_last))
        });
        write_files(self, docs, directory.as_ref(), &mut pieces)
    }
}

/// Writes the pieces of `docs`, each with whether it is its document's last. Returns the number of
/// shortened names.
pub(super) fn write_files(
    index: &Index,
    docs: Range<u64>,
    root: &Path,
    pieces: &mut dyn Iterator<Item = Result<(Piece, bool)>>,
) -> Result<u64> {
    let shortened = check_paths(index, docs, root)?;
    let top =
        fs::create_dir_all(root).and_then(|()| Folder::open(root)).map_err(with_path(root))?;
    let last = (top.try_clone()?, PathBuf::new());
    let mut tree = FileTree { index, root, last, top, unfinished: None };
    for piece in pieces {
        let (piece, is_last) = piece?;
        tree.write(&piece, is_last)?;
    }
    Ok(shortened)
}

/// Writes the pieces of documents, which arrive in order, to their files.
struct FileTree<'a> {
    index: &'a Index<'a>,
    root: &'a Path,
    /// The folder of the last file, and its path below the root.
    last: (Folder, PathBuf),
    top: Folder,
    /// The file in the folder `last` that is still being written, and its path below the root.
    unfinished: Option<(File, PathBuf)>,
}

impl FileTree<'_> {
    fn write(&mut self, &Piece { doc, ref text, .. }: &Piece, is_last: bool) -> Result<()> {
        let (mut file, path) = match self.unfinished.take() {
            Some(unfinished) => unfinished,
            None => {
                let path = document_path(self.index, doc)?.0;
                (self.create(&path).map_err(with_path(&self.root.join(&path)))?, path)
            }
        };
        let written = file.write_all(text).map_err(with_path(&self.root.join(&path)));
        self.unfinished = Some((file, path));
        written?;
        if is_last {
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

impl Drop for FileTree<'_> {
    /// After an error, a part of a file must not pass for the whole.
    fn drop(&mut self) {
        if let Some((file, path)) = self.unfinished.take() {
            drop(file);
            let _ = self.last.0.remove(path.file_name().unwrap_or_default());
        }
    }
}

/// A document's path below the root, and whether a part of its name was dropped to keep it there.
fn document_path(index: &Index, doc: u64) -> Result<(PathBuf, bool)> {
    let name = index.document_name(doc)?;
    let refusal = || {
        let name = String::from_utf8_lossy(name);
        refuse(format!("document {doc} is named `{}`, which no file can be", name.escape_debug()))
    };
    let is_separator = |byte: &u8| std::path::is_separator(char::from(*byte));
    let mut path = PathBuf::new();
    let mut is_shortened = name.first().is_some_and(is_separator);
    // On Windows, `canonicalize` puts the prefix `//?/` before the drive.
    let plain = name.strip_prefix(b"//?/").filter(|_| cfg!(windows)).unwrap_or(name);
    for (at, part) in plain.split(is_separator).enumerate() {
        match part {
            b"" | b"." => {}
            b".." => (path, is_shortened) = (PathBuf::new(), true),
            [_, b':'] if cfg!(windows) && at == 0 => is_shortened = true,
            _ => path.push(file_name(part).ok_or_else(refusal)?),
        }
    }
    path.file_name().ok_or_else(refusal)?;
    Ok((path, is_shortened))
}

/// Checks before anything is written that each document has a valid, free and distinct path.
/// Returns the number of shortened names. The check only spares the user a half-written tree:
/// `Folder` is what makes writing safe.
fn check_paths(index: &Index, docs: Range<u64>, root: &Path) -> Result<u64> {
    let mut paths = Vec::new();
    let mut shortened = 0;
    for doc in docs {
        let (path, is_shortened) = document_path(index, doc)?;
        check_is_free(root, &path)?;
        shortened += u64::from(is_shortened);
        paths.push((path, doc));
    }
    // Paths sort by component, so a path inside another comes right after it.
    paths.sort_unstable();
    for [(path, doc), (next, other)] in paths.array_windows() {
        if next.starts_with(path) {
            let place = root.join(path);
            let place = place.display();
            return Err(refuse(format!("documents {doc} and {other} both need {place}")));
        }
    }
    Ok(shortened)
}

fn check_is_free(root: &Path, below: &Path) -> Result<()> {
    let mut path = root.to_owned();
    let mut parts = below.iter().peekable();
    while let Some(part) = parts.next() {
        path.push(part);
        match fs::symlink_metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => break,
            Err(error) => return Err(with_path(&path)(error).into()),
            Ok(found) if found.is_symlink() => {
                return Err(refuse(format!("{} is a symbolic link", path.display())));
            }
            Ok(found) if found.is_dir() && parts.peek().is_some() => {}
            Ok(_) => return Err(refuse(format!("{} exists already", path.display()))),
        }
    }
    Ok(())
}

fn refuse(reason: String) -> Error {
    Error::BadArgument(format!("nothing is written: {reason}"))
}

/// Puts a path before the system's message.
fn with_path(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
