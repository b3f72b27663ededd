"""A block tree of one block."""

from collections.abc import Iterator

from reader.index import Index
from reader.trees import Edge, Trees

from .common import bwt, letters, spaced, table

Way = list[tuple[int, int, int, Edge]]  # for each node: its number, the index, the digit, the edge


def figures(index: Index, row: int, byte: int) -> list[str]:
    """The symbol in `row` is read, and then `byte` is searched for from there."""
    trees = index.bwt
    assert isinstance(trees, Trees) and trees.blocks == 1
    names = letters(index)
    ways = [way_down(trees, i, None) for i in range(index.n)]
    codes = {way[-1][3].target: "".join(str(v) for _, _, v, _ in way) for way in ways}
    symbols = table(
        ("symbol", *names),
        ("C", *index.alphabet.c[:-1]),
        ("code", *(codes[s] for s in range(len(names)))),
        ("entry", *trees.codes),
    )
    s, middle = index.alphabet.symbol_of[byte], index.n // 2
    search = way_down(trees, middle, trees.codes[s])
    return [
        f"BWT  {bwt(index)}\n\n{symbols}",
        "\n\n".join(nodes(trees, ways, names)),
        f"BWT[{row}]\n{steps(trees, ways[row], names)}",
        f"row({names[s]}, {middle}), by code {codes[s]}\n{steps(trees, search, names)}",
    ]


def way_down(trees: Trees, i: int, code: int | None) -> Way:
    way: Way = []
    node, arity = trees.roots[0], trees.kind.arity
    while not way or not way[-1][3].leaf:
        v = trees.digits.get(i) if code is None else code // arity ** len(way) % arity
        edge = Edge(trees.edges[arity * node + v])
        way.append((node, i, v, edge))
        node, i = node + edge.target, trees.follow(edge, v, i)
    return way


def base(edge: Edge) -> str:
    return str(edge.base) if edge.base < 2**47 else f"2^48 - {2**48 - edge.base}"


def goal(node: int, edge: Edge, names: str) -> str:
    return f"leaf {names[edge.target]}" if edge.leaf else f"node {node + edge.target}"


def nodes(trees: Trees, ways: list[Way], names: str) -> Iterator[str]:
    for node in range(trees.nodes):
        passing = [(step, way[-1][3].target) for way in ways for step in way if step[0] == node]
        edges = {v: edge for (_, _, v, edge), _ in passing}
        left = [
            f"node {node}, from index {passing[0][0][1]}",
            "  " + spaced(v for (_, _, v, _), _ in passing),
            "  " + spaced(names[s] for _, s in passing),
        ]
        right = [f"{v} -> {goal(node, e, names)}, base {base(e)}" for v, e in sorted(edges.items())]
        left += [""] * (len(right) - len(left))
        right += [""] * (len(left) - len(right))
        width = max(2 * len(ways), 24) + 5
        yield "\n".join((a.ljust(width) + b).rstrip() for a, b in zip(left, right, strict=True))


def steps(trees: Trees, way: Way, names: str) -> str:
    rows = [("  node", "index", "digit", "base + drank", "leads to")]
    for node, i, v, edge in way:
        place = f"{'row' if edge.leaf else 'index'} {trees.follow(edge, v, i)}"
        total = f"{base(edge)} + {trees.digits.rank(v, i)}"
        rows.append((str(node), str(i), str(v), total, f"{goal(node, edge, names)}, {place}"))
    return table(*rows, left=(4,))
