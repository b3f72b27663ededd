//! The LCP array and the suffix tree.

use alloc::{format, vec::Vec};
use core::{fmt, iter::FusedIterator, ops::Range};

use super::{Index, below};
use crate::engine::View;
use crate::sections::lcp::Bound;
use crate::{Error, Result};

/// # LCP values and the suffix tree
impl Index<'_> {
    /// The LCP array at `row`: the number of bytes that its suffix shares with that of the row
    /// before, and 0 for row 0. A common prefix stops at a document's end.
    ///
    /// It needs an index with [`lcp`](crate::Builder::lcp), and costs a [`lookup`](Self::lookup).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.lcp(3)?, 3); // ana, anana
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn lcp(&self, row: u64) -> Result<u64> {
        let view = self.view()?;
        view.require_lcp()?;
        let mut value = [below(row, view.rows(), "row")?];
        view.lcp_many(&mut value)?;
        Ok(value[0])
    }

    /// [`lcp`](Self::lcp) for each row, batched.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.lcp_many(&[1, 2, 3, 4, 5, 6])?, [0, 1, 3, 0, 0, 2]);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn lcp_many(&self, rows: &[u64]) -> Result<Vec<u64>> {
        let view = self.view()?;
        view.require_lcp()?;
        rows.iter().try_for_each(|&row| below(row, view.rows(), "row").map(drop))?;
        let mut values = rows.to_vec();
        view.lcp_many(&mut values)?;
        Ok(values)
    }

    /// The longest common extension: the number of bytes that the text has alike from two
    /// positions on, up to the end of either's document. The time does not depend on the answer.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.common_extension(1, 3)?, 3);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn common_extension(&self, position: u64, other: u64) -> Result<u64> {
        let view = self.view()?;
        view.require_lcp()?;
        let a = self.inverse_lookup(position)?;
        let b = self.inverse_lookup(other)?;
        Ok(view.shared(a.min(b), a.max(b))?)
    }

    /// The root of the suffix tree, which has every row. It needs an index with
    /// [`lcp`](crate::Builder::lcp).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.root()?.rows(), 0..7);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn root(&self) -> Result<Node<'_>> {
        let view = self.view()?;
        Ok(Node { view, bounds: view.navigator()?.root() })
    }

    /// The lowest node of the suffix tree that has all these rows. For one row that is its leaf.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// let an = index.cursor().extend(b'n')?.extend(b'a')?;
    /// assert_eq!(index.node(an.rows())?.depth()?, 3); // always followed by "a"
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn node(&self, rows: Range<u64>) -> Result<Node<'_>> {
        let view = self.view()?;
        let mut navigator = view.navigator()?;
        if rows.is_empty() {
            return Err(Error::BadArgument(format!("the range {rows:?} has no rows")));
        }
        let last = below(rows.end - 1, view.rows(), "row")?;
        Ok(Node { view, bounds: navigator.enclosing(rows.start, last)? })
    }
}

/// A node of the suffix tree: the rows whose suffixes start with its string.
///
/// A leaf is one row, and its string is the rest of the row's document. Any other node's string
/// goes on in at least two ways, where each document's end is a way of its own.
///
/// ```
/// # let mut builder = bwix::Builder::new().lcp(true);
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// let ana = index.root()?.child(b'a')?.unwrap().child(b'n')?.unwrap();
/// assert_eq!((ana.rows(), ana.depth()?), (2..4, 3));
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    view: View<'a>,
    bounds: [Bound; 2],
}

impl<'a> Node<'a> {
    /// Its rows.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.node(1..3)?.rows(), 1..4);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[inline]
    pub fn rows(self) -> Range<u64> {
        self.bounds[0].row..self.bounds[1].row
    }

    /// The number of leaves at or below it, which is how often its string occurs.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.root()?.child(b'a')?.unwrap().leaf_count(), 3);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[inline]
    pub fn leaf_count(self) -> u64 {
        self.bounds[1].row - self.bounds[0].row
    }

    /// Whether it has no children.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert!(index.root()?.child(b'b')?.unwrap().is_leaf());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.leaf_count() <= 1
    }

    #[inline]
    fn is_root(self) -> bool {
        self.leaf_count() == self.view.rows()
    }

    #[inline]
    fn moved(self, bounds: [Bound; 2]) -> Self {
        Self { view: self.view, bounds }
    }

    /// The string depth: the bytes in its string. It costs a [`lookup`](Index::lookup).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.node(4..5)?.depth()?, 6); // banana
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn depth(self) -> Result<u64> {
        let Range { start, end } = self.rows();
        Ok(if self.is_root() { 0 } else { self.view.shared(start, end - 1)? })
    }

    /// Its parent; `None` for the root.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.node(3..4)?.parent()?.unwrap().rows(), 2..4);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    #[inline]
    pub fn parent(self) -> Result<Option<Self>> {
        if self.is_root() {
            return Ok(None);
        }
        Ok(Some(self.moved(self.view.navigator()?.parent(self.bounds)?.0)))
    }

    /// The child whose string goes on with `byte`. Below the root this is a binary search that
    /// reads the text, and far slower than a step of a [`Cursor`](crate::Cursor).
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.root()?.child(b'n')?.unwrap().rows(), 5..7);
    /// assert!(index.root()?.child(b'x')?.is_none());
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn child(self, byte: u8) -> Result<Option<Self>> {
        let symbol = self.view.alphabet().symbol(byte).filter(|_| !self.is_leaf());
        let Some(symbol) = symbol else { return Ok(None) };
        Ok(self.view.child(self.bounds, symbol)?.map(|bounds| self.moved(bounds)))
    }

    /// Its children in order: first a leaf for each document that ends with its string.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.root()?.children().count(), 4); // $, a, banana, na
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn children(self) -> Children<'a> {
        Children { parent: self, rows: if self.is_leaf() { 0..0 } else { self.rows() } }
    }

    /// The node whose string is this one's without its first byte; `None` for the root. The leaf
    /// of a terminator leads to the root, and any other leaf to that of the next position.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.node(2..4)?.suffix_link()?.unwrap().rows(), 5..7); // ana to na
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn suffix_link(self) -> Result<Option<Self>> {
        if self.is_root() {
            return Ok(None);
        }
        Ok(Some(self.moved(self.view.suffix_link(self.bounds[0].row, self.bounds[1].row - 1)?)))
    }

    /// The lowest common ancestor of this node and another of the same index.
    ///
    /// ```
    /// # let mut builder = bwix::Builder::new().lcp(true);
    /// # builder.add("fruit", b"banana")?;
    /// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
    /// assert_eq!(index.node(1..2)?.common_ancestor(index.node(3..4)?)?.rows(), 1..4);
    /// # Ok::<(), bwix::Error>(())
    /// ```
    pub fn common_ancestor(self, other: Node) -> Result<Self> {
        if !self.view.is_same_file(other.view) {
            return Err(Error::BadArgument("the nodes belong to different indexes".into()));
        }
        if self.is_root() {
            return Ok(self);
        }
        let own = self.rows();
        let other = other.rows();
        let first = own.start.min(other.start);
        let end = own.end.max(other.end);
        Ok(self.moved(self.view.navigator()?.enclosing(first, end - 1)?))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.view.is_same_file(other.view) && self.rows() == other.rows()
    }
}

impl Eq for Node<'_> {}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node").field("rows", &self.rows()).finish_non_exhaustive()
    }
}

/// The children of a node, from [`Node::children`]. It ends after an error.
///
/// ```
/// # let mut builder = bwix::Builder::new().lcp(true);
/// # builder.add("fruit", b"banana")?;
/// # let index = bwix::Index::from_bytes(builder.write_to_vec()?)?;
/// for child in index.root()?.children() {
///     assert_eq!(child?.parent()?, Some(index.root()?));
/// }
/// # Ok::<(), bwix::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Children<'a> {
    parent: Node<'a>,
    rows: Range<u64>,
}

impl<'a> Iterator for Children<'a> {
    type Item = Result<Node<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let Node { view, bounds } = self.parent;
        let row = self.rows.clone().next()?;
        let child = view.navigator().and_then(|mut navigator| navigator.child(bounds, row));
        self.rows.start = child.as_ref().map_or(self.rows.end, |child| child[1].row);
        Some(child.map(|bounds| Node { view, bounds }).map_err(Into::into))
    }
}

impl FusedIterator for Children<'_> {}
