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


class Counts(NamedTuple):
    """How often many patterns occur in each document, as three columns with no item for a 0.

    `pattern` is the pattern's number in the batch. From `Groups`, `doc` is a group's number.
    """

    pattern: array[int]
    doc: array[int]
    hits: array[int]


class Snippet(NamedTuple):
    """The text around a hit. `text` starts at `offset` in `doc`, and `hit` is a range in `text`.

    `marks` has the start and stop of each part of `text` that hits of any term cover, in order.
    """

    doc: int
    offset: int
    text: bytes
    hit: tuple[int, int]
    marks: list[tuple[int, int]]


class Results(NamedTuple):
    """A page of the `total` documents that a search has found, as columns with an item for each.

    `hits` counts all terms together. `score` is empty without `top`, and `snippets` without
    `context`. From `Groups`, `doc` has groups' numbers.

    `is_estimate` is true if `max_hits` has cut the work. Every result still has the terms, but
    `total` is then a lower bound, and `hits` and `score` are approximate.
    """

    total: int
    doc: array[int]
    hits: array[int]
    score: array[float]
    snippets: list[Snippet]
    is_estimate: bool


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

    @property
    def is_context(self) -> bool:
        """Whether `grep` gives the line only for being near one that it has found."""
        return isinstance(self, ContextLine)


class ContextLine(Line):
    """A `Line` that `is_context`. One more field would break code that unpacks a `Line`."""

    __slots__ = ()


class Region(NamedTuple):
    """A range of a document, which with `reverse` is read on the other strand."""

    doc: int
    start: int
    stop: int
    reverse: bool = False


class Excerpt(NamedTuple):
    """A region and its text."""

    doc: int
    start: int
    stop: int
    reverse: bool
    text: bytes


class Difference(NamedTuple):
    """One error of a match, after `offset` bytes of the pattern.

    `expected` is empty where the text has a byte more, and `found` where it lacks one. With
    `characters=True` each is a whole character, and `offset` counts characters.
    """

    offset: int
    expected: bytes
    found: bytes


class Match(NamedTuple):
    """A place where a pattern matches, with its PAM if it has one.

    `text` and `differences` are there if `align` was asked for. They read as the pattern does.
    """

    doc: int
    start: int
    stop: int
    reverse: bool
    errors: int
    text: bytes | None = None
    differences: list[Difference] | None = None


class Estimate(NamedTuple):
    """What a search would take on one thread, and would find by chance."""

    seconds: float
    matches: float


class Exported(NamedTuple):
    """What `Index.write_jsonl` has written.

    The keys are "name" and "text", with underscores in front if a field has that key. `emptied`
    counts the documents whose text was all cut, and `replaced` the uses of U+FFFD.
    """

    name_key: str
    text_key: str
    emptied: int
    replaced: int


class Traffic(NamedTuple):
    """What an index at a URL has fetched. Redirects and retries count as requests."""

    requests: int
    round_trips: int
    bytes: int


class MaximalMatch(NamedTuple):
    """A piece of a query that occurs, and lies within no longer one that does.

    `start` and `stop` are offsets in the query. `places` has some of its `occurrences`.
    """

    start: int
    stop: int
    occurrences: int
    places: list[Region]


class GroupMatch(NamedTuple):
    """A `MaximalMatch` by group: `groups` has each group's number and its occurrences."""

    start: int
    stop: int
    occurrences: int
    groups: list[tuple[int, int]]


class Overlap(NamedTuple):
    """What the documents have of a query of `length` bytes.

    `covered` of them lie in matches that are long enough, and `fraction` is their share.
    `documents` has each document's number and covered bytes, those with the most first. With
    `partial`, matches were too many to follow, and it may lack some.
    """

    fraction: float
    covered: int
    length: int
    longest: MaximalMatch | None
    documents: list[tuple[int, int]]
    partial: bool


class Pattern(NamedTuple):
    """A pattern of a list. One that has no name there is named by its own text."""

    name: str
    text: bytes
