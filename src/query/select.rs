//! Chooses documents by their names, as ripgrep chooses files by paths, globs and types.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf, is_separator};

use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::index::names::{LONGEST_GLOB, are_similar, shown};
use crate::{Error, Index, Result};

/// Which documents [`Index::select`] takes. Their names are read as paths with `/`.
///
/// ```
/// let mut builder = bwix::Builder::new();
/// for name in ["src/lib.rs", "src/notes.md", "src/tests/all.rs", "build.rs"] {
///     builder.add(name, "")?;
/// }
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let selection = bwix::Selection::new().path("src").file_type("rust").glob("!tests/");
/// let chosen = index.select(&selection, |error| eprintln!("{error}"))?;
/// assert_eq!((chosen.len(), &chosen[0].path[..]), (1, &b"src/lib.rs"[..]));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Selection {
    paths: Vec<Vec<u8>>,
    directory: Option<PathBuf>,
    /// The folder that relative names start in, if that is not `directory`.
    root: Option<PathBuf>,
    globs: Vec<String>,
    /// The name of each file type, and whether it is selected (true) or excluded (false).
    types: Vec<(String, bool)>,
}

/// A document that a [`Selection`] takes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selected<'a> {
    /// The document's number.
    pub doc: u64,
    /// The document's name, with the selection's path that led to it spelled as the caller wrote
    /// it.
    pub path: Cow<'a, [u8]>,
    /// Whether the selection named this document itself, rather than a folder that contains it.
    pub is_named: bool,
}

impl Selection {
    /// A selection of all documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes only the document of this name, or the documents in this folder. Each further call
    /// adds another path. A leading `./` makes no difference. Globs and types do not leave out a
    /// document that is named.
    #[must_use]
    pub fn path(mut self, path: impl AsRef<[u8]>) -> Self {
        self.paths.push(path.as_ref().into());
        self
    }

    /// Sets the folder that relative paths and names start in, so that a relative path can match an
    /// absolute name, and an absolute path a relative name.
    #[must_use]
    pub fn directory(self, directory: impl Into<PathBuf>) -> Self {
        Self { directory: Some(directory.into()), ..self }
    }

    /// Lets relative names start in `root`, while paths and globs go on starting in the
    /// [`directory`](Self::directory). Both folders should be absolute. Without a path, only the
    /// documents below the directory are taken, and their paths are relative to it.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("README.md", "The main thing")?;
    /// builder.add("src/main.rs", "fn main() {}")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let selection = bwix::Selection::new().root("/project").directory("/project/src");
    /// let chosen = index.select(&selection, |error| eprintln!("{error}"))?;
    /// assert_eq!((chosen.len(), &chosen[0].path[..]), (1, &b"main.rs"[..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn root(self, root: impl Into<PathBuf>) -> Self {
        Self { root: Some(root.into()), ..self }
    }

    /// Takes only the documents that match a glob in the syntax of `.gitignore`, or with a leading
    /// `!` leaves them out. The last glob that matches decides, and takes precedence over file
    /// types.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # for name in ["main.c", "Makefile", "drivers/net.c"] {
    /// #     builder.add(name, "")?;
    /// # }
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// // The documents are main.c, Makefile and drivers/net.c.
    /// let selection = bwix::Selection::new().glob("*.{c,h}").glob("!drivers/");
    /// let chosen = index.select(&selection, |error| eprintln!("{error}"))?;
    /// assert_eq!((chosen.len(), &chosen[0].path[..]), (1, &b"main.c"[..]));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[must_use]
    pub fn glob(mut self, glob: impl Into<String>) -> Self {
        self.globs.push(glob.into());
        self
    }

    /// Takes only the files of this type, such as `rust`. Each further call adds another type. The
    /// types are ripgrep's.
    #[must_use]
    pub fn file_type(mut self, name: impl Into<String>) -> Self {
        self.types.push((name.into(), true));
        self
    }

    /// Leaves out the files of this type.
    #[must_use]
    pub fn without_type(mut self, name: impl Into<String>) -> Self {
        self.types.push((name.into(), false));
        self
    }

    /// The spellings of `path` to look for at the start of a document's name.
    fn spellings(&self, path: &[u8]) -> BTreeSet<Vec<u8>> {
        if self.root.is_some() {
            return [resolved(self.directory.as_deref().unwrap_or(Path::new(".")), path)].into();
        }
        let plain = without_dots(path);
        let directory = self
            .directory
            .as_ref()
            .map(|folder| without_dots(folder.as_os_str().as_encoded_bytes()));
        let other = directory.and_then(|directory| {
            if plain.starts_with(b"/") {
                Some(below(&plain, &directory)?.into())
            } else {
                Some(without_dots(&[&directory[..], b"/", &plain].concat()))
            }
        });
        let typed =
            without_dot_slash(path.strip_suffix(b"/").filter(|_| path.len() > 1).unwrap_or(path));
        [typed.into(), plain].into_iter().chain(other).collect()
    }
}

/// # Documents by path
///
/// With the feature `input`.
impl Index<'_> {
    /// The documents that `selection` takes, path by path, and in document order within each path.
    /// It reads all names once. `missing` gets an error for each path that leads to no document.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("./src/main.rs", "fn main() {}")?;
    /// builder.add("./README.md", "The main thing")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let selection = bwix::Selection::new().path("src");
    /// let chosen = index.select(&selection, |error| eprintln!("{error}"))?;
    /// let grep = bwix::Grep::new("main").documents(chosen.iter().map(|one| one.doc));
    /// assert_eq!((&chosen[0].path[..], index.grep(&grep)?.count()), (&b"src/main.rs"[..], 1));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn select(
        &self,
        selection: &Selection,
        mut missing: impl FnMut(Error),
    ) -> Result<Vec<Selected<'_>>> {
        let mut filter = Filter::new(selection)?;
        let mut selected = Vec::new();
        if selection.paths.is_empty() && selection.root.is_none() {
            for doc in 0..self.document_count() {
                let name = self.document_name(doc)?;
                let one = Selected { doc, path: name.into(), is_named: false };
                selected.extend(
                    filter.takes(name, name.len() - without_dot_slash(name).len()).then_some(one),
                );
            }
            return Ok(selected);
        }
        // The empty path is the directory itself, and adds nothing to the paths below it.
        let directory = [Vec::new()];
        let paths = if selection.paths.is_empty() { &directory[..] } else { &selection.paths };
        for (path, found) in paths.iter().zip(self.below_paths(selection, paths)?) {
            if found.is_empty() {
                missing(self.no_such_path(if path.is_empty() { b"." } else { path })?);
            }
            for (doc, rest) in found {
                let is_named = rest.is_empty();
                let is_joined = is_named || path.is_empty() || path.ends_with(b"/");
                let slash: &[u8] = if is_joined { b"" } else { b"/" };
                let path = [path, slash, &rest].concat();
                if is_named || filter.takes(&path, path.len() - rest.len()) {
                    selected.push(Selected { doc, path: path.into(), is_named });
                }
            }
        }
        Ok(selected)
    }

    /// For each of `paths`, the documents at or below it, each with the part of its name after the
    /// path.
    fn below_paths(
        &self,
        selection: &Selection,
        paths: &[Vec<u8>],
    ) -> Result<Vec<Vec<DocumentBelow>>> {
        let mut by_spelling: HashMap<Vec<u8>, Vec<usize>> = HashMap::new();
        for (number, path) in paths.iter().enumerate() {
            for spelling in selection.spellings(path) {
                by_spelling.entry(spelling).or_default().push(number);
            }
        }
        // A prefix of a name is looked up only if its length and last byte match some spelling's.
        let ends: BTreeSet<_> =
            by_spelling.keys().map(|path| (path.len(), path.last().copied())).collect();
        let ends = Vec::from_iter(ends);
        let mut found = vec![Vec::new(); paths.len()];
        for doc in 0..self.document_count() {
            let name = self.document_name(doc)?;
            let name: Cow<[u8]> = match &selection.root {
                Some(root) => resolved(root, name).into(),
                None => without_dot_slash(name).into(),
            };
            for &(len, last) in &ends {
                if let Some(start) = name.get(..len).filter(|start| start.last() == last.as_ref())
                    && let Some(rest) = below(&name, start)
                {
                    for &path in by_spelling.get(start).into_iter().flatten() {
                        found[path].push((doc, rest.to_vec()));
                    }
                }
            }
        }
        found.iter_mut().for_each(|docs| docs.dedup_by_key(|one| one.0));
        Ok(found)
    }

    fn no_such_path(&self, path: &[u8]) -> Result<Error> {
        let plain = without_dots(path);
        let mut message = format!("{}: the index has no such file or folder", shown(path));
        for doc in 0..self.document_count() {
            let name = self.document_name(doc)?;
            let ends = (0..=name.len()).filter(|&end| matches!(name.get(end), None | Some(b'/')));
            if let Some(other) = ends
                .map(|end| &name[..end])
                .find(|other| other.len() >= plain.len() && are_similar(&plain, other))
            {
                message += &format!(", but it has `{}`", shown(other));
                break;
            }
        }
        Ok(Error::BadArgument(message))
    }
}

/// A document, and the part of its name after a path.
type DocumentBelow = (u64, Vec<u8>);

/// What follows `path` in a name that is that path, or lies within it. The empty path is the
/// folder in which relative names start.
fn below<'a>(name: &'a [u8], path: &[u8]) -> Option<&'a [u8]> {
    match (path, name.strip_prefix(path)?) {
        ([], [] | [b'/', ..] | [b'.', b'.', b'/', ..]) => None,
        ([] | [b'/'], rest) | (_, rest @ []) | (_, [b'/', rest @ ..]) => Some(rest),
        _ => None,
    }
}

fn without_dot_slash(mut name: &[u8]) -> &[u8] {
    while let Some(rest) = name.strip_prefix(b"./") {
        name = rest;
    }
    name
}

/// Normalizes a path: drops `.` and empty components, and each folder that a later `..` leaves
/// again.
fn without_dots(path: &[u8]) -> Vec<u8> {
    let mut parts: Vec<&[u8]> = Vec::new();
    for part in path.split(|&byte| byte == b'/').filter(|part| !matches!(part, [] | [b'.'])) {
        if parts.pop_if(|last| part == b".." && *last != b"..").is_none() {
            parts.push(part);
        }
    }
    let root: &[u8] = if path.starts_with(b"/") { b"/" } else { b"" };
    [root, &parts.join(&b'/')].concat()
}

/// Where `path` leads from `folder`, by their spelling alone, with `/` on every system.
fn resolved(folder: &Path, path: &[u8]) -> Vec<u8> {
    let mut joined = folder.join(as_path(path)).into_os_string().into_encoded_bytes();
    joined.iter_mut().filter(|byte| is_separator((**byte).into())).for_each(|byte| *byte = b'/');
    without_dots(&joined)
}

/// The compiled globs and file types of a selection.
struct Filter {
    globs: Override,
    types: Types,
    /// The folder of the last path passed to `takes`, and the `given` length passed with it.
    folder: (Vec<u8>, usize),
    /// Whether a glob excludes `folder`, cached for the next path in the same folder.
    is_folder_out: bool,
}

impl Filter {
    fn new(selection: &Selection) -> Result<Self> {
        let bad = |error: ignore::Error| Error::BadArgument(error.to_string());
        let mut globs =
            OverrideBuilder::new(selection.directory.as_deref().unwrap_or(Path::new(".")));
        for glob in &selection.globs {
            if glob.len() > LONGEST_GLOB {
                return Err(Error::BadArgument(format!(
                    "a glob has more than {LONGEST_GLOB} bytes"
                )));
            }
            globs.add(glob).map_err(bad)?;
        }
        let mut types = TypesBuilder::new();
        if !selection.types.is_empty() {
            types.add_defaults();
        }
        for (name, is_taken) in &selection.types {
            if *is_taken {
                types.select(name)
            } else {
                types.negate(name)
            };
        }
        let globs = globs.build().map_err(bad)?;
        Ok(Self {
            globs,
            types: types.build().map_err(bad)?,
            folder: (Vec::new(), 0),
            is_folder_out: false,
        })
    }

    /// Whether the globs and types select `path`. Its first `given` bytes are a path that the
    /// caller named, so globs do not exclude the folders in that part.
    fn takes(&mut self, path: &[u8], given: usize) -> bool {
        if !self.globs.is_empty() {
            let folder =
                &path[..path.iter().rposition(|&byte| byte == b'/').map_or(0, |at| at + 1)];
            if (folder, given) != (&self.folder.0, self.folder.1) {
                let mut ends = (given.max(1)..folder.len()).filter(|&end| folder[end] == b'/');
                self.is_folder_out =
                    ends.any(|end| self.globs.matched(as_path(&folder[..end]), true).is_ignore());
                self.folder = (folder.into(), given);
            }
            let found = self.globs.matched(as_path(path), false);
            if self.is_folder_out || !found.is_none() {
                return !self.is_folder_out && found.is_whitelist();
            }
        }
        self.types.is_empty() || !self.types.matched(as_path(path), false).is_ignore()
    }
}

#[cfg(unix)]
fn as_path(name: &[u8]) -> Cow<'_, Path> {
    Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name)).into()
}

#[cfg(not(unix))]
fn as_path(name: &[u8]) -> Cow<'_, Path> {
    PathBuf::from(String::from_utf8_lossy(name).into_owned()).into()
}
