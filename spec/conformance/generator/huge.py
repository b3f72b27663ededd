"""Valid files of 2^40 rows. No sort can make their arrays, so they come from their closed forms.

The documents are `A` times `a` and `B` times `b`. The rows are the two terminators, and then the
suffixes of each document in turn, from the shortest to the whole.
"""

from bisect import bisect_right
from functools import partial

from .answers import BAD, ok, to_hex
from .layout import Draft, Field, Section, leb128, octets, width, words
from .runs import Pairs, run_lengths
from .separators import block_bytes, run_bits, separator_list
from .style import Buckets, Leaves, Runs, Style

N = 2**40
A = 0x98_7654_3210
B = N - A - 2
C = [0, 2, A + 2, N]
RUNS = [(0, 1), (1, 2), (2, 1), (A + 1, 0), (A + 2, 2), (N - 1, 0)]
STYLE = Style("BWTR", shift=2, runs=Runs(Buckets(36, 40), w=40))
LONGEST_RUN = 2**28 - 1  # in a block of RANK


def search_sections() -> list[Section]:
    """SEPS and RANK, with a block at the first row and one where the rows of `b` start."""
    first, most = A + 1 - LONGEST_RUN, LONGEST_RUN
    blocks = b""
    for start, ranks, runs in (
        (0, (0, 0), [(1, 1), (2, 1), (1, most)]),
        (first, (first - 1, 1), [(1, most), (0, 1), (2, most)]),
    ):
        numbers = start, sum(length for _, length in runs), *ranks
        blocks += block_bytes(b"".join(leb128(x, 1) for x in numbers), run_bits(runs, 2))
    entries = [(b"", (0, 0)), (b"\0", (2, 0)), (b"\1", (A + 2, 1)), (b"\1" * 3, (A + 4, 1))]
    return [
        Section(b"SEPS", separator_list(entries, Leaves())),
        Section(b"RANK", {"blocks": octets(blocks)}),
    ]


def make(runs: Pairs, with_separators: bool = False) -> bytes:
    alphabet = {"sigma": words(2), "folded": words(0), "bytes": octets(b"ab"), "C": words(*C)}
    starts = [0, A + 1, N]
    hints = [bisect_right(starts, p) - 1 for p in range(0, N, 1 << (width(N) - width(2)))]
    documents = {
        "size": words(2),
        "starts": Field(starts, width(N)),
        "hints": Field(hints, 2),
        "enders": Field([1, 0], 2),
        "ranks": Field([1, 0], 2),
        "namestarts": Field([0, 1, 2], 2),
        "names": octets(b"ab"),
    }
    sections = {b"ALPH": alphabet, b"DOCS": documents, b"BWTR": run_lengths(runs, C, STYLE)}
    required = [Section(tag, fields, flags=1) for tag, fields in sections.items()]
    return bytes(Draft(required + (search_sections() if with_separators else [])).encode())


FILES = {
    "bwtr-2-to-the-40-rows": partial(make, RUNS),
    # Cutting a run gives the later part an offset past 2^32, and changes no answer.
    "bwtr-offset-past-32-bits": partial(make, sorted([*RUNS, (2**38 + 5, 1)])),
    "seps-2-to-the-40-rows": partial(make, RUNS, with_separators=True),
}


def lf(row: int) -> int:
    return {0: 2, 1: A + 2, A + 1: 1, N - 1: 0}.get(row, row + 1)


def answers() -> dict[str, str]:
    result = {"documents": ok(2), "metadata": ok(), "fields": ok(), "count -": ok(N)}
    for d, (letter, size) in enumerate(((b"a", A), (b"b", B))):
        result[f"name {d}"] = ok(to_hex(letter))
        result[f"length {d}"] = ok(size)
        for times in (1, 2, 20):
            result[f"count {to_hex(letter * times)}"] = ok(size - times + 1)
        result[f"extract {d} 0 1"] = "error missing-section"
        result[f"extract {d} 0 {size + 1}"] = BAD
    for pattern in (b"ab", b"ba", b"c"):
        result[f"count {to_hex(pattern)}"] = ok(0)
    for row in (0, 1, 2, 2**32 - 1, 2**32, 2**39, A, A + 1, A + 2, N - 2, N - 1):
        result[f"lf {row}"] = ok(lf(row))
        result[f"psi {lf(row)}"] = ok(row)
    for request in ("locate 61", "lookup 0", "inverse 0", "line 0 0", "lcp 0"):
        result[request] = "error missing-section"
    return result | {f"lf {N}": BAD, f"psi {N}": BAD}
