//! The suffix array and its relatives, row by row.

use alloc::vec::Vec;

use super::{Hit, Index, below};
use crate::Result;

/// # Rows and positions
impl Index<'_> {
    /// The suffix array at `row`: the position of the row's suffix. Positions count through all
    /// documents, each followed by its terminator.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.lookup(2)?, 3);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn lookup(&self, row: u64) -> Result<u64> {
        Ok(self.view()?.lookup(below(row, self.rows(), "row")?)?)
    }

    /// [`lookup`](Self::lookup) for each row, batched.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.lookup_many(&[0, 1, 2, 3, 4, 5, 6])?, [6, 5, 3, 1, 0, 4, 2]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn lookup_many(&self, rows: &[u64]) -> Result<Vec<u64>> {
        let view = self.view()?;
        rows.iter().try_for_each(|&row| below(row, view.rows(), "row").map(drop))?;
        let mut values = rows.to_vec();
        view.lookup_many(&mut values)?;
        Ok(values)
    }

    /// The inverse suffix array: the row of the suffix at `position`.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.inverse_lookup(3)?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn inverse_lookup(&self, position: u64) -> Result<u64> {
        Ok(self.view()?.inverse_lookup(below(position, self.rows(), "position")?)?)
    }

    /// The row of the suffix that starts one position before that of `row`. The last position
    /// comes before position 0.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.lookup(index.lf(2)?)?, index.lookup(2)? - 1);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn lf(&self, row: u64) -> Result<u64> {
        Ok(self.view()?.lf(below(row, self.rows(), "row")?, 1)?)
    }

    /// Ψ, the inverse of [`lf`](Self::lf): the row of the suffix that starts one position later.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new();
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.psi(index.lf(2)?)?, 2);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn psi(&self, row: u64) -> Result<u64> {
        Ok(self.view()?.psi(below(row, self.rows(), "row")?)?)
    }

    /// The document and the offset of a position. A terminator's offset is its document's length.
    /// In a [folded](crate::Builder::fold) index, positions are the folded text's, and offsets the
    /// original's.
    ///
    /// ```
    /// let mut builder = bwix::Builder::new();
    /// builder.add("first", b"ab")?;
    /// builder.add("second", b"cd")?;
    /// let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let hit = index.resolve(4)?;
    /// assert_eq!((hit.doc, hit.offset), (1, 1));
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn resolve(&self, position: u64) -> Result<Hit> {
        let hit = Hit::at(self.view()?, below(position, self.rows(), "position")?)?;
        Ok(self.to_original_hit(hit, 0)?.0)
    }
}
