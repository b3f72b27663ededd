"""Files that break a rule of BWTR, PHIS, LINS or their lists, or have a damaged page in them."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from . import texts
from .cases import Edit, Invalid, invalid
from .edits import add, exchange, flip, put, remove, swap
from .invalid_sections import HUGE, lengths
from .invalid_stored import wrong_byte
from .layout import Draft, Field, padded
from .model import Arrays, Text
from .runs import Pairs, cut_runs, marked_rows, phi_samples, pieces, run_lengths
from .style import Buckets, Phi, Runs, Style, Tokens
from .writer import write

# It has 37 rows, so a list's fifth and last bucket has room for values that are too great.
TEXT = texts.FEW
N = TEXT.n
LISTS = Buckets(3, 17)
STYLE = Style("BWTR", 2, runs=Runs(LISTS), rate=2, phi=Phi(4, marks=LISTS, starts=LISTS))
BARE = replace(STYLE, rate=0)
RUNS = cut_runs(Arrays.of(TEXT).bwt, STYLE)
MARKS = marked_rows(TEXT.sa, STYLE)
PIECES = pieces(TEXT.sa, STYLE)


def with_runs(runs: Pairs) -> Edit:
    """Write BWTR anew, with the offsets and bases that these runs have."""

    def edit(draft: Draft) -> None:
        draft.get("BWTR").fields = run_lengths(runs, Arrays.of(TEXT).c, STYLE)

    return edit


def with_phi(marks: Pairs = MARKS, parts: Pairs = PIECES) -> Edit:
    def edit(draft: Draft) -> None:
        draft.get("PHIS").fields = phi_samples(marks, parts, N, STYLE)

    return edit


def repack(tag: str, name: str, bits: int) -> Edit:
    """Give a field another width, and keep of its values what fits."""

    def edit(draft: Draft) -> None:
        section = draft.get(tag)
        section.fields[name] = Field([value % (1 << bits) for value in section[name]], bits)

    return edit


def near_lengths(rule: str, tag: str, text: Text, style: Style) -> Iterator[Invalid]:
    """The section is a word too long, or a byte too short."""
    return islice(lengths(rule, tag, text, style), 2)


def bucketed_lists() -> Iterator[Invalid]:
    hosts: list[tuple[str, str, str, Pairs, Callable[[Pairs], Edit]]] = [
        ("runs", "BWTR.starts", "J2 J3 J4 W1", RUNS, with_runs),
        ("marks", "PHIS.marks", "O2", MARKS, with_phi),
        ("pieces", "PHIS.starts", "O3", PIECES, lambda parts: with_phi(parts=parts)),
    ]
    for host, path, also, pairs, store in hosts:
        for name, edit in (
            ("firsts-begins-with-1", put(f"{path} firsts", 1)),
            ("firsts-falls", swap(f"{path} firsts", 2, 3)),
            ("firsts-ends-below-len", add(f"{path} firsts", -1, -1)),
            ("value-twice", store([*pairs[:3], *pairs[2:]])),
            ("value-is-end", store([*pairs, (N, pairs[-1][1])])),
            # These two leave the value as it was.
            ("low-names-another-bucket", flip(f"{path} lows", 8, -1)),
            ("wrong-high", flip(f"{path} highs", 1, 2)),
        ):
            yield invalid(
                f"B1 {also}", f"{host}-{name}", TEXT, BARE if host == "runs" else STYLE, edit
            )
    yield invalid(
        "B1 O2", "marks-firsts-ends-above-len", TEXT, STYLE, add("PHIS.marks firsts", 1, -1)
    )
    # Each row still has its own sample.
    fall = swap("PHIS.marks lows", 0, 1), swap("PHIS.samples", 0, 1)
    yield invalid("B1 O2", "marks-values-fall", TEXT, STYLE, *fall)


def runs() -> Iterator[Invalid]:
    def broken(rules: str, name: str, *edits: Edit) -> Invalid:
        return invalid(rules, name, TEXT, BARE, *edits)

    def listed(name: str, buckets: Buckets, *edits: Edit) -> Invalid:
        return invalid("J1", name, TEXT, replace(BARE, runs=Runs(buckets)), *edits)

    def other_symbol(arrays: Arrays) -> None:
        arrays.bwt[arrays.bwt.index(2)] = 3

    def rows_swapped(arrays: Arrays) -> None:
        exchange(arrays.bwt, 7, 8)

    yield from near_lengths("J1", "BWTR", TEXT, BARE)
    yield broken("J1 J2 J4", "no-runs", with_runs([]))
    each = cut_runs(Arrays.of(TEXT).bwt, replace(BARE, runs=Runs(longest=1)))
    yield broken("J1 B1", "more-runs-than-rows", with_runs([*each, each[-1]]))
    yield invalid("J1", "shift-13", TEXT, replace(BARE, shift=13))
    # In blocks of one run, every offset is 0.
    no_offsets = put("BWTR.w", 0), repack("BWTR", "offsets", 0)
    yield invalid("J1", "w-0", TEXT, replace(BARE, shift=0), *no_offsets)
    yield invalid("J1", "w-41", TEXT, replace(BARE, runs=Runs(w=41)))
    yield listed("bucket-shift-41", Buckets(40, 40), put("BWTR.starts shift", 41))
    yield listed("bits-15", Buckets(), put("BWTR.starts bits", 15))
    yield listed("bits-below-bucket-shift", Buckets(18, 17))
    yield listed("bits-41", Buckets(4, 41))
    all_bytes = texts.ALL_BYTES, replace(BARE, shift=12, runs=Runs(Buckets(8)))
    yield invalid("J1", "heads-of-8-bits", *all_bytes, repack("BWTR", "heads", 8))

    yield broken("J2 J4 W1", "first-run-in-row-1", with_runs(RUNS[1:]))
    too_long = replace(BARE, shift=6, runs=Runs(Buckets(12), longest=2**16 + 1))
    yield invalid("J2 W1", "run-of-65537", texts.RUN_PAST_16_BITS, too_long)

    yield broken("J3 J4 W1", "head-past-sigma", put("BWTR.heads", 6, 3))
    yield invalid("J3 J4 W1", "head-right-only-in-8-bits", *all_bytes, add("BWTR.heads", 512, 5))
    yield broken("J3", "two-terminators-in-a-run", with_runs([r for r in RUNS if r != (12, 0)]))

    yield broken("J4 W1", "offset", add("BWTR.offsets", -1, 2))
    # The first block has no run of symbol 2, so no LF uses this base.
    yield broken("J4", "base-of-first-block", add("BWTR.bases", 1, 2))
    yield broken("J4 W1", "base-past-n", put("BWTR.bases", 63, 13))
    yield broken("J4", "base-after-last-block", add("BWTR.bases", -1, -1))
    yield invalid("J4 W1", "wrong-counts", TEXT, BARE, lie=other_symbol)
    yield invalid("W1 O2 O3 I2", "with-phis", TEXT, STYLE, lie=rows_swapped)


def phi() -> Iterator[Invalid]:
    def broken(rules: str, name: str, *edits: Edit) -> Invalid:
        return invalid(rules, name, TEXT, STYLE, *edits)

    def styled(name: str, rate: int, choices: Phi, *edits: Edit) -> Invalid:
        return invalid("O1", name, TEXT, replace(STYLE, rate=rate, phi=choices), *edits)

    yield from near_lengths("O1", "PHIS", TEXT, STYLE)
    yield broken("O1", "rate-0", put("PHIS.rate", 0))
    yield styled("rate-too-great", 2**16 + 1, Phi())
    yield broken("O1", "stride-0", put("PHIS.stride", 0))
    yield styled("stride-is-no-multiple", 2, Phi(2), put("PHIS.stride", N))
    yield styled("stride-too-great", 1, Phi(2**18 + 1))
    yield broken("O1 O2", "too-few-marks", with_phi(MARKS[:-1]))
    yield broken("O1 O2", "too-many-marks", with_phi(list(enumerate(TEXT.sa))[:20]))
    yield broken("O1 O3", "no-pieces", with_phi(parts=[]))
    yield broken("O1 B1", "more-pieces-than-rows", with_phi(parts=[(p, 0) for p in range(N + 1)]))
    yield styled("bits-of-marks-41", 2, Phi(marks=Buckets(4, 41)))
    yield broken("O1", "huge-shift-of-pieces", put("PHIS.starts shift", HUGE))

    def mark_instead(position: int) -> Edit:
        """There are as many marks as before, and each has the right sample."""
        return with_phi(sorted([*(m for m in MARKS if m[1] != position), (TEXT.isa[2], 2)]))

    yield broken("O2", "samples-swapped", swap("PHIS.samples", 0, 1))
    yield broken("O2", "sample-past-n", put("PHIS.samples", 31, -1))
    yield broken("O2", "position-0-not-marked", mark_instead(0))
    yield broken("O2", "last-multiple-not-marked", mark_instead(36))
    stored = replace(STYLE, stored=Tokens())
    z3 = wrong_byte(TEXT, stored, N - 2)
    yield invalid("O2", "before-z3", TEXT, stored, z3, swap("PHIS.samples", 0, 1))

    yield broken("O3", "first-piece-at-1", put("PHIS.starts lows", 1))
    yield broken("O3", "jump-right-only-modulo-n", add("PHIS.jumps", N, 1))
    # For a single row, this jump gives φ.
    yield invalid("O3", "jump-is-n", texts.ONE_EMPTY, STYLE, put("PHIS.jumps", 1))
    yield broken("O3", "wrong-at-the-end-of-a-piece", add("PHIS.starts lows", 1, 1))
    # No query needs φ of the position in row 0.
    wraps = [(p, jump + (p == TEXT.sa[0])) for p, jump in PIECES]
    yield broken("O3", "wrong-in-row-0", with_phi(parts=wraps))


def line_samples() -> Iterator[Invalid]:
    text, style = texts.LINE_ENDS, replace(STYLE, line_samples=True, inverse_rate=4)
    other = Style(line_samples=True, inverse_rate=4)
    yield from near_lengths("R3", "LINS", text, style)
    yield invalid("R3", "no-samples", text, replace(other, rate=0))
    yield invalid("R4", "count", text, other, add("LINS.counts", 1, -2))
    yield invalid("R4", "start-at-the-feed", text, style, add("LINS.starts", -1, -1))
    yield invalid("R4", "start-without-a-feed", text, style, put("LINS.starts", 1))
    yield invalid("R4", "first-above-the-counts", text, style, put("LINS.firsts", 15, -2))
    both = replace(style, lines=True)
    yield invalid("R4", "first-of-empty-document-with-line", text, both, add("LINS.firsts", -1, -1))


def section_set() -> Iterator[Invalid]:
    def borrow(style: Style, *tags: str) -> Edit:
        return lambda draft: draft.sections.extend(map(write(TEXT, style).get, tags))

    marked, levels = Style(), Style(levels=1)
    for name, style, edit in (
        ("bwtr-and-bwtf", BARE, borrow(marked, "BWTF")),
        ("bwtr-only-invs", STYLE, remove("PHIS")),
        ("bwtr-only-phis", STYLE, remove("INVS")),
        ("bwtr-with-marks", BARE, borrow(marked, "SAMP", "INVS", "MARK")),
        ("bwtr-with-levels", BARE, borrow(levels, "SAMP", "INVS", "LEVL")),
        ("bwtr-with-phis-and-marks", STYLE, borrow(marked, "SAMP", "MARK")),
        ("bwtf-with-phis", Style(rate=0), borrow(STYLE, "PHIS", "INVS")),
        ("bwtf-with-marks-and-phis", marked, borrow(STYLE, "PHIS")),
    ):
        yield invalid("C14", name, TEXT, style, edit)
    # PHIS does not stand in for SAMP.
    yield invalid("V1", "with-phis", TEXT, replace(STYLE, lcp=True))


def damaged(tag: str, field: str, text: Text, style: Style) -> Invalid:
    """Spoil a section from the first whole line of a field on, which is moved to a new page."""

    def extent(data: bytearray) -> range:
        offset, length = struct.unpack_from("<QQ", data, data.index(tag.encode()) + 8)
        return range(offset, offset + length)

    def move_to_a_page(draft: Draft) -> None:
        section = draft.get(tag)
        draft.sections.sort(key=lambda other: other is section)
        earlier = list(section.fields.values())[: list(section.fields).index(field)]
        start = extent(draft.encode()).start + sum(
            len(padded(f.values, f.bits, False)) for f in earlier
        )
        section.gap = -start % 4096 // 64 * 64

    def patch(data: bytearray) -> None:
        end = extent(data).stop
        for at in range(end // 4096 * 4096, end):
            data[at] ^= 1

    return invalid("C11", f"{tag.lower()}-{field}", text, style, move_to_a_page, patch=patch)


def pages() -> Iterator[Invalid]:
    yield damaged("BWTR", "bases", texts.LINE_ENDS, STYLE)
    yield damaged("PHIS", "jumps", texts.VERSIONS, replace(STYLE, rate=4))
    yield damaged("LINS", "counts", texts.LINE_ENDS, replace(STYLE, line_samples=True))


def cases() -> Iterator[Invalid]:
    for group in (bucketed_lists, runs, phi, line_samples, section_set, pages):
        yield from group()
