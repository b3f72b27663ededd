"""FOLD: FD1 and FD2, and the folding of a string. It uses no Unicode data but the file's table."""

import zlib
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from .fields import Layout, is_utf8, little

CODE_POINTS = 0x110000
SURROGATES = range(0xD800, 0xE000)
LONGEST_STRING = 64
COLLAPSES, COMPOSES_HANGUL = 1, 2
LEADS, VOWELS, TAILS = range(0x1100, 0x1113), range(0x1161, 0x1176), range(0x11A8, 0x11C3)
OPEN_SYLLABLES = range(0xAC00, 0xD7A4, 28)


@dataclass
class Unit:
    original: bytes
    output: bytes


def is_scalar(code: int) -> bool:
    return code < CODE_POINTS and code not in SURROGATES


def characters(string: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(string):
        size = next((size for size in (1, 2, 3, 4) if is_utf8(string[at : at + size])), 1)
        yield string[at : at + size]
        at += size


class Folding:
    def __init__(self, layout: Layout) -> None:
        self.flags = layout.number("flags", 0, 7)
        self.checksum = layout.number("checksum", 0, 2**32 - 1)
        name_len = layout.number("name_len", 1, 1024)
        self.mappings = layout.number("mappings", 0, CODE_POINTS)
        self.pairs = layout.number("pairs", 0, CODE_POINTS)
        self.string_bytes = layout.number("string_bytes", 0, 2**24)
        self.name = bytes(layout.packed(name_len, 8))
        layout.require(is_utf8(self.name), "the name is not UTF-8")
        self._pairs_at = 8 * self.mappings
        self._strings_at = self._pairs_at + 12 * self.pairs
        self.table = layout.packed(self._strings_at + self.string_bytes, 8)
        layout.finish()

    def _number(self, at: int) -> int:
        return little(self.table.raw(at, 4))

    def _code(self, i: int) -> int:
        return self._number(8 * i)

    def _end(self, i: int) -> int:
        """Where the first `i` strings end."""
        return self._number(8 * i - 4) if i else 0

    def _string(self, i: int) -> str:
        start, end = self._end(i), self._end(i + 1)
        fits = start <= end <= min(start + LONGEST_STRING, self.string_bytes)
        self.table.require(fits, "FD2", 8 * i + 4, f"a string cannot be {start}..{end}")
        string = self.table.raw(self._strings_at + start, end - start)
        self.table.require(is_utf8(string), "FD2", self._strings_at + start, "it is not UTF-8")
        return string.decode()

    def _key(self, j: int) -> tuple[int, int]:
        """`second` and `first` of a pair."""
        at = self._pairs_at + 12 * j
        return self._number(at), self._number(at + 4)

    def _result(self, j: int) -> int:
        at = self._pairs_at + 12 * j + 8
        result = self._number(at)
        self.table.require(is_scalar(result), "FD2", at, f"{result:#x} is no scalar value")
        return result

    def _mapped(self, character: str) -> str:
        i = bisect_left(range(self.mappings), ord(character), key=self._code)
        found = i < self.mappings and self._code(i) == ord(character)
        return self._string(i) if found else character

    def _composed(self, a: int, b: int) -> int | None:
        j = bisect_left(range(self.pairs), (b, a), key=self._key)
        if j < self.pairs and self._key(j) == (b, a):
            return self._result(j)
        if self.flags & COMPOSES_HANGUL:
            if a in LEADS and b in VOWELS:
                return 0xAC00 + ((a - 0x1100) * 21 + b - 0x1161) * 28
            if a in OPEN_SYLLABLES and b in TAILS:
                return a + b - 0x11A7
        return None

    def units(self, string: bytes) -> list[Unit]:
        units: list[Unit] = []
        last = ""
        for character in characters(string):
            if not is_utf8(character):
                units.append(Unit(character, character))
                last = ""
                continue
            rest = self._mapped(character.decode())
            joins = not rest
            if self.flags & COLLAPSES and last == " " and rest.startswith(" "):
                rest, joins = rest[1:], True
            while last and rest and (c := self._composed(ord(last), ord(rest[0]))) is not None:
                units[-1].output = units[-1].output.removesuffix(last.encode()) + chr(c).encode()
                last, rest, joins = chr(c), rest[1:], True
            if not (joins and units):
                units.append(Unit(b"", b""))
            units[-1].original += character
            units[-1].output += rest.encode()
            last = rest[-1:] or last
        return units

    def fold(self, string: bytes) -> bytes:
        return b"".join(unit.output for unit in self.units(string))

    def check(self) -> None:
        def demand(holds: bool, at: int, problem: str) -> None:
            self.table.require(holds, "FD2", at, problem)

        right = self.checksum == zlib.crc32(self.table.raw(0, self.table.length))
        demand(right, 0, "the table has another checksum")
        for i in range(self.mappings):
            demand(is_scalar(self._code(i)), 8 * i, "a code point is no scalar value")
            demand(i == 0 or self._code(i - 1) < self._code(i), 8 * i, "the mappings do not rise")
            self._string(i)
        used = self._end(self.mappings) == self.string_bytes
        demand(used, self._strings_at, "the last string does not end at string_bytes")
        for j in range(self.pairs):
            at, key = self._pairs_at + 12 * j, self._key(j)
            demand(all(map(is_scalar, key)), at, "a code point is no scalar value")
            demand(key[0] >= 0x80, at, "the second of a pair is ASCII")
            demand(j == 0 or self._key(j - 1) < key, at, "the pairs do not rise")
            self._result(j)
