"""PLCP of one block, and TREE of one line."""

from reader.index import Index
from reader.suffixtree import SuffixTree, TreeLine, height
from reader.vectors import ones_in

from .common import bits, spaced, suffix, table


def figures(index: Index, i: int, j: int) -> list[str]:
    """The value and the key of row `j` are read, and then the node of the rows `i` and `j`."""
    tree = index.tree
    assert tree
    return [rows(index, tree), *values(index, j), *keys(tree, j), node(index, tree, i, j)]


def unary(value: int, ones: int) -> str:
    return bits(value, ones_in(value)[ones - 1] + 1).replace("1", "1 ").rstrip()


def rows(index: Index, tree: SuffixTree) -> str:
    lines: list[tuple[object, ...]] = [
        ("row", "SA", "suffix", "LCP", "set", "closes", "opens", "height", "key")
    ]
    held: set[int] = set()
    for i in range(index.n):
        value = index.lcp(i)
        kept = {other for other in held if other <= value}
        closes, opens, held = len(held - kept), int(value not in kept), kept | {value}
        assert tree.keys[i] == 2 * len(held) - opens
        start = (i, index.lookup(i), suffix(index, i), value, spaced(sorted(held)))
        lines.append((*start, closes, opens, len(held), tree.keys[i]))
    return table(*lines, left=(2, 4))


def values(index: Index, row: int) -> list[str]:
    plcp, n = index.reaches, index.n
    assert plcp
    base, end = plcp.bases
    room = plcp.bits.join(base, n + end - base)
    reaches = table(
        ("position", *range(n)),
        ("LCP", *(plcp.reach(p) - p for p in range(n))),
        ("reach", *map(plcp.reach, range(n))),
    )
    p = index.lookup(row)
    one = ones_in(room)[p]
    return [
        f"{reaches}\n\nbases  {base} {end}\nroom   {unary(room, n)}",
        f"SA[{row}] = {p}\n"
        f"reach = {base} + select(1, {p}) - {p} = {base} + {one} - {p} = {plcp.reach(p)}\n"
        f"LCP[{row}] = {plcp.reach(p)} - {p} = {index.lcp(row)}",
    ]


def keys(tree: SuffixTree, j: int) -> list[str]:
    line = TreeLine(tree.directory.raw(0, 1))
    string = tree.closings.join(line.place, tree.closings.length - line.place)
    opens = bits(line.opens, tree.n)
    opened, one = opens[: j + 1].count("1"), ones_in(string)[j]
    high = line.before + opened - (one - j)
    stored = table(
        ("opens", opens),
        ("before", line.before),
        ("place", f"{line.place}, {'wide' if line.wide else 'not wide'}"),
        ("floors", spaced(line.floors)),
        ("string", unary(string, tree.n + 1)),
        ("minima", tree.tiers[0][0]),
        left=(0, 1),
    )
    return [
        stored,
        f"opened = the ones in {opens[: j + 1]} = {opened}\n"
        f"closed = select(1, {j}) - {j} = {one} - {j} = {one - j}\n"
        f"height({j}) = {line.before} + {opened} - {one - j} = {high}\n"
        f"key({j}) = 2·{high} - {opens[j]} = {tree.keys[j]}",
    ]


def node(index: Index, tree: SuffixTree, i: int, j: int) -> str:
    h = min(map(height, tree.keys[i + 1 : j + 1]))
    m = max(row for row in range(i + 1, j + 1) if height(tree.keys[row]) == h)
    first, end = index.ancestor(i, j)
    string = suffix(index, m)[: index.lcp(m)]
    return (
        f"the rows {i} and {j}\n"
        f"h     = the least height in the rows {i + 1} to {j} = {h}, last in row {m}\n"
        f"first = the last row up to {i} whose key is below {2 * h - 1} = {first}\n"
        f"end   = the first row after {j} whose key is below {2 * h} = {end}\n"
        f'the node is {first}..{end}, and LCP[{m}] = {index.lcp(m)}: its string is "{string}"'
    )
