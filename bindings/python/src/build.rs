//! Writing an index from an iterable of documents.

use std::collections::BTreeMap;
use std::path::PathBuf;

use bwix::input::{AppendCheck, Output};
use bwix::{Builder, Levels, Profile, ShardWriter};
use pyo3::prelude::*;

use crate::errors::{exception, exception_at, exception_in, keyword, noted};
use crate::frozen::Frozen;
use crate::waiting::cancellable;

/// Short documents are added together, so that the GIL is not given up for each.
const BATCH_DOCUMENTS: usize = 1 << 12;
const BATCH_BYTES: usize = 1 << 20;

/// What is `None` stays unset, so that an append takes it from the index.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options<'py> {
    pub max_memory: Option<u64>,
    pub one_file: bool,
    pub append: bool,
    profile: Option<String>,
    sample_rate: Option<u32>,
    levels: Option<u32>,
    auto_levels: bool,
    fold_case: Option<bool>,
    fold: Option<String>,
    line_numbers: Option<bool>,
    lcp: Option<bool>,
    store_text: Option<bool>,
    document_array: Option<bool>,
    document_array_by: Option<String>,
    for_hosting: Option<bool>,
    bidirectional: Option<bool>,
    threads: usize,
    metadata: BTreeMap<String, Bound<'py, PyAny>>,
}

fn set<T>(builder: Builder, option: fn(Builder, T) -> Builder, value: Option<T>) -> Builder {
    value.into_iter().fold(builder, option)
}

impl Options<'_> {
    pub fn builder(&self) -> PyResult<Builder> {
        let profile = self.profile.as_deref().map(|name| match name {
            "small" => Profile::Small,
            "runs" => Profile::Runs,
            _ => Profile::Fast,
        });
        let levels = self.auto_levels.then_some(Levels::Auto).or(self.levels.map(Levels::Count));
        let mut builder = Builder::new().threads(self.threads);
        builder = set(builder, Builder::profile, profile);
        builder = set(builder, Builder::sample_rate, self.sample_rate);
        builder = set(builder, Builder::levels, levels);
        builder = set(builder, Builder::fold_case, self.fold_case);
        if let Some(list) = &self.fold {
            builder = builder.fold(list).map_err(exception)?;
        }
        builder = set(builder, Builder::line_numbers, self.line_numbers);
        builder = set(builder, Builder::lcp, self.lcp);
        builder = set(builder, Builder::store_text, self.store_text);
        builder = set(builder, Builder::document_array, self.document_array);
        builder = set(builder, Builder::document_array_by, self.document_array_by.as_deref());
        builder = set(builder, Builder::for_hosting, self.for_hosting);
        builder = set(builder, Builder::bidirectional, self.bidirectional);
        for (key, value) in &self.metadata {
            builder = builder.metadata(key, Frozen::text(value, "a metadata value")?);
        }
        Ok(builder)
    }
}

/// `documents` yields a name, a text and a list of fields. Returns the warnings.
#[pyfunction]
pub fn build(
    py: Python,
    path: PathBuf,
    documents: &Bound<PyAny>,
    options: Options,
) -> PyResult<Vec<String>> {
    let Options { max_memory, one_file, append, line_numbers, .. } = options;
    let mut builder = options.builder()?;
    // On by default, as on the command line, since `grep` is slow without them.
    if line_numbers.is_none() && !append {
        builder = builder.line_numbers(true);
    }
    let start = match (append, one_file) {
        (false, false) => ShardWriter::create,
        (false, true) => ShardWriter::create_one_file,
        (true, false) => ShardWriter::append,
        (true, true) => ShardWriter::append_one_file,
    };
    let at_path = |error| exception_at(error, &path);
    let mut writer = py.detach(|| start(builder, &path, max_memory)).map_err(at_path)?;
    let mut output = Output::new(&path);
    output.max_memory = max_memory;
    let mut check = append.then(|| py.detach(|| AppendCheck::new(&output)));

    let mut add = |batch: &[(usize, Document)]| {
        py.detach(|| {
            if let Some(check) = &mut check {
                batch.iter().for_each(|(_, document)| check.add(document.name.as_ref()));
            }
            batch.iter().try_for_each(|(number, document)| match document.add_to(&mut writer) {
                Ok(_) => Ok(()),
                Err(error) => Err(exception_in(error, &format!("document {number}"), &path)),
            })
        })?;
        py.check_signals()
    };
    let mut batch = Vec::new();
    let mut bytes = 0;
    for (number, document) in documents.try_iter()?.enumerate() {
        let document = Document::new(&document?)
            .map_err(|error| noted(py, error, &format!("document {number}")))?;
        bytes += document.len();
        batch.push((number, document));
        if batch.len() >= BATCH_DOCUMENTS || bytes >= BATCH_BYTES {
            add(&batch)?;
            batch.clear();
            bytes = 0;
        }
    }
    add(&batch)?;
    drop(batch);
    // One sort cannot be stopped, but a merge can between its batches.
    let finish = || match one_file.then(|| writer.canceller()) {
        Some(cancel) => cancellable(cancel, || writer.finish()),
        None => Ok(writer.finish()),
    };
    py.detach(finish)?.map_err(at_path)?;
    let warnings = check.map(AppendCheck::finish).unwrap_or_default();
    Ok(warnings.iter().map(|warning| warning.message(keyword)).collect())
}

struct Document {
    name: Frozen,
    text: Frozen,
    fields: Vec<(String, Frozen)>,
}

impl Document {
    fn new(parts: &Bound<PyAny>) -> PyResult<Self> {
        let (name, text, fields): (_, _, Vec<(String, _)>) = parts.extract()?;
        let field = |(key, value)| Ok((key, Frozen::text(&value, "a field's value")?));
        let fields = fields.into_iter().map(field).collect::<PyResult<_>>()?;
        Ok(Self {
            name: Frozen::text(&name, "a name")?,
            text: Frozen::text(&text, "a text")?,
            fields,
        })
    }

    fn len(&self) -> usize {
        let parts =
            [&self.name, &self.text].into_iter().chain(self.fields.iter().map(|own| &own.1));
        parts.map(|part| part.as_ref().len()).sum()
    }

    fn add_to(&self, writer: &mut ShardWriter) -> bwix::Result<u64> {
        if self.fields.is_empty() {
            // Unlike a reader, it tells all that a document needs which is too large.
            return writer.add(&self.name, &self.text);
        }
        let fields =
            Vec::from_iter(self.fields.iter().map(|(key, value)| (&**key, value.as_ref())));
        writer.add_with_fields(&self.name, self.text.as_ref(), &fields)
    }
}

#[pyfunction]
pub fn write_manifest(py: Python, directory: PathBuf, shards: Vec<PathBuf>) -> PyResult<()> {
    let written = py.detach(|| bwix::write_manifest(&directory, &shards));
    written.map_err(|error| exception_at(error, &directory))
}
