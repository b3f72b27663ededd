"""LINS of one document."""

from reader.index import Index

from .common import table


def figures(index: Index, p: int) -> list[str]:
    lines = index.line_samples
    assert lines
    numbers = range(len(list(lines.counts)))
    stored = table(
        ("j", *numbers),
        ("j·rate", *(j * lines.rate for j in numbers)),
        ("counts", *lines.counts),
        ("starts", *lines.starts),
    )
    j = p // lines.rate
    between = index.extract(0, j * lines.rate, p)
    feeds = between.count(b"\n")
    steps = (
        f"p = {p}, so j = {j}",
        f"positions {j * lines.rate}..{p} hold {between.decode()!r}",
        f"its text line is {lines.counts[j]} - {lines.firsts[0]} + {feeds} = {index.line(0, p)}",
    )
    return [f"rate = {lines.rate}, firsts = {lines.firsts[0]}\n\n{stored}", "\n".join(steps)]
