"""TEXT: Z1 to Z3."""

from .alphabet import Alphabet
from .container import ceil_div
from .fields import Layout, Packed, low_bits

MOST_ENTRIES = 2**16
MOST_STRING_BYTES = 2**24
LONGEST_STRING = 32


def extent(firsts: Packed, i: int, stride: int, count: int) -> range:
    """From value `i` of `firsts` to the next of its kind. There are `count` things in all."""
    first, end = firsts[i], firsts[i + stride]
    firsts.require(first <= end <= count, "Z2", i + stride, f"{end} cannot follow {first}")
    return range(first, end)


def check_ends(firsts: Packed, counts: list[int]) -> None:
    for i, count in enumerate(counts):
        last = firsts.length - len(counts) + i
        firsts.require(firsts[i] == 0, "Z2", i, "firsts does not begin with 0")
        firsts.require(firsts[last] == count, "Z2", last, f"firsts does not end with {count}")


class Tokens:
    def __init__(self, layout: Layout, n: int) -> None:
        shift = layout.number("shift", 4, 16)
        self.block_size = 1 << shift
        self.blocks = ceil_div(n, self.block_size)
        self.segment_blocks = layout.number("segment_blocks", 1, 1 << (31 - shift))
        self.segments = ceil_div(self.blocks, self.segment_blocks)
        self.counts = [
            layout.number("token_count", 0, n),
            layout.number("entry_count", 0, MOST_ENTRIES * self.segments),
            layout.number("string_bytes", 0, MOST_STRING_BYTES * self.segments),
        ]
        self.firsts = layout.words(3 * (self.segments + 1))
        self.starts = layout.packed(self.blocks, 32)
        self.entries = layout.packed(self.counts[1], 32)
        self.strings = layout.packed(self.counts[2], 8)
        self.tokens = layout.packed(self.counts[0], 16)

    def _segment(self, g: int) -> list[range]:
        """The tokens, entries and string bytes of a segment."""
        return [extent(self.firsts, 3 * g + i, 3, count) for i, count in enumerate(self.counts)]

    def _string(self, e: int, strings: range) -> bytes:
        offset, length = divmod(self.entries[e], 256)
        self.entries.require(1 <= length <= LONGEST_STRING, "Z2", e, f"a length of {length}")
        inside = offset + length <= len(strings)
        self.entries.require(inside, "Z2", e, "the string ends after its segment's")
        return self.strings.raw(strings.start + offset, length)

    def decode(self, b: int, size: int) -> bytes:
        """Block `b`, of `size` positions. Checks Z2 for what it uses."""
        g, place = divmod(b, self.segment_blocks)
        tokens, entries, strings = self._segment(g)
        is_last = place == self.segment_blocks - 1 or b == self.blocks - 1
        start, end = self.starts[b], len(tokens) if is_last else self.starts[b + 1]
        self.starts.require(place > 0 or start == 0, "Z2", b, f"a segment starts at {start}")
        problem = f"block {b} cannot have the tokens {start}..{end}"
        self.starts.require(start <= end <= len(tokens), "Z2", b, problem)
        block = bytearray()
        for t in tokens[start:end]:
            token = self.tokens[t]
            self.tokens.require(token < len(entries), "Z2", t, f"there is no entry {token}")
            block += self._string(entries.start + token, strings)
        problem = f"block {b} has {len(block)} bytes, not {size}"
        self.starts.require(len(block) == size, "Z2", b, problem)
        return bytes(block)

    def check(self) -> None:
        """The part of Z2 that decoding every block leaves out."""
        check_ends(self.firsts, self.counts)
        for g in range(self.segments):
            _, entries, strings = self._segment(g)
            self.firsts.require(len(entries) <= MOST_ENTRIES, "Z2", 3 * g + 4, "too many entries")
            fits = len(strings) <= MOST_STRING_BYTES
            self.firsts.require(fits, "Z2", 3 * g + 5, "too many string bytes")
            for e in entries:
                self._string(e, strings)


class Bases:
    def __init__(self, layout: Layout, n: int) -> None:
        self.block_size = 4096
        self.blocks = ceil_div(n, self.block_size)
        self.letters = layout.packed(4, 8)
        run_count = layout.number("run_count", 0, n)
        self.firsts = layout.words(self.blocks + 1)
        self.runs = layout.packed(run_count, 32)
        self.digits = layout.packed(n, 2)

    def decode(self, b: int, size: int) -> bytes:
        """Block `b`, of `size` positions. Checks Z2 for what it uses."""
        letters = bytes(self.letters)
        block = bytearray(letters[self.digits[self.block_size * b + j]] for j in range(size))
        end = 0
        for r in extent(self.firsts, b, 1, self.runs.length):
            run = self.runs[r]
            start, length = low_bits(run, 12), low_bits(run >> 12, 12) + 1
            self.runs.require(start >= end, "Z2", r, "the run starts before the last has ended")
            end = start + length
            self.runs.require(end <= size, "Z2", r, "the run ends after its block")
            block[start:end] = bytes([run >> 24]) * length
        return bytes(block)

    def check(self) -> None:
        """The part of Z2 that decoding every block leaves out."""
        check_ends(self.firsts, [self.runs.length])


class StoredText:
    def __init__(self, layout: Layout, alphabet: Alphabet, has_invs: bool) -> None:
        layout.require(has_invs, "the file has no INVS")
        self.alphabet = alphabet
        form = Tokens if layout.number("form", 0, 1) == 0 else Bases
        self.form: Tokens | Bases = form(layout, alphabet.n)
        layout.finish()
        self._decoded: dict[int, bytes] = {}

    def _block(self, b: int) -> bytes:
        if b not in self._decoded:
            size = self.form.block_size
            self._decoded[b] = self.form.decode(b, min(size, self.alphabet.n - size * b))
        return self._decoded[b]

    def read(self, start: int, end: int) -> bytes:
        """The bytes at positions `start..end`."""
        size = self.form.block_size
        blocks = b"".join(map(self._block, range(start // size, ceil_div(end, size))))
        return blocks[start % size :][: end - start]

    def check_structure(self) -> None:
        """Z2."""
        self.form.check()
        for b in range(self.form.blocks):
            self._block(b)

    def check(self, text: list[int]) -> None:
        """Z3, against the symbols of `T`."""
        for p, (s, byte) in enumerate(zip(text, self.read(0, len(text)), strict=True)):
            right = s == 0 or byte == self.alphabet.bytes[s - 1]
            self.form.firsts.require(right, "Z3", 0, f"position {p} cannot hold {byte:#04x}")
