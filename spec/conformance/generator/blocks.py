"""Writes quad lines, bit vectors, Elias-Fano sequences and bucketed lists."""

import struct
from bisect import bisect_left
from itertools import pairwise

from .dice import Dice
from .layout import Field, Fields, ceil_div, lines, octets, pack, padded, width, words
from .style import Buckets, Style

CHUNK_FORMS = ("list", "runs", "mask", "wasteful-mask")
# Those of Elias-Fano blocks besides the usual one.
SPLITS = ("fewest-lows", "no-highs", "l-48", "six-words", "high", "falling", "past-53-bits")


def filled(values: list[int], size: int, arity: int, style: Style) -> list[int]:
    """`values`, and unused ones after them up to `size`."""
    if not style.noise:
        return values + [0] * (size - len(values))
    dice = Dice("filler")
    return values + [dice.below(arity) for _ in range(size - len(values))]


def quad_line(digits: list[int], counters: list[int], style: Style) -> int:
    digits = filled(digits, 224, 4, style)
    low, high = pack([v & 1 for v in digits], 1), pack([v >> 1 for v in digits], 1)
    return low | high << 224 | pack(counters, 16) << 448


def plain(bits: list[int], style: Style) -> Field:
    result, ones = [], 0
    for start in range(0, len(bits) + 1, 448):
        part = bits[start : start + 448]
        result.append(pack(filled(part, 448, 2, style), 1) | ones << 448)
        ones += sum(part)
    return lines(result)


def chunk_forms(bits: list[int], noise: bool) -> dict[str, tuple[int, bytes]]:
    """The ways to store a chunk, by name: each one's form and bytes."""
    forms = {"plain": (0xDF, pack([*bits, int(noise)], 1).to_bytes(32, "little"))}
    for prefix, flip in (("", 0), ("inverted-", 1)):
        stored = [bit ^ flip for bit in bits]
        groups = pack([*stored, int(noise)], 1).to_bytes(32, "little")
        needed = [j for j in range(32) if groups[j]]
        spare = [j for j in reversed(range(32)) if not groups[j]][: max(27 - len(needed), 0)]
        changes = pairwise([0, *stored])
        ways = {
            "list": (0, bytes(j for j, bit in enumerate(stored) if bit)),
            "runs": (1, bytes(j for j, (before, bit) in enumerate(changes) if before != bit)),
        }
        for name, kept in (("mask", needed), ("wasteful-mask", sorted(needed + spare))):
            mask = struct.pack("<I", sum(1 << j for j in kept))
            ways[name] = (2, mask + bytes(groups[j] for j in kept))
        for name, (kind, data) in ways.items():
            if len(data) < 32:
                forms[prefix + name] = (64 * kind + 32 * flip + len(data), data)
    return forms


def choose_form(bits: list[int], style: Style, dice: Dice) -> tuple[int, bytes]:
    """`style.chunks` is smallest, any, or the name of a form to use wherever it fits."""
    forms = chunk_forms(bits, style.noise)
    if style.chunks == "any":
        return dice.pick(list(forms.values()))
    return forms.get(style.chunks) or min(forms.values(), key=lambda form: len(form[1]))


def hybrid(bits: list[int], style: Style) -> Fields:
    dice = Dice("forms")
    bits = filled(bits, 6630 * (len(bits) // 6630 + 1), 2, style)
    directory, payload, ones = [], b"", 0
    for start in range(0, len(bits), 6630):
        chunks = [bits[at : at + 255] for at in range(start, start + 6630, 255)]
        forms = [choose_form(chunk, style, dice) for chunk in chunks]
        counts = [sum(chunk) for chunk in chunks]
        first_half = pack(counts, 8) | ones << 208
        second_half = pack([form for form, _ in forms], 8) | len(payload) << 208
        directory.append(first_half | second_half << 256)
        payload += b"".join(data for _, data in forms)
        ones += sum(counts)
    return {"size": words(len(payload)), "directory": lines(directory), "payload": octets(payload)}


def choose_split(values: list[int], split: str) -> tuple[int, int]:
    """A block's `base` and `l`. The splits `l-49` and `seven-words` break E1."""
    m, least = len(values), min(values)
    spread = max(values) - least
    fewest = next(bits for bits in range(49) if (spread >> bits) + m <= 384)
    match split:
        case "fewest-lows":
            return least, fewest
        case "no-highs" | "falling":
            return least, spread.bit_length()
        case "l-48" | "l-49":
            return 0, int(split[2:])
        case "past-53-bits":
            return 0, 48
        case "six-words" | "seven-words":
            # The base lies so far below the values that the last one is at bit 383, or 384.
            last_high = 384 - m + (split == "seven-words")
            return max(values) - (last_high << (fewest + 1)), fewest + 1
    return least, (spread // (2 * m)).bit_length()


def elias_fano(blocks: list[list[int]], style: Style) -> Fields:
    directory: list[int] = []
    payload = b""
    for values in blocks:
        base, bits = choose_split(values, style.split)
        directory += [base, len(payload) // 8 | bits << 48]
        if bits:
            payload += padded([(value - base) % (1 << bits) for value in values], bits, style.noise)
        highs = sum(1 << (((value - base) >> bits) + j) for j, value in enumerate(values))
        payload += highs.to_bytes(8 * ceil_div(highs.bit_length(), 64), "little")
    return {
        "size": words(len(payload) // 8),
        "directory": words(*directory),
        "payload": words(*(word for (word,) in struct.iter_unpack("<Q", payload))),
    }


def bucketed(name: str, values: list[int], end: int, buckets: Buckets) -> Fields:
    """The fields are named `NAME shift`, `NAME bits` and so on."""
    firsts = [bisect_left(values, first) for first in range(0, end, 1 << buckets.shift)]
    kept = [value % (1 << buckets.bits) for value in values]
    return {
        f"{name} shift": words(buckets.shift),
        f"{name} bits": words(buckets.bits),
        f"{name} firsts": Field([*firsts, len(values)], width(len(values))),
        f"{name} lows": Field([value % 2**16 for value in kept], 16),
        f"{name} highs": Field([value >> 16 for value in kept], buckets.bits - 16),
    }


def in_blocks(values: list[int]) -> list[list[int]]:
    return [values[start : start + 128] for start in range(0, len(values), 128)]
