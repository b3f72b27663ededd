//! Sequences of token ids, as a thin layer over the index of their bytes.

mod code;
mod cursor;

use alloc::{format, vec::Vec};
use core::{fmt, ops::Range};

pub(crate) use code::{Code, KEY};
pub use cursor::TokenCursor;

use crate::index::Shard;
use crate::{Error, Hit, Index, Result};

/// An index of token ids, for counting n-grams or for keeping a language model within a corpus.
/// Offsets and lengths are in tokens. An id that the vocabulary lacks occurs nowhere.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("corpus.bwix");
/// let mut writer = bwix::tokens::TokenWriter::create(bwix::Builder::new(), &path, 50_257, None)?;
/// writer.add("first", &[464, 3797, 3332, 464, 3290])?;
/// writer.finish()?;
///
/// let index = bwix::Index::open(&path)?;
/// let tokens = index.tokens()?;
/// assert_eq!(tokens.next_tokens(&[464])?, [(3290, 1), (3797, 1)]);
/// assert_eq!(tokens.longest_suffix(&[7, 464, 3797])?, 2);
/// assert_eq!(tokens.cursor(&[464])?.extend(3290)?.locate()?.next().unwrap()?.offset, 3);
/// assert_eq!(tokens.extract(0, 1..3)?, [3797, 3332]);
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    index: &'a Index<'a>,
    code: Code,
}

/// # Tokens
impl Index<'_> {
    /// The index as one of tokens. It is refused unless a
    /// [`TokenWriter`](crate::tokens::TokenWriter) wrote it. [`Tokens`] has an example.
    pub fn tokens(&self) -> Result<Tokens<'_>> {
        let metadata = self.metadata()?;
        let Some(&(_, value)) = metadata.iter().find(|&&(key, _)| key == KEY) else {
            return Err(Error::BadArgument("the index holds text, and not tokens".into()));
        };
        let code = Code::from_metadata(value)?;
        if !self.all_shards().all(|shard| has_only_tokens(shard, code)) {
            return Err(not_tokens());
        }
        Ok(Tokens { index: self, code })
    }
}

/// Whether a shard has as many bytes of each place of `code`, and no others. This finds text, or
/// tokens of another width, that an append or a merge has added.
fn has_only_tokens(Shard { view, .. }: Shard, code: Code) -> bool {
    let alphabet = view.alphabet();
    let bytes = alphabet.rows() - alphabet.documents();
    let has_its_share = |place| {
        let count: u64 = code.bytes_at(place).map(|byte| alphabet.count_of_byte(byte as u8)).sum();
        count * u64::from(code.width) == bytes
    };
    !alphabet.folded && view.fold().is_none() && (0..code.width).all(has_its_share)
}

fn not_tokens() -> Error {
    let message = "the index has bytes that are not in its code for tokens: it was folded, or \
                   joined with text or with the tokens of another vocabulary";
    Error::BadArgument(message.into())
}

impl<'a> Tokens<'a> {
    fn width(self) -> u64 {
        self.code.width.into()
    }

    /// A cursor for `ids`, which may be empty.
    pub fn cursor(self, ids: &[u32]) -> Result<TokenCursor<'a>> {
        TokenCursor::new(self, ids)
    }

    /// How often `ids` occur in a row. The empty sequence occurs at every offset from 0 to a
    /// document's length.
    pub fn count(self, ids: &[u32]) -> Result<u64> {
        Ok(self.cursor(ids)?.count())
    }

    /// The tokens that follow `ids`: see [`TokenCursor::next_tokens`].
    pub fn next_tokens(self, ids: &[u32]) -> Result<Vec<(u32, u64)>> {
        self.cursor(ids)?.next_tokens()
    }

    /// Where `ids` occur, not in the order of the text.
    pub fn locate(self, ids: &[u32]) -> Result<impl Iterator<Item = Result<Hit>> + Send + use<'a>> {
        self.cursor(ids)?.locate()
    }

    /// The length of the longest suffix of `ids` that occurs: the context of an unbounded n-gram
    /// model. For a result of `n` it takes about `2 log n` searches of `n` tokens.
    pub fn longest_suffix(self, ids: &[u32]) -> Result<usize> {
        let occurs = |len: usize| Ok::<_, Error>(self.count(&ids[ids.len() - len..])? > 0);
        let (mut known, mut absent) = (0, ids.len() + 1);
        while known + 1 < absent {
            let len = (2 * known + 1).min(known.midpoint(absent));
            if occurs(len)? { known = len } else { absent = len }
        }
        Ok(known)
    }

    /// The number of tokens in a document.
    pub fn document_len(self, doc: u64) -> Result<u64> {
        let bytes = self.index.document_len(doc)?;
        if bytes % self.width() == 0 { Ok(bytes / self.width()) } else { Err(not_tokens()) }
    }

    /// The ids in a range of a document.
    pub fn extract(self, doc: u64, range: Range<u64>) -> Result<Vec<u32>> {
        let len = self.document_len(doc)?;
        if range.start > range.end || range.end > len {
            let message = format!("{range:?} is no range in document {doc}, of {len} tokens");
            return Err(Error::BadArgument(message));
        }
        let stored = (len - range.end) * self.width()..(len - range.start) * self.width();
        self.code.decode(&self.index.extract(doc, stored)?).ok_or_else(not_tokens)
    }
}

impl fmt::Debug for Tokens<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens").field("width", &self.code.width).finish_non_exhaustive()
    }
}
