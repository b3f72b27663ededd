"""BWTR: J1 to J4."""

from itertools import pairwise

from .alphabet import Alphabet
from .bucketed import Bucketed
from .container import ceil_div
from .fields import Layout, low_bits, width


class Runs:
    def __init__(self, layout: Layout, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        n = alphabet.n
        self.count = layout.number("count", min(n, 1), n)
        self.shift = layout.number("shift", 0, 12)
        w = layout.number("w", 1, 40)
        self.blocks = ceil_div(self.count, 1 << self.shift)
        self.symbols = alphabet.sigma + 1
        self.starts = Bucketed(layout, self.count, n)
        self.heads = layout.packed(self.count, 16 if alphabet.sigma == 256 else 8)
        self.offsets = layout.packed(self.count, w)
        self.bases = layout.packed((self.blocks + 1) * self.symbols, width(n))
        self._decoded: dict[int, list[int]] = {}

    def _block(self, b: int) -> range:
        """The runs of a block."""
        return range(b << self.shift, min((b + 1) << self.shift, self.count))

    def _heads(self, b: int) -> list[int]:
        if b not in self._decoded:
            self._decoded[b] = [self.heads[k] for k in self._block(b)]
        return self._decoded[b]

    def _run(self, i: int) -> int:
        k = self.starts.through(i) - 1
        self.starts.lows.require(k >= 0, "J2", 0, f"row {i} lies before the first run")
        return k

    def _head(self, k: int) -> int:
        s = self.heads[k]
        self.heads.require(s < self.symbols, "J3", k, f"there is no symbol {s}")
        return s

    def _row(self, s: int, i: int, k: int) -> int:
        """`row(s, i)` for a row of run `k`."""
        b, place = divmod(k, 1 << self.shift)
        rest = self._heads(b)[place:]
        if s not in rest:
            return self.bases[(b + 1) * self.symbols + s]
        j = k + rest.index(s)
        within = low_bits(i - self.starts.kept(k), self.starts.bits) if j == k else 0
        return self.bases[b * self.symbols + s] + self.offsets[j] + within

    def access(self, i: int) -> tuple[int, int]:
        """Symbol `i`, and `row` of it at `i`."""
        k = self._run(i)
        s = self._head(k)
        return s, self._row(s, i, k)

    def row(self, s: int, i: int) -> int:
        """`C[s] + rank(s, i)`."""
        return self.alphabet.c[s + 1] if i == self.alphabet.n else self._row(s, i, self._run(i))

    def _check_runs(self) -> list[tuple[int, int]]:
        """Each run's head and its number of rows."""
        starts, lows = self.starts.check(), self.starts.lows
        lows.require(starts[:1] in ([], [0]), "J2", 0, "the first run does not start in row 0")
        runs = []
        for k, (start, end) in enumerate(pairwise([*starts, self.alphabet.n])):
            s, size = self._head(k), end - start
            lows.require(size <= 1 << self.starts.bits, "J2", k, f"a run of {size} rows")
            self.heads.require(s != 0 or size == 1, "J3", k, f"a run of {size} terminators")
            runs.append((s, size))
        return runs

    def check(self) -> list[int]:
        """Check every rule, and return the BWT."""
        runs = self._check_runs()
        rows = self.alphabet.c[:-1]
        for b in range(self.blocks + 1):
            bases = list(rows)
            for at, due in enumerate(bases, start=b * self.symbols):
                self.bases.require(self.bases[at] == due, "J4", at, f"the base should be {due}")
            for k in self._block(b):
                s, size = runs[k]
                due = rows[s] - bases[s]
                self.offsets.require(self.offsets[k] == due, "J4", k, f"the offset should be {due}")
                rows[s] += size
        self.heads.require(rows == self.alphabet.c[1:], "J4", 0, "the counts are not those of C")
        return [s for s, size in runs for _ in range(size)]
