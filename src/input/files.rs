//! Lists a build's input files, and keeps its output out of them.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use walkdir::WalkDir;

use super::identity::{Identity, stdin_metadata};
use super::{Format, Origin};

const VERSION_CONTROL: [&str; 8] =
    [".bzr", ".git", ".hg", ".jj", ".pijul", ".svn", "CVS", "_darcs"];

pub(super) struct Source {
    pub origin: Origin,
    pub format: Format,
    /// Known for a regular file.
    pub len: Option<u64>,
}

/// What the directories hold that is not indexed.
#[derive(Clone, Copy, Default)]
pub struct LeftOut {
    pub links: u64,
    pub special_files: u64,
    pub version_control: u64,
    pub earlier_outputs: u64,
    pub temporary_files: u64,
}

/// The files of a build, in the order of their documents.
pub struct Inputs {
    pub(super) sources: Vec<Source>,
    pub left_out: LeftOut,
    /// The file that the build will replace.
    replaced: Option<Identity>,
}

impl Inputs {
    /// Without a `format`, each argument's extension decides.
    pub fn list(arguments: &[PathBuf], format: Option<Format>, output: &Path) -> Result<Self> {
        let replaced = fs::metadata(output).ok().filter(Metadata::is_file);
        let replaced = replaced.and_then(|found| Identity::of(output, &found));
        let mut inputs = Self { sources: Vec::new(), left_out: LeftOut::default(), replaced };
        for path in arguments {
            let origin = Origin::new(path);
            let found = if origin == Origin::Stdin {
                let is_first = inputs.sources.iter().all(|source| source.origin != origin);
                ensure!(is_first, "`-` is given twice, and standard input can be read only once");
                stdin_metadata()
            } else {
                Some(fs::metadata(path).with_context(|| origin.to_string())?)
            };
            if found.as_ref().is_some_and(Metadata::is_dir) && origin != Origin::Stdin {
                inputs.add_directory(path, format.unwrap_or(Format::Raw))?;
                continue;
            }
            let found = found.filter(Metadata::is_file);
            if found.as_ref().is_some_and(|found| inputs.is_replaced(path, found)) {
                bail!("{origin}: this input is also the output, {}", output.display());
            }
            let format = format.unwrap_or_else(|| Format::by_extension(path));
            inputs.sources.push(Source { origin, format, len: found.map(|found| found.len()) });
        }
        inputs.refuse_mixture()?;
        Ok(inputs)
    }

    /// Whether the index is to be searched without regard to case.
    pub fn folds_case(&self) -> bool {
        self.sources.iter().any(|source| source.format.folds_case())
    }

    fn add_directory(&mut self, root: &Path, format: Format) -> Result<()> {
        let explain = |error: walkdir::Error| {
            let path = error.path().unwrap_or(root).display();
            error.io_error().map_or_else(|| anyhow!("{error}"), |cause| anyhow!("{path}: {cause}"))
        };
        let mut entries = WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            let entry = entry.map_err(explain)?;
            let (kind, name) = (entry.file_type(), entry.file_name().as_encoded_bytes());
            if kind.is_dir() {
                if VERSION_CONTROL.iter().any(|known| known.as_bytes() == name) {
                    self.left_out.version_control += 1;
                    entries.skip_current_dir();
                }
            } else if kind.is_symlink() {
                self.left_out.links += 1;
            } else if !kind.is_file() {
                self.left_out.special_files += 1;
            } else if name.starts_with(b".bwix-") && name.ends_with(b".tmp") {
                // Another build is writing it, or was killed while it did.
                self.left_out.temporary_files += 1;
            } else {
                let found = entry.metadata().map_err(explain)?;
                self.add_directory_file(entry.into_path(), &found, format)?;
            }
        }
        Ok(())
    }

    fn add_directory_file(
        &mut self,
        path: PathBuf,
        found: &Metadata,
        format: Format,
    ) -> Result<()> {
        if !self.is_replaced(&path, found) {
            self.sources.push(Source {
                origin: Origin::File(path),
                format,
                len: Some(found.len()),
            });
            return Ok(());
        }
        ensure!(
            is_index(&path).with_context(|| path.display().to_string())?,
            "{}: this input is also the output, and is not an earlier index",
            path.display()
        );
        self.left_out.earlier_outputs += 1;
        Ok(())
    }

    fn is_replaced(&self, path: &Path, found: &Metadata) -> bool {
        self.replaced.is_some() && self.replaced == Identity::of(path, found)
    }

    fn refuse_mixture(&self) -> Result<()> {
        let first = |folds| self.sources.iter().find(|source| source.format.folds_case() == folds);
        let (Some(fasta), Some(raw)) = (first(true), first(false)) else { return Ok(()) };
        bail!(
            "{} is FASTA and {} is raw: one index cannot hold both, since FASTA is searched \
             without regard to case and raw input exactly; build two, or choose one --format",
            fasta.origin,
            raw.origin
        )
    }
}

/// A damaged index, or one of another version, is an index too.
fn is_index(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(64).read_to_end(&mut start)?;
    Ok(!matches!(bwix::Section::list(&start), Err(bwix::Error::NotAnIndex { .. })))
}
