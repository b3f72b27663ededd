"""CASE, LINE, LINS and META: F1, F2, R1 to R4, M1 and M2."""

from bisect import bisect_right

from .alphabet import Alphabet
from .container import ceil_div
from .eliasfano import EliasFano
from .fields import MAX48, Layout, Packed, width

LINE_FEED = 0x0A


class Case:
    def __init__(self, layout: Layout, alphabet: Alphabet) -> None:
        self.n = alphabet.n
        layout.require(alphabet.folded, "the alphabet is not folded")
        self.bounds = EliasFano(layout, 2 * layout.number("stretches", 0, self.n // 2))
        layout.finish()

    def apply(self, text: bytes, start: int) -> bytes:
        """Restore the case of some text that begins at position `start`."""
        restored = bytearray(text)
        for i, lower in enumerate(text.lower()):
            # A position lies in a stretch if an odd number of bounds are at or before it.
            if bisect_right(self.bounds, start + i) % 2 == 1:
                restored[i] = lower
        return bytes(restored)

    def check(self) -> None:
        self.bounds.check()
        before = -1
        for i in range(self.bounds.length):
            bound = self.bounds[i]
            self.bounds.require(before < bound < self.n, "F2", i, f"bound {i} cannot be {bound}")
            before = bound


class LineStarts:
    def __init__(self, layout: Layout, alphabet: Alphabet, has_invs: bool) -> None:
        layout.require(has_invs, "the file has no INVS")
        self.symbol = alphabet.symbol_of.get(LINE_FEED)
        self.values = EliasFano(layout, 0 if self.symbol is None else alphabet.count(self.symbol))
        layout.finish()

    def before(self, position: int) -> int:
        return bisect_right(self.values, position)

    def check(self, text: list[int]) -> None:
        self.values.check()
        starts = (position + 1 for position, s in enumerate(text) if s == self.symbol)
        for j, due in enumerate(starts):
            self.values.require(self.values[j] == due, "R2", j, f"value {j} should be {due}")


class LineSamples:
    def __init__(self, layout: Layout, alphabet: Alphabet, rate: int | None) -> None:
        """`rate` is that of INVS, if the file has it."""
        layout.require(rate is not None, "the file has no INVS")
        assert rate is not None
        self.rate = rate
        self.symbol = alphabet.symbol_of.get(LINE_FEED)
        feeds = 0 if self.symbol is None else alphabet.count(self.symbol)
        m = ceil_div(alphabet.n, rate)
        self.counts = layout.packed(m, width(feeds))
        self.starts = layout.packed(m, width(alphabet.n))
        self.firsts = layout.packed(alphabet.documents, width(feeds))
        layout.finish()

    def last_known(self, d: int, start: int, offset: int) -> tuple[int, int]:
        """The last offset up to this one whose line is known, in a document from `start` on."""
        j = (start + offset) // self.rate
        if j * self.rate <= start:
            return 0, 0
        line = self.counts[j] - self.firsts[d]
        self.counts.require(line >= 0, "R4", j, f"fewer line feeds than before document {d}")
        return j * self.rate - start, line

    def check(self, text: list[int], document_starts: list[int]) -> None:
        values = [position + 1 for position, s in enumerate(text) if s == self.symbol]
        counts = [bisect_right(values, p) for p in range(0, len(text), self.rate)]
        starts = [values[count - 1] if count else 0 for count in counts]
        firsts = [bisect_right(values, p) for p in document_starts[:-1]]
        for stored, right in ((self.counts, counts), (self.starts, starts), (self.firsts, firsts)):
            for j, due in enumerate(right):
                stored.require(stored[j] == due, "R4", j, f"value {j} should be {due}")


class Metadata:
    def __init__(self, layout: Layout) -> None:
        def string() -> Packed:
            return layout.packed(layout.number("a length", 0, MAX48), 8)

        self._pairs = [(string(), string()) for _ in range(layout.number("pairs", 0, MAX48))]
        layout.finish()

    def pairs(self) -> list[tuple[bytes, bytes]]:
        return [(bytes(key), bytes(value)) for key, value in self._pairs]

    def check(self) -> None:
        before = None
        for stored, _ in self._pairs:
            key = bytes(stored)
            utf8 = key.decode(errors="ignore").encode() == key
            stored.require(utf8, "M2", 0, "the key is not UTF-8")
            stored.require(before is None or before < key, "M2", 0, "the keys do not rise")
            before = key
