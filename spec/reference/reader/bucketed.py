"""Bucketed lists: B1."""

from bisect import bisect_right
from itertools import pairwise

from .container import ceil_div
from .fields import Layout, low_bits, width


class Bucketed:
    def __init__(self, layout: Layout, length: int, end: int) -> None:
        self.length = length
        self.end = end
        self.shift = layout.number("a list's shift", 0, 40)
        self.bits = layout.number("bits", max(16, self.shift), 40)
        self.buckets = ceil_div(end, 1 << self.shift)
        self.firsts = layout.packed(self.buckets + 1, width(length))
        self.lows = layout.packed(length, 16)
        self.highs = layout.packed(length, self.bits - 16)
        self._kept: dict[int, int] = {}
        self._values: dict[int, int] = {}

    def kept(self, j: int) -> int:
        """Value `j` mod `2^bits`."""
        if j not in self._kept:
            self._kept[j] = self.lows[j] + (self.highs[j] << 16)
        return self._kept[j]

    def _in_bucket(self, b: int, j: int) -> int:
        return (b << self.shift) + low_bits(self.kept(j), self.shift)

    def __getitem__(self, j: int) -> int:
        if j not in self._values:
            b = bisect_right(range(self.buckets), j, key=self.firsts.__getitem__) - 1
            self._values[j] = self._in_bucket(b, j)
        return self._values[j]

    def through(self, x: int) -> int:
        """The number of values that are at most `x`, which is below `end`."""
        b = x >> self.shift
        first, end = self.firsts[b], self.firsts[b + 1]
        self.firsts.require(first <= end <= self.length, "B1", b, f"a bucket of {first}..{end}")
        return first + bisect_right(range(first, end), x, key=lambda j: self._in_bucket(b, j))

    def check(self) -> list[int]:
        """Check B1, and return the values."""
        firsts = list(self.firsts)
        self.firsts.require(firsts[0] == 0, "B1", 0, "firsts does not begin with 0")
        closed = firsts[-1] == self.length
        self.firsts.require(closed, "B1", self.buckets, f"firsts does not end with {self.length}")
        for b, (first, end) in enumerate(pairwise(firsts)):
            self.firsts.require(first <= end, "B1", b + 1, "firsts falls")
        values: list[int] = []
        for b, (first, end) in enumerate(pairwise(firsts)):
            for j in range(first, end):
                value = self._in_bucket(b, j)
                self.lows.require(not values or values[-1] < value, "B1", j, "it does not rise")
                self.lows.require(value < self.end, "B1", j, f"{value} is not below {self.end}")
                whole = self.kept(j) == low_bits(value, self.bits)
                self.lows.require(whole, "B1", j, f"{self.kept(j)} is kept for {value}")
                values.append(value)
        return values
