//! Lists a build's input files, and keeps its output out of them.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use super::budget::Budget;
use super::dataset::Dataset;
use super::error::{Error, Result};
use super::identity::{Identity, stdin_metadata};
use super::memory::no_memory_for;
use super::names::Names;
use super::options::Reading;
use super::problem::Problem;
use super::walk::DirectoryWalk;
use super::warning::{LeftOut, Note, Warn, Warning};
use super::{Format, Options, Origin, Output, look};
use crate::format::manifest::{self, is_index_file};

pub(super) struct InputFile {
    pub origin: Origin,
    pub format: Format,
    /// Known for a regular file.
    pub len: Option<u64>,
    /// Whether the user named the file itself, and not a directory above it.
    pub is_named: bool,
}

/// The files of a build, in the order of their documents.
pub struct Inputs {
    pub(super) sources: Vec<InputFile>,
    pub(super) options: Reading,
    pub(super) left_out: LeftOut,
    pub(super) skip_unreadable: bool,
    /// Whether one file is all that the user named, so that its lines need no path in their names.
    pub(super) is_one_file: bool,
    pub(super) budget: Option<Budget>,
    pub(super) names: Names,
    /// The files of the index that the build will replace or add to.
    replaced: HashSet<Identity>,
}

impl Inputs {
    /// Tells `warn` of what it passes over.
    pub fn list(
        arguments: &[&Path],
        options: &Options,
        output: Option<&Output>,
        warn: Warn,
    ) -> Result<Self> {
        let identity = |path: PathBuf| Identity::of(&path, &fs::metadata(&path).ok()?);
        let mut budget = output.and_then(|output| output.max_memory).map(Budget::new);
        if let Some(budget) = &mut budget {
            // The argument parser holds several copies of each.
            budget.hold(arguments.iter().map(|path| 512 + 4 * path.as_os_str().len() as u64).sum());
        }
        let note = |one: Note| warn(Warning(one));
        let format = options.format;
        let mut walk = DirectoryWalk::new(options, &note)?;
        let mut inputs = Self {
            sources: Vec::new(),
            options: Reading::new(options)?,
            left_out: LeftOut::default(),
            skip_unreadable: options.skip_unreadable,
            is_one_file: arguments.len() == 1,
            budget,
            names: Names::default(),
            replaced: output.into_iter().flat_map(Output::files).filter_map(identity).collect(),
        };
        if let Some(format @ (Format::Csv | Format::Tsv)) = format {
            return Err(Problem::OnlyForPatterns(format).into());
        }
        let mut has_directory = false;
        let are_folders = arguments.iter().all(|path| path.is_dir());
        let is_dataset = match format {
            Some(format) => format.has_fields() || format.holds_sequences(),
            None => are_folders && inputs.options.fields.are_chosen(),
        };
        for path in arguments {
            let origin = Origin::new(path);
            let found = if origin == Origin::Stdin {
                if inputs.sources.iter().any(|source| source.origin == origin) {
                    return Err(Problem::StdinTwice.into());
                }
                stdin_metadata()
            } else {
                Some(fs::metadata(path).map_err(|error| Error::at(error, path))?)
            };
            if found.as_ref().is_some_and(Metadata::is_dir) && origin != Origin::Stdin {
                let first = inputs.sources.len();
                walk.files(path, &mut |path, found| {
                    inputs.add_directory_file(path, found, format.unwrap_or(Format::Raw))
                })?;
                if is_dataset {
                    inputs.keep_records(path, first).into_iter().for_each(note);
                }
                has_directory = true;
                inputs.is_one_file = false;
                continue;
            }
            let found = found.filter(Metadata::is_file);
            if let Some(output) = output
                && found.as_ref().is_some_and(|found| inputs.is_replaced(path, found))
            {
                let problem = Problem::IsOutput(output.path.display().to_string());
                return Err(Error::at(problem, origin.path()));
            }
            let format = format.unwrap_or_else(|| inputs.format_of(&origin));
            inputs.push(InputFile {
                origin,
                format,
                len: found.map(|found| found.len()),
                is_named: true,
            })?;
        }
        if has_directory {
            walk.note_idle_globs();
        } else if options.respect_ignore || !options.globs.is_empty() {
            note(Note::IdleFilter);
        }
        let earlier_outputs = inputs.left_out.earlier_outputs;
        inputs.left_out = LeftOut { earlier_outputs, ..walk.left_out };
        // A snapshot in Hugging Face's cache is all links, and must not pass for an empty dataset.
        let LeftOut { links, dangling_links, .. } = inputs.left_out;
        if (is_dataset || format == Some(Format::Lines))
            && inputs.sources.is_empty()
            && links + dangling_links > 0
        {
            return Err(Problem::OnlyLinks { are_dangling: links == 0 }.into());
        }
        inputs.refuse_idle_options()?;
        Ok(inputs)
    }

    fn refuse_idle_options(&self) -> Result<()> {
        let fields = &self.options.fields;
        let is_kept_idle = !fields.kept.is_empty() && !self.holds_sequences();
        match self.has_records_with_fields() {
            false if fields.are_chosen() || is_kept_idle => Err(Problem::IdleFields.into()),
            false if self.options.skips_bad_records => Err(Problem::IdleSkipping.into()),
            _ => Ok(()),
        }
    }

    /// Of the files of a dataset's folder, which start at `first`, drops those that are hidden or
    /// hold no records. If only hidden files hold records, those stay. If none does, all stay, so
    /// that reading them tells what is wrong.
    fn keep_records(&mut self, folder: &Path, first: usize) -> Vec<Note> {
        const SHOWN: usize = 10;
        let dataset = Dataset { folder, options: &self.options, decoder: self.decoder_limit() };
        let choose = |skips_hidden: bool| {
            let format = |InputFile { origin, .. }: &InputFile| {
                if skips_hidden && dataset.is_hidden(origin) {
                    None
                } else {
                    dataset.format(origin)
                }
            };
            let formats = Vec::from_iter(self.sources[first..].iter().map(format));
            formats.iter().any(Option::is_some).then_some((skips_hidden, formats))
        };
        let Some((skips_hidden, formats)) = choose(true).or_else(|| choose(false)) else {
            return Vec::new();
        };
        let mut formats = formats.into_iter();
        let is_dropped =
            |file: &mut InputFile| formats.next().flatten().map(|own| file.format = own).is_none();
        // The first few files and the number of all: of those without records, and of hidden ones.
        let mut dropped = [(Vec::new(), 0), (Vec::new(), 0)];
        for file in self.sources.extract_if(first.., is_dropped) {
            let (files, count) =
                &mut dropped[usize::from(skips_hidden && dataset.is_hidden(&file.origin))];
            files.extend((files.len() < SHOWN).then(|| file.origin.path().into()));
            *count += 1;
        }
        let format = self.options.format;
        let note = |((files, count), are_hidden)| {
            (count > 0).then_some(Note::NotRecords { files, count, format, are_hidden })
        };
        dropped.into_iter().zip([false, true]).filter_map(note).collect()
    }

    pub fn has_records_with_fields(&self) -> bool {
        self.has(Format::Jsonl) || self.has(Format::Parquet)
    }

    /// What may be spent on a look into a file, before the budget is shared out.
    fn decoder_limit(&self) -> u64 {
        self.budget.map_or(u64::MAX, |budget| budget.total() / 2)
    }

    /// Lets the notes on names take those of `index` into account, to which the build adds.
    pub fn appending_to(&mut self, index: &crate::Index) {
        let limits = self.budget.map_or(self.options.limits, Budget::limits);
        self.names = Names::of_index(index, limits.names);
    }

    /// Whether any file is FASTA or FASTQ.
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
            return self.push(InputFile {
                origin: Origin::File(path),
                format,
                len: Some(found.len()),
                is_named: false,
            });
        }
        if !path.ends_with(manifest::FILE_NAME)
            && !is_index_file(&path).map_err(|error| Error::at(error, &path))?
        {
            return Err(Error::at(Problem::IsOutputAndNoIndex, path));
        }
        // A set counts once.
        self.left_out.earlier_outputs = 1;
        Ok(())
    }

    fn push(&mut self, source: InputFile) -> Result<()> {
        if let Some(budget) = &mut self.budget {
            // The entry here and in the walk, and a path that has grown by doubling.
            budget.hold(160 + 2 * source.origin.name().len() as u64);
            // The build will be refused, and the files are counted on to tell what it needs.
            if budget.is_spent() && !self.sources.is_empty() {
                return Ok(());
            }
        }
        self.sources.try_reserve(1).map_err(|_| no_memory_for("the list of files"))?;
        self.sources.push(source);
        Ok(())
    }

    /// Of a file that the user has named without one.
    fn format_of(&self, origin: &Origin) -> Format {
        let has_json_records = origin.is_packed_json()
            && origin.is_regular()
            && look::has_json_records(origin, &self.options, self.decoder_limit());
        if has_json_records { Format::Jsonl } else { origin.format() }
    }

    fn is_replaced(&self, path: &Path, found: &Metadata) -> bool {
        !self.replaced.is_empty()
            && Identity::of(path, found).is_some_and(|file| self.replaced.contains(&file))
    }

    /// Whether a file is one document, byte for byte.
    pub(super) fn is_as_stored(&self, source: &InputFile) -> bool {
        source.format == Format::Raw && !self.options.decompress && self.options.encoding.is_none()
    }

    /// Sequences are folded and all else is not, so one index cannot hold both.
    pub fn refuse_mixture(&self) -> Result<()> {
        let first = |is| self.sources.iter().find(|source| source.format.holds_sequences() == is);
        let (Some(one), Some(other)) = (first(true), first(false)) else { return Ok(()) };
        Err(Problem::Mixture([one, other].map(|file| (file.origin.to_string(), file.format)))
            .into())
    }
}
