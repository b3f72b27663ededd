"""The options of a search with errors, and its results."""

from collections.abc import Sequence
from typing import Literal, TypedDict

from . import _native
from ._arguments import natural
from ._types import Difference, Match, Text

_MOST_ERRORS = 2**32 - 1


class FindOptions(TypedDict, total=False):
    """The keyword arguments of `Index.find`."""

    mismatches: int
    edits: int
    characters: bool
    both_strands: bool
    iupac: bool
    anchor: Literal["start", "end", "whole"] | None
    pam: str | None
    pam_side: Literal[3, 5]
    force: bool


def native_options(options: FindOptions) -> dict[str, object]:
    if unknown := sorted(options.keys() - FindOptions.__optional_keys__):
        raise TypeError(f"got an unexpected keyword argument {unknown[0]!r}")
    mismatches = natural("mismatches", options.get("mismatches", 0), _MOST_ERRORS)
    edits = natural("edits", options.get("edits", 0), _MOST_ERRORS)
    if mismatches and edits:
        raise ValueError("give mismatches or edits, not both")
    if (anchor := options.get("anchor")) not in (None, "start", "end", "whole"):
        raise ValueError(f"anchor must be 'start', 'end' or 'whole', not {anchor!r}")
    if (side := options.get("pam_side", 3)) not in (3, 5):
        raise ValueError(f"pam_side must be 3 or 5, not {side!r}")
    return {
        "mismatches": mismatches,
        "edits": edits,
        "characters": bool(options.get("characters")),
        "both_strands": bool(options.get("both_strands")),
        "iupac": bool(options.get("iupac")),
        "at_start": anchor in ("start", "whole"),
        "at_end": anchor in ("end", "whole"),
        "pam": options.get("pam") or "",
        "pam_is_before": side == 5,
        "force": bool(options.get("force")),
    }


def find(
    index: _native.Index,
    patterns: Sequence[Text],
    first: int | None,
    options: FindOptions,
    align: bool,
) -> list[list[Match]]:
    return [
        [
            Match(*place, errors)
            if aligned is None
            else Match(*place, errors, aligned[0], list(map(Difference._make, aligned[1])))
            for place, errors, aligned in own
        ]
        for own in _native.find(index, patterns, first, native_options(options), bool(align))
    ]
