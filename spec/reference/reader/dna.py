"""BWTD: N1 to N5."""

from copy import copy

from .alphabet import Alphabet
from .container import ceil_div
from .errors import astray
from .fields import Layout, low_bits
from .trees import QUAD_TREES, Trees
from .vectors import QUAD, QuadLine, QuadLines

GROUP = 256
FLAG = 0xE000


class Dna:
    def __init__(self, layout: Layout, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self.lines = alphabet.n // QUAD + 1
        groups = ceil_div(self.lines, GROUP)
        self.main = [layout.number("a main symbol", 0, alphabet.sigma) for _ in range(4)]
        used = [s for s in self.main if s != 0]
        layout.require(len(set(used)) == len(used), "a main symbol comes twice")
        self.first = [alphabet.c[s] if s != 0 else 0 for s in self.main]
        self.flagged = layout.number("flagged", 0, self.lines)
        self.digits = QuadLines(layout, self.lines)
        self.records = layout.lines(ceil_div(self.flagged, 2), size=32)
        self.bases = layout.words(4 * groups)
        self.firsts = layout.words(groups)
        e = alphabet.n - sum(map(alphabet.count, used))
        self.exceptions = Trees(layout, QUAD_TREES, e, alphabet.c)

    def _record_number(self, number: int) -> int | None:
        """The record of a line, if it is flagged."""
        counter = self.digits.line(number).counters[0]
        if counter < FLAG:
            return None
        record = self.firsts[number // GROUP] + counter - FLAG
        self.digits.lines.require(record < self.flagged, "N2", number, f"no record {record}")
        return record

    def _line(self, number: int) -> tuple[QuadLine, int]:
        """A line with its true counter 0, and a bit for each digit: 1 if it is an exception."""
        line = self.digits.line(number)
        record_number = self._record_number(number)
        if record_number is None:
            return line, 0
        record = self.records[record_number]
        line = copy(line)
        line.counters = [low_bits(record >> QUAD, 16), *line.counters[1:]]
        return line, low_bits(record, QUAD)

    def _main_row(self, v: int, i: int) -> int:
        line, exceptions = self._line(i // QUAD)
        within = (line.places(v, i % QUAD) & ~exceptions).bit_count()
        return self.bases[4 * (i // (QUAD * GROUP)) + v] + line.counters[v] + within

    def _exceptions_before(self, i: int) -> int:
        x = i - sum(self._main_row(v, i) - self.first[v] for v in range(4))
        if not 0 <= x <= self.exceptions.length:
            raise astray("BWTD", self.digits.lines.place(i // QUAD), f"{x} exceptions before {i}")
        return x

    def access(self, i: int) -> tuple[int, int]:
        """Symbol `i`, and `row` of it at `i`."""
        line, exceptions = self._line(i // QUAD)
        if exceptions >> (i % QUAD) & 1:
            return self.exceptions.access(self._exceptions_before(i))
        v = line.digit(i % QUAD)
        return self.main[v], self._main_row(v, i)

    def row(self, s: int, i: int) -> int:
        """`C[s] + rank(s, i)`."""
        if s != 0 and s in self.main:
            return self._main_row(self.main.index(s), i)
        return self.exceptions.row(s, self._exceptions_before(i))

    def _check_records(self) -> None:
        used = 0
        for number in range(self.lines):
            if number % GROUP == 0:
                g = number // GROUP
                self.firsts.require(self.firsts[g] == used, "N2", g, f"{used} records come before")
            record = self._record_number(number)
            if record is not None:
                problem = f"the line should have record {used}"
                self.digits.lines.require(record == used, "N2", number, problem)
                used += 1
        self.records.require(used == self.flagged, "N2", used, "no line has this record")

    def _check_lines(self) -> list[int | None]:
        """Each row's main symbol, or None for an exception."""
        rows: list[int | None] = []
        totals, in_group = [0] * 4, [0] * 4
        stored = self.digits.lines
        for number in range(self.lines):
            if number % GROUP == 0:
                in_group = [0] * 4
                for v in range(4):
                    at, due = 4 * (number // GROUP) + v, self.first[v] + totals[v]
                    self.bases.require(self.bases[at] == due, "N4", at, f"it should be {due}")
            line, exceptions = self._line(number)
            problem = f"the counters should be {in_group}"
            stored.require(line.counters == in_group, "N3", number, problem)
            for j in range(min(QUAD, self.alphabet.n - QUAD * number)):
                v = line.digit(j)
                if exceptions >> j & 1:
                    stored.require(v == 0, "N2", number, f"exception {j} has digit {v}")
                    rows.append(None)
                else:
                    rows.append(self.main[v])
                    totals[v] += 1
                    in_group[v] += 1
        for v, s in enumerate(self.main):
            due = self.alphabet.count(s) if s != 0 else 0
            problem = f"digit {v} occurs {totals[v]} times, not {due}"
            stored.require(totals[v] == due, "N5", 0, problem)
        return rows

    def check(self) -> list[int]:
        """Check every rule, and return the BWT."""
        self._check_records()
        rows = self._check_lines()
        # N5 has shown that there are as many exceptions as the trees have symbols.
        others = iter(self.exceptions.check(elsewhere=frozenset(self.main) - {0}))
        return [next(others) if s is None else s for s in rows]
