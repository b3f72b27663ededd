"""The suffix array and its relatives."""

from __future__ import annotations

from array import array
from collections.abc import Iterable

from . import _native
from ._arguments import natural
from ._opened import Opened
from ._types import Hit, Text


class RowQueries(Opened):
    """The part of `Index` about rows and positions, which belong to one file and not to a set.

    Positions count through all documents, with one more for the end of each. Rows count their
    suffixes in sorted order. With a `folding`, both are those of the folded text.
    """

    @property
    def rows(self) -> int:
        """The number of rows, and of positions."""
        return self._opened().rows()

    def rows_of(self, pattern: Text) -> range:
        """The rows whose suffixes start with `pattern`."""
        return range(*_native.rows_of(self._opened(), pattern))

    def lookup(self, row: int) -> int:
        """The suffix array: the position of a row's suffix."""
        return _native.table_entry(self._opened(), "lookup", self._below_rows("row", row))

    def lookup_many(self, rows: Iterable[int]) -> array[int]:
        """`lookup` for each row, several times as fast as a loop."""
        return _native.lookup_many(self._opened(), [self._below_rows("row", row) for row in rows])

    def inverse_lookup(self, position: int) -> int:
        """The inverse suffix array: the row of the suffix at a position."""
        position = self._below_rows("position", position)
        return _native.table_entry(self._opened(), "inverse_lookup", position)

    def lf(self, row: int) -> int:
        """The row of the suffix that starts one position earlier."""
        return _native.table_entry(self._opened(), "lf", self._below_rows("row", row))

    def psi(self, row: int) -> int:
        """The row of the suffix that starts one position later."""
        return _native.table_entry(self._opened(), "psi", self._below_rows("row", row))

    def lcp(self, row: int) -> int:
        """How many bytes a row's suffix shares with that of the row before. It needs `lcp=True`."""
        return _native.table_entry(self._opened(), "lcp", self._below_rows("row", row))

    def lcp_many(self, rows: Iterable[int]) -> array[int]:
        """`lcp` for each row, several times as fast as a loop."""
        return _native.lcp_many(self._opened(), [self._below_rows("row", row) for row in rows])

    def resolve(self, position: int) -> Hit:
        """The document and the offset of a position."""
        return Hit(*_native.resolve(self._opened(), self._below_rows("position", position)))

    def _below_rows(self, name: str, value: int) -> int:
        if (number := natural(name, value)) >= self.rows:
            raise IndexError(f"there is no {name} {number}: the index has {self.rows}")
        return number
