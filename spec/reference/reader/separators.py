"""SEPS: its part of SP1, SP2, and the search that uses it."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .alphabet import Alphabet
from .fields import Layout
from .rankblocks import RankBlocks
from .stringlist import StringList
from .tables import Rows, Search

# `row(s, i)`, as the BWT's own section gives it.
Step = Callable[[int, int], int]


class Separator(NamedTuple):
    string: bytes  # byte `v` stands for symbol `v + 1`
    row: int
    block: int


class Separators:
    def __init__(self, layout: Layout, alphabet: Alphabet, ranks: RankBlocks | None) -> None:
        layout.require(ranks is not None, "the file has no RANK")
        assert ranks is not None
        self.alphabet = alphabet
        self.ranks = ranks
        self.strings = StringList(layout, varints=2)
        layout.finish()

    def _require(self, holds: bool, problem: str) -> None:
        self.strings.leaves.require(holds, "SP2", 0, problem)

    def _leaf(self, j: int) -> Iterator[Separator]:
        row = block = 0
        for string, (more_rows, more_blocks) in self.strings.leaf(j):
            row, block = row + more_rows, block + more_blocks
            self._require(row <= self.alphabet.n, f"there is no row {row}")
            self._require(block < self.ranks.count, f"there is no block {block}")
            yield Separator(string, row, block)

    def _firsts(self) -> list[bytes]:
        firsts = self.strings.firsts()
        self._require(firsts[:1] == [b""], "the empty string is not the first")
        return firsts

    def _find(self, wanted: bytes | None) -> Separator:
        """The last entry that is not above a string. `None` lies above all strings."""
        firsts = self._firsts()
        j = len(firsts) if wanted is None else bisect_right(firsts, wanted)
        return [one for one in self._leaf(j - 1) if wanted is None or one.string <= wanted][-1]

    def _after(self, string: bytes) -> bytes | None:
        kept = string.rstrip(bytes([self.alphabet.sigma - 1])) if string else b""
        return kept[:-1] + bytes([kept[-1] + 1]) if kept else None

    def _end(self, pattern: bytes, bound: Callable[[bytes], bytes | None], step: Step) -> int:
        """One end of a pattern's rows. `bound` gives the string that sorts at that end."""
        row = block = 0
        for start in reversed(range(len(pattern) + 1)):
            wanted = bound(pattern[start:])
            entry = self._find(wanted)
            if wanted is None:
                row = self.alphabet.n
            elif entry.string == wanted:
                row = entry.row
            else:
                s = pattern[start] + 1
                found = self.ranks.row(block, s, row)
                row = step(s, row) if found is None else found
                self.ranks.blocks.require(row <= self.alphabet.n, "SP3", 0, "a rank is too high")
            block = entry.block
        return row

    def search(self, pattern: bytes, step: Step) -> Rows:
        """The rows of a folded pattern, all of whose bytes have a symbol."""
        string = bytes(self.alphabet.symbol_of[byte] - 1 for byte in pattern)
        return self._end(string, bytes, step), self._end(string, self._after, step)

    def check(self, search: Search) -> None:
        self.strings.check()
        before = None
        for j in range(len(self._firsts())):
            for string, row, _ in self._leaf(j):
                self._require(before is None or before < string, "the strings do not rise")
                self._require(all(v < self.alphabet.sigma for v in string), "a byte is no symbol")
                below, _ = search(bytes(self.alphabet.bytes[v] for v in string))
                self._require(row == below, f"{string!r} sorts at row {below}, not {row}")
                before = string
