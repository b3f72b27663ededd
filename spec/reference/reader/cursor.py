"""Reads varints and strings, one after another, from some bytes."""

from .fields import Packed

LONGEST_VARINT = 6


class Cursor:
    """A fault in `data` breaks `rule`, and is blamed on value `i` of `source`."""

    def __init__(self, data: bytes, rule: str, source: Packed, i: int) -> None:
        self._data = data
        self._at = 0
        self._rule = rule
        self._source = source
        self._i = i

    def require(self, holds: bool, problem: str) -> None:
        self._source.require(holds, self._rule, self._i, problem)

    @property
    def left(self) -> int:
        return len(self._data) - self._at

    def take(self, size: int) -> bytes:
        self.require(size <= self.left, f"{size} bytes are due, and {self.left} are left")
        taken = self._data[self._at : self._at + size]
        self._at += len(taken)
        return taken

    def byte(self) -> int:
        return self.take(1)[0]

    def varint(self) -> int:
        value = size = 0
        while True:
            self.require(size < LONGEST_VARINT, "a varint is too long")
            byte = self.byte()
            value |= (byte & 0x7F) << 7 * size
            size += 1
            if byte < 0x80:
                return value
