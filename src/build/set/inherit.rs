//! Gives appended shards the options of the set that they join, and a merge those of its first input.

use std::sync::Arc;

use crate::build::options::{Levels, Options};
use crate::sections::tables::Units;
use crate::{Error, Index, Profile, Result};

/// Takes from `first`, the set's first shard, each option that the caller has not chosen.
pub(super) fn inherit(options: &mut Options, first: &Index) -> Result<()> {
    let chosen = options.chosen;
    let folds = first.folds_case();
    if chosen.fold_case && options.fold_case != folds {
        let (index, new) = if folds { ("folds", "do not") } else { ("does not fold", "do") };
        return Err(Error::BadArgument(format!(
            "the index {index} case and the new documents {new}: one set cannot hold both"
        )));
    }
    options.fold_case = folds;

    // The file's own table is kept, since it may be of another version of Unicode.
    let asked = options.folding().map(|folding| (folding.name.clone(), folding.identity()));
    let is_same = asked.as_ref().map(|it| &*it.0) == first.folding()
        || asked.as_ref().map(|it| it.1) == first.folding_identity();
    if chosen.folding && !is_same {
        return Err(Error::BadArgument(format!(
            "the index has the folding `{}` and the new documents `{}`: one set cannot hold both, \
             but a merge can fold anew",
            first.folding().unwrap_or("none").escape_debug(),
            asked.as_ref().map_or("none", |it| &it.0).escape_debug()
        )));
    }
    inherit_folding(options, first)?;

    let stored = first.metadata()?;
    let mut pairs = options.metadata.iter().map(|(key, value)| (key.as_str(), value.as_slice()));
    if let Some((key, _)) = pairs.find(|pair| stored.binary_search(pair).is_err()) {
        return Err(Error::BadArgument(format!(
            "appending cannot set `{key}`: a set's metadata is that of its first shard"
        )));
    }

    inherit_sections(options, first)
}

pub(super) fn inherit_folding(options: &mut Options, first: &Index) -> Result<()> {
    options.folding = first.view()?.folding()?.map(Arc::new).into();
    Ok(())
}

/// Takes from `first` each option for the file's sections that the caller has not chosen.
pub(super) fn inherit_sections(options: &mut Options, first: &Index) -> Result<()> {
    let chosen = options.chosen;
    if !chosen.profile {
        options.layout.profile = first.profile();
    }
    let takes_extras = options.layout.profile != Profile::Runs;
    let rate = first.sample_rate();
    let levels = if takes_extras { first.level_count() } else { 0 };
    if !chosen.levels && options.sample_rate.is_none_or(|chosen| chosen == rate) {
        options.levels = Levels::Count(levels);
    }
    // Levels imply their rate.
    if options.levels == Levels::Count(0) {
        options.sample_rate.get_or_insert(rate);
    }
    if !chosen.lcp {
        options.lcp = takes_extras && first.has_lcp() && options.sample_rate != Some(0);
    }
    if !chosen.store_text {
        options.store_text =
            takes_extras && first.has_stored_text() && options.sample_rate != Some(0);
    }
    if !chosen.document_array && takes_extras && options.sample_rate != Some(0) {
        let field = first.document_array_field()?.and_then(|name| str::from_utf8(name).ok());
        let groups = field.map(|name| Units::Groups(name.into()));
        options.document_array = groups.or(first.has_document_array().then_some(Units::Passages));
    }
    if !chosen.for_hosting {
        options.for_hosting =
            takes_extras && first.is_for_hosting() && options.sample_rate != Some(0);
    }
    if !chosen.bidirectional {
        options.bidirectional =
            takes_extras && first.is_bidirectional() && options.sample_rate != Some(0);
    }
    if !chosen.line_numbers {
        options.line_numbers = first.has_line_numbers();
    }
    Ok(())
}
