"""The documents of an index, as a sequence."""

import operator
from collections.abc import Callable, Sequence
from typing import overload

from . import _native
from ._arguments import decoded
from ._types import Document


class Documents(Sequence[Document]):
    """Reads each item when it is asked for, since there may be billions."""

    def __init__(self, opened: Callable[[], _native.Index]) -> None:
        self._opened = opened

    def __len__(self) -> int:
        return self._opened().document_count()

    @overload
    def __getitem__(self, item: int) -> Document: ...
    @overload
    def __getitem__(self, item: slice) -> list[Document]: ...
    def __getitem__(self, item: int | slice) -> Document | list[Document]:
        if isinstance(item, slice):
            return [self[doc] for doc in range(len(self))[item]]
        index, doc = self._opened(), operator.index(item)
        count = index.document_count()
        if not -count <= doc < count:
            raise IndexError(f"there is no document {doc}: the index has {count}")
        doc %= count
        name = decoded(index.document_name(doc))
        return Document(name, index.document_len(doc))

    def __repr__(self) -> str:
        return f"<{len(self)} documents>"
