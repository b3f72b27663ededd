"""DOCS: D1 to D5."""

from bisect import bisect_right

from .container import ceil_div
from .errors import astray
from .fields import MAX48, Layout, width


class Documents:
    def __init__(self, layout: Layout, n: int, count: int) -> None:
        self.n = n
        self.count = count
        self.h = width(n) - width(count)
        size = layout.number("size", 0, MAX48)
        self.starts = layout.packed(count + 1, width(n))
        self.hints = layout.packed(ceil_div(n, 1 << self.h), width(count))
        self.enders = layout.packed(count, width(count))
        self.ranks = layout.packed(count, width(count))
        self.namestarts = layout.packed(count + 1, width(size))
        self.names = layout.packed(size, 8)
        layout.finish()

    def extent(self, d: int) -> tuple[int, int]:
        """The positions of a document's first byte and of its terminator."""
        start, end = self.starts[d], self.starts[d + 1]
        self.starts.require(start < end <= self.n, "D2", d + 1, "starts does not rise up to n")
        return start, end - 1

    def name(self, d: int) -> bytes:
        start, end = self.namestarts[d], self.namestarts[d + 1]
        sound = start <= end <= min(start + 65535, self.names.length)
        self.namestarts.require(sound, "D4", d + 1, f"a name cannot be {start}..{end}")
        return self.names.raw(start, end - start)

    def place(self, position: int) -> tuple[int, int]:
        """The document that has a position, and the offset in it."""
        i = position >> self.h
        first = self.hints[i]
        last = self.hints[i + 1] if i + 1 < self.hints.length else self.count - 1
        d = first + bisect_right(range(first + 1, last + 1), position, key=self.starts.__getitem__)
        start, terminator = self.extent(d)
        if not start <= position <= terminator:
            raise astray("DOCS", self.hints.place(i), f"no document found for position {position}")
        return d, position - start

    def check(self) -> None:
        starts = list(self.starts)
        self.starts.require(starts[0] == 0, "D2", 0, "starts does not begin with 0")
        self.starts.require(starts[-1] == self.n, "D2", self.count, "starts does not end with n")
        for d in range(self.count):
            self.extent(d)

        for i, hint in enumerate(self.hints):
            d = bisect_right(starts, i << self.h) - 1
            self.hints.require(hint == d, "D3", i, f"hint {i} should be {d}")

        self.namestarts.require(self.namestarts[0] == 0, "D4", 0, "the first name starts late")
        ends = self.namestarts[self.count] == self.names.length
        self.namestarts.require(ends, "D4", self.count, "namestarts does not end with size")
        for d in range(self.count):
            self.name(d)

        for d, rank in enumerate(self.ranks):
            inverse = rank < self.count and self.enders[rank] == d
            self.ranks.require(inverse, "D5", d, "ranks is not the inverse of enders")
