"""A valid file that locates and extracts at rows, positions and offsets past 2^32.

Its text is a long run of `a` and then `TAIL`, which has no `a`. So the rows are the terminators,
the suffixes that start in the run from the longest to the shortest, and the other rows of `TAIL`.
"""

from bisect import bisect_right
from dataclasses import dataclass

from .answers import BAD, ok, to_hex
from .layout import Draft, Field, Section, octets, width, words
from .model import Arrays, Text
from .runs import phi_samples, run_lengths
from .style import Buckets, Phi, Runs, Style

TAIL = Text("tail", ((b"x", b"bcb"), (b"y", b"cbbc")))
D = len(TAIL.documents)
PATTERNS = (b"ab", b"aaabc", b"b", b"bc", b"c", b"cbb", b"ba")
MARGIN = 8  # more than any pattern's length


@dataclass(frozen=True)
class LongRun:
    length: int
    rate: int  # of the marks and of INVS

    @property
    def n(self) -> int:
        return self.length + TAIL.n

    @property
    def starts(self) -> list[int]:
        return [0, *(self.length + start for start in TAIL.starts[1:])]

    def sa(self, row: int) -> int:
        if D <= row < D + self.length:
            return row - D
        return self.length + TAIL.sa[row if row < D else row - self.length]

    def isa(self, position: int) -> int:
        if position < self.length:
            return D + position
        row = TAIL.isa[position - self.length]
        return row if row < D else self.length + row

    def symbol(self, position: int) -> int:
        rest = b"a" if position < self.length else TAIL.suffixes[position - self.length][0]
        return b"abc".index(rest[0]) + 1 if rest else 0

    def make(self) -> bytes:
        n, starts = self.n, self.starts
        bits = max(16, width(n))
        whole, parts = Buckets(bits, bits), Buckets(22, 22)
        phi = Phi(stride=self.rate, marks=parts, starts=whole)
        # At a rate of 1 the samples of PHIS pass 2^32 too.
        style = Style("BWTR", shift=2, rate=1, runs=Runs(whole), phi=phi)
        c = [0, D, *(self.length + first for first in Arrays.of(TAIL).c[1:])]
        # Every row starts a run, and every position a piece, except inside the run of `a`.
        rows = [*range(D + 2), *range(D + self.length, n)]
        runs = [(row, self.symbol((self.sa(row) - 1) % n)) for row in rows]
        positions = [0, 1, *range(self.length, n)]
        pieces = [(p, (self.sa((self.isa(p) - 1) % n) - p) % n) for p in positions]
        marks = [(self.isa(p), p) for p in range(0, n, self.rate)]
        enders = [bisect_right(starts, (self.sa(row) - 1) % n) - 1 for row, s in runs if s == 0]
        hints = [bisect_right(starts, p) - 1 for p in range(0, n, 1 << (width(n) - width(D)))]
        alphabet = {"sigma": words(3), "folded": words(0), "bytes": octets(b"abc"), "C": words(*c)}
        documents = {
            "size": words(D),
            "starts": Field(starts, width(n)),
            "hints": Field(hints, width(D)),
            "enders": Field(enders, width(D)),
            "ranks": Field([enders.index(d) for d in range(D)], width(D)),
            "namestarts": Field(list(range(D + 1)), width(D)),
            "names": octets(b"".join(name for name, _ in TAIL.documents)),
        }
        inverse = {"rate": words(self.rate), "rows": Field([r for r, _ in marks], width(n - 1))}
        sections = [
            Section(b"ALPH", alphabet, flags=1),
            Section(b"DOCS", documents, flags=1),
            Section(b"BWTR", run_lengths(runs, c, style), flags=1),
            Section(b"PHIS", phi_samples(sorted(marks), pieces, n, style)),
            Section(b"INVS", inverse),
        ]
        return bytes(Draft(sections).encode())

    def answers(self) -> dict[str, str]:
        return self._on_documents() | self._on_rows()

    def _on_documents(self) -> dict[str, str]:
        # Each document, as the number of its first bytes that are left out, and the rest.
        ends = [(self.length - MARGIN, b"a" * MARGIN + TAIL.indexed[0]), (0, TAIL.indexed[1])]
        result = {"documents": ok(D), "count -": ok(self.n), "count 61": ok(self.length)}
        for pattern in PATTERNS:
            hits = [
                f"{d}:{skipped + i}"
                for d, (skipped, rest) in enumerate(ends)
                for i in range(len(rest))
                if rest.startswith(pattern, i)
            ]
            result[f"count {to_hex(pattern)}"] = ok(len(hits))
            result[f"locate {to_hex(pattern)}"] = ok(*hits)
        for d, (skipped, rest) in enumerate(ends):
            size = skipped + len(rest)
            result[f"length {d}"] = ok(size)
            result[f"extract {d} {skipped} {size}"] = ok(to_hex(rest))
            result[f"extract {d} {size - 3} {size - 1}"] = ok(to_hex(rest[-3:-1]))
            result[f"extract {d} 0 {size + 1}"] = BAD
        # Cut to 32 bits, this range would be a sound one.
        result[f"extract 1 {2**32} {2**32 + 1}"] = BAD
        for sample in self._last_samples():
            result[f"extract 0 {sample - 3} {sample}"] = ok(to_hex(b"aaa"))
        return result

    def _on_rows(self) -> dict[str, str]:
        n = self.n
        result = {f"{verb} {n}": BAD for verb in ("lookup", "inverse", "lf", "psi")}
        tail = range(self.length - 1, n)
        # Lookups walk down to a sample, and the inverse down from one: these walks are short.
        for p in (0, *(sample + step for sample in self._last_samples() for step in (0, 9)), *tail):
            row = self.isa(p)
            result[f"lookup {row}"] = ok(p)
            result[f"lf {row}"] = ok(self.isa((p - 1) % n))
            result[f"psi {row}"] = ok(self.isa((p + 1) % n))
        for p in (0, *(sample - step for sample in self._last_samples() for step in (0, 9)), *tail):
            result[f"inverse {p}"] = ok(self.isa(p))
        return result

    def _last_samples(self) -> range:
        return range(0, self.length, self.rate)[-2:]


# Its last two samples are at 2^32 and past it.
FULL_SIZE = LongRun(2**32 + 2**18 + 40, 2**18)
