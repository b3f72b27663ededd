"""The `lcp` and `ancestor` requests for some documents, answered from their sorted suffixes."""

from bisect import bisect_left, bisect_right
from functools import cache
from itertools import cycle

BAD = "error bad-argument"
SPREAD = 48  # how many evenly spread rows or positions are asked about
EDGES = 8  # how many of the edges between blocks, groups or lines
DISTANCES = (2, 3, 7, 20, 63, 64, 130, 383, 384, 800, 3100, 13000, 25000)


def shared(one: bytes, other: bytes) -> bytes:
    """What two strings share at their start."""
    lengths = range(1, min(len(one), len(other)) + 1)
    return one[: bisect_left(lengths, True, key=lambda length: one[:length] != other[:length])]


def spread(indexes: range, count: int) -> range:
    return indexes[:: len(indexes) // count + 1]


def chosen(n: int, *sizes: int) -> list[int]:
    """Indexes below `n`: evenly spread, at the ends, and next to multiples of the sizes."""
    edges = [0, n, *(edge for size in sizes for edge in spread(range(size, n, size), EDGES))]
    near = {edge + step for edge in edges for step in (-1, 0)}
    return sorted(i for i in near.union(spread(range(n), SPREAD)) if 0 <= i < n)


@cache
def compare_suffixes(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """The bodies are as they were indexed, so in upper case if the text is folded."""
    suffixes = [body[i:] for body in bodies for i in range(len(body) + 1)]
    n = len(suffixes)
    # The sort is stable, so that an earlier terminator is below a later one.
    sa = sorted(range(n), key=suffixes.__getitem__)
    isa = sorted(range(n), key=sa.__getitem__)
    rows = [suffixes[position] for position in sa]

    def node(i: int, j: int) -> tuple[int, int]:
        if i == j:
            return i, i + 1
        string = shared(rows[i], rows[j])
        end = bisect_right(rows, string, key=lambda suffix: suffix[: len(string)])
        return bisect_left(rows, string), end

    answers = {}
    for row in (isa[position] for position in chosen(n, 256)):
        answers[f"lcp {row}"] = f"ok {len(shared(rows[row - 1], rows[row])) if row else 0}"
    pairs = [(0, 0), (n // 2, n // 2), (n - 1, n - 1), (0, n - 1)] if n else []
    for i, distance in zip(chosen(n, 64, 384, 3072), cycle([d for d in DISTANCES if d < n] or [0])):
        pairs += [(max(i - 1, 0), i), (min(i + distance, n - 1), i)]
        # A node's own first and last row, and the two rows that lie just across its end.
        first, end = node(*pairs[-2])
        pairs += [(first, end - 1), (min(end, n - 1), end - 1)]
    for i, j in pairs:
        answers[f"ancestor {i} {j}"] = "ok {} {}".format(*node(i, j))
    for request in (f"lcp {n}", f"ancestor 0 {n}", f"ancestor {n} 0", f"ancestor {n} {n}"):
        answers[request] = BAD
    return answers


def without_lcp(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """The missing section comes before a row that does not exist."""
    n = sum(len(body) + 1 for body in bodies)
    requests = ("lcp 0", f"lcp {n}", "ancestor 0 0", f"ancestor 0 {n}")
    return dict.fromkeys(requests, "error missing-section")
