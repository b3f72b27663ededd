"""Writes FOLD, ORIG and OLIN."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from .blocks import elias_fano, in_blocks
from .folding import Folding
from .layout import Field, Fields, leb128, octets, width, words
from .model import Text
from .style import Style, Variants

GROUP = 16


@dataclass(frozen=True)
class Change:
    """An edit of the specification."""

    position: int
    length: int
    original: bytes


def fold_table(folding: Folding, name: bytes, ends: Sequence[int] = ()) -> Fields:
    """`ends` takes the place of the right ones."""
    strings = b"".join(string for _, string in folding.mappings)
    ends = ends or list(accumulate(len(string) for _, string in folding.mappings))
    numbers = [
        x for (code, _), end in zip(folding.mappings, ends, strict=True) for x in (code, end)
    ]
    numbers += [code for pair in folding.pairs for code in pair]
    table = struct.pack(f"<{len(numbers)}I", *numbers) + strings
    return {
        "flags": words(folding.flags),
        "checksum": words(zlib.crc32(table)),
        "name_len": words(len(name)),
        "mappings": words(len(folding.mappings)),
        "pairs": words(len(folding.pairs)),
        "string_bytes": words(len(strings)),
        "name": octets(name),
        "table": octets(table),
    }


def changes(text: Text) -> list[Change]:
    found = []
    for position, units in zip(text.starts, text.units, strict=False):
        for original, output in units:
            if original != output:
                found.append(Change(position, len(output), original))
            position += len(output)
    return found


def variants_of(edits: list[Change], rows: int, style: Variants) -> list[tuple[int, bytes]]:
    variants = [(edit.length, edit.original) for edit in edits]
    if not style.one_each:
        variants = list(dict.fromkeys(variants))
    if style.backwards:
        variants.reverse()
    room = min(len(edits) - len(variants), rows - sum(len(string) for _, string in variants))
    return [(0, b"\xfe")] * min(style.unused, room) + variants


def original_text(text: Text, edits: list[Change], style: Variants) -> Fields:
    starts = [0, *accumulate(len(body) + 1 for _, body in text.documents)]
    variants = variants_of(edits, starts[-1], style)
    free: list[tuple[int, bytes] | None] = [*variants]
    stream, offsets, originals = b"", [], []
    end = ahead = 0  # of the edit before, and how far the original is ahead from there on
    for i, edit in enumerate(edits):
        if i % GROUP == 0:
            offsets.append(len(stream))
            originals.append(edit.position + ahead)
        else:
            stream += leb128(edit.position - end, style.number_bytes)
        number = free.index((edit.length, edit.original))
        if style.one_each:
            free[number] = None
        stream += leb128(number, style.number_bytes)
        end, ahead = edit.position + edit.length, ahead + len(edit.original) - edit.length
    strings = [string for _, string in variants]
    size = sum(map(len, strings))
    return {
        "original_rows": words(starts[-1]),
        "edits": words(len(edits)),
        "stream_bytes": words(len(stream)),
        "variants": words(len(variants)),
        "variant_bytes": words(size),
        "starts": Field(starts, width(starts[-1])),
        "positions": Field([edit.position for edit in edits[::GROUP]], width(text.n)),
        "originals": Field(originals, width(starts[-1])),
        "offsets": Field([*offsets, len(stream)], width(len(stream))),
        "variant_lens": Field([length for length, _ in variants], width(text.n)),
        "variant_starts": Field([0, *accumulate(map(len, strings))], width(size)),
        "stream": octets(stream),
        "strings": octets(b"".join(strings)),
    }


def after_feeds(text: Text) -> list[int]:
    whole = b"".join(body + b"\0" for _, body in text.documents)
    return [q + 1 for q in range(len(whole)) if whole.startswith(b"\n", q)]


def original_lines(values: list[int], style: Style) -> Fields:
    return {"count": words(len(values)), **elias_fano(in_blocks(values), style)}
