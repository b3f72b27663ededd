//! The shape of a block's tree: a Huffman code of limited length.

use std::{cmp::Reverse, collections::BinaryHeap};

#[derive(Clone, Debug)]
pub(crate) enum Subtree {
    Leaf(u16),
    Node(Vec<Subtree>),
}

impl Subtree {
    fn depth(&self) -> u32 {
        match self {
            Self::Leaf(_) => 0,
            Self::Node(children) => 1 + children.iter().map(Self::depth).max().unwrap_or(0),
        }
    }

    pub fn for_each_symbol(&self, visit: &mut impl FnMut(u16)) {
        match self {
            Self::Leaf(symbol) => visit(*symbol),
            Self::Node(children) => children.iter().for_each(|child| child.for_each_symbol(visit)),
        }
    }
}

/// Builds a Huffman tree of at most `max_depth` levels for the symbols whose count is not zero, and
/// returns the root's children.
pub(crate) fn code(counts: &[u32], arity: usize, max_depth: u32) -> Vec<Subtree> {
    // Raising the rare symbols' weights flattens the tree, and costs little as they are rare.
    let mut floor = 1;
    loop {
        let children = unlimited(counts, arity, floor);
        if children.iter().all(|child| child.depth() < max_depth) {
            return children;
        }
        floor *= 2;
    }
}

fn unlimited(counts: &[u32], arity: usize, floor: u32) -> Vec<Subtree> {
    let mut shapes: Vec<Option<Subtree>> = Vec::new();
    let mut heap = BinaryHeap::new();
    for (symbol, &count) in (0..).zip(counts).filter(|(_, count)| **count > 0) {
        heap.push(Reverse((u64::from(count.max(floor)), shapes.len())));
        shapes.push(Some(Subtree::Leaf(symbol)));
    }
    // The first node takes only as many children as leave all the later ones full.
    let mut take = heap.len().saturating_sub(2) % (arity - 1) + 2;
    loop {
        let least: Vec<_> = std::iter::from_fn(|| heap.pop()).take(take).map(|top| top.0).collect();
        let children = least.iter().filter_map(|&(_, index)| shapes[index].take()).collect();
        if heap.is_empty() {
            return children;
        }
        heap.push(Reverse((least.iter().map(|&(weight, _)| weight).sum(), shapes.len())));
        shapes.push(Some(Subtree::Node(children)));
        take = arity;
    }
}
