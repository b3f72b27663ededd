"""TXTP: TP1 to TP5."""

from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

from .alphabet import Alphabet
from .container import PAGE
from .cursor import Cursor
from .documents import Documents
from .extras import Case
from .fields import WORD, Layout, little, width
from .originals import Originals

MOST_POSITIONS = 65536
HEADER = 6
LARGEST_BLOCK = PAGE - HEADER
SHORTEST_MATCH = 4


class Page(NamedTuple):
    text: bytes
    labels: bytes
    edits: bytes


def extended(cursor: Cursor, number: int) -> int:
    """One of a token's two numbers, with its further bytes."""
    goes_on = number == 15
    while goes_on:
        byte = cursor.byte()
        number, goes_on = number + byte, byte == 255
    return number


def decompress(cursor: Cursor, size: int) -> bytes:
    """An LZ4 block, which has to give `size` bytes."""
    output = bytearray()
    while True:
        literals, length = divmod(cursor.byte(), 16)
        output += cursor.take(extended(cursor, literals))
        if not cursor.left:
            cursor.require(len(output) == size, f"the block has {len(output)} bytes, not {size}")
            return bytes(output)
        distance = little(cursor.take(2))
        cursor.require(1 <= distance <= len(output), f"a distance of {distance}")
        for _ in range(extended(cursor, length) + SHORTEST_MATCH):
            output.append(output[-distance])


def check_page_edits(cursor: Cursor, originals: Originals, start: int, end: int) -> None:
    """TP5, for the page that has the positions `start..end`."""
    before, edits = originals.edits_in(start, end)
    cursor.require(before.end <= start, "the page starts inside an edit")
    cursor.require(all(edit.end <= end for edit in edits), "the page ends inside an edit")
    origin = before.after + start - before.end
    cursor.require(cursor.varint() == origin, f"the original position should be {origin}")
    done = start
    for edit in edits:
        found = cursor.varint(), cursor.varint(), cursor.take(cursor.varint())
        due = edit.start - done, edit.end - edit.start, originals.bytes_of(edit)
        cursor.require(found == due, f"the edit {found} should be {due}")
        done = edit.end
    cursor.require(not cursor.left, "bytes are left after the edits")


class TextPages:
    def __init__(self, layout: Layout, alphabet: Alphabet, has_invs: bool, has_text: bool) -> None:
        layout.require(has_invs, "the file has no INVS")
        layout.require(not has_text, "the file has TEXT too")
        self.alphabet = alphabet
        self.count = layout.number("count", 1, alphabet.n)
        self.starts = layout.packed(self.count + 1, width(alphabet.n))
        used = layout.words(0).offset - layout.entry.offset
        layout.words(-used % PAGE // WORD)
        self.pages = layout.packed(PAGE * self.count, 8)
        layout.finish()
        self._decoded: dict[int, Page] = {}

    def _page(self, p: int) -> Page:
        """Checks TP2 for what it uses."""
        if p not in self._decoded:
            positions, at = self.starts[p + 1] - self.starts[p], PAGE * p
            rises = 1 <= positions <= MOST_POSITIONS
            self.starts.require(rises, "TP2", p + 1, f"page {p} has {positions} positions")
            size, label_size, edit_size = (self.pages.join(at + i, 2) for i in (0, 2, 4))
            self.pages.require(size <= LARGEST_BLOCK, "TP2", at, f"a block of {size} bytes")
            cursor = Cursor(self.pages.raw(at + HEADER, size), "TP2", self.pages, at)
            edits_at = positions + label_size
            output = decompress(cursor, edits_at + edit_size)
            self._decoded[p] = Page(
                output[:positions], output[positions:edits_at], output[edits_at:]
            )
        return self._decoded[p]

    def read(self, start: int, end: int) -> bytes:
        """The bytes at positions `start..end`, with their case restored."""
        text = b""
        while (at := start + len(text)) < end:
            p = bisect_right(range(self.count), at, key=self.starts.__getitem__) - 1
            found = p >= 0 and at < self.starts[p + 1]
            self.starts.require(found, "TP2", 0, f"no page has position {at}")
            text += self._page(p).text[at - self.starts[p] : end - self.starts[p]]
        return text

    def check_structure(self) -> None:
        """TP2."""
        self.starts.require(self.starts[0] == 0, "TP2", 0, "starts does not begin with 0")
        ends = self.starts[self.count] == self.alphabet.n
        self.starts.require(ends, "TP2", self.count, "starts does not end with n")
        for p in range(self.count):
            self._page(p)

    def check(self, text: list[int], case: Case | None) -> None:
        """TP3, against the symbols of `T`."""
        stored = self.read(0, len(text))
        indexed = self.alphabet.fold(stored)
        for p, (s, byte) in enumerate(zip(text, indexed, strict=True)):
            right = s == 0 or byte == self.alphabet.bytes[s - 1]
            self.pages.require(right, "TP3", 0, f"position {p} cannot hold {stored[p]:#04x}")
        restored = case.apply(indexed, 0) if case else indexed
        self.pages.require(stored == restored, "TP3", 0, "a letter is in the wrong case")

    def check_labels(self, documents: Documents, title: Callable[[int], bytes]) -> None:
        """TP4."""
        for p in range(self.count):
            cursor = Cursor(self._page(p).labels, "TP4", self.pages, PAGE * p)
            while cursor.left:
                d = cursor.varint()
                label = cursor.take(cursor.varint()), cursor.take(cursor.varint())
                right = d < documents.count and label == (documents.name(d), title(d))
                cursor.require(right, f"document {d} cannot have the label {label}")

    def check_edits(self, originals: Originals | None) -> None:
        """TP5, against an ORIG that keeps its own rules."""
        for p in range(self.count):
            cursor = Cursor(self._page(p).edits, "TP5", self.pages, PAGE * p)
            if originals is None:
                cursor.require(cursor.left == 0, "the file has no FOLD")
            elif cursor.left:
                check_page_edits(cursor, originals, self.starts[p], self.starts[p + 1])
