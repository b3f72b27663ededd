"""KMER and GRAM, the tables that a search may start from: K1, K2, G1 and G2."""

from collections.abc import Callable
from itertools import product

from .alphabet import Alphabet
from .fields import Layout, little, low_bits, width

# The first row and the end of the rows that start with a string.
Rows = tuple[int, int]

# Finds the rows of a string without a table. If there are none, both are where they would be.
Search = Callable[[bytes], Rows]


class Kmers:
    def __init__(self, layout: Layout, alphabet: Alphabet) -> None:
        self.n = alphabet.n
        # The bound keeps 4^k small enough to compute, and n is at most 4^20.
        self.k = layout.number("k", 1, 20)
        self.count = 1 << (2 * self.k)
        layout.require(self.count <= self.n, "4^k is above n")
        symbols = [layout.number("a symbol", 1, alphabet.sigma) for _ in range(4)]
        layout.require(symbols == sorted(set(symbols)), "symbols does not rise")
        self.letters = bytes(alphabet.bytes[s - 1] for s in symbols)
        self.entries = layout.packed(self.count + 1, width(self.n) + 4)
        layout.finish()

    def _start(self, x: int) -> int:
        return self.entries[x] // 16

    def _gap(self, x: int) -> int:
        return self.entries[x] % 16

    def find(self, string: bytes) -> Rows | None:
        """The rows of a string of at most `k` bytes, if the table tells them."""
        x = 0
        for byte in string:
            if byte not in self.letters:
                return None
            x = 4 * x + self.letters.index(byte)
        if len(string) == self.k:
            gap = self._gap(x)
            return (self._start(x), self._start(x + 1) - gap) if gap < 15 else None
        free_bits = 2 * (self.k - len(string))
        x, y = x << free_bits, ((x + 1) << free_bits) - 1
        if x != 0 and self._gap(x - 1) == 0 and self._gap(y) == 0:
            return self._start(x), self._start(y + 1)
        return None

    def check(self, search: Search) -> None:
        rows = [search(bytes(kmer)) for kmer in product(self.letters, repeat=self.k)]
        for x, (start, end) in enumerate(rows):
            following = rows[x + 1][0] if x + 1 < self.count else self.n
            due = 16 * start + min(following - end, 15)
            self.entries.require(self.entries[x] == due, "K2", x, f"entry {x} should be {due}")
        closed = self.entries[self.count] == 16 * self.n
        self.entries.require(closed, "K2", self.count, "the last entry is not 16·n")


class Grams:
    def __init__(self, layout: Layout, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self.k = layout.entry.number
        layout.require(1 <= self.k <= 8, f"k is {self.k}")
        self.slots = layout.number("slots", 1, 2**32 - 1)
        layout.align()
        self.table = layout.packed(self.slots, 128)
        layout.finish()

    def _slot_of(self, key: int) -> int:
        return (key * 0x9E3779B97F4A7C15 % 2**64 // 2**32) * self.slots // 2**32

    def _slot(self, slot: int) -> tuple[int, Rows | None]:
        """A slot's key and, unless it is empty, its rows."""
        words = self.table[slot]
        count, start = divmod(words >> 64, 1 << width(self.alphabet.n))
        return low_bits(words, 64), (start, start + count) if count else None

    def find(self, string: bytes) -> Rows | None:
        """The rows of a string, if the table tells them."""
        if len(string) != self.k:
            return None
        key, rows = self._slot(self._slot_of(little(string)))
        return rows if key == little(string) else None

    def check(self, search: Search) -> None:
        for slot in range(self.slots):
            key, rows = self._slot(slot)
            if rows is None:
                continue
            string = key.to_bytes(8, "little")[: self.k]
            self.table.require(self._slot_of(key) == slot, "G2", slot, "a key in the wrong slot")
            self.table.require(key == little(string), "G2", slot, "the key is too long")
            folded = self.alphabet.fold(string) == string
            self.table.require(folded, "G2", slot, "the key has a lower-case letter")
            self.table.require(rows == search(string), "G2", slot, f"wrong rows for {string!r}")
