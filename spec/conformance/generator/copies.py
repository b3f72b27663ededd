"""Writes COPY. Its bytes depend on the places of the other sections, so it is added by an edit."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

from .dice import Dice
from .layout import Draft, Fields, Section, extent, octets, words

Ranges = Sequence[tuple[int, int]]  # each one's offset and length


def places(data: bytearray, count: int) -> Ranges:
    """Those of a file's sections."""
    return list(struct.iter_unpack("<8xQQ", data[32 : 32 + 24 * count]))


def copy_fields(ranges: Ranges, data: bytes | bytearray) -> Fields:
    copies = {
        f"copy {i}": octets(data[offset : offset + length].ljust(length, b"\0"))
        for i, (offset, length) in enumerate(ranges)
    }
    return {"count": words(len(ranges)), "ranges": words(*sum(ranges, ())), **copies}


@dataclass(frozen=True)
class Copies:
    """Adds COPY. Later edits must not move the sections that follow it."""

    at: int = 0  # its place among the sections
    head: int = 64  # so many bytes of each later section are copied, or all that it has
    stray: tuple[int, ...] = ()  # the lengths of more copies, from anywhere
    edges: bool = False  # whether to add ranges at the end of COPY and at `E`
    shuffled: bool = False

    def __call__(self, draft: Draft) -> None:
        at = min(self.at, len(draft.sections))
        section = Section(b"COPY", {})
        draft.sections.insert(at, section)
        # The first round gives COPY its length, and so the later sections their places.
        for _ in range(2):
            data = draft.encode()
            own, *later = places(data, len(draft.sections))[at:]
            section.fields = copy_fields(self._ranges(sum(own), later, extent(data)[1]), data)

    def _ranges(self, own_end: int, later: Ranges, end: int) -> Ranges:
        dice, start = Dice("copies"), own_end + -own_end % 64
        ranges = [(offset, min(length, self.head)) for offset, length in later if self.head]
        for length in (min(length, end - start) for length in self.stray):
            ranges.append((start + dice.below(end - start - length + 1), length))
        if self.edges:
            ranges += [(own_end, 0), (own_end, 61), (end - 61, 61), (end, 0)]
        return dice.shuffled(ranges) if self.shuffled else ranges
