"""ALPH: A1 to A4."""

from .fields import Layout


class Alphabet:
    """Checked in full when it is read, since the layouts of other sections depend on it."""

    def __init__(self, layout: Layout) -> None:
        self.sigma = layout.number("σ", 0, 256)
        self.folded = layout.number("folded", 0, 1) == 1
        stored_bytes = layout.packed(self.sigma, 8)
        stored_c = layout.words(self.sigma + 2)
        layout.finish()
        self.bytes = bytes(stored_bytes)
        self.c = list(stored_c)
        self.n = self.c[-1]
        self.documents = self.c[1]
        self.symbol_of = {byte: s for s, byte in enumerate(self.bytes, start=1)}

        for i in range(1, self.sigma):
            stored_bytes.require(self.bytes[i - 1] < self.bytes[i], "A2", i, "bytes does not rise")
        stored_bytes.require(self.fold(self.bytes) == self.bytes, "A3", 0, "a lower-case letter")
        if self.c != [0, 0]:
            stored_c.require(self.c[0] == 0, "A4", 0, "C does not start at 0")
            for s in range(1, len(self.c)):
                stored_c.require(self.c[s - 1] < self.c[s], "A4", s, "C does not rise")
            stored_c.require(self.n <= 2**40, "A4", self.sigma + 1, "too many rows")

    def fold(self, pattern: bytes) -> bytes:
        return pattern.upper() if self.folded else pattern

    def count(self, s: int) -> int:
        return self.c[s + 1] - self.c[s]
