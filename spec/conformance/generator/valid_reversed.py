"""Valid files with REVD, REVF or REVS, and REVI, from the generator's own writer."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from . import folded_texts, texts
from .cases import ENCODINGS, Edit, Valid, valid
from .copies import Copies
from .edits import insert, set_entry
from .layout import Draft
from .model import Text
from .style import Pages, Reversed, Separators, Style, Tokens

TAGS = ("REVD", "REVF", "REVS")


def both_ways(tag: str = "REVS", rate: int = 4) -> Style:
    return Style("BWTS", reversed=Reversed(tag, rate=rate))


def case(name: str, text: Text, style: Style, *edits: Edit) -> Valid:
    return valid(f"reversed-{name}", text, style, *edits)


def encodings() -> Iterator[Valid]:
    for forwards, tag in product(ENCODINGS, TAGS):
        style = replace(both_ways(tag), encoding=forwards)
        yield case(f"{tag}-with-{forwards}".lower(), texts.FEW, style)
    for tag in TAGS:
        for text in (texts.NOTHING, texts.ALL_EMPTY, texts.ONE_BYTE_EACH, texts.rows(448)):
            yield case(f"{tag.lower()}-{text.name}", text, both_ways(tag, 3))
        # Each BWT has a `shift` and main symbols of its own.
        wide = Style("BWTS", 3, rate=32, reversed=Reversed(tag, 2, (256, 1, 0, 130), 64))
        yield case(f"{tag.lower()}-all-bytes", texts.ALL_BYTES, wide)
        own = Reversed(tag, 0, (6, 0, 2, 3), 50)
        odd = Style("BWTD", 2, "comb", "any", rate=32, reversed=own, noise=True)
        yield case(f"{tag.lower()}-odd-choices", texts.SIX_LETTERS, odd)


def rates() -> Iterator[Valid]:
    for rate in (1, 7, texts.FEW.n - 1, texts.FEW.n, 2**18):
        yield case(f"rate-{rate}", texts.FEW, both_ways(rate=rate))
    yield case("rate-1-with-one-invs", texts.FEW, replace(both_ways(rate=1), inverse_rate=2**18))
    yield case("samples-at-document-starts", texts.EIGHTS, both_ways(rate=8))
    yield case("sample-at-a-terminator", texts.EIGHTS, both_ways(rate=7))


def others() -> Iterator[Valid]:
    def reverse(draft: Draft) -> None:
        draft.sections.reverse()

    style = both_ways()
    yield case("example", texts.BANANA_AN, style)
    # `R` is `T`, so the two BWTs are equal.
    yield case("palindrome", texts.SIX_ROWS, style)
    for text in (texts.ONE_EMPTY, texts.EQUAL, texts.LOPSIDED, texts.MIXED_CASE):
        yield case(text.name, text, style)
    # The bytes of a character are reversed too.
    for text in (folded_texts.MIXED, folded_texts.UPPER, folded_texts.ALL_DROPPED):
        yield case(text.name, text, style)
    yield case("with-levels", texts.FEW, replace(style, levels=2))
    full = replace(style, lines=True, lcp=True, psi_rate=4, stored=Tokens(), grams=(2,))
    yield case("first-sections", texts.FEW, full, reverse)
    hosted = replace(style, separators=Separators(), pages=Pages())
    yield case("with-hosting", texts.FEW, hosted, Copies())
    required = set_entry("REVS", flags=1), set_entry("REVI", flags=1)
    yield case("required", texts.FEW, style, *required)
    numbered = [insert(tag.encode(), 1) for tag in (*TAGS, "REVI")]
    yield case("unknown-numbers", texts.FEW, Style("BWTS", rate=0), *numbered)
    yield case("beside-unknown-numbers", texts.FEW, style, *numbered)


def cases() -> Iterator[Valid]:
    for group in (encodings, rates, others):
        yield from group()
