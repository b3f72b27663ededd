"""COPY: CP1 and CP2."""

from .container import Container
from .fields import MAX48, Layout

MOST_COPIES = 1024


class Copies:
    """Where the ranges lie is checked at once, since opening goes on to use the copies."""

    def __init__(self, layout: Layout, file: Container) -> None:
        self._file = file
        count = layout.number("count", 0, MOST_COPIES)
        ranges = [
            (layout.number("an offset", 0, MAX48), layout.number("a length", 0, MAX48))
            for _ in range(count)
        ]
        self.copies = [(offset, layout.packed(length, 8)) for offset, length in ranges]
        layout.finish()
        own_end = layout.entry.offset + layout.entry.length
        for offset, copy in self.copies:
            placed = own_end <= offset <= file.end - copy.length
            copy.require(placed, "CP2", 0, f"{copy.length} bytes at {offset} cannot be copied")

    def nearest(self, offset: int, size: int) -> int:
        """The offset of a copy of some bytes, or their own if no copy has them all."""
        for start, copy in self.copies:
            if start <= offset and offset + size <= start + copy.length:
                return copy.place(offset - start)
        return offset

    def check(self) -> None:
        for offset, copy in self.copies:
            equal = copy.raw(0, copy.length) == self._file.read(offset, copy.length)
            copy.require(equal, "CP2", 0, f"the copy differs from the bytes at {offset}")
