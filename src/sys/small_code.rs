//! With `--cfg small_code` the reader gives up speed for size, as the JavaScript package needs for
//! its download. The loops for large batches are left out, and what most loops call is not inlined.
//! The answers are the same.

pub(crate) const SMALL_CODE: bool = cfg!(small_code);

/// With `--cfg no_folding` the reader leaves out folding, and refuses a folded file as one with an
/// unsupported section. The JavaScript package then loads a module that has it.
pub(crate) const NO_FOLDING: bool = cfg!(no_folding);
