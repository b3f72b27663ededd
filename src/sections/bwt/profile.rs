//! The user's choice among the encodings.

/// The choice between speed and size. The profiles give the same answers.
///
/// ```
/// let mut builder = bwix::Builder::new().profile(bwix::Profile::Small);
/// builder.add("fruit", b"banana")?;
/// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// assert_eq!(index.profile(), bwix::Profile::Small);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// One or two cache lines for each step of a search.
    #[default]
    Fast,
    /// A BWT near the text's higher-order entropy, at a few times the time.
    Small,
    /// For documents that are nearly copies of each other, such as the genomes of one species or
    /// the versions of a text. The size follows the runs in the BWT, and not the text's length. It
    /// cannot have levels, LCP or stored text, and without samples it only counts.
    Runs,
}
