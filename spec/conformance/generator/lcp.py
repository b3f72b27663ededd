"""Writes PLCP and TREE."""

from itertools import pairwise

from .blocks import filled
from .dice import Dice
from .layout import Field, Fields, ceil_div, lines, pack, width, words
from .style import Style


def cut(values: list[int], size: int) -> list[list[int]]:
    return [values[start : start + size] for start in range(0, len(values), size)]


def choose_bases(reaches: list[int], style: Style) -> list[int]:
    """A base may lie from the reach before its block's first to that one; `n` ends them."""
    blocks = cut(reaches, 256)
    least = [0, *(block[-1] for block in blocks)]
    most = [*(block[0] for block in blocks), len(reaches)]
    match style.bases:
        case "least":
            return least
        case "halfway":
            return [(low + high) // 2 for low, high in zip(least, most, strict=True)]
        case "below-packed":
            # Packed values may exceed the span, as long as they fit in its width.
            for b in range(len(blocks)):
                if most[b + 1] - most[b] >= 4096:
                    most[b + 1] = most[b] + (1 << width(most[b + 1] - most[b]) - 1)
        case "span-4095" | "span-4096":
            most[0] = most[1] - int(style.bases[5:])
    return most


def plcp(reaches: list[int], style: Style, packed_from: int = 4096) -> Fields:
    """Another `packed_from` makes the file invalid, if a span lies in between."""
    bases = choose_bases(reaches, style)
    bits = filled([], 2 * len(reaches), 2, style)
    for b, block in enumerate(cut(reaches, 256)):
        span, start = bases[b + 1] - bases[b], 256 * b + bases[b]
        values = [reach - bases[b] for reach in block]
        if span < packed_from:
            if values != sorted(values) or values[0] < 0 or values[-1] > span:
                raise ValueError(f"block {b} does not fit its room")
            size, room = len(block) + span, sum(1 << value + j for j, value in enumerate(values))
        else:
            size, room = len(block) * width(span), pack(values, width(span))
        bits[start : start + size] = [room >> i & 1 for i in range(size)]
    return {"bases": Field(bases, width(len(reaches))), "bits": Field(bits, 1)}


def tree_keys(lcp: list[int]) -> list[int]:
    """The keys of all rows of the directory's lines."""
    keys = []
    values: set[int] = set()
    for before, value in pairwise([0, *lcp]):
        if value < before:
            values = {other for other in values if other <= value}
        opens = value not in values
        values.add(value)
        keys.append(2 * len(values) - opens)
    return keys + [0] * (384 - len(lcp) % 384)


def closing_string(keys: list[int], before: int, style: Style) -> bytes:
    bits = []
    for key in keys:
        height = ceil_div(key, 2)
        bits += [0] * (before + key % 2 - height) + [1]
        before = height
    size = ceil_div(len(bits), 8)
    return pack(filled(bits, 8 * size, 2, style), 1).to_bytes(size, "little")


def arrange(
    parts: dict[int, list[int]], gap: list[int], style: Style
) -> tuple[list[int], dict[int, int]]:
    """Lay out the strings, or the keys, of some lines. Also gives where each line's start."""
    whole: list[int] = []
    starts: dict[int, int] = {}
    for number in sorted(parts, reverse=style.places == "reversed"):
        twin = next((other for other in starts if parts[other] == parts[number]), None)
        if style.places == "shared" and twin is not None:
            starts[number] = starts[twin]
            continue
        whole += gap if style.places == "gaps" else []
        starts[number] = len(whole)
        whole += parts[number]
    return whole + (gap if style.places == "gaps" else []), starts


def minima(keys: list[int], size: int) -> Fields:
    tiers = [[min(line) for line in cut(keys, 384)]]
    while len(tiers[-1]) > 64 // size:
        tiers.append([min(line) for line in cut(tiers[-1], 64 // size)])
    return {f"tier {t}": Field(tier, 8 * size, aligned=True) for t, tier in enumerate(tiers)}


def tree(keys: list[int], style: Style) -> Fields:
    rows = cut(keys, 384)
    befores = [0, *(ceil_div(line[-1], 2) for line in rows)]
    strings, wide = {}, {}
    for number, line in enumerate(rows):
        string = closing_string(line, befores[number], style)
        wanted = style.wide == "all" or (style.wide == "odd" and number % 2 == 1)
        if wanted or (len(string) > 128 and style.wide != "none"):
            wide[number] = line
        else:
            strings[number] = list(string)
    closings, string_starts = arrange(strings, [0xFF, 0, 0x5A], style)
    has_room = 2 * len(wide) < len(rows)  # X1 counts the gaps among the wide lines
    wide_keys, key_starts = arrange(wide, [1] * 384 if wide and has_room else [], style)

    directory = []
    for number, line in enumerate(rows):
        before = befores[number]
        if number in wide:
            dice = Dice(f"opens-{number}")
            opens = [dice.below(2) if style.noise else 0 for _ in line]
            place = key_starts[number] // 384 + 2**39
        else:
            opens, place = [key % 2 for key in line], string_starts[number]
        floors = [min(max(min(group) - 2 * before + 128, 0), 255) for group in cut(line, 64)]
        directory.append(pack(opens, 1) | before << 384 | place << 424 | pack(floors, 8) << 464)
    return {
        "size": words(style.entry_size),
        "length": words(len(closings)),
        "wide": words(len(wide_keys) // 384),
        "directory": lines(directory),
        "keys": Field(wide_keys, 8 * style.entry_size),
        **minima(keys, style.entry_size),
        "closings": Field(closings, 8, aligned=True),
    }
