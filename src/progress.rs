//! Progress reports from long work.

/// How far a build or a check has come.
///
/// ```
/// # let mut builder = bwix::Builder::new();
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// index.verify_with(|progress| eprintln!("{}: {} of {}", progress.stage, progress.done, progress.total))?;
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for people. The stages may differ between releases.
    pub stage: &'static str,
    /// The units of this stage that are finished.
    pub done: u64,
    /// The units in this stage, or 0 if it cannot tell.
    pub total: u64,
}

/// Takes reports, from any thread.
pub(crate) type Report<'a> = &'a (dyn Fn(Progress) + Sync);

impl Progress {
    /// The start of a stage that cannot measure itself.
    pub(crate) fn start(stage: &'static str) -> Self {
        Self { stage, done: 0, total: 0 }
    }
}
