"""What an executor does with a group of shards."""

from __future__ import annotations

import itertools
import operator
import zlib
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import NamedTuple

from .. import _native
from .._errors import Error, MissingSectionError
from ._shards import Shard


class Group(NamedTuple):
    """Consecutive shards, which one task maps together."""

    number: int
    first_doc: int
    shards: list[Shard]


class Part(NamedTuple):
    """A batch's counts in so many groups. The first group brings the patterns along."""

    groups: int
    counts: array[int]
    packed: str | None


# A number, and the patterns in hexadecimal with commas between: one string crosses from the JVM
# many times as fast as a list.
Batch = tuple[int, str]
Work = Iterable[tuple[Group, Batch]]
# A batch's number and checksum.
Key = tuple[int, int]
# Whether a shard folds the case of ASCII letters, and the flags and the checksum of its table.
Folding = tuple[bool, tuple[int, int] | None]


def survey(locating: bool, shards: list[Shard]) -> tuple[int, set[Folding]] | Error:
    """The number of documents and the shards' foldings, or an error for the driver."""
    documents, folds = 0, set()
    try:
        for shard in shards:
            index = shard.open()
            documents += index.document_count()
            folds.add((index.folds_case(), index.folding_identity()))
            if locating and not index.can_locate():
                message = "it has no samples section: build it with `sample_rate` set to 1 or more"
                return MissingSectionError(f"{shard.path}: {message}")
    except Error as error:
        return error
    return documents, folds


def counts(work: Work) -> Iterator[tuple[Key, Part]]:
    """One item for a whole batch, since a row for each pattern would cost more than the search."""
    for group, indexes, (number, packed) in _mapped(work):
        patterns = _unpacked(packed)
        with _naming(group):
            found = reduce(_added, (index.count_many(patterns) for index in indexes))
        key = (number, zlib.crc32(packed.encode()))
        yield key, Part(1, found, packed if group.number == 0 else None)


def totals(groups: int, parts: Iterable[tuple[Key, Part]]) -> Iterator[tuple[bytes, int]]:
    sums: dict[Key, Part] = {}
    for key, part in parts:
        if old := sums.get(key):
            packed = part.packed if old.packed is None else old.packed
            part = Part(old.groups + part.groups, _added(old.counts, part.counts), packed)
        sums[key] = part
    for part in sums.values():
        # After losing an executor, Spark works the patterns out again for the remaining groups.
        if part.groups != groups or part.packed is None:
            raise RuntimeError("the DataFrame of patterns changed while it was being counted")
        yield from zip(_unpacked(part.packed), part.counts, strict=True)


def hits(work: Work) -> Iterator[tuple[bytes, int, str, int]]:
    for group, indexes, (_, packed) in _mapped(work):
        patterns, first_doc = _unpacked(packed), group.first_doc
        with _naming(group):
            for index in indexes:
                for number, doc, offset in index.locate_sorted(patterns):
                    name = index.document_name(doc).decode(errors="backslashreplace")
                    yield patterns[number], first_doc + doc, name, offset
                first_doc += index.document_count()


def documents(search: dict[str, object], group: Group) -> Iterator[tuple[int, str, int]]:
    first_doc = group.first_doc
    with _naming(group):
        for index in map(Shard.open, group.shards):
            _, docs, counts, *_ = _native.search(index, None, search)
            for doc, count in zip(docs, counts, strict=True):
                name = index.document_name(doc).decode(errors="backslashreplace")
                yield first_doc + doc, name, count
            first_doc += index.document_count()


def _mapped(work: Work) -> Iterator[tuple[Group, list[_native.Index], Batch]]:
    for group, pairs in itertools.groupby(work, operator.itemgetter(0)):
        indexes = [shard.open() for shard in group.shards]
        for _, batch in pairs:
            yield group, indexes, batch


@contextmanager
def _naming(group: Group) -> Iterator[None]:
    try:
        yield
    except Error as error:
        error.add_note(f"in the shards {group.shards[0].path} to {group.shards[-1].path}")
        raise


def _unpacked(packed: str) -> list[bytes]:
    return list(map(bytes.fromhex, packed.split(",")))


def _added(one: array[int], other: array[int]) -> array[int]:
    return array("q", map(operator.add, one, other))
