"""TITL: TI1 and TI2."""

from bisect import bisect_left

from .fields import Layout
from .stringlist import LONGEST_STRING, StringList


class TitleKeys:
    """Titles and strings come to this class folded, and in upper case."""

    def __init__(self, layout: Layout, documents: int) -> None:
        self.documents = documents
        self.k = layout.number("k", 1, LONGEST_STRING)
        self.keys = StringList(layout, varints=1)
        layout.finish()

    def candidates(self, string: bytes) -> list[int]:
        """The documents whose title has the first `k` bytes of a string that is not empty."""
        start, firsts = string[: self.k], self.keys.firsts()
        found = set()
        # Equal keys may fill several leaves, and begin in the leaf before the first of those.
        for j in range(max(bisect_left(firsts, start) - 1, 0), len(firsts)):
            if firsts[j][: len(start)] > start:
                break
            found |= {d for key, (d,) in self.keys.leaf(j) if key.startswith(start)}
        exist = all(d < self.documents for d in found)
        self.keys.leaves.require(exist, "TI2", 0, "a key belongs to no document")
        return sorted(found)

    def check(self, titles: list[bytes]) -> None:
        listed = [(key, d) for key, (d,) in self.keys.check()]
        due = {(t[i : i + self.k], d) for d, t in enumerate(titles) for i in range(len(t))}
        self.keys.leaves.require(listed == sorted(due), "TI2", 0, "these are not the titles' keys")
