"""TREE: X1 to X5, and the lowest node that has two rows."""

from functools import cached_property

from .container import LINE, ceil_div
from .errors import astray
from .fields import Layout, Packed, little, low_bits
from .tables import Rows
from .vectors import ones_in

ROWS = 384
GROUP = 64
LONGEST_STRING = 128


def height(key: int) -> int:
    return (key + 1) // 2


def keys_of(lcp: list[int]) -> list[int]:
    """The keys of the rows below `n`."""
    keys = []
    values: list[int] = []  # the set, rising
    for value in lcp:
        while values and values[-1] > value:
            values.pop()
        opens = not values or values[-1] != value
        if opens:
            values.append(value)
        keys.append(2 * len(values) - opens)
    return keys


def least_of_each(values: list[int], count: int) -> list[int]:
    return [min(values[start : start + count]) for start in range(0, len(values), count)]


class TreeLine:
    def __init__(self, data: bytes) -> None:
        self.opens = little(data[0:48])
        self.before = little(data[48:53])
        self.wide, self.place = divmod(little(data[53:58]), 2**39)
        self.floors = data[58:64]


class SuffixTree:
    def __init__(self, layout: Layout, n: int, has_plcp: bool) -> None:
        layout.require(has_plcp, "the file has no PLCP")
        self.n = n
        self.lines = n // ROWS + 1
        size = layout.number("size", 2, 8)
        layout.require(size in (2, 4, 8), f"an entry cannot have {size} bytes")
        length = layout.number("length", 0, 2**39 - 1)
        self.wide = layout.number("wide", 0, self.lines)
        self.directory = layout.lines(self.lines)
        self.wide_keys = layout.packed(ROWS * self.wide, 8 * size)
        self.in_a_line = LINE // size
        self.tiers: list[Packed] = []
        entries = self.lines
        while True:
            self.tiers.append(layout.lines(ceil_div(entries, self.in_a_line), size))
            if entries <= self.in_a_line:
                break
            entries = ceil_div(entries, self.in_a_line)
        self.closings = layout.packed(length, 8)
        layout.finish()

    def _line(self, number: int) -> TreeLine:
        return TreeLine(self.directory.raw(number, 1))

    def _line_keys(self, number: int) -> list[int]:
        """The keys that a line gives. Checks X2 for it."""
        line = self._line(number)
        if line.wide:
            self.directory.require(line.place < self.wide, "X2", number, "no such place in keys")
            return [self.wide_keys[ROWS * line.place + j] for j in range(ROWS)]
        size = min(LONGEST_STRING, self.closings.length - line.place)
        ones = ones_in(self.closings.join(line.place, size)) if size > 0 else []
        self.directory.require(len(ones) >= ROWS, "X2", number, "the string has too few ones")
        keys = []
        for j in range(ROWS):
            opened = low_bits(line.opens, j + 1).bit_count()
            keys.append(2 * (line.before + opened - (ones[j] - j)) - (line.opens >> j & 1))
        return keys

    @cached_property
    def keys(self) -> list[int]:
        """The stored keys of all lines. Plain scans of these need no floors and no minima."""
        return [key for number in range(self.lines) for key in self._line_keys(number)]

    def ancestor(self, i: int, j: int) -> Rows:
        """The lowest node that has the rows `i` and `j`, for `i < j`."""
        keys = self.keys
        h = height(min(keys[i + 1 : j + 1]))
        first = next((row for row in range(i, -1, -1) if keys[row] < 2 * h - 1), 0)
        for end in range(j + 1, self.n + 1):
            if keys[end] < 2 * h:
                return first, end
        raise astray("TREE", self.directory.offset, "a node has no end")

    def check_structure(self) -> None:
        """X2."""
        for number in range(self.lines):
            self._line_keys(number)

    def check(self, lcp: list[int]) -> None:
        """X3 to X5."""
        directory = self.directory
        keys = keys_of(lcp) + [0] * (ROWS * self.lines - self.n)
        lines = [self._line(number) for number in range(self.lines)]
        befores = [0, *map(height, keys[ROWS - 1 :: ROWS])]
        for number, line in enumerate(lines):
            due = befores[number]
            directory.require(line.before == due, "X3", number, f"before should be {due}")
        for row, due in enumerate(keys):
            problem = f"the key of row {row} should be {due}"
            directory.require(self.keys[row] == due, "X3", row // ROWS, problem)

        for group, least in enumerate(least_of_each(keys, GROUP)):
            number, g = divmod(group, ROWS // GROUP)
            due = min(max(least - 2 * befores[number] + 128, 0), 255)
            problem = f"floor {g} should be {due}"
            directory.require(lines[number].floors[g] == due, "X4", number, problem)

        minima = least_of_each(keys, ROWS)
        for t, tier in enumerate(self.tiers):
            for j, due in enumerate(minima):
                tier.require(tier[j] == due, "X5", j, f"entry {j} of tier {t} should be {due}")
            minima = least_of_each(minima, self.in_a_line)
