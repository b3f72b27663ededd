//! What an index holds, and how it was built.

use alloc::vec::Vec;

use super::{Index, below};
use crate::bwt::Bwt;
use crate::tables::metadata;
use crate::{Error, Result, Section};

/// The choice between speed and size. Both profiles answer every query alike.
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
}

impl Index<'_> {
    /// The number of rows, and of positions: the bytes of all documents, and one more for each.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.rows(), 7);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn rows(&self) -> u64 {
        self.parts.alphabet.rows()
    }

    /// The number of documents.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_count(), 1);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_count(&self) -> u64 {
        self.parts.documents.count
    }

    /// The length of a document in bytes.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_len(0)?, 6);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_len(&self, doc: u64) -> Result<u64> {
        let doc = below(doc, self.document_count(), "document")?;
        let range = self.parts.documents.range(self.view().pages, doc)?;
        Ok(range.end - range.start)
    }

    /// The name of a document. Names are any bytes, and may repeat.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.document_name(0)?, b"fruit");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn document_name(&self, doc: u64) -> Result<&[u8]> {
        let doc = below(doc, self.document_count(), "document")?;
        Ok(self.parts.documents.name(self.view().pages, doc)?)
    }

    /// The number, from 1, of the line of document `doc` that has the byte at `offset`. It needs
    /// an index with [`line_numbers`](crate::Builder::line_numbers).
    ///
    /// ```
    /// let mut builder = bwix::Builder::new().line_numbers(true);
    /// builder.add("list", "apple\nbanana\n")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hit = index.locate("ban")?.next().unwrap()?;
    /// assert_eq!(index.line_number(hit.doc, hit.offset)?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn line_number(&self, doc: u64, offset: u64) -> Result<u64> {
        let option = "samples, and without --no-line-numbers";
        let lines =
            self.parts.lines.ok_or(Error::MissingSection { section: "line starts", option })?;
        let (pages, offset) =
            (self.view().pages, below(offset, self.document_len(doc)?, "offset")?);
        let start = self.parts.documents.range(pages, doc)?.start;
        Ok(lines.rank(pages, start + offset)?.saturating_sub(lines.rank(pages, start)?) + 1)
    }

    /// The bytes that occur in the documents, in order; after folding, if the index folds case.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.alphabet(), b"abn");
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn alphabet(&self) -> &[u8] {
        self.parts.alphabet.bytes()
    }

    /// Whether searches ignore the case of ASCII letters.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(!index.folds_case());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn folds_case(&self) -> bool {
        self.parts.alphabet.folded
    }

    /// The profile that it was built with.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.profile(), bwix::Profile::Fast);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn profile(&self) -> Profile {
        if matches!(self.parts.bwt, Bwt::Small(_)) { Profile::Small } else { Profile::Fast }
    }

    /// One position in this many has its row sampled; 0 if the index cannot locate.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.sample_rate(), 32);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn sample_rate(&self) -> u32 {
        self.parts.csa.as_ref().map_or(0, |csa| csa.samples.rate as u32)
    }

    /// The keys and values that were given to the builder, in the order of the keys.
    ///
    /// ```
    /// let builder = bwix::Builder::new().metadata("release", "2026-12");
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.metadata()?, [("release", &b"2026-12"[..])]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn metadata(&self) -> Result<Vec<(&str, &[u8])>> {
        Ok(metadata::read(self.view().pages)?)
    }

    /// The file's sections, in their order.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let bwt = index.sections().into_iter().find(|section| section.name == "bwt").unwrap();
    /// println!("{:.2} bits a row", 8.0 * bwt.len as f64 / index.rows() as f64);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn sections(&self) -> Vec<Section> {
        self.view().pages.table().sections()
    }
}
