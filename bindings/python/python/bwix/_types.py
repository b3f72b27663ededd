"""What the package takes and returns."""

from __future__ import annotations

from array import array
from os import PathLike
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer as Buffer
else:
    Buffer = bytes | bytearray | memoryview

Text: TypeAlias = str | Buffer
StrPath: TypeAlias = str | PathLike[str]


class Document(NamedTuple):
    """A document's name, and its size in bytes.

    Bytes of a name that are not UTF-8 become surrogates, as they do in Python's file names.
    """

    name: str
    size: int


class Hit(NamedTuple):
    """A place where a pattern occurs: a document's number, and an offset in it."""

    doc: int
    offset: int


class Hits(NamedTuple):
    """The hits of many patterns, as three columns with an item for each hit.

    `pattern` is the pattern's number in the batch.
    """

    pattern: array[int]
    doc: array[int]
    offset: array[int]


class Line(NamedTuple):
    """A line that matches.

    `number` counts from 1. `text` starts at `offset` in the document, and has no line feed.
    `matches` has the start and stop in `text` of each match.
    """

    doc: int
    number: int
    offset: int
    text: bytes
    matches: list[tuple[int, int]]
