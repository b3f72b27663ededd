"""Writes varints, the string list, and TITL, which is little else."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from suffixes import shared

from .dice import Dice
from .layout import Fields, leb128, octets, words
from .model import Table, Text
from .style import Leaves, Titles

# A string, and the values of its varints.
Listed = tuple[bytes, tuple[int, ...]]


def varints(values: Sequence[int], sizes: Iterator[int]) -> bytes:
    """`sizes` gives the least number of bytes for each value."""
    return b"".join(leb128(value, next(sizes)) for value in values)


def series(entries: Sequence[Listed], style: Leaves) -> bytes:
    dice, sizes = Dice("sharing"), cycle(style.varint_bytes)
    data, before = b"", b""
    for string, numbers in entries:
        most = len(shared(before, string))
        kept = {"most": most, "none": 0, "any": dice.below(most + 1)}[style.sharing]
        data += bytes([kept, len(string) - kept]) + string[kept:] + varints(numbers, sizes)
        before = string
    return data


def list_fields(root: bytes, leaves: bytes) -> Fields:
    return {
        "root_size": words(len(root)),
        "size": words(len(leaves)),
        "root": octets(root),
        "leaves": octets(leaves),
    }


def string_list(leaves: Sequence[Sequence[Listed]], style: Leaves) -> Fields:
    coded = [series(leaf, style) for leaf in leaves]
    root = [(leaf[0][0], (len(data),)) for leaf, data in zip(leaves, coded, strict=True)]
    return list_fields(series(root, style), b"".join(coded))


def in_leaves(entries: Sequence[Listed], style: Leaves) -> list[Sequence[Listed]]:
    leaves, at, sizes = [], 0, cycle(style.entries)
    while at < len(entries):
        leaves.append(entries[at : at + next(sizes)])
        at += len(leaves[-1])
    return leaves


def titles_of(text: Text, table: Table | None) -> list[bytes]:
    return table.column(b"title") if table else [b""] * len(text.documents)


def keys_of(titles: Sequence[bytes], k: int) -> list[Listed]:
    return sorted({(t[i : i + k], (d,)) for d, t in enumerate(titles) for i in range(len(t))})


def title_keys(text: Text, table: Table | None, style: Titles) -> Fields:
    keys = keys_of([text.cased(title).upper() for title in titles_of(text, table)], style.k)
    return {"k": words(style.k), **string_list(in_leaves(keys, style.leaves), style.leaves)}
