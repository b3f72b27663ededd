"""The options of a search for documents, and its results."""

import sys
from array import array
from collections.abc import Iterable
from typing import TypedDict, cast

from . import _native
from ._arguments import encoded, is_one_text, natural
from ._types import Results, Snippet, Text


class SearchOptions(TypedDict, total=False):
    """The keyword arguments of `Index.search`."""

    any: bool
    without: Text | Iterable[Text]
    both_strands: bool
    top: int | None
    limit: int | None
    offset: int
    title_field: str | None
    context: int | None
    max_hits: int | None


def native_options(terms: Text | Iterable[Text], options: SearchOptions) -> dict[str, object]:
    if unknown := sorted(options.keys() - SearchOptions.__optional_keys__):
        raise TypeError(f"search() got an unexpected keyword argument {unknown[0]!r}")
    top, limit = options.get("top"), options.get("limit")
    if top is not None and limit is not None:
        raise ValueError("give top or limit, not both")
    if top is not None:
        size = natural("top", top)
    else:
        size = sys.maxsize if limit is None else natural("limit", limit)
    start = natural("offset", options.get("offset", 0))
    title, context = options.get("title_field"), options.get("context")
    max_hits = options.get("max_hits")
    return {
        "terms": _texts(terms),
        "without": _texts(options.get("without", ())),
        "any": bool(options.get("any")),
        "both_strands": bool(options.get("both_strands")),
        "ranked": top is not None,
        "title_field": None if title is None else encoded(title),
        "start": start,
        "stop": start + size,
        "context": None if context is None else natural("context", context),
        "max_hits": None if max_hits is None else natural("max_hits", max_hits),
    }


def search(
    index: _native.Index,
    groups: _native.Groups | None,
    terms: Text | Iterable[Text],
    options: SearchOptions,
) -> Results:
    total, docs, hits, scores, snippets, is_estimate = _native.search(
        index, groups, native_options(terms, options)
    )
    shown = list(map(Snippet._make, snippets))
    return Results(total, docs, hits, array("d", scores), shown, is_estimate)


def _texts(value: Text | Iterable[Text]) -> list[Text]:
    """One text or several, as a list."""
    return [cast(Text, value)] if is_one_text(value) else list(cast(Iterable[Text], value))
