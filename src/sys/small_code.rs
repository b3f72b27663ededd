//! With `--cfg small_code` the reader gives up speed for size, as the JavaScript package needs for
//! its download. The loops for large batches are left out, and what most loops call is not inlined.
//! The answers are the same, except that the sections of the suffix tree are not opened.

pub(crate) const SMALL_CODE: bool = cfg!(small_code);

/// With `--cfg no_folding` the reader leaves out folding, and refuses a folded file as one with an
/// unsupported section. The JavaScript package then loads a module that has it.
pub(crate) const NO_FOLDING: bool = cfg!(no_folding);

/// With `--cfg fast_profile_only` the reader leaves out the small and runs profiles and the levels, and
/// refuses files that have them in the same way.
pub(crate) const FAST_PROFILE_ONLY: bool = cfg!(fast_profile_only);

/// Marks an enum's variant for one of those. Where they are left out, the type has no values, so
/// the compiler drops the variant's arm from every `match`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum OtherProfile {
    #[cfg(not(fast_profile_only))]
    Compiled,
}

impl OtherProfile {
    /// The mark, for a file that opening has not refused.
    #[inline(always)]
    pub fn mark() -> Self {
        #[cfg(not(fast_profile_only))]
        return Self::Compiled;
        #[cfg(fast_profile_only)]
        unreachable!("the file has been refused")
    }
}
