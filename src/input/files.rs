//! Lists a build's input files, and keeps its output out of them.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::identity::{Identity, stdin_metadata};
use super::walk::Walk;
use super::{Filter, Format, Options, Origin};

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
    pub unreadable: u64,
}

/// The files of a build, in the order of their documents.
pub struct Inputs {
    pub(super) sources: Vec<Source>,
    pub(super) options: Options,
    pub(super) left_out: LeftOut,
    pub(super) skip_unreadable: bool,
    /// Whether one file is all that the user named, so that its lines need no path in their names.
    pub(super) is_one_file: bool,
    /// The file that the build will replace.
    replaced: Option<Identity>,
}

impl Inputs {
    /// Tells `note` of what it passes over.
    pub fn list(
        arguments: &[PathBuf],
        options: Options,
        filter: &Filter,
        output: &Path,
        note: &dyn Fn(String),
    ) -> Result<Self> {
        let replaced = fs::metadata(output).ok().filter(Metadata::is_file);
        let (format, walk) = (options.format, Walk::new(filter, note)?);
        let mut inputs = Self {
            sources: Vec::new(),
            options,
            left_out: LeftOut::default(),
            skip_unreadable: filter.skip_unreadable,
            is_one_file: arguments.len() == 1,
            replaced: replaced.and_then(|found| Identity::of(output, &found)),
        };
        let mut has_directory = false;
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
                for (path, found) in walk.files(path, &mut inputs.left_out)? {
                    inputs.add_directory_file(path, &found, format.unwrap_or(Format::Raw))?;
                }
                (has_directory, inputs.is_one_file) = (true, false);
                continue;
            }
            let found = found.filter(Metadata::is_file);
            if found.as_ref().is_some_and(|found| inputs.is_replaced(path, found)) {
                bail!("{origin}: this input is also the output, {}", output.display());
            }
            let format = format.unwrap_or_else(|| Format::by_extension(path));
            inputs.sources.push(Source { origin, format, len: found.map(|found| found.len()) });
        }
        if !has_directory && (filter.respect_ignore || !filter.globs.is_empty()) {
            note("--glob and --respect-ignore choose within directories, and none is given".into());
        }
        inputs.refuse_mixture()?;
        Ok(inputs)
    }

    /// Whether it is FASTA or FASTQ. If one file is, all are.
    pub fn holds_sequences(&self) -> bool {
        self.sources.iter().any(|source| source.format.holds_sequences())
    }

    pub fn has(&self, format: Format) -> bool {
        self.options.format == Some(format)
            || self.sources.iter().any(|source| source.format == format)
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
        let first = |is| self.sources.iter().find(|source| source.format.holds_sequences() == is);
        let (Some(one), Some(other)) = (first(true), first(false)) else { return Ok(()) };
        bail!(
            "{} is {} and {} is {}: one index cannot hold both, since sequences are searched \
             without regard to case and all else exactly; build two, or choose one --format",
            one.origin,
            one.format,
            other.origin,
            other.format
        )
    }
}

/// A damaged index, or one of another version, is an index too.
fn is_index(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(64).read_to_end(&mut start)?;
    Ok(!matches!(bwix::Section::list(&start), Err(bwix::Error::NotAnIndex { .. })))
}
