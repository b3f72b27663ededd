"""The fields of a section, and its layout rule. Every field is read as a packed array."""

from collections.abc import Iterator

from .container import LINE, Container, Entry, ceil_div, round_up
from .errors import astray, require

WORD = 8
MAX48 = 2**48 - 1


def width(x: int) -> int:
    return max(x.bit_length(), 1)


def little(data: bytes) -> int:
    return int.from_bytes(data, "little")


def is_utf8(data: bytes) -> bool:
    return data.decode(errors="replace").encode() == data


def low_bits(value: int, count: int) -> int:
    return value & ((1 << count) - 1)


class Packed:
    """`packed(length, bits)` at an offset of the file."""

    def __init__(self, file: Container, section: str, offset: int, length: int, bits: int) -> None:
        self._file = file
        self.section = section
        self.offset = offset
        self.length = length
        self.bits = bits

    def place(self, i: int) -> int:
        """The offset in the file of value `i`."""
        return self.offset + i * self.bits // 8

    def join(self, i: int, count: int) -> int:
        """`count` values from `i` on, as one integer with the first in its lowest bits."""
        if not 0 <= i <= i + count <= self.length:
            raise astray(self.section, self.offset, f"no entry {i} in an array of {self.length}")
        skip, bits = i * self.bits % 8, count * self.bits
        data = self._file.read(self.place(i), ceil_div(skip + bits, 8))
        return low_bits(little(data) >> skip, bits)

    def raw(self, i: int, count: int) -> bytes:
        """`count` values from `i` on, as bytes."""
        return self.join(i, count).to_bytes(count * self.bits // 8, "little")

    def __getitem__(self, i: int) -> int:
        return self.join(i, 1)

    def __iter__(self) -> Iterator[int]:
        return (self[i] for i in range(self.length))

    def require(self, holds: bool, rule: str, i: int, problem: str) -> None:
        """Check a rule about value `i`."""
        require(holds, rule, self.section, self.place(i), problem)


class Layout:
    """Takes the fields of a section in turn, and checks its layout rule on the way."""

    def __init__(self, file: Container, entry: Entry, rule: str) -> None:
        self._file = file
        self._rule = rule
        self._end = entry.offset + entry.length
        self._last = self._next = entry.offset
        self.entry = entry

    def require(self, holds: bool, problem: str) -> None:
        """Check the layout rule, blaming the field that was taken last."""
        require(holds, self._rule, self.entry.name, self._last, problem)

    def packed(self, length: int, bits: int) -> Packed:
        self._last = self._next
        self._next += WORD * ceil_div(length * bits, 64)
        self.require(self._next <= self._end, "a field runs past the end of the section")
        return Packed(self._file, self.entry.name, self._last, length, bits)

    def words(self, count: int) -> Packed:
        return self.packed(count, 64)

    def number(self, name: str, least: int, most: int) -> int:
        value = self.words(1)[0]
        self.require(least <= value <= most, f"{name} is {value}, not from {least} to {most}")
        return value

    def align(self) -> None:
        self._next = round_up(self._next, LINE)

    def lines(self, count: int, size: int = LINE) -> Packed:
        """`count` lines, as an array of values of `size` bytes."""
        self.align()
        return self.packed(count * LINE // size, 8 * size)

    def finish(self) -> None:
        self._last = self._next
        self.require(self._next == self._end, "the section goes on after its last field")
