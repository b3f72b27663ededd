"""A search that grows at either end."""

from __future__ import annotations

from typing import final

from . import _native
from ._arguments import most_hits
from ._types import Hit, Text


@final
class Cursor:
    """The occurrences of a string, from `Index.cursor`. It keeps its index's file open.

    Extending gives a new cursor, in a time that does not depend on the string's length. The right
    end needs an index built with `bidirectional=True`. With a `folding`, only the first string is
    folded: the bytes that extend it, and that may come next, are those of the folded text.
    """

    def __init__(self, cursor: _native.Cursor) -> None:
        self._cursor = cursor

    def extend_left(self, text: Text) -> Cursor:
        """The cursor for `text` followed by this one's string."""
        return Cursor(self._cursor.extend(text, False))

    def extend_right(self, text: Text) -> Cursor:
        """The cursor for this one's string followed by `text`."""
        return Cursor(self._cursor.extend(text, True))

    def count(self) -> int:
        """How often the string occurs."""
        return self._cursor.count()

    def locate(self, *, limit: int | None = None) -> list[Hit]:
        """Where the string occurs, as `Index.locate` gives it."""
        return list(map(Hit, *self._cursor.locate(most_hits(limit))))

    def left_bytes(self) -> dict[bytes, int]:
        """Each byte that stands before the string somewhere, in order, and how often it does."""
        return dict(self._cursor.next_bytes(False))

    def right_bytes(self) -> dict[bytes, int]:
        """Each byte that follows the string somewhere, in order, and how often it does."""
        return dict(self._cursor.next_bytes(True))

    def __bool__(self) -> bool:
        return self.count() > 0

    def __repr__(self) -> str:
        return f"<bwix.Cursor, {self.count()} hits>"
