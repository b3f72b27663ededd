"""Counting, locating and extracting."""

from reader.index import Index

from .common import bwt, letters, suffix, table


def figures(index: Index, pattern: bytes) -> list[str]:
    column = bwt(index)
    rows = ((i, index.lookup(i), column[i], suffix(index, i)) for i in range(index.n))
    arrays = table(("row", "SA", "BWT", "suffix"), *rows, left=(3,))
    firsts = table(("symbol", *letters(index)), ("C", *index.alphabet.c[:-1]))
    return [f"{arrays}\n\n{firsts}", count(index, pattern), locate(index, pattern), extract(index)]


def count(index: Index, pattern: bytes) -> str:
    first, end = 0, index.n
    steps = [("so far", "first", "end", "rows"), ("", "", "", f"{first}..{end}")]
    for at in reversed(range(len(pattern))):
        letter, c = chr(pattern[at]), index.alphabet.c[index.alphabet.symbol_of[pattern[at]]]
        ranks = {i: bwt(index)[:i].count(letter) for i in (first, end)}
        low, high = (f"row({letter}, {i}) = {c} + {ranks[i]}" for i in (first, end))
        first, end = c + ranks[first], c + ranks[end]
        steps.append((pattern[at:].decode(), low, high, f"{first}..{end}"))
    assert range(first, end) == index.search(pattern)
    return f"{table(*steps, left=(1, 2, 3), gap=3)}\n\n{end - first} matches"


def locate(index: Index, pattern: bytes) -> str:
    assert index.marks
    lines = []
    for row in index.search(pattern):
        walk = [row]
        while not index.marks.bits.get(walk[-1]):
            walk.append(index.lf(walk[-1]))
        stored, steps = index.lookup(walk[-1]), len(walk) - 1
        way = f"row {' -> '.join(map(str, walk))},"
        lines.append((way, f"which has position {stored}:", f"SA[{row}] = {stored} + {steps}"))
    return table(*lines, left=(0, 1, 2), gap=1)


def extract(index: Index) -> str:
    walk = [0]
    while len(walk) < index.length(0):
        walk.append(index.lf(walk[-1]))
    return table(("row", *walk), ("BWT", *(bwt(index)[i] for i in walk)))
