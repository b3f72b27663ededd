//! Lists a build's input files, and keeps its output out of them.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use super::budget::Budget;
use super::names::NameTracker;
use super::output::Output;
use crate::format::manifest::{self, is_index_file};
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::formats::fields::{DESCRIPTION, TITLE, unused_fields};
use crate::input::formats::guess;
use crate::input::formats::html::PageReader;
use crate::input::formats::settings::Settings;
use crate::input::origin::Origin;
use crate::input::walk::dataset::Dataset;
use crate::input::walk::directory::DirectoryWalk;
use crate::input::walk::identity::{Identity, stdin_metadata};
use crate::input::walk::left_out::LeftOut;
use crate::input::walk::{InputFile, no_memory_for_files, site};
use crate::input::warning::{Warn, Warning, WarningKind};
use crate::input::{Format, Options};

/// The files of a build, in the order of their documents.
pub struct Inputs {
    pub files: Vec<InputFile>,
    pub settings: Settings,
    /// The reader of all files, if they are HTML.
    pub page_reader: Option<PageReader>,
    /// The directory that is all that the user named. Pages are named by their paths within it.
    pub only_directory: Option<PathBuf>,
    pub left_out: LeftOut,
    pub skip_unreadable: bool,
    /// Whether one file is all that the user named, so that its lines need no path in their names.
    pub is_one_file: bool,
    pub budget: Option<Budget>,
    pub names: NameTracker,
    /// The files of the index that the build will replace or add to.
    output_files: HashSet<Identity>,
}

impl Inputs {
    /// Lists the files that `arguments` name or contain, and calls `warn` about those that it
    /// skips.
    pub fn list(
        arguments: &[&Path],
        options: &Options,
        output: Option<&Output>,
        warn: Warn,
    ) -> Result<Self> {
        let identity = |path: PathBuf| Identity::of(&path, &fs::metadata(&path).ok()?);
        let mut budget = output.and_then(|output| output.max_memory).map(Budget::new);
        if let Some(budget) = &mut budget {
            // The program's parser of arguments holds several copies of each path.
            budget.hold(arguments.iter().map(|path| 512 + 4 * path.as_os_str().len() as u64).sum());
        }
        let format = options.format;
        let mut walk = DirectoryWalk::new(options, warn)?;
        let output_files = output.map(Output::files).unwrap_or_default();
        let mut inputs = Self {
            files: Vec::new(),
            settings: Settings::new(options)?,
            page_reader: page_reader(options)?,
            only_directory: match arguments {
                [path] if path.is_dir() => Some(path.into()),
                _ => None,
            },
            left_out: LeftOut::default(),
            skip_unreadable: options.skip_unreadable,
            is_one_file: arguments.len() == 1,
            budget,
            names: NameTracker::default(),
            output_files: output_files.into_iter().filter_map(identity).collect(),
        };
        if let Some(format @ (Format::Csv | Format::Tsv)) = format {
            return Err(Error::bad_argument(format!(
                "{format} is read only as a list of patterns"
            )));
        }
        let are_folders = arguments.iter().all(|path| path.is_dir());
        let is_dataset = match format {
            Some(format) => format.has_fields() || format.holds_sequences(),
            None => are_folders && inputs.settings.fields.are_chosen(),
        };
        let mut has_directory = false;
        for path in arguments {
            let origin = Origin::new(path);
            let metadata = inputs.metadata_of(&origin)?;
            if origin == Origin::Stdin || !metadata.as_ref().is_some_and(Metadata::is_dir) {
                inputs.add_named_file(origin, metadata.filter(Metadata::is_file), output)?;
                continue;
            }
            let (first, earlier_links) = (inputs.files.len(), walk.left_out.links);
            walk.files(path, &mut |path, metadata| inputs.add_directory_file(path, metadata))?;
            if format == Some(Format::Html) {
                inputs.require_pages(path, first, walk.left_out.links > earlier_links)?;
                inputs.left_out.compressed_copies += site::drop_copies(&mut inputs.files, first);
            } else if is_dataset {
                let decoder_limit = inputs.decoder_limit();
                let dataset = Dataset { folder: path, settings: &inputs.settings, decoder_limit };
                dataset.keep_records(&mut inputs.files, first, warn);
            }
            has_directory = true;
            inputs.is_one_file = false;
        }
        if has_directory {
            walk.warn_of_unmatched_globs();
        } else if options.respect_ignore || !options.globs.is_empty() {
            let message = message!(
                "{} and {} choose within directories, and none is given",
                "globs",
                "respect_ignore"
            );
            warn(Warning::new(WarningKind::Empty, message));
        }
        let LeftOut { earlier_outputs, non_pages, compressed_copies, .. } = inputs.left_out;
        inputs.left_out =
            LeftOut { earlier_outputs, non_pages, compressed_copies, ..walk.left_out };
        if is_dataset || format == Some(Format::Lines) {
            inputs.refuse_only_links()?;
        }
        inputs.refuse_unused_options()?;
        Ok(inputs)
    }

    /// Whether any file is JSON Lines or Parquet.
    pub fn has_records_with_fields(&self) -> bool {
        self.has(Format::Jsonl) || self.has(Format::Parquet)
    }

    /// Whether any file is FASTA or FASTQ.
    pub fn holds_sequences(&self) -> bool {
        self.files.iter().any(|file| file.format.holds_sequences())
    }

    /// Whether any file has this format, or the user has chosen it.
    pub fn has(&self, format: Format) -> bool {
        self.settings.format == Some(format) || self.files.iter().any(|file| file.format == format)
    }

    /// Whether a file is one document, byte for byte.
    pub fn is_verbatim(&self, file: &InputFile) -> bool {
        file.format == Format::Raw && !self.settings.decompress && self.settings.encoding.is_none()
    }

    /// Makes the warnings about names take into account those of `index`, to which the build adds.
    pub fn appending_to(&mut self, index: &crate::Index) {
        let limits = self.budget.map_or(self.settings.limits, Budget::limits);
        self.names = NameTracker::of_index(index, limits.names);
    }

    /// Sequences have their case folded and other text does not, so one index cannot hold both.
    pub fn refuse_mixture(&self) -> Result<()> {
        let first = |holds_sequences| {
            let file =
                self.files.iter().find(|it| it.format.holds_sequences() == holds_sequences)?;
            Some(format!("{} is {}", file.origin, file.format))
        };
        let (Some(sequences), Some(text)) = (first(true), first(false)) else { return Ok(()) };
        Err(Error::bad_argument(message!(
            "{sequences} and {text}: one index cannot hold both, since sequences are searched \
             without regard to case and all else exactly; build two, choose one {}, or add {}",
            "format",
            "fold_case"
        )))
    }

    /// A snapshot in Hugging Face's cache is all links, and must not pass for an empty dataset.
    fn refuse_only_links(&self) -> Result<()> {
        let LeftOut { links, dangling_links, .. } = self.left_out;
        if !self.files.is_empty() || links + dangling_links == 0 {
            return Ok(());
        }
        Err(Error::bad_argument(if links > 0 {
            message!("there is nothing to read but symbolic links; {} follows them", "follow_links")
        } else {
            "there is nothing to read but symbolic links whose targets are missing".into()
        }))
    }

    /// Fails if `folder`, whose files start at `first`, has given no page.
    fn require_pages(&self, folder: &Path, first: usize, has_links: bool) -> Result<()> {
        // Once the budget is used up, files are no longer listed, and the build is refused for that.
        if self.files.len() > first || self.budget.is_some_and(|budget| budget.free() == 0) {
            return Ok(());
        }
        Err(site::no_pages(folder, has_links))
    }

    fn refuse_unused_options(&self) -> Result<()> {
        if self.has_records_with_fields() {
            return Ok(());
        }
        if self.has(Format::Html) {
            if self.settings.fields.need_records(Some(TITLE)) {
                return Err(Error::bad_argument(message!(
                    "a page has no fields to choose but `{TITLE}`, which is always kept; {} chooses \
                     its text",
                    "selector"
                )));
            }
        } else if self.settings.fields.need_records(self.holds_sequences().then_some(DESCRIPTION)) {
            return Err(unused_fields());
        }
        if self.settings.skip_bad_records {
            let message = message!("{} is for JSON Lines and Parquet", "skip_bad_records");
            return Err(Error::bad_argument(message));
        }
        Ok(())
    }

    /// The memory for decompressing the start of a file, before the budget is shared out.
    fn decoder_limit(&self) -> u64 {
        self.budget.map_or(u64::MAX, |budget| budget.total() / 2)
    }

    /// The metadata of an argument, which only standard input may lack.
    fn metadata_of(&self, origin: &Origin) -> Result<Option<Metadata>> {
        match origin {
            Origin::File(path) => {
                fs::metadata(path).map(Some).map_err(|error| Error::in_file(error, path))
            }
            Origin::Stdin if self.files.iter().any(|file| file.origin == Origin::Stdin) => Err(
                Error::bad_argument("`-` is given twice, and standard input can be read only once"),
            ),
            Origin::Stdin => Ok(stdin_metadata()),
        }
    }

    /// Adds a file that is an argument itself. `metadata` is given if it is a regular file.
    fn add_named_file(
        &mut self,
        origin: Origin,
        metadata: Option<Metadata>,
        output: Option<&Output>,
    ) -> Result<()> {
        if let (Some(output), Some(metadata)) = (output, &metadata)
            && self.is_output(origin.path(), metadata)
        {
            let message = format!("this input is also the output, {}", output.path.display());
            return Err(Error::in_file(Error::bad_argument(message), origin.path()));
        }
        let format = self.settings.format.unwrap_or_else(|| {
            let is_jsonl = origin.is_compressed_json()
                && origin.is_regular()
                && guess::has_json_records(&origin, &self.settings, self.decoder_limit());
            if is_jsonl { Format::Jsonl } else { origin.format() }
        });
        let len = metadata.map(|metadata| metadata.len());
        self.push(InputFile { origin, format, len, is_named: true })
    }

    fn add_directory_file(&mut self, path: PathBuf, metadata: &Metadata) -> Result<()> {
        if !self.is_output(&path, metadata) {
            let format = self.settings.format.unwrap_or(Format::Raw);
            let (origin, len) = (Origin::File(path), Some(metadata.len()));
            if format == Format::Html && !site::is_page(&origin) {
                self.left_out.non_pages += 1;
                return Ok(());
            }
            return self.push(InputFile { origin, format, len, is_named: false });
        }
        if !path.ends_with(manifest::FILE_NAME)
            && !is_index_file(&path).map_err(|error| Error::in_file(error, &path))?
        {
            let message = "this input is also the output, and is not an earlier index";
            return Err(Error::in_file(Error::bad_argument(message), &path));
        }
        // All files of a set count as one output.
        self.left_out.earlier_outputs = 1;
        Ok(())
    }

    fn push(&mut self, file: InputFile) -> Result<()> {
        if let Some(budget) = &mut self.budget {
            // The file's entry here and in the walk, and a path that has grown by doubling.
            budget.hold(160 + 2 * file.origin.name().len() as u64);
            // The build will be refused. Further files are only counted, to tell what it needs.
            if budget.free() == 0 && !self.files.is_empty() {
                return Ok(());
            }
        }
        self.files.try_reserve(1).map_err(|_| no_memory_for_files())?;
        self.files.push(file);
        Ok(())
    }

    fn is_output(&self, path: &Path, metadata: &Metadata) -> bool {
        !self.output_files.is_empty()
            && Identity::of(path, metadata).is_some_and(|file| self.output_files.contains(&file))
    }
}

/// The reader of pages, if the format is HTML.
fn page_reader(options: &Options) -> Result<Option<PageReader>> {
    if options.format == Some(Format::Html) {
        PageReader::new(options.selector.as_deref()).map(Some)
    } else if options.selector.is_some() {
        Err(Error::bad_argument(message!("{} is for HTML; add {}", "selector", "format" = "html")))
    } else {
        Ok(None)
    }
}
