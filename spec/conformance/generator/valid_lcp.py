"""Valid files with PLCP, TREE or PSIS, from the generator's own writer."""

from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .cases import ENCODINGS, Valid, valid
from .edits import insert, set_entry
from .style import Style

STYLE = Style("BWTS", shift=5, rate=8, inverse_rate=64, lcp=True)
LONG = replace(STYLE, rate=32, inverse_rate=256)


def collections() -> Iterator[Valid]:
    for encoding in ENCODINGS:
        tag, style = encoding.lower(), replace(STYLE, encoding=encoding, psi_rate=4)
        yield valid(f"lcp-{tag}-marks", texts.FEW, style)
        yield valid(f"lcp-{tag}-levels", texts.rows(449), replace(style, levels=2))
    for text in (
        texts.NOTHING,
        texts.ONE_EMPTY,
        texts.ALL_EMPTY,
        texts.BANANA,
        texts.EQUAL,
        texts.MANY,
        texts.ALL_BYTES,
        texts.MIXED_CASE,
        texts.MASKED,
    ):
        yield valid(f"lcp-{text.name}", text, replace(STYLE, psi_rate=16))
    for n in (63, 64, 65, 255, 256, 257, 383, 384, 385, 512):
        yield valid(f"lcp-rows-{n}", texts.rows(n), STYLE)
    # The last line closes as many values as the run is long: 640 just fit in a string.
    for length in (383, 640, 641, 767):
        yield valid(f"lcp-run-{length}", texts.run(length), STYLE)
    yield valid("lcp-long-runs", texts.LONG_RUNS, LONG)


def reaches() -> Iterator[Valid]:
    for bases in ("least", "halfway"):
        yield valid(f"plcp-bases-{bases}", texts.PROSE, replace(STYLE, bases=bases, noise=True))
    for bases in ("span-4095", "span-4096"):
        yield valid(f"plcp-{bases}", texts.JUMP, replace(LONG, bases=bases))
    style = replace(LONG, bases="below-packed", noise=True)
    yield valid("plcp-values-above-the-span", texts.LONG_RUNS, style)


def trees() -> Iterator[Valid]:
    for size in (2, 4, 8):
        style = replace(STYLE, entry_size=size, wide="odd", noise=True)
        yield valid(f"tree-size-{size}-noise", texts.PROSE, style)
    yield valid("tree-all-wide", texts.rows(385), replace(STYLE, wide="all"))
    yield valid("tree-all-wide-no-documents", texts.NOTHING, replace(STYLE, wide="all"))
    yield valid("tree-strings-reversed", texts.PROSE, replace(STYLE, places="reversed"))
    yield valid("tree-keys-reversed", texts.PROSE, replace(STYLE, places="reversed", wide="all"))
    yield valid("tree-gaps", texts.PROSE, replace(STYLE, places="gaps", wide="odd"))
    yield valid("tree-strings-shared", texts.JUMP, replace(LONG, places="shared"))
    # With entries of 8 bytes, 8 lines have one tier, and 9 have two.
    for n in (3071, 3072):
        yield valid(f"tree-size-8-rows-{n}", texts.rows(n), replace(LONG, entry_size=8))
    yield valid("tree-size-4-two-tiers", texts.RUN, replace(LONG, entry_size=4, noise=True))
    large = replace(LONG, shift=8, entry_size=8, psi_rate=1024)
    yield valid("tree-size-8-three-tiers", texts.rows(57345), large)


def psi() -> Iterator[Valid]:
    for i, rate in enumerate((1, 2, 3, 64, 256, 257, 2**18)):
        yield valid(f"psis-rate-{rate}", texts.rows(257), Style(ENCODINGS[i % 3], psi_rate=rate))
    yield valid("psis-no-samples", texts.PROSE, Style("BWTS", 2, rate=0, psi_rate=8))
    yield valid("psis-no-documents", texts.NOTHING, Style(rate=0, psi_rate=1))
    yield valid("psis-noise", texts.FEW, Style(psi_rate=3, noise=True))


def containers() -> Iterator[Valid]:
    text, style, tags = texts.FEW, replace(STYLE, psi_rate=4), ("PLCP", "TREE", "PSIS")
    yield valid("lcp-required", text, style, *(set_entry(tag, flags=1) for tag in tags))
    yield valid("lcp-sections-reversed", text, style, lambda draft: draft.sections.reverse())
    yield valid("lcp-unknown-numbers", text, Style(), *(insert(tag.encode(), 1) for tag in tags))


def cases() -> Iterator[Valid]:
    for group in (collections, reaches, trees, psi, containers):
        yield from group()
