"""Opening, describing, checking and closing an index."""

from __future__ import annotations

import operator
import zipfile
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias, TypedDict, cast

from . import _native, _sources
from ._arguments import decoded, natural
from ._documents import Documents
from ._files import SeekableFile
from ._types import Buffer, Document, Region, StrPath, Traffic

Source: TypeAlias = StrPath | Buffer | SeekableFile | zipfile.Path

CACHE = 256 << 20


class OpenOptions(TypedDict, total=False):
    """The keyword arguments of `open`."""

    threads: int
    max_memory: int | None
    headers: Mapping[str, str] | None
    cache: int
    connections: int
    timeout: float
    offset: int
    length: int | None


class Opened:
    """The part of `Index` that holds the file, and searches nothing."""

    def __init__(
        self,
        source: Source,
        *,
        threads: int = 0,
        max_memory: int | None = None,
        headers: Mapping[str, str] | None = None,
        cache: int = CACHE,
        connections: int = 32,
        timeout: float = 30,
        offset: int = 0,
        length: int | None = None,
    ) -> None:
        """The same as `bwix.open`."""
        self._threads = natural("threads", threads)
        self._max_memory = None if max_memory is None else natural("max_memory", max_memory)
        self._path: Path | None = None
        self._index: _native.Index | None = None
        self._url: str | None = None
        self._remote = dict(headers or {}), cache, connections, timeout
        cache = natural("cache", cache)
        limits = self._threads, self._max_memory
        self._part = (
            natural("offset", offset),
            None if length is None else natural("length", length),
        )
        is_whole = self._part == (0, None)
        if isinstance(source, str) and source.lower().startswith(("http://", "https://")):
            if not is_whole:
                raise ValueError("offset and length need a path, a buffer or a file object")
            self._url = source
            self._index = _sources.open_url(source, headers, cache, connections, timeout, limits)
        elif isinstance(source, str | PathLike):
            # Absolute, so that a pickle means the same in any working directory.
            self._path = Path(source).absolute()
            if is_whole:
                self._index = _native.Index.open(self._path, *limits)
            else:
                self._index = _native.Index.open_within(self._path, *self._part, *limits)
        else:
            self._index = _sources.open_object(source, self._part, cache, connections, limits)

    def _opened(self) -> _native.Index:
        if (index := self._index) is None:
            raise ValueError("the index is closed")
        return index

    @property
    def path(self) -> Path | None:
        """The absolute path that was opened, or None for anything else."""
        return self._path

    @property
    def traffic(self) -> Traffic | None:
        """What has been fetched from the URL, opening included, or None without a URL."""
        counts = self._opened().traffic()
        return None if counts is None else Traffic(*counts)

    @property
    def documents(self) -> Sequence[Document]:
        """The documents' names and sizes, by number."""
        return Documents(self._opened)

    @property
    def metadata(self) -> dict[str, bytes]:
        """The values that were given to `build`."""
        return dict(self._opened().metadata())

    @property
    def folding(self) -> str | None:
        """What searches take as equal, as `build`'s `fold` lists it, or None without that option.

        Offsets and text are still those of the original documents.
        """
        return self._opened().folding()

    @property
    def field_names(self) -> list[str]:
        """The names of the fields that the documents have."""
        return list(map(decoded, self._opened().field_names()))

    def fields(self, doc: int) -> dict[str, bytes]:
        """What is kept about a document, such as FASTA's "description". A value may be empty."""
        index, doc = self._opened(), self._document(doc)
        return {decoded(name): index.document_field(doc, name) for name in index.field_names()}

    def _document(self, doc: int) -> int:
        doc, count = operator.index(doc), self._opened().document_count()
        if not 0 <= doc < count:
            raise IndexError(f"there is no document {doc}: the index has {count}")
        return doc

    def _place(self, region: Sequence[object]) -> Region:
        """From anything that starts as a `Region` does."""
        doc, start, stop, *rest = cast(Sequence[int], region)
        doc, start, stop = self._document(doc), operator.index(start), operator.index(stop)
        size = self._opened().document_len(doc)
        if not 0 <= start <= stop <= size:
            raise IndexError(f"{start}:{stop} is no range in document {doc}, of {size} bytes")
        return Region(doc, start, stop, bool(rest and rest[0]))

    def verify(self, *, max_steps: int | None = None) -> None:
        """Check every checksum and every rule of the format, and raise if one fails.

        Args:
            max_steps: Raise `ValueError` at once if it would take more `verify_steps`.
        """
        self._opened().verify(None if max_steps is None else natural("max_steps", max_steps))

    def verify_checksums(self) -> None:
        """Check every checksum, in one read of the file. This finds damage, but not forgery."""
        self._opened().verify_checksums()

    def verify_steps(self) -> int:
        """About how many steps `verify` takes; a core does 10 to 50 million a second."""
        return self._opened().verify_steps()

    def close(self) -> None:
        """Let go of the file or buffer, once the queries under way have ended."""
        self._index = None

    def __enter__(self) -> Self:
        self._opened()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> tuple[Any, ...]:
        self._opened()
        if self._url is not None:
            return self._url, self._threads, self._max_memory, *self._remote
        if self._path is None:
            raise TypeError(
                "cannot pickle an index that was opened from a buffer or a file object: open a path"
            )
        within = () if self._part == (0, None) else (*self._remote, *self._part)
        return str(self._path), self._threads, self._max_memory, *within

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # A pickle of version 0.1.0 has only the first of these.
        names = "threads", "max_memory", "headers", "cache", "connections", "timeout"
        options = zip((*names, "offset", "length"), state[1:], strict=False)
        Opened.__init__(self, state[0], **dict(options))

    def __repr__(self) -> str:
        place = self._url or self._path
        source = "a buffer" if place is None else repr(str(place))
        index = self._index
        state = "closed" if index is None else f"{index.document_count()} documents"
        return f"<bwix.Index of {source}, {state}>"
