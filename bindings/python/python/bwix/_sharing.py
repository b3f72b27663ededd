"""What a query shares with the documents, or with their groups."""

from . import _native
from ._arguments import natural
from ._types import MaximalMatch, Overlap, Region, Text


def overlap(
    index: _native.Index,
    groups: _native.Groups | None,
    query: Text,
    min_length: int,
    max_hits: int,
    both_strands: bool,
) -> Overlap:
    least, most = natural("min_length", min_length), natural("max_hits", max_hits)
    fraction, covered, length, longest, documents, partial = _native.overlap(
        index, groups, query, least, most, bool(both_strands)
    )
    match = None if longest is None else maximal(*longest)
    return Overlap(fraction, covered, length, match, documents, partial)


def maximal(
    start: int, stop: int, count: int, places: list[tuple[int, int, int, bool]]
) -> MaximalMatch:
    return MaximalMatch(start, stop, count, list(map(Region._make, places)))
