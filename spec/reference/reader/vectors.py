"""Quad lines and the two bit vectors: P1 and H1 to H3."""

from collections.abc import Callable

from .fields import MAX48, Layout, little, low_bits

QUAD = 224
PLAIN = 448
CHUNK = 255
CHUNKS = 26
PLAIN_FORM = 0xDF


def select(rank: Callable[[int], int], j: int, length: int) -> int:
    """The greatest index below `length` whose rank is at most `j`."""
    first, end = 0, length
    while end - first > 1:
        middle = (first + end) // 2
        if rank(middle) <= j:
            first = middle
        else:
            end = middle
    return first


def unpack_bits(value: int, count: int) -> list[int]:
    return [value >> j & 1 for j in range(count)]


def ones_in(value: int) -> list[int]:
    """`select(1, j)` in the bits of a value, for every `j`."""
    return [i for i in range(value.bit_length()) if value >> i & 1]


class QuadLine:
    def __init__(self, line: int) -> None:
        self.low = low_bits(line, QUAD)
        self.high = low_bits(line >> QUAD, QUAD)
        self.counters = [low_bits(line >> (2 * QUAD + 16 * v), 16) for v in range(4)]

    def digit(self, j: int) -> int:
        return (self.low >> j & 1) + 2 * (self.high >> j & 1)

    def places(self, v: int, count: int) -> int:
        """A bit for each of the first `count` digits: 1 if it is `v`."""
        low = self.low if v & 1 else ~self.low
        high = self.high if v & 2 else ~self.high
        return low_bits(low & high, count)


class QuadLines:
    def __init__(self, layout: Layout, count: int) -> None:
        self.lines = layout.lines(count)
        self._decoded: dict[int, QuadLine] = {}

    def line(self, number: int) -> QuadLine:
        if number not in self._decoded:
            self._decoded[number] = QuadLine(self.lines[number])
        return self._decoded[number]

    def get(self, i: int) -> int:
        return self.line(i // QUAD).digit(i % QUAD)

    def rank(self, v: int, i: int) -> int:
        """`linerank(v, i)`."""
        line = self.line(i // QUAD)
        return line.counters[v] + line.places(v, i % QUAD).bit_count()

    def decode(self) -> list[int]:
        """All digits, the unused ones too."""
        return [line.digit(j) for line in map(QuadLine, self.lines) for j in range(QUAD)]


class PlainBits:
    def __init__(self, layout: Layout, length: int) -> None:
        self.lines = layout.lines(length // PLAIN + 1)

    def get(self, i: int) -> int:
        return self.lines[i // PLAIN] >> (i % PLAIN) & 1

    def rank(self, i: int) -> int:
        line = self.lines[i // PLAIN]
        return (line >> PLAIN) + low_bits(line, i % PLAIN).bit_count()

    def check(self) -> None:
        ones = 0
        for j, line in enumerate(self.lines):
            self.lines.require(line >> PLAIN == ones, "P1", j, f"the count should be {ones}")
            ones += low_bits(line, PLAIN).bit_count()


class DirectoryLine:
    def __init__(self, data: bytes) -> None:
        self.ones = data[0:26]
        self.ones_before = little(data[26:32])
        self.forms = data[32:58]
        self.offset = little(data[58:64])


def chunk_length(form: int) -> int:
    return 32 if form == PLAIN_FORM else form % 32


class HybridBits:
    def __init__(self, layout: Layout, length: int) -> None:
        self.length = length
        size = layout.number("size", 0, MAX48)
        self.directory = layout.lines(length // (CHUNK * CHUNKS) + 1)
        self.payload = layout.packed(size, 8)
        self._decoded: dict[int, tuple[int, int]] = {}

    def _bits(self, form: int, offset: int) -> int:
        """The 255 bits of a chunk whose form exists. Checks the rest of H2."""
        data = self.payload.raw(offset, chunk_length(form))
        bits = 0
        if form == PLAIN_FORM:
            bits = little(data)
        elif form // 64 == 2:
            mask = little(data[:4])
            fits = len(data) == 4 + mask.bit_count()
            self.payload.require(fits, "H2", offset, "the mask disagrees with the chunk's length")
            places = [place for place in range(32) if mask >> place & 1]
            for place, byte in zip(places, data[4:], strict=False):
                bits |= byte << (8 * place)
        else:
            rises = list(data) == sorted(set(data) - {255})
            self.payload.require(rises, "H2", offset, "the list does not rise, or holds 255")
            for place in data:
                # In the second kind of list, each entry flips all bits from its place on.
                bits ^= (1 if form // 64 == 0 else -1) << place
        return low_bits(~bits if form & 32 else bits, CHUNK)

    def _line(self, number: int) -> DirectoryLine:
        line = DirectoryLine(self.directory.raw(number, 1))
        exist = all(form < 0xC0 or form == PLAIN_FORM for form in line.forms)
        self.directory.require(exist, "H2", number, "no such form")
        return line

    def _chunk(self, number: int) -> tuple[int, int]:
        """The number of ones before a chunk, and its bits."""
        if number not in self._decoded:
            line, c = self._line(number // CHUNKS), number % CHUNKS
            offset = line.offset + sum(map(chunk_length, line.forms[:c]))
            before = line.ones_before + sum(line.ones[:c])
            self._decoded[number] = before, self._bits(line.forms[c], offset)
        return self._decoded[number]

    def get(self, i: int) -> int:
        return self._chunk(i // CHUNK)[1] >> (i % CHUNK) & 1

    def rank(self, v: int, i: int) -> int:
        before, bits = self._chunk(i // CHUNK)
        ones = before + low_bits(bits, i % CHUNK).bit_count()
        return ones if v else i - ones

    def decode(self) -> list[int]:
        bits: list[int] = []
        for number in range(self.length // CHUNK + 1):
            bits += unpack_bits(self._chunk(number)[1], CHUNK)
        return bits[: self.length]

    def check(self) -> None:
        directory = self.directory
        lines = [self._line(j) for j in range(directory.length)]
        size = 0
        for j, line in enumerate(lines):
            directory.require(line.offset == size, "H1", j, f"the offset should be {size}")
            size += sum(map(chunk_length, line.forms))
        self.payload.require(size == self.payload.length, "H1", 0, f"size should be {size}")
        total = 0
        for j, line in enumerate(lines):
            directory.require(line.ones_before == total, "H3", j, f"{total} ones come before")
            for c in range(CHUNKS):
                ones = self._chunk(CHUNKS * j + c)[1].bit_count()
                directory.require(line.ones[c] == ones, "H3", j, f"chunk {c} has {ones} ones")
                total += ones
