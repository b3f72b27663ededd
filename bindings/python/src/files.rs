//! Writing an index of files or of other indexes, and reading a list of patterns.

use std::path::PathBuf;
use std::sync::mpsc;

use bwix::input::{self, Build, Format, Merge, Output, Warning};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::build::Options;
use crate::errors::{input_exception, keyword};
use crate::frozen::Frozen;
use crate::waiting::cancellable;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct InputOptions {
    format: Option<String>,
    decompress: bool,
    encoding: Option<String>,
    text_fields: Vec<String>,
    keep_fields: Vec<String>,
    skip_bad_records: bool,
    name_field: Option<String>,
    selector: Option<String>,
    globs: Vec<String>,
    respect_ignore: bool,
    follow_links: bool,
    skip_unreadable: bool,
    force: bool,
}

impl InputOptions {
    fn into_options(self) -> PyResult<input::Options> {
        let mut options = input::Options::default();
        options.format = format(self.format)?;
        options.decompress = self.decompress;
        options.encoding = self.encoding;
        options.text_fields = self.text_fields;
        options.keep_fields = self.keep_fields;
        options.skip_bad_records = self.skip_bad_records;
        options.name_field = self.name_field;
        options.selector = self.selector;
        options.globs = self.globs;
        options.respect_ignore = self.respect_ignore;
        options.follow_links = self.follow_links;
        options.skip_unreadable = self.skip_unreadable;
        Ok(options)
    }
}

fn format(name: Option<String>) -> PyResult<Option<Format>> {
    Ok(Some(match name.as_deref() {
        None => return Ok(None),
        Some("raw") => Format::Raw,
        Some("fasta") => Format::Fasta,
        Some("fastq") => Format::Fastq,
        Some("lines") => Format::Lines,
        Some("jsonl") => Format::Jsonl,
        Some("parquet") => Format::Parquet,
        Some("html") => Format::Html,
        Some("csv") => Format::Csv,
        Some("tsv") => Format::Tsv,
        Some(other) => {
            let known =
                "'raw', 'fasta', 'fastq', 'lines', 'jsonl', 'parquet', 'html', 'csv' or 'tsv'";
            return Err(PyValueError::new_err(format!("format must be {known}, not '{other}'")));
        }
    }))
}

/// A name and a text.
type Pattern = (Vec<u8>, Vec<u8>);

/// Returns the patterns and the warnings.
#[pyfunction]
pub fn read_patterns(
    py: Python,
    path: PathBuf,
    format: Option<String>,
    encoding: Option<String>,
    text_fields: Vec<String>,
    name_field: Option<String>,
    header: Option<bool>,
) -> PyResult<(Vec<Pattern>, Vec<String>)> {
    let mut options = input::Options::default();
    options.format = self::format(format)?;
    options.encoding = encoding;
    options.text_fields = text_fields;
    options.name_field = name_field;
    options.header = header;
    let read = py.detach(|| {
        let mut list = input::Patterns::open(path, &options, 1 << 20)?;
        let mut patterns = Vec::new();
        for batch in &mut list {
            let owned =
                |one: input::Pattern| (one.name.unwrap_or(one.text).into(), one.text.into());
            patterns.extend(batch?.patterns().into_iter().map(owned));
        }
        Ok((
            patterns,
            list.take_warnings().iter().map(|warning| warning.message(keyword)).collect(),
        ))
    });
    read.map_err(|error| input_exception(&error))
}

/// Returns the warnings.
#[pyfunction]
pub fn build_from_files(
    py: Python,
    path: PathBuf,
    files: Vec<PathBuf>,
    reading: InputOptions,
    options: Options,
) -> PyResult<Vec<String>> {
    let builder = options.builder()?;
    let mut output = Output::new(path);
    output.append = options.append;
    output.one_file = options.one_file;
    output.max_memory = options.max_memory;
    output.force = reading.force;
    let reading = reading.into_options()?;

    py.detach(|| {
        let (warnings, warned) = mpsc::channel();
        let warn = |warning: Warning| _ = warnings.send(warning.message(keyword));
        let build = Build::prepare(&files, &reading, builder, &output, &warn);
        let build = build.map_err(|error| input_exception(&error))?;
        cancellable(build.canceller(), || build.run())?.map_err(|error| input_exception(&error))?;
        Ok(warned.try_iter().collect())
    })
}

/// Returns the warnings.
#[pyfunction]
pub fn merge(
    py: Python,
    path: PathBuf,
    indexes: Vec<PathBuf>,
    remove: Vec<Bound<PyAny>>,
    replace: bool,
    force: bool,
    options: Options,
) -> PyResult<Vec<String>> {
    let builder = options.builder()?;
    let mut output = Output::new(path);
    output.max_memory = options.max_memory;
    output.force = force;
    let names = remove.iter().map(|name| Frozen::text(name, "a name"));
    let names = names.collect::<PyResult<Vec<Frozen>>>()?;

    py.detach(|| {
        let (warnings, warned) = mpsc::channel();
        let warn = |warning: Warning| _ = warnings.send(warning.message(keyword));
        let merge = Merge::prepare(&indexes, builder, &output, &warn).and_then(|mut merge| {
            merge.remove(&names)?;
            if replace {
                merge.replace()?;
            }
            Ok(merge)
        });
        let merge = merge.map_err(|error| input_exception(&error))?;
        cancellable(merge.canceller(), || merge.run())?.map_err(|error| input_exception(&error))?;
        Ok(warned.try_iter().collect())
    })
}
