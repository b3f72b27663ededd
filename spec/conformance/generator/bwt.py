"""Writes block trees and the DNA encoding."""

from collections import Counter, deque

from .blocks import filled, hybrid, quad_line
from .dice import Dice
from .layout import Field, Fields, lines, pack, words
from .shapes import Codes, make_codes
from .style import Style

# Added to a symbol, this gives it a second leaf.
TWIN = 512


class TreeWriter:
    """`style.tree_fault` breaks one rule and keeps the rest of the trees consistent with that."""

    def __init__(self, sequence: list[int], c: list[int], arity: int, style: Style) -> None:
        self.sequence, self.arity, self.style = sequence, arity, style
        self.dice = Dice("shapes")
        self.block_size = (224 if arity == 4 else 256) << style.shift
        self.next_row = c[:-1]
        self.roots: list[int] = []
        self.codes: list[Codes] = []
        self.nodes: list[tuple[int, list[int]]] = []  # each one's start and digits
        self.edges: list[tuple[int, int, int] | None] = []  # the node's start, goal and top bits
        self.length = self.span(len(sequence))
        for start in range(0, len(sequence) + 1, self.block_size):
            self.add_block(start, sequence[start : start + self.block_size])
        if style.tree_fault == "spare-digits":
            self.length += self.span(1)

    def span(self, m: int) -> int:
        return 224 * (m // 224 + 1) if self.arity == 4 else m

    def choose_codes(self, block: list[int]) -> Codes:
        most = 7 if self.arity == 4 else 15
        codes = make_codes(block, self.arity, most, self.style.shape, self.dice)
        if self.style.tree_fault == "too-deep" and codes:
            # Zeros leave the symbol's entry as it was.
            codes[block[0]] = (*codes[block[0]], *[0] * most)[: most + 1]
        return codes

    def add_block(self, start: int, block: list[int]) -> None:
        fault = self.style.tree_fault
        if fault == "second-leaf" and block:
            block[block.index(Counter(block).most_common(1)[0][0])] += TWIN
        codes = self.choose_codes(block)
        self.codes.append(codes)
        self.roots.append(len(self.nodes))
        queue = deque([(start, block, 0)])
        while queue:
            start, symbols, depth = queue.popleft()
            digits = [codes[s][depth] for s in symbols]
            self.nodes.append((start, digits))
            edges: list[tuple[int, int, int] | None] = [None] * self.arity
            for v in sorted(set(digits), reverse=fault == "children-reversed"):
                part = [s for s in symbols if codes[s][depth] == v]
                if len(codes[part[0]]) == depth + 1:
                    s = part[0] % TWIN
                    edges[v] = (start, self.next_row[s], 0x8000 + s)
                    self.next_row[s] += len(part)
                else:
                    if fault == "gap-before-node":
                        self.length += self.span(1)
                    queue.append((self.length, part, depth + 1))
                    edges[v] = (start, self.length, len(queue))
                    self.length += self.span(len(part))
            self.edges += edges

    def entries(self) -> list[int]:
        blocks = len(self.codes)
        entries = []
        for s in range(len(self.next_row)):
            for b, codes in enumerate(self.codes):
                if s in codes:
                    entries.append(pack(codes[s], self.arity // 2))
                else:
                    later = next((j for j in range(b, blocks) if s in self.codes[j]), blocks)
                    entries.append(0x8000 + min(later - b, 0x7FFF))
        return entries

    def quad_lines(self) -> Fields:
        result = [0] * (self.length // 224)
        # In the order of their starts, so a root overwrites the line after the block before.
        for start, digits in sorted(self.nodes):
            counters = [0] * 4
            for at in range(0, len(digits) + 1, 224):
                part = digits[at : at + 224]
                result[(start + at) // 224] = quad_line(part, counters, self.style)
                counters = [counters[v] + part.count(v) for v in range(4)]
        return {"digits": lines(result)}

    def fields(self) -> Fields:
        # drank at each node's start, which is 0 in quad trees.
        ranks = {start: [0] * self.arity for start, _ in self.nodes}
        if self.arity == 4:
            digits = self.quad_lines()
        else:
            bits: list[int] = []
            ones = 0
            for start, part in sorted(self.nodes):
                ranks[start] = [start - ones, ones]
                bits += [0] * (start - len(bits)) + part
                ones += sum(part)
            digits = hybrid(bits + [0] * (self.length - len(bits)), self.style)
        edges = [0] * len(self.edges)
        for at, edge in enumerate(self.edges):
            if edge:
                start, goal, top = edge
                edges[at] = (goal - ranks[start][at % self.arity]) % 2**48 | top << 48
        return {
            "shift": words(self.style.shift),
            "nodes": words(len(self.nodes)),
            "length": words(self.length),
            "roots": words(*self.roots),
            "codes": Field(self.entries(), 16),
            "edges": Field(edges, 64, aligned=True),
            **digits,
        }


def dna(bwt: list[int], c: list[int], style: Style) -> Fields:
    frequent = [s for s, _ in Counter(bwt).most_common() if s != 0][:4]
    main = list(style.main or (*sorted(frequent), 0, 0, 0, 0)[:4])
    digit_of = {s: v for v, s in enumerate(main) if s != 0}
    next_row = [c[s] if s != 0 else 0 for s in main]
    digit_lines: list[int] = []
    records: list[int] = []
    bases: list[int] = []
    firsts: list[int] = []
    for number, start in enumerate(range(0, len(bwt) + 1, 224)):
        if number % 256 == 0:
            bases += next_row
            firsts.append(len(records))
        part = bwt[start : start + 224]
        counters = [row - base for row, base in zip(next_row, bases[-4:], strict=True)]
        exceptions = [int(s not in digit_of) for s in part]
        if any(exceptions) or style.flag_every_line:
            unused = 0xA5A5 if style.noise else 0
            bits = pack(filled(exceptions, 224, 2, style), 1)
            records.append(bits | counters[0] << 224 | unused << 240)
            counters[0] = 0xE000 + len(records) - 1 - firsts[-1]
        digit_lines.append(quad_line([digit_of.get(s, 0) for s in part], counters, style))
        for s, v in digit_of.items():
            next_row[v] += part.count(s)
    others = [s for s in bwt if s not in digit_of]
    if style.tree_fault == "main-among-exceptions":
        others[-1] = main[0]
    spare_record = [2**256 - 1 if style.noise else 0] * (len(records) % 2)
    return {
        "main": words(*main),
        "flagged": words(len(records)),
        "lines": lines(digit_lines),
        "records": Field(records + spare_record, 256, aligned=True),
        "bases": words(*bases),
        "firsts": words(*firsts),
        **TreeWriter(others, c, 4, style).fields(),
    }
