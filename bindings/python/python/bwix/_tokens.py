"""Indexes of token ids, for counting n-grams or keeping a language model within a corpus."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Self, SupportsIndex, TypeAlias, Unpack, final

from . import _native
from ._arguments import most_hits, natural
from ._build import native_options
from ._index import Index
from ._opened import OpenOptions, Source
from ._types import Hit, StrPath, Text

Ids: TypeAlias = Iterable[SupportsIndex]

_MAX_ID = 2**32 - 1


def _packed(ids: Ids) -> array[int]:
    if isinstance(ids, str | bytes | bytearray):
        raise TypeError(f"ids must be integers, not {type(ids).__name__}: tokenize the text first")
    # Much faster than iterating over an array of numpy or a tensor.
    items: Any = ids.tolist() if hasattr(ids, "tolist") else ids
    try:
        return array("I", items)
    except OverflowError:
        raise ValueError("an id must be from 0 to 2**32 - 1") from None


def _named(documents: Iterable[Ids] | Mapping[Any, Ids]) -> Iterator[tuple[object, array[int]]]:
    items = documents.items() if isinstance(documents, Mapping) else (("", d) for d in documents)
    for number, (name, ids) in enumerate(items):
        try:
            yield str(name) if isinstance(name, int) else name, _packed(ids)
        except (TypeError, ValueError) as error:
            error.add_note(f"in document {number}")
            raise


def build_tokens(
    path: StrPath,
    documents: Iterable[Ids] | Mapping[Any, Ids],
    *,
    vocabulary_size: int | None = None,
    max_memory: int | None = None,
    profile: Literal["fast", "small", "runs"] | None = None,
    sample_rate: int | None = None,
    threads: int = 0,
    metadata: Mapping[str, Text] | None = None,
) -> None:
    """Write an index of token ids to `path`, for `open_tokens`.

    Args:
        documents: Sequences of integers below 2**32, or a mapping from names to such sequences.
        vocabulary_size: A number above every id. Without it, all documents are first held in
            memory to find the largest, so `max_memory` needs it.

    The other options are those of `build`.
    """
    options = native_options(
        max_memory=max_memory,
        profile=profile,
        sample_rate=sample_rate,
        threads=threads,
        metadata=metadata,
    )
    # Absolute, since the code that yields the documents may change the directory.
    path = Path(path).absolute()
    named: Iterable[tuple[object, array[int]]] = _named(documents)
    if vocabulary_size is None:
        if max_memory is not None:
            raise ValueError("max_memory needs vocabulary_size")
        named = list(named)
        vocabulary_size = 1 + max((max(ids, default=0) for _, ids in named), default=0)
    size = natural("vocabulary_size", vocabulary_size, _MAX_ID + 1)
    _native.build_tokens(path, ((name, ids.tobytes()) for name, ids in named), size, options)


def open_tokens(source: Source, **options: Unpack[OpenOptions]) -> Tokens:
    """Open an index that `build_tokens` wrote. The arguments are those of `open`."""
    return Tokens(Index(source, **options))


@final
class Tokens:
    """An open index of token ids. Offsets and lengths are in tokens.

    Attributes:
        index: The index of the tokens' bytes, for its `documents`' names, `metadata` and `verify`.
    """

    def __init__(self, index: Index) -> None:
        self.index = index
        self._tokens: _native.Tokens | None = _native.Tokens.read(index._opened())

    def _opened(self) -> _native.Tokens:
        if (tokens := self._tokens) is None:
            raise ValueError("the index is closed")
        return tokens

    def cursor(self, ids: Ids = ()) -> TokenCursor:
        """A cursor for `ids`, which then grows by a token at a time."""
        return TokenCursor(self._opened().cursor(_packed(ids).tobytes()))

    def count(self, ids: Ids) -> int:
        """How often `ids` occur in a row."""
        return self.cursor(ids).count()

    def next_tokens(self, ids: Ids) -> dict[int, int]:
        """The ids that follow `ids` and how often each does, the commonest first."""
        return self.cursor(ids).next_tokens()

    def longest_suffix(self, ids: Ids) -> int:
        """The length of the longest suffix of `ids` that occurs."""
        return self._opened().longest_suffix(_packed(ids).tobytes())

    def locate(self, ids: Ids, *, limit: int | None = None) -> list[Hit]:
        """Where `ids` occur, by document and offset: all hits, or any `limit` of them."""
        return self.cursor(ids).locate(limit=limit)

    def document_len(self, doc: int) -> int:
        """The number of tokens in a document."""
        return self._opened().document_len(self.index._document(doc))

    def extract(self, doc: int, start: int = 0, stop: int | None = None) -> list[int]:
        """The ids of document `doc` from `start` to before `stop`, by default its end."""
        size = self.document_len(doc)
        stop = size if stop is None else stop
        if not 0 <= start <= stop <= size:
            raise IndexError(f"{start}:{stop} is no range in document {doc}, of {size} tokens")
        return self._opened().extract(doc, start, stop)

    def close(self) -> None:
        """Let go of the file or buffer, once the queries under way and all cursors have ended."""
        self._tokens = None
        self.index.close()

    def __enter__(self) -> Self:
        self._opened()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type[Tokens], tuple[Index]]:
        return Tokens, (self.index,)

    def __repr__(self) -> str:
        return f"<bwix.Tokens of {self.index!r}>"


@final
class TokenCursor:
    """The occurrences of a sequence of tokens, from `Tokens.cursor`."""

    def __init__(self, cursor: _native.TokenCursor) -> None:
        self._cursor = cursor

    def extend(self, token: SupportsIndex) -> TokenCursor:
        """The cursor for this one's sequence and then `token`, in a time that does not grow."""
        return TokenCursor(self._cursor.extend(natural("token", token, _MAX_ID)))

    def count(self) -> int:
        """How often the sequence occurs."""
        return self._cursor.count()

    def next_tokens(self) -> dict[int, int]:
        """The ids that follow and how often each does, the commonest first.

        The rest of the `count` is at the ends of documents.
        """
        return dict(self._cursor.next_tokens())

    def locate(self, *, limit: int | None = None) -> list[Hit]:
        """Where the sequence occurs, by document and offset: all hits, or any `limit` of them."""
        return list(map(Hit, *self._cursor.locate(most_hits(limit))))

    def __bool__(self) -> bool:
        return self.count() > 0

    def __repr__(self) -> str:
        return f"<bwix.TokenCursor, {self.count()} hits>"
