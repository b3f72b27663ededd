//! Counts what follows a pattern in the text, as an n-gram model of any order needs.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

use super::characters::{cut_at_end, is_tail};
use crate::{Index, Result};

/// The most bytes of extended patterns that are counted in one batch.
const BATCH_BYTES: usize = 1 << 20;

/// # What follows a pattern
impl Index<'_> {
    /// Each byte that follows `pattern`, with how often it does: the commonest first, and ties in
    /// byte order. The end of a document counts as the empty string, so the counts add up to the
    /// pattern's count. With `whole_characters`, each result runs to the end of a UTF-8 character,
    /// and may have several bytes.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.count_next("a", false)?, [(b"n".to_vec(), 2), (Vec::new(), 1)]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn count_next(
        &self,
        pattern: impl AsRef<[u8]>,
        whole_characters: bool,
    ) -> Result<Vec<(Vec<u8>, u64)>> {
        let pattern = &*self.fold_pattern(pattern.as_ref())?;
        let mut found = Vec::new();
        let mut open = vec![(Vec::new(), self.count_indexed(&[pattern])?[0])];
        while let Some((next, mut left)) = open.pop() {
            let known = [pattern, &next].concat();
            let fits = |byte: &u8| next.is_empty() || is_tail(*byte);
            let bytes: Vec<u8> = self.alphabet().iter().copied().filter(fits).collect();
            for bytes in bytes.chunks(BATCH_BYTES.div_ceil(known.len() + 1)) {
                if left == 0 {
                    break;
                }
                let longer: Vec<_> =
                    bytes.iter().map(|&byte| [&known[..], &[byte]].concat()).collect();
                for (longer, count) in longer.iter().zip(self.count_indexed(&longer)?) {
                    left = left.saturating_sub(count);
                    let goes_on = whole_characters && cut_at_end(longer) > 0;
                    let list = if goes_on { &mut open } else { &mut found };
                    list.extend((count > 0).then(|| (longer[pattern.len()..].to_vec(), count)));
                }
            }
            found.extend((left > 0).then_some((next, left)));
        }
        found.sort_unstable_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
        Ok(found)
    }
}
