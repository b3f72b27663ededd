"""Valid files with FOLD, from the generator's own writer."""

from collections.abc import Iterator
from dataclasses import replace

from . import folded_texts as texts
from .cases import ENCODINGS, Edit, Valid, valid
from .edits import insert, set_entry
from .model import Text
from .style import Bases, Style, Tokens, Units, Variants
from .texts import FEW
from .valid_units import KIND, RUNS, TABLE, reverse

STYLE = Style("BWTS", shift=5, inverse_rate=8, lines=True)
BARE = replace(STYLE, rate=0, lines=False)


def case(name: str, text: Text, style: Style = STYLE, *edits: Edit) -> Valid:
    return valid(f"fold-{name}", text, style, *edits)


def foldings() -> Iterator[Valid]:
    for text in (
        texts.EXAMPLE,
        texts.EXPANSIONS,
        texts.MARKS,
        texts.SPACE,
        texts.with_flags(texts.SPACE, 6),
        texts.COMPOSED,
        texts.JAMO,
        texts.with_flags(texts.JAMO, 5),
        texts.STRAY,
        texts.UPPER,
        texts.UPPER_EDIT,
        *map(texts.edits, (1, 16, 17, 33)),
        texts.GROUP_EDGES,
        texts.UNCHANGED,
        texts.NO_TABLE,
        texts.ONLY_PAIRS,
        texts.NO_STRINGS,
        texts.PEPTIDES,
        texts.NOTHING,
        texts.ALL_EMPTY,
        texts.ALL_DROPPED,
        texts.SHRINKS,
        texts.GROWS,
        texts.VARIANTS,
    ):
        yield valid(text.name, text, STYLE)
    yield case("long-gaps", texts.LONG_GAPS, Style("BWTD", rate=32, inverse_rate=64, lines=True))


def choices() -> Iterator[Valid]:
    text = texts.MIXED
    for name, variants in (
        ("variants-backwards", Variants(backwards=True)),
        ("equal-variants", Variants(one_each=True)),
        ("unused-variants", Variants(unused=3)),
        ("numbers-of-6-bytes", Variants(number_bytes=6)),
    ):
        yield case(name, text, replace(STYLE, variants=variants))
    for length in (1, 8, 1024):
        name = "ж" * (length // 2) or "x"
        yield case(f"name-of-{length}", texts.EXAMPLE, replace(STYLE, fold_name=name.encode()))
    yield case("noise", text, replace(STYLE, noise=True))
    flags = set_entry("ORIG", flags=0), set_entry("OLIN", flags=1)
    yield case("other-section-flags", text, STYLE, *flags)


def with_other_sections() -> Iterator[Valid]:
    text = texts.MIXED
    for encoding in ENCODINGS:
        yield case(encoding.lower(), text, Style(encoding, lines=True))
    yield case("bwtr", text, replace(RUNS, lines=True))
    yield case("bwtr-no-samples", text, replace(RUNS, rate=0))
    yield case("levels", text, replace(STYLE, levels=2))
    yield case("no-samples", text, BARE)
    yield case("upper-no-samples", texts.UPPER, BARE)
    yield case("no-lines", text, replace(STYLE, lines=False))
    yield case("tokens", text, replace(STYLE, stored=Tokens()))
    yield case("bases", texts.NO_STRINGS, replace(STYLE, stored=Bases()))
    yield case("groups", text, replace(STYLE, fields=TABLE, units=KIND))
    full = replace(STYLE, kmer=2, grams=(2,), lcp=True, psi_rate=4, stored=Tokens(), units=Units(3))
    yield case("all-sections", texts.UPPER, replace(full, fields=TABLE), reverse)


def cases() -> Iterator[Valid]:
    for group in (foldings, choices, with_other_sections):
        yield from group()
    # Every reader has to skip these.
    unknown = (insert(tag, 1) for tag in (b"FOLD", b"ORIG", b"OLIN"))
    yield case("unknown-numbers", FEW, STYLE, *unknown)
