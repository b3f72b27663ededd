"""FLDS: U1 to U3."""

from .fields import MAX48, Layout, width

MOST_FIELDS = 64
LONGEST_NAME = 255


class FieldTable:
    def __init__(self, layout: Layout, documents: int) -> None:
        self.count = layout.number("count", 1, MOST_FIELDS)
        size = layout.number("size", 0, MAX48)
        self.starts = layout.packed(self.count * (documents + 1) + 1, width(size))
        self.cells = layout.packed(size, 8)
        layout.finish()

    def _extent(self, i: int) -> tuple[int, int]:
        start, end = self.starts[i], self.starts[i + 1]
        sound = start <= end <= self.cells.length
        self.starts.require(sound, "U2", i + 1, f"cell {i} cannot be {start}..{end}")
        return start, end

    def _cell(self, i: int) -> bytes:
        start, end = self._extent(i)
        return self.cells.raw(start, end - start)

    def names(self) -> list[bytes]:
        return [self._cell(k) for k in range(self.count)]

    def value(self, d: int, name: bytes) -> bytes:
        names = self.names()
        return self._cell(self.count * (d + 1) + names.index(name)) if name in names else b""

    def check(self) -> None:
        last = self.starts.length - 1
        self.starts.require(self.starts[0] == 0, "U2", 0, "starts does not begin with 0")
        ends = self.starts[last] == self.cells.length
        self.starts.require(ends, "U2", last, "starts does not end with size")
        for i in range(last):
            self._extent(i)

        names = self.names()
        for k, name in enumerate(names):
            fits = 1 <= len(name) <= LONGEST_NAME
            self.starts.require(fits, "U3", k + 1, f"name {k} has {len(name)} bytes")
            self.cells.require(name not in names[:k], "U3", self.starts[k], f"{name!r} comes twice")
