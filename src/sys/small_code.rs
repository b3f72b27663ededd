//! With `--cfg small_code` the reader gives up speed for size, as the JavaScript package needs for
//! its download. The loops for large batches are left out, and what most loops call is not inlined.
//! The answers are the same, except that the sections of the suffix tree are not opened.

pub(crate) const SMALL_CODE: bool = cfg!(small_code);

/// With `--cfg no_folding` the reader leaves out folding, and refuses a folded file as one with an
/// unsupported section. The JavaScript package then loads a module that has it.
pub(crate) const NO_FOLDING: bool = cfg!(no_folding);

/// With `--cfg no_runs_or_levels` the reader leaves out the runs profile and the levels, and refuses
/// files that have them in the same way.
pub(crate) const NO_RUNS_OR_LEVELS: bool = cfg!(no_runs_or_levels);

/// Marks an enum's variant for runs or levels. Where they are left out, the type has no values, so
/// the compiler drops the variant's arm from every `match`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum RunsOrLevels {
    #[cfg(not(no_runs_or_levels))]
    Compiled,
}

impl RunsOrLevels {
    /// The mark, for a file that opening has not refused.
    #[inline(always)]
    pub fn mark() -> Self {
        #[cfg(not(no_runs_or_levels))]
        return Self::Compiled;
        #[cfg(no_runs_or_levels)]
        unreachable!("the file has been refused")
    }
}
