//! A sequence of tokens that grows at its end, and the tokens that can come next.

use alloc::{vec, vec::Vec};
use core::ops::ControlFlow;

use super::{Code, Tokens, not_tokens};
use crate::engine::View;
use crate::error::Fallible;
use crate::index::Shard;
use crate::query::explore::explore;
use crate::sections::bwt::Rows;
use crate::sys::sort::{sort_by_key, sort_by_pair};
use crate::{BiCursor, Hit, Index, Result};

/// The occurrences of a sequence of tokens that grows at its end. Extending gives a new cursor, so a
/// beam search can branch, and takes a time that does not depend on the sequence's length.
/// [`Tokens`] has an example.
#[derive(Clone, Debug)]
pub struct TokenCursor<'a> {
    tokens: Tokens<'a>,
    bytes: BiCursor<'a>,
    /// The number of tokens in the sequence.
    len: u64,
}

impl<'a> TokenCursor<'a> {
    pub(super) fn new(tokens: Tokens<'a>, ids: &[u32]) -> Result<Self> {
        let encoded = tokens.code.encode(ids);
        let bytes = BiCursor::new(tokens.index, encoded.as_deref().unwrap_or_default(), false)?;
        let bytes = if encoded.is_some() { bytes } else { bytes.emptied() };
        Ok(Self { tokens, bytes, len: ids.len() as u64 })
    }

    /// A copy of the cursor that borrows `index`, another reference to its own index.
    pub(crate) fn rebound<'b>(&self, index: &'b Index<'b>) -> TokenCursor<'b> {
        let tokens = Tokens { index, code: self.tokens.code };
        TokenCursor { tokens, bytes: self.bytes.rebound(index), len: self.len }
    }

    /// The cursor for this one's sequence followed by the token `id`.
    pub fn extend(&self, id: u32) -> Result<Self> {
        let bytes = match self.tokens.code.encode(&[id]) {
            Some(encoded) => self.bytes.extend_left(encoded)?,
            None => self.bytes.emptied(),
        };
        Ok(Self { tokens: self.tokens, bytes, len: self.len + 1 })
    }

    /// How often the sequence occurs.
    pub fn count(&self) -> u64 {
        if self.len > 0 {
            return self.bytes.count();
        }
        // The empty string of bytes also occurs within each token.
        let documents = self.tokens.index.document_count();
        self.bytes.count().saturating_sub(documents) / self.tokens.width() + documents
    }

    /// Each token that follows the sequence, with how often it does: the commonest first, and ties by
    /// id. The rest of the [`count`](Self::count) is at the ends of documents.
    pub fn next_tokens(&self) -> Result<Vec<(u32, u64)>> {
        let Tokens { index, code } = self.tokens;
        let in_shard = |shard: Shard| tokens_before(shard.view, code, self.bytes.rows_in(shard));
        let mut all = index.concat_shards(|| self.bytes.count().min(1 << 16), in_shard)?;
        sort_by_key(&mut all, |&(id, _)| id);
        all.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        sort_by_pair(&mut all, |&(id, count)| [u64::MAX - count, id]);
        all.into_iter()
            .map(|(id, count)| Ok((id.try_into().map_err(|_| not_tokens())?, count)))
            .collect()
    }

    /// Where the sequence occurs, with offsets in tokens, and not in the order of the text.
    pub fn locate(&self) -> Result<impl Iterator<Item = Result<Hit>> + Send + use<'a>> {
        let Self { tokens, len, .. } = *self;
        let in_tokens = move |hit: Result<Hit>| {
            let Hit { doc, offset } = hit?;
            if offset % tokens.width() != 0 {
                return if len == 0 { Ok(None) } else { Err(not_tokens()) };
            }
            let offset = tokens.document_len(doc)?.checked_sub(offset / tokens.width() + len);
            Ok(Some(Hit { doc, offset: offset.ok_or_else(not_tokens)? }))
        };
        Ok(self.bytes.locate()?.map(in_tokens).filter_map(Result::transpose))
    }
}

/// The ids whose bytes stand before `rows`, each with how often they do. An id may come many times.
fn tokens_before(view: View, code: Code, rows: Rows) -> Fallible<Vec<(u64, u64)>> {
    let alphabet = view.alphabet();
    let symbols = |place| code.bytes_at(place).filter_map(|byte| alphabet.symbol(byte as u8));
    let mut found = Vec::new();
    // A state has the number of digits so far and their value, or is `None` within a token.
    let flow = explore(view, vec![(rows, Some((0, 0)))], |[start, end], state, branches| {
        let Some((place, number)) = state else { return ControlFlow::Continue(()) };
        let after =
            |symbol| Some((place + 1, code.with_digit(number, place, alphabet.byte(symbol)?)?));
        if place == code.width {
            found.push((number, end - start));
        } else if branches.has_few_rows() {
            branches.take_all(state, after);
        } else {
            symbols(place).for_each(|symbol| branches.take(symbol, after(symbol)));
        }
        ControlFlow::Continue(())
    });
    flow.map(|_| found)
}
