"""What FOLD holds, and what it makes of a string. It shares no code with the reference reader."""

from dataclasses import dataclass
from functools import cached_property

COLLAPSE, HANGUL, FOR_CASE = 1, 2, 4


def to_bytes(string: str) -> bytes:
    """The code points U+DC80 to U+DCFF stand for the stray bytes 80 to FF."""
    return string.encode(errors="surrogateescape")


@dataclass(frozen=True)
class Folding:
    flags: int
    mappings: tuple[tuple[int, bytes], ...] = ()
    pairs: tuple[tuple[int, int, int], ...] = ()  # second, first and result

    @staticmethod
    def of(flags: int, mappings: dict[str, str], pairs: dict[str, str] | None = None) -> "Folding":
        """The key of a pair is its first and its second."""
        mapped = sorted((ord(key), string.encode()) for key, string in mappings.items())
        paired = sorted((ord(key[1]), ord(key[0]), ord(c)) for key, c in (pairs or {}).items())
        return Folding(flags, tuple(mapped), tuple(paired))

    @cached_property
    def strings(self) -> dict[int, str]:
        return {code: string.decode() for code, string in self.mappings}

    @cached_property
    def composed(self) -> dict[str, str]:
        return {chr(first) + chr(second): chr(result) for second, first, result in self.pairs}

    def compose(self, two: str) -> str | None:
        if two in self.composed or not self.flags & HANGUL:
            return self.composed.get(two)
        a, b = map(ord, two)
        if 0x1100 <= a <= 0x1112 and 0x1161 <= b <= 0x1175:
            return chr(0xAC00 + 588 * (a - 0x1100) + 28 * (b - 0x1161))
        if 0xAC00 <= a <= 0xD7A3 and (a - 0xAC00) % 28 == 0 and 0x11A8 <= b <= 0x11C2:
            return chr(a + b - 0x11A7)
        return None

    def units(self, string: bytes) -> list[tuple[bytes, bytes]]:
        """The original bytes and the output of each."""
        units: list[tuple[str, str]] = []
        for character in string.decode(errors="surrogateescape"):
            whole = rest = character.translate(self.strings)
            original, output = units[-1] if units else ("", "")
            if self.flags & COLLAPSE and output.endswith(" "):
                rest = rest.removeprefix(" ")
            while output and rest and (result := self.compose(output[-1] + rest[0])):
                output, rest = output[:-1] + result, rest[1:]
            if whole and rest == whole:
                units.append((character, whole))
            else:
                units[-1:] = [(original + character, output + rest)]
        return [(to_bytes(original), to_bytes(output)) for original, output in units]

    def __call__(self, string: bytes) -> bytes:
        return b"".join(output for _, output in self.units(string))
