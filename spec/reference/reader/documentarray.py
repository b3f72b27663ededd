"""DOCA: DA1 to DA3."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable

from .documents import Documents
from .fields import Layout, width
from .fieldtable import LONGEST_NAME

GREATEST_SHIFT = 40


class DocumentArray:
    def __init__(self, layout: Layout, documents: Documents, has_inverse: bool) -> None:
        self.documents = documents
        n = documents.n
        layout.require(has_inverse, "the file has no INVS")
        name_len = layout.number("name_len", 0, LONGEST_NAME)
        self.has_groups = name_len > 0
        least_shift = GREATEST_SHIFT if self.has_groups else 0
        self.shift = layout.number("shift", least_shift, GREATEST_SHIFT)
        if n == 0:
            least = most = 0
        elif self.has_groups:
            least, most = 1, documents.count
        else:
            least = most = ((n - 1) >> self.shift) + documents.count
        self.count = layout.number("count", least, most)
        self._name = layout.packed(name_len, 8)
        self.owners = layout.packed(self.count, width(documents.count))
        self.units = layout.packed(n, width(max(self.count, 1) - 1))
        layout.finish()

    def name(self) -> bytes:
        return self._name.raw(0, self._name.length)

    def tally(self, rows: range) -> Counter[int]:
        """The number of rows of each owner."""
        counts: Counter[int] = Counter()
        for row in rows:
            u = self.units[row]
            self.units.require(u < self.count, "DA3", row, f"there is no unit {u}")
            d = self.owners[u]
            self.owners.require(d < self.documents.count, "DA2", u, f"there is no document {d}")
            counts[d] += 1
        return counts

    def _passages(self) -> tuple[list[int], list[int]]:
        """What `owners` should be, and the unit of each position."""
        extents = [self.documents.extent(d) for d in range(self.documents.count)]
        firsts = [(start >> self.shift) + d for d, (start, _) in enumerate(extents)]
        owners = [bisect_right(firsts, u) - 1 for u in range(self.count)]
        units = [
            (p >> self.shift) + d
            for d, (start, terminator) in enumerate(extents)
            for p in range(start, terminator + 1)
        ]
        return owners, units

    def _groups(self, field: Callable[[int, bytes], bytes]) -> tuple[list[int], list[int]]:
        """Likewise."""
        unit_of: dict[bytes, int] = {}
        owners: list[int] = []
        units: list[int] = []
        for d in range(self.documents.count):
            value = field(d, self.name())
            if value not in unit_of:
                unit_of[value] = len(owners)
                owners.append(d)
            start, terminator = self.documents.extent(d)
            units += [unit_of[value]] * (terminator + 1 - start)
        return owners, units

    def check(self, sa: list[int], field: Callable[[int, bytes], bytes]) -> None:
        """`field` gives a document's value for a name."""
        owners, units = self._groups(field) if self.has_groups else self._passages()
        problem = f"{self.count} units for {len(owners)} values"
        self.owners.require(self.count == len(owners), "DA2", 0, problem)
        for u, (stored, d) in enumerate(zip(self.owners, owners, strict=False)):
            self.owners.require(stored == d, "DA2", u, f"the owner of unit {u} should be {d}")
        for row, position in enumerate(sa):
            u = units[position]
            self.units.require(self.units[row] == u, "DA3", row, f"row {row} should have unit {u}")
