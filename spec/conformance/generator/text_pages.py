"""Writes TXTP."""

import struct
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle

from .dice import Dice
from .layout import PAGE, Field, Fields, octets, padded, width, words
from .model import Table, Text
from .originals import Change, changes
from .string_lists import titles_of, varints
from .style import Pages

MOST_POSITIONS = 65536
FARTHEST = 65535
HEADER = 6
MOST_EDIT_BYTES = 65535
# A page of one position always has room for this many bytes of labels, and as many of edits.
SURE_ROOM = 2000


def further(number: int) -> bytes:
    return b"" if number < 15 else b"\xff" * ((number - 15) // 255) + bytes([(number - 15) % 255])


def sequence(literals: bytes, distance: int, length: int) -> bytes:
    token = min(len(literals), 15) << 4 | min(length - 4, 15)
    match = struct.pack("<H", distance) + further(length - 4)
    return bytes([token]) + further(len(literals)) + literals + match


def last_sequence(literals: bytes, noise: bool = False) -> bytes:
    return bytes([min(len(literals), 15) << 4 | 15 * noise]) + further(len(literals)) + literals


def compress(data: bytes, parse: str, noise: bool) -> bytes:
    """`parse` is `literals`, `near`, `far`, or `any`, which also skips and shortens matches."""
    dice, block = Dice("parse"), b""
    earlier: defaultdict[bytes, list[int]] = defaultdict(list)
    done = 0
    for at in range(len(data) - 3 if parse != "literals" else 0):
        sources = earlier[data[at : at + 4]]
        is_skipped = at < done or (parse == "any" and dice.below(4) == 0)
        if not is_skipped and (near := sources[bisect_right(sources, at - FARTHEST - 1) :]):
            source = {"near": near[-1], "far": near[0], "any": dice.pick(near)}[parse]
            length = 4
            while at + length < len(data) and data[source + length] == data[at + length]:
                length += 1
            if parse == "any" and dice.below(2):
                length = 4 + dice.below(length - 3)
            block += sequence(data[done:at], at - source, length)
            done = at + length
        sources.append(at)
    return block + last_sequence(data[done:], noise)


def page(block: bytes, label_size: int = 0, edit_size: int = 0, noise: bool = False) -> bytes:
    head = struct.pack("<HHH", len(block), label_size, edit_size)
    return (head + block).ljust(PAGE, b"\xa5" if noise else b"\0")


def label(doc: int, name: bytes, title: bytes, sizes: Iterator[int]) -> bytes:
    return varints((doc, len(name)), sizes) + name + varints((len(title),), sizes) + title


def labels(text: Text, titles: list[bytes], positions: range, style: Pages) -> bytes:
    dice, sizes = Dice(f"labels-{positions.start}"), cycle(style.varint_bytes)
    own = range(text.suffixes[positions[0]][1], text.suffixes[positions[-1]][1] + 1)
    others = [dice.below(len(titles)) for _ in range(dice.below(5))]
    data = b""
    for d in {"none": [], "own": list(own), "any": others}[style.labels]:
        one = label(d, text.documents[d][0], titles[d], sizes)
        data += one if len(data + one) <= SURE_ROOM else b""
    return data


def edit_list(origin: int, start: int, edits: Sequence[Change], sizes: Iterator[int]) -> bytes:
    """`origin` is the original position of the page's `start`."""
    data, end = varints((origin,), sizes), start
    for edit in edits:
        data += varints((edit.position - end, edit.length, len(edit.original)), sizes)
        data += edit.original
        end = edit.position + edit.length
    return data


def inner_positions(edits: list[Change]) -> set[int]:
    """A page that starts or ends at one of these positions cuts an edit."""
    return {edit.position + i for edit in edits for i in range(1, edit.length)}


def page_edits(edits: list[Change], positions: range, style: Pages) -> bytes:
    """The result is empty if the page cuts an edit, or has no room for its edits."""
    start = positions.start
    if inner_positions(edits) & {start, positions.stop}:
        return b""
    ahead = sum(len(edit.original) - edit.length for edit in edits if edit.position < start)
    own = [edit for edit in edits if edit.position in positions]
    data = edit_list(start + ahead, start, own, cycle(style.varint_bytes))
    return data if len(data) <= (MOST_EDIT_BYTES if len(positions) > 1 else SURE_ROOM) else b""


def seams_of(edits: list[Change], kind: str) -> set[int]:
    """A page ends early, at the last of these positions that it reaches."""
    return {
        "anywhere": set(),
        "before-no-output": {edit.position for edit in edits if not edit.length},
        "inside-edits": inner_positions(edits),
        "after-edits": {edit.position + edit.length for edit in edits},
    }[kind]


def cased_text(text: Text, bounds: list[int], terminators: bytes) -> bytes:
    """A byte for each position. `bounds` are those of CASE."""
    data = b""
    for (_, body), end in zip(text.documents, cycle(terminators)):
        data += text.cased(body)
        byte, is_in_a_stretch = bytes([end]), bisect_right(bounds, len(data)) % 2
        data += byte if not text.folded else byte.lower() if is_in_a_stretch else byte.upper()
    return data


def page_fields(n: int, starts: list[int], pages: Sequence[bytes], noise: bool = False) -> Fields:
    used = 8 + len(padded(starts, width(n), noise))
    return {
        "count": words(len(pages)),
        "starts": Field(starts, width(n)),
        "padding": octets([0xA5 * noise] * (-used % PAGE)),
        "pages": octets(b"".join(pages)),
    }


def text_pages(text: Text, data: bytes, table: Table | None, style: Pages, noise: bool) -> Fields:
    titles, sizes = titles_of(text, table), iter(style.positions)
    edits = changes(text) if text.folding else []
    seams, wishes = seams_of(edits, style.seams), cycle(style.edits)
    starts, pages = [0], []
    while (start := starts[-1]) < text.n:
        positions = range(start, text.n)[: next(sizes, MOST_POSITIONS)]
        reached = (seam for seam in seams if start < seam <= positions.stop)
        positions = range(start, max(reached, default=positions.stop))
        has_edits = next(wishes) and text.folding is not None
        while True:
            named = labels(text, titles, positions, style)
            repeated = page_edits(edits, positions, style) if has_edits else b""
            block = compress(data[start : positions.stop] + named + repeated, style.parse, noise)
            if len(block) <= PAGE - HEADER:
                break
            positions = positions[: len(positions) * 3 // 4]
        starts.append(positions.stop)
        pages.append(page(block, len(named), len(repeated), noise))
    return page_fields(text.n, starts, pages, noise)
