"""SAMP, MARK, LEVL, INVS and PSIS: S1 to S3, L1 to L3, I1, I2, Y1 and Y2."""

from .container import ceil_div
from .eliasfano import EliasFano
from .fields import Layout, width
from .vectors import PLAIN, HybridBits, PlainBits


class Samples:
    def __init__(self, layout: Layout, n: int) -> None:
        self.rate = layout.number("rate", 1, 2**16)
        m = ceil_div(n, self.rate)
        self.values = layout.packed(m, width(max(m, 1) - 1))
        layout.finish()


class Marks:
    def __init__(self, layout: Layout, n: int) -> None:
        self.bits = HybridBits(layout, n)
        layout.finish()

    def check(self, samples: Samples, sa: list[int]) -> None:
        self.bits.check()
        for i, bit in enumerate(self.bits.decode()):
            right = bit == (sa[i] % samples.rate == 0)
            self.bits.directory.require(right, "S2", i // 6630, f"row {i} has the wrong mark")
        sampled = (position // samples.rate for position in sa if position % samples.rate == 0)
        for j, due in enumerate(sampled):
            samples.values.require(samples.values[j] == due, "S3", j, f"sample {j} is not {due}")


class Level:
    def __init__(self, layout: Layout, n: int) -> None:
        self.size = ceil_div(n, 1 << layout.entry.number)
        self.next_size = ceil_div(self.size, 2)
        self.even = PlainBits(layout, self.size)
        self.ranks = EliasFano(layout, self.size // 2)
        layout.finish()

    def next(self, i: int) -> int:
        if self.even.get(i):
            return self.even.rank(i)
        return self.ranks[i - self.even.rank(i)] % self.next_size

    def value(self, i: int, above: int) -> int:
        """`SA_k[i]`, given `SA_(k+1)[next(i)]`."""
        value = 2 * above - (1 - self.even.get(i))
        if value == -1 and self.size % 2 == 0:
            return self.size - 1
        inside = 0 <= value < self.size
        self.even.lines.require(inside, "L3", i // PLAIN, f"entry {i} comes out as {value}")
        return value

    def check_structure(self) -> None:
        self.even.check()
        self.ranks.check()
        ones = self.even.rank(self.size)
        self.even.lines.require(ones == self.next_size, "L2", 0, f"there are {ones} ones")


def check_levels(levels: list[Level], samples: Samples, sa: list[int]) -> None:
    for level in levels:
        level.check_structure()
    values = list(samples.values)
    for level in reversed(levels):
        values = [level.value(i, values[level.next(i)]) for i in range(level.size)]
    for i, value in enumerate(values):
        problem = f"the levels and samples give {value} for row {i}, not {sa[i]}"
        levels[0].even.lines.require(value == sa[i], "L3", i // PLAIN, problem)


class InverseSamples:
    def __init__(self, layout: Layout, n: int) -> None:
        self.rate = layout.number("rate", 1, 2**18)
        self.rows = layout.packed(ceil_div(n, self.rate), width(max(n, 1) - 1))
        layout.finish()

    def check(self, isa: list[int], rule: str = "I2") -> None:
        for j, due in enumerate(isa[:: self.rate]):
            self.rows.require(self.rows[j] == due, rule, j, f"entry {j} should be row {due}")


class PsiSamples:
    def __init__(self, layout: Layout, n: int) -> None:
        self.rate = layout.number("rate", 1, 2**18)
        self.rows = layout.packed(ceil_div(n, self.rate), width(max(n, 1) - 1))
        layout.finish()

    def check(self, sa: list[int], isa: list[int]) -> None:
        for j, position in enumerate(sa[:: self.rate]):
            due = isa[(position + 1) % len(sa)]
            self.rows.require(self.rows[j] == due, "Y2", j, f"entry {j} should be row {due}")
