"""Block trees of both kinds: T1 to T7."""

from collections import deque
from dataclasses import dataclass

from .container import ceil_div
from .errors import astray
from .fields import MAX48, Layout, low_bits
from .vectors import QUAD, HybridBits, QuadLines

ABSENT = 0x8000


@dataclass(frozen=True)
class Kind:
    arity: int
    digit_bits: int
    most_digits: int
    unit: int
    greatest_shift: int

    def span(self, m: int) -> int:
        return QUAD * (m // QUAD + 1) if self.arity == 4 else m


QUAD_TREES = Kind(arity=4, digit_bits=2, most_digits=7, unit=224, greatest_shift=8)
BINARY_TREES = Kind(arity=2, digit_bits=1, most_digits=15, unit=256, greatest_shift=12)


class Edge:
    def __init__(self, word: int) -> None:
        self.base = low_bits(word, 48)
        self.target = low_bits(word >> 48, 15)
        self.leaf = word >> 63 == 1


class Trees:
    """`trees(length)`, over the symbols of the array `c`."""

    def __init__(self, layout: Layout, kind: Kind, length: int, c: list[int]) -> None:
        self.kind = kind
        self.length = length
        self.c = c
        self.block_size = kind.unit << layout.number("shift", 0, kind.greatest_shift)
        self.nodes = layout.number("nodes", 0, MAX48)
        self.digit_count = layout.number("length", kind.span(length), MAX48)
        self.blocks = length // self.block_size + 1
        self.roots = layout.words(self.blocks)
        self.codes = layout.packed((len(c) - 1) * self.blocks, 16)
        layout.align()
        self.edges = layout.words(kind.arity * self.nodes)
        self.digits: QuadLines | HybridBits
        if kind.arity == 4:
            self.digits = QuadLines(layout, ceil_div(self.digit_count, QUAD))
        else:
            self.digits = HybridBits(layout, self.digit_count)

    def follow(self, edge: Edge, v: int, i: int) -> int:
        return (edge.base + self.digits.rank(v, i)) % 2**48

    def _descend(self, i: int, code: int | None) -> tuple[int, int]:
        """The leaf's symbol and row, by way of `code`, or else of the digits that stand there."""
        node = self.roots[i // self.block_size]
        for depth in range(self.kind.most_digits):
            if code is None:
                v = self.digits.get(i)
            else:
                v = (code >> (depth * self.kind.digit_bits)) % self.kind.arity
            edge = Edge(self.edges[self.kind.arity * node + v])
            i = self.follow(edge, v, i)
            if edge.leaf:
                return edge.target, i
            node += edge.target
        raise astray(self.edges.section, self.edges.offset, "a code leads to no leaf")

    def access(self, i: int) -> tuple[int, int]:
        """Symbol `i`, and `row` of it at `i`."""
        return self._descend(i, None)

    def row(self, s: int, i: int) -> int:
        """`C[s] + rank(s, i)`."""
        b = i // self.block_size
        while b < self.blocks:
            entry = self.codes[s * self.blocks + b]
            if entry < ABSENT:
                return self._descend(i, entry)[1]
            self.codes.require(entry > ABSENT, "T6", s * self.blocks + b, "a skip of 0")
            b += entry - ABSENT
            i = b * self.block_size
        return self.c[s + 1]

    def check(self, elsewhere: frozenset[int] = frozenset()) -> list[int]:
        """Check T2 to T7 and return the sequence, which must lack the symbols `elsewhere`."""
        if isinstance(self.digits, HybridBits):
            self.digits.check()
        return TreeCheck(self).run(elsewhere)


@dataclass(frozen=True)
class Node:
    number: int
    start: int
    indexes: list[int]  # in the sequence, of the symbols that pass through the node
    depth: int
    code: int


class TreeCheck:
    """Goes through the nodes in the order of T2, and works out what each field has to be."""

    def __init__(self, trees: Trees) -> None:
        self.trees = trees
        self.digits = trees.digits.decode()
        self.sequence = [0] * trees.length
        self.counts = [0] * (len(trees.c) - 1)
        self.next_node = 0
        self.next_start = trees.kind.span(trees.length)

    def run(self, elsewhere: frozenset[int]) -> list[int]:
        trees = self.trees
        codes = [self._block(b) for b in range(trees.blocks)]
        used = self.next_node == trees.nodes
        trees.edges.require(used, "T2", 0, f"nodes should be {self.next_node}")
        filled = self.next_start == trees.digit_count
        trees.edges.require(filled, "T2", 0, f"length should be {self.next_start}")
        for s in range(len(self.counts)):
            self._entries(s, codes)
        for s, count in enumerate(self.counts):
            due = 0 if s in elsewhere else trees.c[s + 1] - trees.c[s]
            problem = f"symbol {s} occurs {count} times, not {due}"
            trees.codes.require(count == due, "T7", s * trees.blocks, problem)
        return self.sequence

    def _block(self, b: int) -> dict[int, int]:
        """Check a block's tree, and return the code of each symbol that has a leaf."""
        trees = self.trees
        number, start = self.next_node, b * trees.block_size
        placed = trees.roots[b] == number < trees.nodes
        trees.roots.require(placed, "T2", b, f"the root should be node {number}, below nodes")
        self.next_node += 1
        indexes = list(range(start, min(start + trees.block_size, trees.length)))
        queue = deque([Node(number, start, indexes, 0, 0)])
        codes: dict[int, int] = {}
        while queue:
            node = queue.popleft()
            digits = self.digits[node.start : node.start + len(node.indexes)]
            self._counters(node, digits)
            for v in range(trees.kind.arity):
                chosen = [i for i, digit in zip(node.indexes, digits, strict=True) if digit == v]
                if child := self._edge(node, v, chosen, codes):
                    queue.append(child)
        return codes

    def _counters(self, node: Node, digits: list[int]) -> None:
        quads = self.trees.digits
        if not isinstance(quads, QuadLines):
            return
        lines = len(digits) // QUAD + 1
        if node.depth == 0:
            # The line after a full block is the next root's.
            lines = min(lines, self.trees.block_size // QUAD)
        counts = [0] * 4
        for j in range(lines):
            number = node.start // QUAD + j
            right = quads.line(number).counters == counts
            quads.lines.require(right, "T4", number, f"the counters should be {counts}")
            for digit in digits[QUAD * j : QUAD * (j + 1)]:
                counts[digit] += 1

    def _edge(self, node: Node, v: int, chosen: list[int], codes: dict[int, int]) -> Node | None:
        """Check the edge that the symbols at the indexes `chosen` take. Return its child."""
        trees, kind = self.trees, self.trees.kind
        at = kind.arity * node.number + v

        def demand(holds: bool, rule: str, problem: str) -> None:
            trees.edges.require(holds, rule, at, f"node {node.number}, digit {v}: {problem}")

        if not chosen:
            demand(trees.edges[at] == 0, "T3", "an edge for a digit that does not occur")
            return None
        demand(node.depth < kind.most_digits, "T3", "the code is too long")
        edge = Edge(trees.edges[at])
        code = node.code + (v << (node.depth * kind.digit_bits))
        child = None
        if edge.leaf:
            s = edge.target
            demand(s < len(self.counts), "T3", f"there is no symbol {s}")
            demand(s not in codes, "T3", f"a second leaf for symbol {s}")
            codes[s] = code
            goal = trees.c[s] + self.counts[s]
            self.counts[s] += len(chosen)
            for i in chosen:
                self.sequence[i] = s
        else:
            child = Node(self.next_node, self.next_start, chosen, node.depth + 1, code)
            placed = node.number + edge.target == child.number < trees.nodes
            demand(placed, "T2", f"the child should be node {child.number}, below nodes")
            goal = child.start
            self.next_node += 1
            self.next_start += kind.span(len(chosen))
            demand(self.next_start <= trees.digit_count, "T2", "the child ends after length")
        demand(trees.follow(edge, v, node.start) == goal, "T5", f"it should lead to {goal}")
        return child

    def _entries(self, s: int, codes: list[dict[int, int]]) -> None:
        trees = self.trees
        next_leaf = trees.blocks
        for b in reversed(range(trees.blocks)):
            if s in codes[b]:
                next_leaf, due = b, codes[b][s]
            else:
                due = ABSENT + min(next_leaf - b, 0x7FFF)
            at = s * trees.blocks + b
            problem = f"the entry of symbol {s} in block {b} should be {due:#x}"
            trees.codes.require(trees.codes[at] == due, "T6", at, problem)
