//! Checks the trees against their digits (spec: rules T2 to T7).

use alloc::{vec, vec::Vec};

use super::{ABSENT, Digits, Edge, MAX_SKIP, Tree};
use crate::error::Fallible;
use crate::format::Pages;
use crate::sections::bwt::Alphabet;

/// A node that has been reached and not yet checked.
#[derive(Clone, Copy)]
struct Node {
    start: u64,
    len: u64,
    span: u64,
    code: u16,
    depth: u32,
}

/// Goes through the blocks in order, and tracks the node, position and rows that must come next.
struct Checker<'a, D> {
    tree: &'a Tree<D>,
    pages: Pages<'a>,
    node: u64,
    position: u64,
    /// For each symbol, the row that its next occurrence leads to.
    rows: Vec<u64>,
    /// For each symbol, the block after the last one in which it occurred.
    unseen_since: Vec<u64>,
}

impl<D: Digits> Tree<D> {
    /// Checks the trees. The symbols in `elsewhere` must not occur, and the others as often as the
    /// C array says.
    pub(in crate::sections::bwt) fn check(
        &self,
        pages: Pages,
        alphabet: &Alphabet,
        elsewhere: &[u16],
    ) -> Fallible<()> {
        let first_rows = alphabet.first_rows();
        let mut end_rows = self.ends.clone();
        for symbol in elsewhere.iter().map(|&symbol| usize::from(symbol)) {
            end_rows[symbol] = first_rows[symbol];
        }
        self.geometry.digits.check(pages)?;
        let mut checker = Checker {
            tree: self,
            pages,
            node: 0,
            position: D::span(self.rows),
            rows: first_rows.to_vec(),
            unseen_since: vec![0; first_rows.len()],
        };
        for block in 0..self.geometry.blocks {
            checker.block(block)?;
        }
        let at = 8 * self.geometry.roots;
        let used_up = (checker.node, checker.position) == (self.node_count, self.positions);
        pages.require(used_up, "T2", at, "nodes or digits are left over")?;
        for symbol in 0..first_rows.len() {
            checker.skips(symbol as u16, self.geometry.blocks)?;
        }
        pages.require(checker.rows == end_rows, "T7", at, "the symbols' counts differ from C")
    }
}

impl<D: Digits> Checker<'_, D> {
    fn block(&mut self, block: u64) -> Fallible<()> {
        let tree = self.tree;
        let geometry = self.tree.geometry;
        let pages = self.pages;
        let in_order = pages.word(geometry.roots + block)? == self.node;
        pages.require(in_order, "T2", 8 * (geometry.roots + block), "a root is out of order")?;
        let start = geometry.block_start(block);
        let end = geometry.block_start(block + 1);
        let len = end.min(tree.rows) - start;
        let span = end.min(D::span(tree.rows)) - start;
        let mut queue = vec![Node { start, len, span, code: 0, depth: 1 }];
        let mut done = 0;
        while let Some(&node) = queue.get(done) {
            let first = geometry.edges + D::ARITY * self.node;
            let inside = self.node < tree.node_count && node.start + node.span <= tree.positions;
            pages.require(inside, "T2", 8 * geometry.roots, "nodes or digits are missing")?;
            let (before, counts) =
                geometry.digits.check_node(pages, node.start, node.len, node.span)?;
            for (digit, word) in (first..first + D::ARITY).enumerate() {
                let edge = Edge(pages.word(word)?);
                let at = 8 * word;
                let len = counts[digit];
                let code = node.code | (digit as u16) << (D::BITS * (node.depth - 1));
                if len == 0 {
                    pages.require(edge == Edge::UNUSED, "T3", at, "an unused edge is not zero")?;
                    continue;
                }
                let start = if edge.is_leaf() {
                    self.leaf(block, edge.target(), code, len, at)?
                } else {
                    let next = usize::from(edge.target()) == queue.len() - done;
                    pages.require(next, "T2", at, "a child is out of order")?;
                    pages.require(node.depth < D::MAX_DEPTH, "T3", at, "a tree is too deep")?;
                    let start = self.position;
                    let span = D::span(len);
                    queue.push(Node { start, len, span, code, depth: node.depth + 1 });
                    self.position += span;
                    start
                };
                let right = edge.follow(before[digit]) == start;
                pages.require(right, "T5", at, "an edge leads to the wrong position or row")?;
            }
            done += 1;
            self.node += 1;
        }
        Ok(())
    }

    /// Checks a leaf, and returns the row that its first occurrence has to lead to.
    fn leaf(&mut self, block: u64, symbol: u16, code: u16, len: u64, at: u64) -> Fallible<u64> {
        let geometry = self.tree.geometry;
        let pages = self.pages;
        let index = usize::from(symbol);
        let new = self.unseen_since.get(index).is_some_and(|&since| since <= block);
        pages.require(new, "T3", at, "a leaf's symbol is unknown or has another leaf")?;
        self.skips(symbol, block)?;
        let right = geometry.code(pages, symbol, block)? == code;
        pages.require(right, "T6", 2 * geometry.code_index(symbol, block), "a code is wrong")?;
        self.unseen_since[index] = block + 1;
        self.rows[index] += len;
        Ok(self.rows[index] - len)
    }

    /// Checks the entries of the blocks that lacked `symbol`, up to block `next`.
    fn skips(&self, symbol: u16, next: u64) -> Fallible<()> {
        let geometry = self.tree.geometry;
        let pages = self.pages;
        for block in self.unseen_since[usize::from(symbol)]..next {
            let skip = (next - block).min(MAX_SKIP.into()) as u16;
            let right = geometry.code(pages, symbol, block)? == ABSENT | skip;
            pages.require(
                right,
                "T6",
                2 * geometry.code_index(symbol, block),
                "a skip is wrong",
            )?;
        }
        Ok(())
    }
}
