//! The public way from indexes to one index file.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;
use std::path::Path;

use super::budget::Budget;
use super::output::Output;
use super::summary::{Summary, profile_warning};
use crate::build::ImportFile;
use crate::index::names::{Named, shown};
use crate::input::diagnostic::message;
use crate::input::error::{Error, Result};
use crate::input::lists::bed::unescape;
use crate::input::lists::patterns::Patterns;
use crate::input::warning::{Warning, WarningKind, and_more};
use crate::input::{Format, Options};
use crate::{Builder, Index, ShardWriter};

/// Writes the documents of index files and sets as one file, without their sources. That joins
/// indexes, compacts a set, removes documents, or changes what an index stores. The file is byte for
/// byte what a [`Builder`] with the same documents and options writes.
///
/// The largest file's documents are not sorted again. Memory and temporary files are those of
/// [`ShardWriter::create_one_file`], besides one input file at a time.
///
/// ```
/// use bwix::input::{Merge, Output};
///
/// # let folder = tempfile::tempdir()?;
/// # let [old, new] = ["old.bwix", "new.bwix"].map(|name| folder.path().join(name));
/// for (path, fruits) in [(&old, ["banana", "mango"]), (&new, ["papaya", "guava"])] {
///     let mut builder = bwix::Builder::new();
///     fruits.iter().try_for_each(|fruit| builder.add(fruit, fruit).map(drop))?;
///     builder.write_to_path(path)?;
/// }
/// let builder = bwix::Builder::new().profile(bwix::Profile::Small);
/// let warn = |warning| eprintln!("{warning}");
/// let mut merge = Merge::prepare(&[&old, &new], builder, &Output::new(&old), &warn)?;
/// merge.remove(&["mango"])?;
/// assert_eq!(merge.run()?.documents, 3);
/// assert_eq!(bwix::Index::open(&old)?.document_name(1)?, b"papaya");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Merge<'a> {
    /// The files of all inputs, in order.
    files: Vec<ImportFile>,
    /// For each of `files`, the number of its input.
    inputs: Vec<usize>,
    writer: ShardWriter,
    output: Output,
    budget: Option<Budget>,
    warn: &'a (dyn Fn(Warning) + Sync),
}

impl<'a> Merge<'a> {
    /// Opens the indexes at `paths`, of which the output may be one. While the merge lives, another
    /// writer for the output is refused.
    ///
    /// Each option that is not set on `builder` is taken from the first index. The indexes must
    /// agree on [folding](Builder::fold) and [case](Builder::fold_case), unless `builder` sets
    /// those. A key of the
    /// metadata has the builder's value, or else that of the first index that has the key.
    pub fn prepare(
        paths: &[impl AsRef<Path>],
        builder: Builder,
        output: &Output,
        warn: &'a (dyn Fn(Warning) + Sync),
    ) -> Result<Self, Error> {
        if paths.is_empty() || output.append {
            return Err(Error::bad_argument(
                "a merge takes one or more indexes, and does not append",
            ));
        }
        output.check()?;
        let in_output = |error| Error::in_file(error, &output.path);
        let (folds_anew, has_chosen_case) =
            (builder.has_chosen_folding(), builder.chosen_fold_case().is_some());
        let chosen_keys = builder.metadata_keys();
        let budget = output.max_memory.map(Budget::new);
        let writer = ShardWriter::for_merge(builder, &output.path, budget.map(Budget::writer));
        let writer = writer.map_err(in_output)?;

        let (mut files, mut inputs) = (Vec::new(), Vec::new());
        for (input, path) in paths.iter().map(AsRef::as_ref).enumerate() {
            files.extend(ImportFile::list(path).map_err(|error| Error::in_file(error, path))?);
            inputs.resize(files.len(), input);
        }
        let first = read(&files[0], Ok)?;
        for file in files.iter().filter(|_| !folds_anew) {
            let other = read(file, Ok)?;
            let refusal = if other.folding_identity() != first.folding_identity() {
                has_other_folding(&other, &first)
            } else if other.folds_case() != first.folds_case() && !has_chosen_case {
                folds_differently(other.folds_case())
            } else {
                continue;
            };
            return Err(Error::in_file(refusal, &file.file.path));
        }
        let metadata = join_metadata(&files, chosen_keys, warn)?;
        let writer = writer.start_merge(&first, metadata).map_err(in_output)?;
        for file in &files {
            let lost = read(file, |index| Ok(writer.lost_sections(&index).join(", ")))?;
            if !lost.is_empty() {
                let message = format!("the merged file will lack these of its sections: {lost}");
                warn(Warning::new(WarningKind::Inherited, message).in_file(&file.file.path));
                break;
            }
        }
        Ok(Self { files, inputs, writer, output: output.clone(), budget, warn })
    }

    /// Leaves out every document that has one of `names`, in all inputs. A name may be
    /// [qualified](Index::qualified_name). It is an error if no document has one of the names.
    pub fn remove(&mut self, names: &[impl AsRef<[u8]>]) -> Result<(), Error> {
        let names = Vec::from_iter(names.iter().map(AsRef::as_ref));
        self.remove_found(&names, |_| None)
    }

    /// [`remove`](Self::remove) for a file with a name on each line, or `-` for standard input. A
    /// name may have the escapes with which the program prints it.
    pub fn remove_listed(&mut self, list: impl AsRef<Path>) -> Result<(), Error> {
        let list = list.as_ref();
        let options = Options { format: Some(Format::Lines), ..Options::default() };
        let mut lines = Patterns::open(list, &options, 1 << 20)?;
        let batches = lines.by_ref().collect::<Result<Vec<_>>>()?;
        lines.take_warnings().into_iter().for_each(self.warn);
        let lines = Vec::from_iter(batches.iter().flat_map(|batch| batch.patterns()));
        let names = Vec::from_iter(lines.iter().map(|line| line.text));
        self.remove_found(&names, |number| Some((list, lines[number].line?)))
    }

    /// `line_of` tells where the name with a given number was listed.
    fn remove_found<'p>(
        &mut self,
        names: &[&[u8]],
        line_of: impl Fn(usize) -> Option<(&'p Path, u64)>,
    ) -> Result<()> {
        let unescaped =
            names.iter().enumerate().map(|(i, name)| line_of(i).and_then(|_| unescape(name)));
        let unescaped = Vec::from_iter(unescaped);
        // For each name, the numbers of the files and of their documents that have it.
        let mut found = vec![Vec::new(); names.len()];
        for (number, file) in self.files.iter().enumerate().filter(|_| !names.is_empty()) {
            read(file, |index| {
                let others = unescaped.iter().flatten().map(Vec::as_slice);
                let named = Named::find(&index, names.iter().copied().chain(others))?;
                for ((name, unescaped), found) in names.iter().zip(&unescaped).zip(&mut found) {
                    let name = unescaped.as_deref().filter(|it| named.has(it)).unwrap_or(name);
                    found.extend(named.all(name).iter().map(|&doc| (number, doc)));
                }
                Ok(())
            })?;
        }

        let mut absent = (0..names.len()).filter(|&i| found[i].is_empty());
        if let Some(i) = absent.next() {
            let more = and_more(absent.count() as u64);
            let error =
                Error::bad_argument(format!("no document is named `{}`{more}", shown(names[i])));
            return Err(match line_of(i) {
                Some((list, line)) => Error::in_file(error.at_line(line), list),
                None => error,
            });
        }
        let input = |&(file, _): &(usize, u64)| self.inputs[file];
        let mut shared =
            (0..names.len()).filter(|&i| found[i].first().map(input) != found[i].last().map(input));
        if let Some(i) = shared.next() {
            let (name, more) = (shown(names[i]), and_more(shared.count() as u64));
            let message = message!(
                "`{name}` is removed from several indexes{more}; {} keeps a document's last version",
                "replace"
            );
            (self.warn)(Warning::new(WarningKind::Names, message));
        }
        found.into_iter().flatten().for_each(|(file, doc)| self.files[file].removed.push(doc));
        Ok(())
    }

    /// Leaves out every document whose name is also in a later input, so that an index of changed
    /// documents updates an older one.
    pub fn replace(&mut self) -> Result<(), Error> {
        // Each name of the inputs after the first, with the last input that has it.
        let mut later: HashMap<Vec<u8>, usize> = HashMap::new();
        for (file, &input) in self.files.iter_mut().zip(&self.inputs).rev() {
            let replaced = read(file, |index| {
                let mut replaced = Vec::new();
                for doc in 0..index.document_count() {
                    let name = index.document_name(doc)?;
                    match later.get(name) {
                        Some(&last) => replaced.extend((last > input).then_some(doc)),
                        None => later.extend((input > 0).then(|| (name.into(), input))),
                    }
                }
                Ok(replaced)
            })?;
            file.removed.extend(replaced);
        }
        Ok(())
    }

    /// Gives a function that stops the merge from another thread, as [`ShardWriter::canceller`]
    /// does.
    pub fn canceller(&self) -> impl Fn() + Send + Sync + use<> {
        self.writer.canceller()
    }

    /// Checks and reads the inputs, and puts the file in place. The summary counts the documents
    /// that are kept. After an error, the output and all inputs are as they were.
    pub fn run(self) -> Result<Summary, Error> {
        let Self { files, mut writer, output, budget, warn, .. } = self;
        let added = writer.add_indexes(&files, true);
        let [documents, bytes] = added.map_err(|(file, error)| match file {
            Some(file) => Error::in_file(error, &files[file].file.path),
            None => Budget::explain_one_file(budget, error, &output.path),
        })?;
        let advice = writer.profile_advice();
        writer.finish().map_err(|error| Budget::explain_one_file(budget, error, &output.path))?;
        advice().into_iter().for_each(|advice| warn(profile_warning(advice)));
        Ok(Summary::of(documents, bytes, &output))
    }
}

/// Opens a file for `question`, and names the file in any error.
fn read<T>(
    file: &ImportFile,
    question: impl FnOnce(Index<'static>) -> crate::Result<T>,
) -> Result<T> {
    file.file.open().and_then(question).map_err(|error| Error::in_file(error, &file.file.path))
}

fn has_other_folding(this: &Index, first: &Index) -> Error {
    let [this, first] =
        [this, first].map(|index| shown(index.folding().unwrap_or("none").as_bytes()));
    let version = if this == first { " of another version of Unicode" } else { "" };
    Error::bad_argument(message!(
        "it has the folding `{this}`, and the first index `{first}`{version}; {} folds all documents anew",
        "fold"
    ))
}

fn folds_differently(folds: bool) -> Error {
    let (this, first) = if folds { ("folds", "does not") } else { ("does not fold", "does") };
    Error::bad_argument(message!(
        "it {this} case, and the first index {first}; {} folds all documents",
        "fold_case"
    ))
}

/// Each key's first value. Warns of a key that has other values too, unless it is `settled`.
fn join_metadata(
    files: &[ImportFile],
    mut settled: BTreeSet<String>,
    warn: &dyn Fn(Warning),
) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut joined = BTreeMap::<String, Vec<u8>>::new();
    for file in files {
        read(file, |index| {
            for (key, value) in index.metadata()? {
                let first = joined.entry(key.into()).or_insert_with(|| value.into());
                if first != value && settled.insert(key.into()) {
                    let key = shown(key.as_bytes());
                    let message =
                        format!("its metadata has another value for `{key}`; the first is kept");
                    warn(Warning::new(WarningKind::Inherited, message).in_file(&file.file.path));
                }
            }
            Ok(())
        })?;
    }
    Ok(joined)
}

impl fmt::Debug for Merge<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Merge").field("output", &self.output).finish_non_exhaustive()
    }
}
