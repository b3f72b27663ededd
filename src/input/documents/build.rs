//! The public ways from files to documents: into an index, or to the caller.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::append_check::Sampling;
use super::budget::Budget;
use super::inputs::Inputs;
use super::meter::Meter;
use super::names::unread_names;
use super::other_letters::OtherLetters;
use super::output::Output;
use super::stream::Size;
use super::summary::{Summary, profile_warning};
use crate::input::Options;
use crate::input::error::{Error, Result};
use crate::input::warning::{Warning, WarningKind};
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
) -> Result<(), Error> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    let mut inputs = Inputs::list(&paths, options, None, warn)?;
    inputs.read_all(&|_| {}, warn, &mut |name, text, _| take(name, text))?;
    inputs.left_out.report(warn);
    Ok(())
}

/// A build from files that is ready to run. [The module](crate::input) has an example.
pub struct Build<'a> {
    inputs: Inputs,
    writer: ShardWriter,
    output: Output,
    warn: &'a (dyn Fn(Warning) + Sync),
    meter: Arc<Meter>,
}

impl<'a> Build<'a> {
    /// Lists the files of `paths`, and makes the checks that can precede the build. It fails, for
    /// example, if an option does not apply to the files, if the output would replace a file that
    /// is no index, or if the input is too large for the memory. `-` is standard input.
    ///
    /// `builder` has the index's options. Its [`progress`](Builder::progress) callback is also
    /// called while the files are listed and read. Unless `builder` sets these options, FASTA and
    /// FASTQ are searched without regard to case, and all other formats get line numbers. The
    /// field of a [`document_array_by`](Builder::document_array_by) is kept.
    pub fn prepare(
        paths: &[impl AsRef<Path>],
        options: &Options,
        mut builder: Builder,
        output: &Output,
        warn: &'a (dyn Fn(Warning) + Sync),
    ) -> Result<Self, Error> {
        let report = builder.progress_callback();
        report(Stage::ListingFiles.start());
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        let mut inputs = Inputs::list(&paths, options, Some(output), warn)?;
        if builder.chosen_fold_case() != Some(true) {
            inputs.refuse_mixture()?;
        }
        output.check()?;

        if inputs.holds_sequences() && builder.chosen_fold_case().is_none() {
            builder = builder.fold_case(true);
        }
        if !builder.has_chosen_line_numbers() && !output.append {
            builder = builder.line_numbers(!inputs.holds_sequences());
        }
        report(Stage::MeasuringInput.start());
        let is_in_shards = output.max_memory.is_some() && !output.one_file;
        let meter = Arc::new(Meter::new(report, inputs.total_bytes(), is_in_shards));
        if is_in_shards {
            let meter = meter.clone();
            builder = builder.progress(move |progress| meter.count_shard_progress(progress));
        } else if !output.one_file {
            check_fits_in_memory(&builder, &inputs)?;
        }
        let Output { path, max_memory, .. } = output;
        let writer = match (output.append, output.one_file) {
            (false, false) => ShardWriter::create(builder, path, *max_memory),
            (false, true) => ShardWriter::create_one_file(builder, path, *max_memory),
            (true, false) => ShardWriter::append(builder, path, *max_memory),
            (true, true) => ShardWriter::append_one_file(builder, path, *max_memory),
        };
        let mut writer = writer.map_err(|error| Error::in_file(error, &output.path))?;
        if let Some(field) = writer.group_field() {
            inputs.settings.fields.keep(field);
        }
        inputs.plan(&mut writer)?;
        Ok(Self { inputs, writer, output: output.clone(), warn, meter })
    }

    /// Gives a function that stops the build from another thread, as
    /// [`ShardWriter::canceller`] does. The build then fails at its next document.
    pub fn canceller(&self) -> impl Fn() + Send + Sync + use<> {
        self.writer.canceller()
    }

    /// Reads the files, and puts the index in place. After an error the output is as it was.
    pub fn run(self) -> Result<Summary, Error> {
        let Self { mut inputs, mut writer, output, warn, meter } = self;
        let mut earlier_sampling = None;
        if output.append {
            // The writer has checked the shards one by one. Opening all at once may still fail, if
            // they are too many to map.
            match Index::open(&output.path) {
                Ok(earlier) => {
                    inputs.appending_to(&earlier);
                    earlier_sampling = Some(Sampling::of(&earlier));
                }
                Err(error) => warn(unread_names(&error)),
            }
        }
        let budget = inputs.budget.filter(|_| output.one_file);
        let explain = |error| Budget::explain_one_file(budget, error, &output.path);
        writer.read_existing().map_err(explain)?;
        let check_cancelled = writer.cancellation_check();
        // What a writer of one file needed when it gave up counting a long input.
        let mut needed_so_far = None;
        let mut letters =
            OtherLetters::new(writer.folds_only_ascii_case() && !inputs.holds_sequences());
        let size =
            inputs.read_all(&|bytes| meter.count_read(bytes), warn, &mut |name, text, fields| {
                check_cancelled()?;
                writer.add_with_fields(name, letters.watch(text), fields).map(drop).inspect_err(
                    |error| {
                        if let crate::Error::OutOfMemory { needed, .. } = error {
                            needed_so_far = Some(*needed);
                        }
                    },
                )
            });
        if let Some((needed, budget)) = needed_so_far.zip(budget) {
            return Err(budget.refuse_one_file(meter.extrapolate(needed)));
        }
        let size = size.map_err(|error| Error::in_file(error, &output.path))?;
        let inherits_folding = writer.inherits_case_folding();
        let advice = writer.profile_advice();
        writer.finish().map_err(explain)?;

        if let Some(advice) = advice().filter(|_| !output.append) {
            warn(profile_warning(advice));
        }
        if output.append && inherits_folding && !inputs.holds_sequences() {
            let message =
                "the index is searched without regard to case, and so are the new documents";
            warn(Warning::new(WarningKind::Inherited, message));
        }
        letters.warning().into_iter().for_each(warn);
        if let Some(warning) = earlier_sampling.and_then(|old| old.warning_of_change(&output.path))
        {
            warn(warning);
        }
        inputs.left_out.report(warn);
        Ok(Summary::of(size.documents, size.bytes, &output))
    }
}

/// Refuses an input that is too large for one index, before it is read.
fn check_fits_in_memory(builder: &Builder, inputs: &Inputs) -> Result<()> {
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
