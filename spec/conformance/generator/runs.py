"""Writes BWTR and PHIS."""

from itertools import groupby, pairwise

from .blocks import bucketed
from .layout import Field, Fields, ceil_div, width, words
from .style import Style

# A value of a bucketed list, and what goes with it: a run's first row and its head, a marked row
# and its position, or a piece's first position and its jump.
Pairs = list[tuple[int, int]]


def stretches(values: list[int]) -> list[tuple[range, int]]:
    """The longest ranges of indexes that have one value, each with that value."""
    groups = groupby(range(len(values)), key=values.__getitem__)
    indexes = ((list(group), value) for value, group in groups)
    return [(range(group[0], group[-1] + 1), value) for group, value in indexes]


def cut_runs(bwt: list[int], style: Style) -> Pairs:
    return [(i, s) for rows, s in stretches(bwt) for i in rows[:: style.runs.longest if s else 1]]


def run_lengths(runs: Pairs, c: list[int], style: Style) -> Fields:
    n, starts = c[-1], [start for start, _ in runs]
    rows, base = c[:-1], c[:-1]
    offsets: list[int] = []
    bases: list[int] = []
    for k, ((start, s), (end, _)) in enumerate(pairwise([*runs, (n, 0)])):
        if k % (1 << style.shift) == 0:
            base = list(rows)
            bases += base
        offsets.append(rows[s] - base[s])
        rows[s] += end - start
    w = style.runs.w or width(max(offsets, default=0))
    return {
        "count": words(len(runs)),
        "shift": words(style.shift),
        "w": words(w),
        **bucketed("starts", starts, n, style.runs.starts),
        "heads": Field([s for _, s in runs], 16 if len(rows) == 257 else 8),
        "offsets": Field(offsets, w),
        "bases": Field(bases + rows, width(n)),
    }


def marked_rows(sa: list[int], style: Style) -> Pairs:
    stride = style.phi.stride or style.rate
    # Of the other multiples of the rate, those in every so many rows are marked.
    every = {"none": 0, "some": 3, "all": 1}[style.phi.extra]
    return [
        (i, p)
        for i, p in enumerate(sa)
        if p % stride == 0 or (every and i % every == 0 and p % style.rate == 0)
    ]


def pieces(sa: list[int], style: Style) -> Pairs:
    """The pieces that keep their jump are `all`, `none`, the `long` or the `odd` ones."""
    jumps = [0] * len(sa)
    for i, p in enumerate(sa):
        jumps[p] = (sa[i - 1] - p) % len(sa)
    for k, (positions, _) in enumerate(stretches(jumps)):
        kept = {"all": True, "none": False, "long": len(positions) >= 4, "odd": k % 2 == 1}
        if not kept[style.phi.jumps]:
            jumps[positions.start : positions.stop] = [0] * len(positions)
    longest = style.phi.longest
    return [(p, jump) for positions, jump in stretches(jumps) for p in positions[::longest]]


def phi_samples(marks: Pairs, parts: Pairs, n: int, style: Style) -> Fields:
    rate = style.rate
    return {
        "rate": words(rate),
        "stride": words(style.phi.stride or rate),
        "m": words(len(marks)),
        "count": words(len(parts)),
        **bucketed("marks", [row for row, _ in marks], n, style.phi.marks),
        "samples": Field([p // rate for _, p in marks], width(max(ceil_div(n, rate), 1) - 1)),
        **bucketed("starts", [start for start, _ in parts], n, style.phi.starts),
        "jumps": Field([jump for _, jump in parts], width(n)),
    }
