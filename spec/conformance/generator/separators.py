"""Writes SEPS and RANK."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import cycle, groupby, pairwise

from .dice import Dice
from .layout import PAGE, Fields, Section, octets, width
from .model import Text
from .string_lists import Listed, in_leaves, string_list, varints
from .style import Leaves, Separators

LONGEST_STRING = 255


def gamma(x: int) -> str:
    """The bits, in order."""
    return "0" * (width(x) - 1) + "1" + f"{x:b}"[:0:-1]


def run_bits(runs: Iterable[tuple[int, int]], sigma: int) -> str:
    """From each run's symbol and length."""
    order, bits = [sigma + 1, *range(sigma + 1)], []
    for symbol, length in runs:
        index = order.index(symbol)
        order.insert(0, order.pop(index))
        bits += [gamma(index), gamma(length)]
    return "".join(bits)


def block_bytes(numbers: bytes, bits: str, noise: bool = False) -> bytes:
    """More than a block's bytes, if the bits do not fit."""
    bits = bits.ljust(8 * (PAGE - len(numbers)), "1" if noise else "0")
    return numbers + int(bits[::-1], 2).to_bytes(-(-len(bits) // 8), "little")


def block(bwt: list[int], rows: range, sigma: int, style: Separators, noise: bool) -> bytes:
    before = Counter(bwt[: rows.start])
    numbers = rows.start, len(rows), *(before[s] for s in range(1, sigma + 1))
    runs = ((s, len(list(run))) for s, run in groupby(bwt[rows.start : rows.stop]))
    return block_bytes(varints(numbers, cycle(style.varint_bytes)), run_bits(runs, sigma), noise)


def strings_of(text: Text, style: Separators) -> list[bytes]:
    """Pieces of the text, the strings at the ends of their rows, and strings that miss by a bit."""
    sigma, dice = len(text.letters), Dice("separators")
    to_symbols = bytes.maketrans(text.letters, bytes(range(sigma)))
    pieces = {rest[:k] for rest, _ in text.suffixes for k in range(1, style.depth + 1)}
    for _ in range(style.count):
        pieces.add(dice.pick(text.suffixes)[0][: 1 + dice.below(style.longest)])
    strings = {b""}
    for piece in sorted(pieces - {b""}):
        string = piece.translate(to_symbols)
        kept = string.rstrip(bytes([sigma - 1]))
        after = kept[:-1] + bytes([kept[-1] + 1]) if kept else b""
        near = (string + bytes([dice.below(sigma)]))[:LONGEST_STRING]
        both = string, after
        strings |= set(both if len(piece) <= style.depth else [dice.pick((*both, near))])
    return sorted(strings)


def separator_list(entries: Sequence[Listed], style: Leaves) -> Fields:
    """From each string with its `row` and its `block`. A leaf ends wherever the block falls."""
    falls = [i for i in range(1, len(entries)) if entries[i][1][1] < entries[i - 1][1][1]]
    leaves: list[list[Listed]] = []
    for start, end in pairwise((0, *falls, len(entries))):
        for leaf in in_leaves(entries[start:end], style):
            sums = pairwise(((b"", (0, 0)), *leaf))
            leaves.append([(w, (row - r, b - a)) for (_, (r, a)), (w, (row, b)) in sums])
    return string_list(leaves, style)


def search_sections(text: Text, bwt: list[int], style: Separators, noise: bool) -> list[Section]:
    sigma, spans, blocks = len(text.letters), [], b""
    for first, length in style.blocks:
        rows = range(min(first, text.n), min(first + length, text.n))
        while len(data := block(bwt, rows, sigma, style, noise)) > PAGE:
            rows = rows[: len(rows) * 7 // 8]
        spans.append(rows)
        blocks += data

    dice, suffixes = Dice("hints"), [text.suffixes[p][0] for p in text.sa]
    entries: list[Listed] = []
    for string in strings_of(text, style):
        row = bisect_left(suffixes, bytes(text.letters[v] for v in string))
        right = [b for b, rows in enumerate(spans) if rows.start <= row <= rows.stop]
        hints = right if right and not style.any_hints else range(len(spans))
        entries.append((string, (row, dice.pick(hints))))
    return [
        Section(b"SEPS", separator_list(entries, style.leaves)),
        Section(b"RANK", {"blocks": octets(blocks)}),
    ]
