//! The lines that match a regular expression. The index narrows the search down to some lines,
//! where it can, and those are extracted and matched.

mod automaton;
mod batch;
mod conditions;
mod costs;
mod documents;
#[cfg(feature = "unstable")]
pub(crate) mod explain;
mod filter;
mod finder;
mod folding;
mod indexed;
mod interleaved;
mod jobs;
mod join;
mod line;
mod lines;
mod long_lines;
mod matcher;
mod multiline;
mod options;
mod pieces;
mod pike;
mod plan;
mod regions;
mod scan;
mod scope;
mod sift;
mod smart_case;
mod syntax;
mod trie;
mod values;

pub use conditions::Filter;
pub use line::Line;
pub use lines::Lines;
pub use options::{Case, Grep};

use crate::index::Shard;
use crate::{Index, Result};
use lines::ShardSearch;
use matcher::Matcher;
use regions::LineRanges;
use scope::Scope;

/// # Regular expressions
///
/// With the feature `regex`.
impl Index<'_> {
    /// The lines that match, in order, each once. A line ends at a line feed or at the end of its
    /// document.
    ///
    /// The answer is always complete. It is fast if every match has some string that is rare in the
    /// text; otherwise the whole text is decoded, which is fast only if it is
    /// [stored](crate::Builder::store_text). Without
    /// [`line_numbers`](crate::Builder::line_numbers), each document that has the rare string is
    /// decoded. It uses all [threads](Self::set_threads).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let line = index.grep(&bwix::Grep::new("n."))?.next().unwrap()?;
    /// assert_eq!(line.matches, [2..4, 4..6]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn grep(&self, grep: &Grep) -> Result<Lines<'_>> {
        self.lines_matching(grep, Matcher::new(syntax::parse(grep, self.greps_without_case())?)?)
    }

    /// Whether a search ignores case unless it says otherwise. That comes with `fold_case`, but not
    /// with the folding `case`, which leaves regular expressions their meaning.
    fn greps_without_case(&self) -> bool {
        self.folds_case() && !self.folds_unicode_case()
    }

    /// Fails if `grep` names a document that is not in the index.
    fn check_documents(&self, grep: &Grep) -> Result<()> {
        let last = grep.documents.as_ref().and_then(|docs| docs.last());
        if let Some(&last) = last {
            self.shard_of(last)?;
        }
        Ok(())
    }

    fn lines_matching(&self, grep: &Grep, matcher: Matcher) -> Result<Lines<'_>> {
        self.check_documents(grep)?;
        let table = self.shard(0).name_in_error(self.shard(0).view.fold_table())?;
        let pattern = plan::Pattern::new(matcher.hir(), matcher.is_fast(), table);
        let output = grep.output;
        let search = |shard @ Shard { view, .. }| {
            let scope = Scope::new(shard, grep.documents.as_deref(), matcher.is_multiline)?;
            let plan = plan::choose(view, &pattern, &scope, output)?;
            let regions = LineRanges::new(view, plan.strategy, scope, output.context)?;
            Ok(ShardSearch::new(shard, regions, plan.bytes, output))
        };
        let mut searches = Vec::new();
        if output.max_count != Some(0) {
            self.each_shard(|| u64::MAX, search, |search| searches.push(search))?;
        }
        Ok(Lines::new(searches, matcher, output))
    }
}
