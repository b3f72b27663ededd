"""Opening and searching an index."""

from __future__ import annotations

import operator
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Self, final

from . import _native
from ._arguments import natural, require_many
from ._documents import Documents
from ._types import Buffer, Document, Hit, Hits, Line, StrPath, Text


def open(source: StrPath | Buffer, *, threads: int = 0, max_memory: int | None = None) -> Index:
    """Open an index file, a directory of shards, or the bytes of an index file.

    A file is mapped, and must not be changed in place while it is open; `build` never does that.
    `bytes` and a read-only `mmap` are used where they are, and other buffers are copied.
    `grep`, a long `extract` and a batch on shards use at most `threads` threads; 0 means one on
    each core. Reading much of the text takes up to half of the free memory to be faster, and at
    most `max_memory` bytes.
    """
    return Index(source, threads=threads, max_memory=max_memory)


@final
class Index:
    """An open index. Threads may share one, and one from a path pickles as that path."""

    def __init__(
        self, source: StrPath | Buffer, *, threads: int = 0, max_memory: int | None = None
    ) -> None:
        """The same as `bwix.open`."""
        self._threads = natural("threads", threads)
        self._max_memory = None if max_memory is None else natural("max_memory", max_memory)
        self._path: Path | None = None
        self._index: _native.Index | None = None
        if isinstance(source, str | PathLike):
            # Absolute, so that a pickle means the same in any working directory.
            self._path = Path(source).absolute()
            self._index = _native.Index.open(self._path, self._threads, self._max_memory)
            return
        try:
            view = memoryview(source)
        except TypeError:
            kind = type(source).__name__
            raise TypeError(f"source must be a path or bytes-like, not {kind}") from None
        self._index = _native.Index.from_buffer(view, self._threads, self._max_memory)

    def _opened(self) -> _native.Index:
        if (index := self._index) is None:
            raise ValueError("the index is closed")
        return index

    @property
    def path(self) -> Path | None:
        """The absolute path that was opened, or None for a buffer."""
        return self._path

    @property
    def documents(self) -> Sequence[Document]:
        """The documents' names and sizes, by number."""
        return Documents(self._opened)

    @property
    def metadata(self) -> dict[str, bytes]:
        """The values that were given to `build`."""
        return dict(self._opened().metadata())

    def __contains__(self, pattern: Text) -> bool:
        return self._opened().count(pattern) > 0

    def count(self, pattern: Text) -> int:
        """How often `pattern` occurs. Matches may overlap, and none spans two documents."""
        return self._opened().count(pattern)

    def count_many(self, patterns: Iterable[Text]) -> array[int]:
        """`count` for each pattern, several times as fast as a loop."""
        require_many("patterns", patterns)
        return self._opened().count_many(patterns)

    def locate(self, pattern: Text, *, limit: int | None = None) -> list[Hit]:
        """Where `pattern` occurs, by document and offset.

        With `limit`, only so many hits are worked out. They need not be the first in the text.
        """
        most = sys.maxsize if limit is None else natural("limit", limit)
        return list(map(Hit, *self._opened().locate(pattern).take(most)))

    def locate_many(self, patterns: Iterable[Text]) -> Hits:
        """Where each pattern occurs, by pattern, document and offset."""
        require_many("patterns", patterns)
        return Hits(*self._opened().locate_many(patterns))

    def extract(self, doc: int, start: int = 0, stop: int | None = None) -> bytes:
        """The bytes of document `doc` from `start` to before `stop`, by default its end.

        Unlike a slice, a range that is not within the document raises IndexError.
        """
        index, doc, start = self._opened(), operator.index(doc), operator.index(start)
        if not 0 <= doc < index.document_count():
            raise IndexError(f"there is no document {doc}: the index has {index.document_count()}")
        size = index.document_len(doc)
        stop = size if stop is None else operator.index(stop)
        if not 0 <= start <= stop <= size:
            raise IndexError(f"{start}:{stop} is no range in document {doc}, of {size} bytes")
        return index.extract(doc, start, stop)

    def grep(
        self,
        pattern: Text,
        *,
        literal: bool = False,
        ignore_case: bool = False,
        whole_words: bool = False,
    ) -> Iterator[Line]:
        """The lines that match a regular expression, in order, found as they are asked for.

        The syntax is that of Rust's regex crate: much like `re`, without look-around and
        backreferences. A match lies within one line.
        """
        lines = self._opened().grep(pattern, bool(literal), bool(ignore_case), bool(whole_words))
        return map(Line._make, lines)

    def matching_statistics(self, query: Text) -> array[int]:
        """For each byte of `query`, the length of the longest piece from there on that occurs."""
        return self._opened().matching_statistics(query)

    def verify(self) -> None:
        """Check every checksum and every rule of the format, and raise if one fails."""
        self._opened().verify()

    def close(self) -> None:
        """Let go of the file or buffer, once the queries under way have ended."""
        self._index = None

    def __enter__(self) -> Self:
        self._opened()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> tuple[str, int, int | None]:
        self._opened()
        if self._path is None:
            raise TypeError("cannot pickle an index that was opened from a buffer: open a path")
        return str(self._path), self._threads, self._max_memory

    def __setstate__(self, state: tuple[str, int] | tuple[str, int, int | None]) -> None:
        # A pickle of version 0.1.0 has no limit on memory.
        max_memory = state[2] if len(state) == 3 else None
        Index.__init__(self, state[0], threads=state[1], max_memory=max_memory)

    def __repr__(self) -> str:
        source = "a buffer" if self._path is None else repr(str(self._path))
        index = self._index
        state = "closed" if index is None else f"{index.document_count()} documents"
        return f"<bwix.Index of {source}, {state}>"
