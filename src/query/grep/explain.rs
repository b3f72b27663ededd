//! Shows tests which plan a search would take.

use super::plan::{Pattern, Strategy, choose};
use super::scope::Scope;
use super::{Grep, syntax};
use crate::query::explore::total_len;
use crate::{Index, Result};

/// How a search finds the lines that may match.
#[derive(Debug, PartialEq, Eq)]
pub enum GrepPlan {
    /// Every document is read.
    Scan,
    /// The lines that have at least this many bytes are read.
    LongLines(u64),
    /// The number of rows that are located, for each of one or two sets of literals.
    Covers(Vec<u64>),
}

/// The plan for a regular expression in the first shard.
pub fn grep_plan(index: &Index, pattern: &str) -> Result<GrepPlan> {
    let grep = Grep::new(pattern);
    let hir = syntax::parse(&grep, false)?.hir;
    let shard = index.shard(0);
    let scope = Scope::new(shard, None, false)?;
    Ok(
        match choose(
            shard.view,
            &Pattern::new(&hir, true, shard.view.fold_table()?),
            &scope,
            grep.output,
        )?
        .strategy
        {
            Strategy::Scan => GrepPlan::Scan,
            Strategy::LongLines(least) => GrepPlan::LongLines(least),
            Strategy::Covers(first, second) => GrepPlan::Covers(
                [first].iter().chain(&second).map(|rows| total_len(rows)).collect(),
            ),
        },
    )
}
