"""The documents of an index, grouped by a field."""

from collections.abc import Callable, Iterable
from typing import Unpack, final

from . import _find, _native, _search, _sharing
from ._arguments import decoded, encoded, natural, require_many
from ._find import FindOptions
from ._search import SearchOptions
from ._types import Counts, GroupMatch, Overlap, Results, Text


@final
class Groups:
    """The documents with one value of a field as one, such as all contigs of a sample.

    `Index.groups` makes it. Groups are numbered from 0, in the order of their first documents, and
    its results have those numbers where an index's have documents.

    Attributes:
        values: The field's value for each group. Documents without a value have "".
    """

    def __init__(self, opened: Callable[[], _native.Index], field: str) -> None:
        self._opened = opened
        self._field = field
        self._groups = _native.Groups.read(opened(), encoded(field))
        self.values: list[str] = list(map(decoded, self._groups.values()))

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<{len(self)} groups by {self._field!r}>"

    def of_document(self, doc: int) -> int:
        """The number of the group that a document is in."""
        count = self._opened().document_count()
        if not 0 <= doc < count:
            raise IndexError(f"there is no document {doc}: the index has {count}")
        return self._groups.of_document(doc)

    def search(self, terms: Text | Iterable[Text], **options: Unpack[SearchOptions]) -> Results:
        """`Index.search` for groups. A group may have its terms in different documents."""
        return _search.search(self._opened(), self._groups, terms, options)

    def count_many(self, patterns: Iterable[Text], **options: Unpack[FindOptions]) -> Counts:
        """How often each pattern occurs in each group that has it, with the options of `find`."""
        require_many("patterns", patterns)
        native = _find.native_options(options)
        return Counts(*_native.count_by_document(self._opened(), self._groups, patterns, native))

    def overlap(
        self,
        query: Text,
        min_length: int = 50,
        *,
        max_hits: int = 100_000,
        both_strands: bool = False,
    ) -> Overlap:
        """`Index.overlap`, whose `documents` has the bytes that each group covers."""
        return _sharing.overlap(
            self._opened(), self._groups, query, min_length, max_hits, both_strands
        )

    def maximal_matches(
        self, query: Text, min_length: int = 1, *, both_strands: bool = False, utf8: bool = False
    ) -> list[GroupMatch]:
        """The longest pieces of `query` that occur, each with the groups that have all of it."""
        self._opened()
        least = natural("min_length", min_length)
        found = _native.matches_by_group(self._groups, query, least, bool(both_strands), bool(utf8))
        return list(map(GroupMatch._make, found))
