"""PHIS: O1 to O3."""

from itertools import pairwise

from .bucketed import Bucketed
from .container import ceil_div
from .fields import Layout, width

NEAR = 4  # the most steps of φ that a lookup takes from a marked row


class Phi:
    def __init__(self, layout: Layout, n: int) -> None:
        self.n = n
        self.rate = layout.number("rate", 1, 2**16)
        self.stride = layout.number("stride", self.rate, 2**18)
        layout.require(self.stride % self.rate == 0, "stride is no multiple of rate")
        most = ceil_div(n, self.rate)
        m = layout.number("m", ceil_div(n, self.stride), most)
        count = layout.number("count", min(n, 1), n)
        self.marks = Bucketed(layout, m, n)
        self.samples = layout.packed(m, width(max(most, 1) - 1))
        self.starts = Bucketed(layout, count, n)
        self.jumps = layout.packed(count, width(n))
        layout.finish()

    def _jump(self, k: int) -> int:
        jump = self.jumps[k]
        self.jumps.require(jump < self.n, "O3", k, f"a jump of {jump}")
        return jump

    def step(self, position: int) -> int | None:
        """φ of a position, unless the jump of its piece is 0."""
        k = self.starts.through(position) - 1
        self.starts.lows.require(k >= 0, "O3", 0, f"{position} lies before the first piece")
        jump = self._jump(k)
        return (position + jump) % self.n if jump else None

    def near(self, i: int) -> int | None:
        """`SA[i]`, if row `i` is marked, or if a few steps of φ lead there from a marked row."""
        j = self.marks.through(i - 1) if i > 0 else 0
        if j == self.marks.length or not i <= self.marks[j] <= i + NEAR:
            return None
        position = self.samples[j] * self.rate
        self.samples.require(position < self.n, "O2", j, f"there is no position {position}")
        for _ in range(self.marks[j] - i):
            if (before := self.step(position)) is None:
                return None
            position = before
        return position

    def check(self, sa: list[int], isa: list[int]) -> None:
        marks = self.marks.check()
        starts = self.starts.check()
        for j, row in enumerate(marks):
            right = self.samples[j] * self.rate == sa[row]
            self.samples.require(right, "O2", j, f"row {row} has position {sa[row]}")
        unmarked = set(isa[:: self.stride]).difference(marks)
        problem = f"row {min(unmarked, default=0)} is not marked"
        self.marks.lows.require(not unmarked, "O2", 0, problem)

        problem = "the first piece does not start at position 0"
        self.starts.lows.require(starts[:1] in ([], [0]), "O3", 0, problem)
        for k, (start, end) in enumerate(pairwise([*starts, self.n])):
            if jump := self._jump(k):
                right = all((p + jump) % self.n == sa[isa[p] - 1] for p in range(start, end))
                self.jumps.require(right, "O3", k, f"{jump} does not give φ in {start}..{end}")
