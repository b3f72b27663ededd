//! Regular expressions, and the choice of documents by their names.

use bwix::{Case, Grep, Selection};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::frozen::Frozen;
use crate::index::Index;
use crate::streams::Lines;
use crate::waiting::detach;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct GrepOptions {
    literal: bool,
    ignore_case: bool,
    smart_case: bool,
    case_sensitive: bool,
    whole_words: bool,
    whole_lines: bool,
    invert: bool,
    multiline: bool,
    crlf: bool,
    max_count: Option<u64>,
    before: u64,
    after: u64,
    documents: Option<Vec<u64>>,
}

#[pyfunction]
pub fn grep(
    py: Python,
    index: &Index,
    patterns: Vec<Bound<PyAny>>,
    options: GrepOptions,
) -> PyResult<Lines> {
    let patterns = patterns.iter().map(|pattern| Frozen::text(pattern, "a pattern"));
    let grep = Grep::any(patterns.collect::<PyResult<Vec<_>>>()?).literal(options.literal);
    let grep = grep.whole_words(options.whole_words).whole_lines(options.whole_lines);
    let grep = grep.invert(options.invert).multiline(options.multiline).crlf(options.crlf);
    let grep = grep.context(options.before, options.after);
    let grep = options.max_count.into_iter().fold(grep, Grep::max_count);
    let grep = options.documents.into_iter().fold(grep, Grep::documents);
    let grep = match (options.smart_case, options.case_sensitive) {
        (true, _) => grep.case(Case::Smart),
        (_, true) => grep.case(Case::Sensitive),
        _ => grep.ignore_case(options.ignore_case),
    };
    detach(py, || Lines::new(index.0.clone(), &grep))?.map_err(exception)
}

/// A path that leads to no document is an error.
#[pyfunction]
pub fn select(
    py: Python,
    index: &Index,
    paths: Vec<Vec<u8>>,
    globs: Vec<String>,
    types: Vec<String>,
    not_types: Vec<String>,
) -> PyResult<Vec<u64>> {
    let selection =
        std::env::current_dir().into_iter().fold(Selection::new(), Selection::directory);
    let selection = paths.iter().fold(selection, Selection::path);
    let selection = globs.iter().fold(selection, Selection::glob);
    let selection = types.iter().fold(selection, Selection::file_type);
    let selection = not_types.iter().fold(selection, Selection::without_type);
    let mut missing = None;
    let chosen =
        detach(py, || index.0.select(&selection, |error| _ = missing.get_or_insert(error)))?;
    let docs = chosen.map_err(exception)?.iter().map(|one| one.doc).collect();
    missing.map_or(Ok(docs), |error| Err(exception(error)))
}
