"""Valid files with BWTR, PHIS or LINS."""

from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .cases import ENCODINGS, Valid, valid
from .edits import insert
from .style import Bases, Buckets, Phi, Runs, Style, Tokens
from .valid_fields import TABLE

TEXT = texts.VERSIONS
STYLE = Style("BWTR", shift=2)


def edges() -> Iterator[Valid]:
    # With no line feeds, the counts of LINS have one bit.
    for text in (texts.NOTHING, texts.ONE_EMPTY, texts.ALL_EMPTY, texts.BANANA):
        yield valid(f"bwtr-{text.name}", text, replace(STYLE, line_samples=True))
    for text in (texts.NOTHING, texts.FEW):
        yield valid(f"bwtr-{text.name}-no-samples", text, replace(STYLE, rate=0))
    # Each of the 64 rows is a run, a mark and a piece, so the last blocks and buckets are full.
    most = replace(STYLE, shift=4, runs=Runs(longest=1), rate=1, phi=Phi(longest=1))
    yield valid("bwtr-every-row-a-run", texts.rows(64), most)
    yield valid("bwtr-all-bytes", texts.ALL_BYTES, replace(STYLE, shift=7, rate=16))


def layouts() -> Iterator[Valid]:
    """Each size of block, with other choices of buckets, marks and jumps."""

    def case(shift: int, name: str, runs: Runs, phi: Phi, rate: int = 4) -> Valid:
        style = Style("BWTR", shift, runs=runs, phi=phi, rate=rate)
        return valid(f"bwtr-shift-{shift}-{name}", TEXT, style)

    def buckets(shift: int, bucket_shift: int, bits: int, jumps: str = "all") -> Valid:
        lists = Buckets(bucket_shift, bits)
        phi = Phi(stride=12, marks=lists, starts=lists, jumps=jumps)
        return case(shift, f"buckets-{bucket_shift}-bits-{bits}", Runs(lists), phi)

    yield buckets(0, 7, 16)
    yield buckets(1, 0, 16, "long")
    yield buckets(2, 2, 40)
    yield buckets(3, 16, 16, "odd")
    yield buckets(4, 17, 17)
    yield buckets(5, 40, 40, "long")
    yield case(6, "no-jumps", Runs(w=40), Phi(jumps="none", starts=Buckets(9)), rate=3)
    yield case(7, "some-extra-marks", Runs(w=33), Phi(60, "some", jumps="long"), rate=5)
    yield case(8, "cut-runs-and-pieces", Runs(longest=2), Phi(64, "all", jumps="odd", longest=3))
    yield case(9, "one-mark", Runs(longest=1), Phi(stride=2**18), rate=2**16)
    for shift, text in ((10, texts.SIX_LETTERS), (11, texts.rows(3072)), (12, texts.rows(6630))):
        # Each has more than one block.
        runs = Runs(Buckets(6), longest=1 if shift == 10 else 2**16)
        phi = Phi(marks=Buckets(8), starts=Buckets(12), jumps="none")
        yield valid(f"bwtr-shift-{shift}", text, Style("BWTR", shift, runs=runs, phi=phi, rate=16))


def many_rows() -> Iterator[Valid]:
    """Values above 2^16, of which a list keeps all bits or only some."""
    style = Style("BWTR", 6, rate=32, inverse_rate=256)
    phi = Phi(128, "some", marks=Buckets(10), starts=Buckets(16), jumps="long")
    low = replace(style, runs=Runs(Buckets(8)), phi=phi)
    yield valid("bwtr-rows-70000", texts.REPEATS, low)
    # The long run is cut after exactly 2^16 rows, and crosses row 2^16 before that.
    text, phi = texts.RUN_PAST_16_BITS, Phi(64, marks=Buckets(16), starts=Buckets(12))
    yield valid("bwtr-run-of-65536", text, replace(style, runs=Runs(Buckets(12)), phi=phi))
    phi = Phi(64, marks=Buckets(17, 17), starts=Buckets(33, 35))
    whole = Runs(Buckets(20, 24), longest=2**24)
    yield valid("bwtr-run-above-65536", text, replace(style, runs=whole, phi=phi))


def other_sections() -> Iterator[Valid]:
    tables = replace(STYLE, shift=5, kmer=2, grams=(3,), psi_rate=8)
    yield valid("bwtr-case-kmer-gram-psis", texts.stretches(63), tables)
    yield valid("bwtr-tables-no-samples", texts.MIXED_CASE, replace(tables, rate=0))
    yield valid("bwtr-text-fields", texts.FEW, replace(STYLE, stored=Tokens(), fields=TABLE))
    yield valid("bwtr-line", texts.LINE_ENDS, replace(STYLE, lines=True))
    lists = Buckets(3, 19)
    phi = Phi(8, marks=lists, starts=lists, jumps="odd")
    noisy = replace(STYLE, runs=Runs(lists), phi=phi, line_samples=True, noise=True)
    yield valid("bwtr-noise", texts.LINE_ENDS, noisy)
    unknown = (insert(tag, 1) for tag in (b"BWTR", b"PHIS", b"LINS"))
    yield valid("bwtr-phis-lins-unknown-numbers", texts.FINAL_FEED, Style(), *unknown)


def line_samples() -> Iterator[Valid]:
    style = replace(STYLE, line_samples=True)
    yield valid("lins-and-line", texts.LINE_ENDS, replace(style, lines=True, inverse_rate=3))
    folded = replace(style, stored=Bases(), inverse_rate=5)
    yield valid("lins-folded-with-text", texts.FOLDED_LINES, folded)
    # Documents start between samples, so a reader that counts on from one passes terminators.
    feeds = replace(style, stored=Bases(terminators=b"\n"), inverse_rate=7)
    yield valid("lins-with-line-feeds-for-terminators", texts.LINE_ENDS, feeds)
    for encoding, text, rate in zip(
        ENCODINGS, (texts.LINE_ENDS, texts.ONLY_FEEDS, texts.LINE_ENDS), (1, 8, 2**18), strict=True
    ):
        other = Style(encoding, line_samples=True, inverse_rate=rate)
        yield valid(f"lins-{encoding.lower()}-inverse-rate-{rate}", text, other)


def cases() -> Iterator[Valid]:
    for group in (edges, layouts, many_rows, other_sections, line_samples):
        yield from group()
