//! Writes an index of token ids.

use std::path::Path;

use super::{Builder, ShardWriter};
use crate::query::tokens::{Code, KEY};
use crate::{Error, Result};

/// Writes an index for [`Tokens`](crate::tokens::Tokens), which has an example.
#[derive(Debug)]
pub struct TokenWriter {
    writer: ShardWriter,
    code: Code,
    vocabulary_size: u64,
}

impl TokenWriter {
    /// Starts an index of ids below `vocabulary_size`, which is at most 2^32. The other arguments are
    /// those of [`ShardWriter::create`]. `builder` must not fold, nor have any documents.
    pub fn create(
        builder: Builder,
        path: impl AsRef<Path>,
        vocabulary_size: u64,
        max_memory: Option<u64>,
    ) -> Result<Self> {
        let folds = builder.options.fold_case || builder.options.folding().is_some();
        if folds || builder.document_count() > 0 {
            return Err(Error::BadArgument("an index of tokens cannot fold, or hold text".into()));
        }
        let code = Code::for_vocabulary(vocabulary_size)?;
        let writer = ShardWriter::create(builder.metadata(KEY, code.metadata()), path, max_memory)?;
        Ok(Self { writer, code, vocabulary_size })
    }

    /// Adds a document, and returns its number.
    pub fn add(&mut self, name: impl AsRef<[u8]>, ids: &[u32]) -> Result<u64> {
        let size = self.vocabulary_size;
        if let Some(id) = ids.iter().find(|&&id| u64::from(id) >= size) {
            let message = format!("the id {id} is not below the vocabulary's size of {size}");
            return Err(Error::BadArgument(message));
        }
        self.writer.add(name, self.code.encode(ids).expect("the code has the whole vocabulary"))
    }

    /// Writes the index, as [`ShardWriter::finish`] does.
    pub fn finish(self) -> Result<()> {
        self.writer.finish()
    }
}
