"""Sections as named fields, which a case can change before they become a file."""

import struct
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

SIGNATURE = bytes.fromhex("89425758 0d0a1a0a")
PAGE = 4096


def width(x: int) -> int:
    return max(x.bit_length(), 1)


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)


def pack(values: Sequence[int], bits: int) -> int:
    if any(not 0 <= value < 1 << bits for value in values):
        raise ValueError(f"a value does not fit in {bits} bits")
    return int("0" + "".join(f"{value:0{bits}b}" for value in reversed(values)), 2)


def padded(values: Sequence[int], bits: int, noise: bool) -> bytes:
    """A packed array in whole words."""
    used = len(values) * bits
    size = 8 * ceil_div(used, 64)
    padding = (1 << 8 * size) - (1 << used) if noise else 0
    return (pack(values, bits) | padding).to_bytes(size, "little")


def leb128(value: int, least: int) -> bytes:
    size = max(least, -(-value.bit_length() // 7))
    return bytes(value >> 7 * i & 127 | 128 * (i < size - 1) for i in range(size))


@dataclass
class Field:
    values: list[int]
    bits: int
    aligned: bool = False


Fields = dict[str, Field]


def words(*values: int) -> Field:
    return Field(list(values), 64)


def octets(data: Iterable[int]) -> Field:
    return Field(list(data), 8)


def lines(values: list[int]) -> Field:
    return Field(values, 512, aligned=True)


@dataclass
class Section:
    tag: bytes
    fields: Fields
    number: int = 0
    flags: int = 0
    gap: int = 0  # bytes before it, beyond those that align it
    resize: int = 0  # bytes to add to its end, or to cut off

    def __getitem__(self, name: str) -> list[int]:
        return self.fields[name].values

    def encode(self, noise: bool) -> bytes:
        data = b""
        for item in self.fields.values():
            if item.aligned:
                data += (b"\xa5" if noise else b"\0") * (-len(data) % 64)
            data += padded(item.values, item.bits, noise)
        size = len(data) + self.resize
        return data.ljust(size, b"\0")[:size]


@dataclass
class Draft:
    """A file whose sections can still be changed."""

    sections: list[Section] = field(default_factory=list)
    noise: bool = False
    tail: int = 64  # zeros after the last section's line

    def get(self, tag: str, number: int = 0) -> Section:
        return next(s for s in self.sections if (s.tag, s.number) == (tag.encode(), number))

    def remove(self, tag: str) -> None:
        self.sections = [s for s in self.sections if s.tag != tag.encode()]

    def encode(self) -> bytearray:
        data = bytearray(body_start(len(self.sections)))
        for i, section in enumerate(self.sections):
            data += bytes(section.gap)
            content = section.encode(self.noise)
            entry = (section.tag, section.number, section.flags, len(data), len(content))
            struct.pack_into("<4sHHQQ", data, 32 + 24 * i, *entry)
            data += content + bytes(-len(content) % 64)
        data += bytes(self.tail)
        struct.pack_into("<8sIIQI", data, 0, SIGNATURE, 1, 0, len(data), len(self.sections))
        seal(data)
        return data


def body_start(count: int) -> int:
    return 64 * ceil_div(32 + 24 * count, 64)


def extent(data: bytearray) -> tuple[int, int]:
    """`B` and `E`."""
    end, count = struct.unpack_from("<QI", data, 16)
    return body_start(count), end


def seal_header(data: bytearray) -> None:
    struct.pack_into("<I", data, 12, zlib.crc32(data[16 : extent(data)[0]]))


def seal(data: bytearray, salt_error: int = 0) -> None:
    """Make all checksums fit."""
    start, end = extent(data)
    crcs = [zlib.crc32(data[max(start, at) : min(end, at + 4096)]) for at in range(0, end, 4096)]
    salt = zlib.crc32(struct.pack(f"<{len(crcs)}I", *crcs)) ^ salt_error
    data[end:] = struct.pack(f"<{len(crcs)}I", *(crc ^ salt for crc in crcs))
    struct.pack_into("<I", data, 28, salt)
    seal_header(data)
