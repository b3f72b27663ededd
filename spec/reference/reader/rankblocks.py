"""RANK: its part of SP1, and SP3."""

from .alphabet import Alphabet
from .container import PAGE
from .cursor import Cursor
from .fields import Layout, Packed, little, low_bits

MOST_GAMMA_ZEROS = 27


class Block:
    """Decoding checks the part of SP3 that does not need the BWT."""

    def __init__(self, source: Packed, b: int, alphabet: Alphabet) -> None:
        self.cursor = cursor = Cursor(source.raw(PAGE * b, PAGE), "SP3", source, PAGE * b)
        self.first, length = cursor.varint(), cursor.varint()
        self.end = self.first + length
        cursor.require(self.end <= alphabet.n, f"block {b} ends at row {self.end}")
        self.ranks = [cursor.varint() for _ in range(alphabet.sigma)]
        self._bits_left = 8 * cursor.left
        self._bits = little(cursor.take(cursor.left))
        self.runs: list[tuple[int, int]] = []
        order = [alphabet.sigma + 1, *range(alphabet.sigma + 1)]
        while length > 0:
            index, rows = self._gamma(), self._gamma()
            cursor.require(index < len(order), f"the list has no index {index}")
            cursor.require(rows <= length, "the last run has too many rows")
            order.insert(0, order.pop(index))
            self.runs.append((order[0], rows))
            length -= rows

    def _take(self, count: int) -> int:
        self.cursor.require(count <= self._bits_left, "a code runs past the end of the block")
        value = low_bits(self._bits, count)
        self._bits >>= count
        self._bits_left -= count
        return value

    def _gamma(self) -> int:
        zeros = 0
        while zeros <= MOST_GAMMA_ZEROS and not self._take(1):
            zeros += 1
        self.cursor.require(zeros <= MOST_GAMMA_ZEROS, "a code starts with too many zeros")
        return (1 << zeros) + self._take(zeros)

    def rank(self, s: int, i: int) -> int:
        """For `i` from `first` to `end`."""
        rank, row = self.ranks[s - 1], self.first
        for symbol, rows in self.runs:
            if symbol == s:
                rank += max(min(rows, i - row), 0)
            row += rows
        return rank

    def check(self, bwt: list[int]) -> None:
        before = bwt[: self.first]
        for s, rank in enumerate(self.ranks, start=1):
            self.cursor.require(rank == before.count(s), f"symbol {s} cannot have rank {rank}")
        row = self.first
        for symbol, rows in self.runs:
            right = bwt[row : row + rows].count(symbol) == rows
            self.cursor.require(right, f"the run at row {row} is not in the BWT")
            row += rows


class RankBlocks:
    def __init__(self, layout: Layout, alphabet: Alphabet, has_seps: bool) -> None:
        layout.require(has_seps, "the file has no SEPS")
        layout.require(alphabet.n > 0, "the file has no rows")
        self.alphabet = alphabet
        self.count = layout.entry.length // PAGE
        layout.require(self.count >= 1, "there is no block")
        self.blocks = layout.packed(PAGE * self.count, 8)
        layout.finish()
        self._decoded: dict[int, Block] = {}

    def block(self, b: int) -> Block:
        if b not in self._decoded:
            self._decoded[b] = Block(self.blocks, b, self.alphabet)
        return self._decoded[b]

    def row(self, b: int, s: int, i: int) -> int | None:
        """`C[s] + rank(s, i)`, if block `b` holds index `i`."""
        block = self.block(b)
        return self.alphabet.c[s] + block.rank(s, i) if block.first <= i <= block.end else None

    def check(self, bwt: list[int]) -> None:
        for b in range(self.count):
            self.block(b).check(bwt)
