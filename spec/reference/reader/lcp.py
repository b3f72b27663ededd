"""PLCP: V1 to V3."""

from .container import ceil_div
from .fields import Layout, low_bits, width
from .vectors import ones_in

BLOCK = 256
PACKED_SPAN = 4096


class Reaches:
    def __init__(self, layout: Layout, n: int, has_samp: bool, has_tree: bool) -> None:
        layout.require(has_samp, "the file has no SAMP")
        layout.require(has_tree, "the file has no TREE")
        self.n = n
        self.blocks = ceil_div(n, BLOCK)
        self.bases = layout.packed(self.blocks + 1, width(n))
        self.bits = layout.packed(2 * n, 1)
        layout.finish()
        self._decoded: dict[int, list[int]] = {}

    def _block(self, b: int) -> list[int]:
        """The reach of each position of a block. Checks V2 for it."""
        m = min(BLOCK, self.n - BLOCK * b)
        base, next_base = self.bases[b], self.bases[b + 1]
        problem = f"{next_base} cannot follow the base {base}"
        self.bases.require(base <= next_base <= self.n, "V2", b + 1, problem)
        span, start = next_base - base, BLOCK * b + base
        room = self.bits.join(start, m + span)
        if span >= PACKED_SPAN:
            return [base + low_bits(room >> (j * width(span)), width(span)) for j in range(m)]
        ones = ones_in(room)
        self.bits.require(len(ones) == m, "V2", start, f"room {b} has {len(ones)} ones, not {m}")
        return [base + ones[j] - j for j in range(m)]

    def reach(self, position: int) -> int:
        b = position // BLOCK
        if b not in self._decoded:
            self._decoded[b] = self._block(b)
        return self._decoded[b][position % BLOCK]

    def check_structure(self) -> None:
        """V2."""
        last = self.bases[self.blocks]
        self.bases.require(last <= self.n, "V2", self.blocks, f"the bases end at {last}")
        for b in range(self.blocks):
            self.reach(BLOCK * b)

    def check(self, lcp: list[int], isa: list[int]) -> None:
        """V3."""
        for p, row in enumerate(isa):
            problem = f"the reach of position {p} should be {p + lcp[row]}"
            self.bases.require(self.reach(p) == p + lcp[row], "V3", p // BLOCK, problem)
