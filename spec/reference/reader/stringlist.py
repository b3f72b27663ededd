"""The string list of SEPS and TITL: SL1."""

from itertools import accumulate
from typing import NamedTuple

from .cursor import Cursor
from .fields import MAX48, Layout, Packed

LARGEST_ROOT = 2**24
LONGEST_STRING = 255


class Listed(NamedTuple):
    string: bytes
    numbers: list[int]


def series(source: Packed, start: int, size: int, varints: int) -> list[Listed]:
    cursor = Cursor(source.raw(start, size), "SL1", source, start)
    entries, string = [], b""
    while cursor.left:
        shared, own = cursor.take(2)
        cursor.require(shared <= len(string), f"the string before has no {shared} bytes")
        cursor.require(shared + own <= LONGEST_STRING, f"a string of {shared + own} bytes")
        string = string[:shared] + cursor.take(own)
        entries.append(Listed(string, [cursor.varint() for _ in range(varints)]))
    return entries


class StringList:
    def __init__(self, layout: Layout, varints: int) -> None:
        """`varints` is their number in an entry of a leaf."""
        root_size = layout.number("root_size", 0, LARGEST_ROOT)
        size = layout.number("size", 0, MAX48)
        self.root = layout.packed(root_size, 8)
        self.leaves = layout.packed(size, 8)
        self._varints = varints
        self._parsed_root: tuple[list[bytes], list[int]] | None = None
        self._parsed_leaves: dict[int, list[Listed]] = {}

    def _root(self) -> tuple[list[bytes], list[int]]:
        """Each leaf's first string; and where each leaf starts, and then `size`."""
        if self._parsed_root is None:
            entries = series(self.root, 0, self.root.length, 1)
            starts = [0, *accumulate(entry.numbers[0] for entry in entries)]
            fits = starts[-1] == self.leaves.length
            self.root.require(fits, "SL1", 0, f"the leaves' lengths add up to {starts[-1]}")
            self._parsed_root = [entry.string for entry in entries], starts
        return self._parsed_root

    def firsts(self) -> list[bytes]:
        return self._root()[0]

    def leaf(self, j: int) -> list[Listed]:
        if j not in self._parsed_leaves:
            firsts, starts = self._root()
            entries = series(self.leaves, starts[j], starts[j + 1] - starts[j], self._varints)
            agrees = bool(entries) and entries[0].string == firsts[j]
            self.leaves.require(agrees, "SL1", starts[j], f"leaf {j} lacks the root's string")
            self._parsed_leaves[j] = entries
        return self._parsed_leaves[j]

    def check(self) -> list[Listed]:
        """Returns the entries of all leaves."""
        return [entry for j in range(len(self.firsts())) for entry in self.leaf(j)]
