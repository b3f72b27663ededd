"""Elias-Fano sequences: E1."""

from .container import ceil_div
from .errors import astray
from .fields import MAX48, Layout, low_bits

BLOCK = 128


class EliasFano:
    def __init__(self, layout: Layout, length: int) -> None:
        self.length = length
        size = layout.number("size", 0, MAX48)
        self.directory = layout.packed(ceil_div(length, BLOCK), 128)
        self.payload = layout.words(size)
        self._decoded: dict[int, list[int]] = {}

    def _start(self, number: int) -> int:
        return low_bits(self.directory[number] >> 64, 48)

    def _block(self, number: int) -> tuple[list[int], int]:
        """The values of a block, and the word of the payload where it ends."""

        def demand(holds: bool, problem: str) -> None:
            self.directory.require(holds, "E1", number, problem)

        entry = self.directory[number]
        base, start, split = low_bits(entry, 64), self._start(number), entry >> 112
        demand(base <= MAX48, f"base is {base}")
        demand(split <= 48, f"l is {split}")
        m = min(BLOCK, self.length - BLOCK * number)
        middle = end = start + ceil_div(m * split, 64)
        highs = 0
        while highs.bit_count() < m:
            demand(end - middle < 6, "the highs take more than 6 words")
            demand(end < self.payload.length, "the block runs past the payload")
            highs |= self.payload[end] << (64 * (end - middle))
            end += 1
        demand(highs.bit_count() == m, f"the highs hold more than {m} ones")
        lows = self.payload.join(start, middle - start)
        ones = [place for place in range(highs.bit_length()) if highs >> place & 1]
        values = [
            base + ((ones[j] - j) << split) + low_bits(lows >> (j * split), split) for j in range(m)
        ]
        return values, end

    def __getitem__(self, i: int) -> int:
        if not 0 <= i < self.length:
            problem = f"no value {i} in a sequence of {self.length}"
            raise astray(self.directory.section, self.directory.offset, problem)
        number = i // BLOCK
        if number not in self._decoded:
            self._decoded[number] = self._block(number)[0]
        return self._decoded[number][i % BLOCK]

    def __len__(self) -> int:
        return self.length

    def require(self, holds: bool, rule: str, i: int, problem: str) -> None:
        """Check a rule about value `i`."""
        self.directory.require(holds, rule, i // BLOCK, problem)

    def check(self) -> None:
        end = 0
        for number in range(self.directory.length):
            joined = self._start(number) == end
            self.directory.require(joined, "E1", number, f"the block should start at word {end}")
            end = self._block(number)[1]
        self.payload.require(end == self.payload.length, "E1", end, f"size should be {end}")
