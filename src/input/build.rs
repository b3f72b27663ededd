//! The public ways from files to documents: into an index, or to the caller.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, fs};

use super::append_check::Samples;
use super::documents::Size;
use super::error::{Error, Result};
use super::files::Inputs;
use super::meter::Meter;
use super::warning::{Note, Warning};
use super::{Options, Output};
use crate::progress::Stage;
use crate::{Builder, Index, ShardWriter};

/// Gives `take` the name and the text of each document of these files and directories, in order.
/// `-` is standard input. A text is a stream, which `take` need not read to its end.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes.jsonl");
/// std::fs::write(&path, r#"{"text": "caf\u00e9"}"#)?;
/// let mut builder = bwix::Builder::new();
/// let warn = |warning| eprintln!("{warning}");
/// bwix::input::read(&[path], &Default::default(), &warn, |name, text| {
///     builder.add_reader(name, text).map(drop)
/// })?;
/// assert_eq!(bwix::Index::from_bytes(builder.write_to_vec()?)?.count("café")?, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read(
    paths: &[impl AsRef<Path>],
    options: &Options,
    warn: &dyn Fn(Warning),
    mut take: impl FnMut(&[u8], &mut dyn Read) -> crate::Result<()>,
) -> std::result::Result<(), Error> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    let mut inputs = Inputs::list(&paths, options, None, warn)?;
    inputs.read_all(&|_| {}, warn, &mut |name, text, _| take(name, text))?;
    inputs.warn_of_left_out(warn);
    Ok(())
}

/// A build from files that is ready to run. [The module](super) has an example.
pub struct Build<'a> {
    inputs: Inputs,
    writer: ShardWriter,
    output: Output,
    warn: &'a (dyn Fn(Warning) + Sync),
    meter: Arc<Meter>,
}

/// What a [`Build`] has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The documents that it read.
    pub documents: u64,
    /// Their bytes.
    pub bytes: u64,
    /// The shards that the index has now; 0 if it is one file, or went to a stream.
    pub shards: u64,
    /// The bytes of the index's files; `None` if it went to a stream.
    pub index_size: Option<u64>,
}

impl<'a> Build<'a> {
    /// Lists the files of `paths`, and refuses what is known to fail. `-` is standard input.
    ///
    /// `builder` has the index's options, and gets reports of the reading too. Where it does not
    /// say, FASTA and FASTQ are searched without regard to case, and all else gets line numbers.
    pub fn prepare(
        paths: &[impl AsRef<Path>],
        options: &Options,
        mut builder: Builder,
        output: &Output,
        warn: &'a (dyn Fn(Warning) + Sync),
    ) -> std::result::Result<Self, Error> {
        let report = builder.options.progress.clone();
        report(Stage::ListingFiles.start());
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        let mut inputs = Inputs::list(&paths, options, Some(output), warn)?;
        let chosen = builder.options.chosen;
        if !(chosen.fold_case && builder.options.fold_case) {
            inputs.refuse_mixture()?;
        }
        output.check()?;

        if inputs.holds_sequences() && !chosen.fold_case {
            builder = builder.fold_case(true);
        }
        if !chosen.line_numbers && !output.append {
            builder = builder.line_numbers(!inputs.holds_sequences());
        }
        report(Stage::MeasuringInput.start());
        let meter = Arc::new(Meter::new(report, inputs.total_bytes(), output.max_memory.is_some()));
        match output.max_memory {
            None => check_whole(&builder, &inputs)?,
            Some(_) => {
                let meter = meter.clone();
                builder = builder.progress(move |progress| meter.builds(progress));
            }
        }
        let start = if output.append { ShardWriter::append } else { ShardWriter::create };
        let writer = start(builder, &output.path, output.max_memory);
        let mut writer = writer.map_err(|error| Error::at(error, &output.path))?;
        inputs.plan(&mut writer)?;
        Ok(Self { inputs, writer, output: output.clone(), warn, meter })
    }

    /// Gives a function that stops the build from another thread, as
    /// [`ShardWriter::canceller`] does. The build then fails at its next document.
    pub fn canceller(&self) -> impl Fn() + Send + Sync + use<> {
        self.writer.canceller()
    }

    /// Reads the files, and puts the index in place. After an error the output is as it was.
    pub fn run(self) -> std::result::Result<Summary, Error> {
        let Self { mut inputs, mut writer, output, warn, meter } = self;
        let mut earlier_samples = None;
        if output.append {
            // The writer has checked the shards one by one. All at once may be too many to map.
            match Index::open(&output.path) {
                Ok(earlier) => {
                    inputs.appending_to(&earlier);
                    earlier_samples = Some(Samples::of(&earlier));
                }
                Err(error) => warn(Warning(Note::NamesUnread(error))),
            }
        }
        let check_cancelled = writer.cancellation_check();
        let size = inputs.read_all(&|bytes| meter.reads(bytes), warn, &mut |name, text, fields| {
            check_cancelled()?;
            writer.add_with_fields(name, text, fields).map(drop)
        });
        let size = size.map_err(|error| Error::at(error, &output.path))?;
        let options = &writer.builder().options;
        let inherits_folding = options.fold_case && !options.chosen.fold_case;
        let advice = options.advice.clone();
        writer.finish().map_err(|error| Error::at(error, &output.path))?;

        if let Some(&advice) = advice.get().filter(|_| !output.append) {
            warn(Warning(Note::Profile(advice)));
        }
        if output.append && inherits_folding && !inputs.holds_sequences() {
            warn(Warning(Note::FoldsCase));
        }
        if let Some(note) = earlier_samples.and_then(|samples| samples.note_of_change(&output.path))
        {
            warn(Warning(note));
        }
        inputs.warn_of_left_out(warn);
        // The file behind a descriptor may hold more than the index.
        let files = if output.is_descriptor() { Vec::new() } else { output.files() };
        let sizes = files.iter().flat_map(fs::metadata).map(|found| found.len());
        Ok(Summary {
            documents: size.documents,
            bytes: size.bytes,
            shards: files.len().saturating_sub(1) as u64,
            index_size: (!files.is_empty()).then(|| sizes.sum()),
        })
    }
}

/// Refuses an input that is too large for one index, before it is read.
fn check_whole(builder: &Builder, inputs: &Inputs) -> Result<()> {
    let fits = |size: Size| builder.check(size.bytes, size.documents);
    match fits(inputs.stored_size()) {
        // Headers and line breaks take no memory, so a closer look may find that it fits.
        Err(crate::Error::OutOfMemory { .. }) => Ok(fits(inputs.text_size()?)?),
        checked => Ok(checked?),
    }
}

impl fmt::Debug for Build<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Build").field("output", &self.output).finish_non_exhaustive()
    }
}
