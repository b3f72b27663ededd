"""CASE, LINE and META: F1, F2, R1, R2, M1 and M2."""

from bisect import bisect_right

from .alphabet import Alphabet
from .eliasfano import EliasFano
from .fields import MAX48, Layout, Packed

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
