"""Draws the choices of COPY, SEPS, RANK, TXTP and TITL for a random file."""

from dataclasses import replace
from itertools import pairwise

from .copies import Copies
from .dice import Dice
from .model import Table
from .plans import Shard
from .style import Leaves, Pages, Separators, Titles


def draw_varint_bytes(dice: Dice) -> tuple[int, ...]:
    return dice.pick(((1,), (1,), (6,), tuple(1 + dice.below(6) for _ in range(5))))


def draw_leaves(dice: Dice) -> Leaves:
    entries = tuple(1 + dice.below(dice.pick((1, 4, 40, 10000))) for _ in range(3))
    return Leaves(entries, dice.pick(("most", "most", "none", "any")), draw_varint_bytes(dice))


def draw_blocks(dice: Dice, rows: int) -> tuple[tuple[int, int], ...]:
    """Blocks that touch, or else overlap and leave gaps; perhaps in any order."""
    cuts = sorted(dice.below(rows + 1) for _ in range(dice.below(6)))
    slack = dice.pick((0, 0, 1, 1 + rows // 4))

    def moved(row: int) -> int:
        return max(row + dice.below(2 * slack + 1) - slack, 0)

    spans = [(moved(first), moved(end)) for first, end in pairwise((0, *cuts, rows))]
    blocks = [(first, max(end - first, 0)) for first, end in spans]
    return tuple(dice.pick((blocks, dice.shuffled(blocks))))


def draw_separators(dice: Dice, rows: int) -> Separators:
    return Separators(
        blocks=draw_blocks(dice, rows),
        depth=dice.pick((0, 0, 1, 2)),
        count=dice.pick((0, 3, 40, 300)),
        longest=dice.pick((2, 5, 20, 255)),
        any_hints=dice.below(3) == 0,
        leaves=draw_leaves(dice),
        varint_bytes=draw_varint_bytes(dice),
    )


def draw_pages(dice: Dice, rows: int) -> Pages:
    return Pages(
        positions=tuple(1 + dice.below(dice.pick((1, 20, rows))) for _ in range(dice.below(5))),
        parse=dice.pick(("literals", "near", "far", "any", "any")),
        labels=dice.pick(("none", "own", "own", "any")),
        terminators=dice.string(b"\0Aa\n\xff", 2),
        varint_bytes=draw_varint_bytes(dice),
        edits=dice.pick(((True,), (True,), tuple(dice.below(2) == 0 for _ in range(3)))),
        seams=dice.pick(("anywhere", "before-no-output", "inside-edits", "after-edits")),
    )


def draw_copies(dice: Dice) -> Copies:
    return Copies(
        at=dice.pick((0, 0, 0, dice.below(12))),
        head=dice.pick((0, 8, 13, 64, 64, 5000)),
        stray=tuple(dice.below(dice.pick((10, 200, 5000))) for _ in range(dice.pick((0, 2, 9)))),
        edges=dice.below(3) == 0,
        shuffled=dice.below(2) == 0,
    )


def with_hosting(dice: Dice, shard: Shard) -> Shard:
    """One shard in three may get each of the sections, and a field `title`."""
    if dice.below(3):
        return shard
    style, container = shard.style, shard.container
    rows = sum(len(body) + 1 for _, body in shard.documents)
    if dice.below(4):
        style = replace(style, separators=draw_separators(dice, rows))
    if dice.below(4):
        style = replace(style, pages=draw_pages(dice, rows), stored=None)
    if dice.below(4):
        k = dice.pick((1, 2, 3, 8, 1 + dice.below(255), 255))
        style = replace(style, titles=Titles(k, draw_leaves(dice)))
    if dice.below(4):
        others = style.fields.names[:63] if style.fields else ()
        style = replace(style, fields=Table((*others, b"title"), ()))
    if dice.below(4):
        container = replace(container, copies=draw_copies(dice))
    return replace(shard, style=style, container=container)
