"""Valid files with DOCA, from the generator's own writer.

None flags it as required, so that a reader that does not know the section passes them all.
"""

from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .cases import ENCODINGS, Edit, Valid, valid
from .edits import insert
from .layout import Draft
from .model import Table, Text
from .style import Phi, Style, Tokens, Units

STYLE = Style("BWTS", shift=5, rate=4, inverse_rate=64)
RUNS = Style("BWTR", 2, phi=Phi(stride=8))
KIND = Units(name=b"kind")
# For `texts.FEW`. The groups of `kind` interleave, are not in the order of their values, and
# differ from those of `shelf`. Their first documents lack some patterns that later ones have.
TABLE = Table(
    (b"shelf", b"kind"),
    ((b"top", b"z"), (b"low", b"a"), (b"low", b""), (b"", b"z"), (b"top", b"a")),
)


def column(*values: bytes, name: bytes = KIND.name) -> Table:
    return Table((name,), tuple((value,) for value in values))


def in_turn(text: Text, groups: int) -> Table:
    """The documents take so many values in turn, which fall."""
    return column(*(b"%d" % (groups - d % groups) for d in range(len(text.documents))))


def reverse(draft: Draft) -> None:
    draft.sections.reverse()


def passages() -> Iterator[Valid]:
    def case(name: str, text: Text, shift: int, *edits: Edit, like: Style = STYLE) -> Valid:
        return valid(f"doca-passages-{name}", text, replace(like, units=Units(shift)), *edits)

    few = texts.FEW
    yield case("example", texts.BANANA_AN, 2)
    # With 2, a document starts at a multiple of 2^shift. 32 is too much for a shift of 32 bits.
    for shift in (0, 1, 2, 3, 32, 39, 40):
        yield case(f"shift-{shift}", few, shift)
    yield case("every-start-at-a-multiple", texts.EIGHTS, 3)
    for shift in (0, 40):
        yield case(f"no-documents-shift-{shift}", texts.NOTHING, shift)
        yield case(f"empty-documents-shift-{shift}", texts.ALL_EMPTY, shift)
        yield case(f"one-document-shift-{shift}", texts.BANANA, shift)
    yield case("one-empty-document", texts.ONE_EMPTY, 0)
    # The width of `units` grows between these two.
    for count in (256, 257):
        yield case(f"{count}-units", texts.rows(count), 0)
    # `owners` has a bit more than `units`.
    yield case("16-documents", texts.VERSIONS, 40)
    yield case("many-documents", texts.MANY, 4)
    yield case("lopsided", texts.LOPSIDED, 5)
    yield case("across-pages", texts.rows(6630), 6, like=Style("BWTD"))
    for encoding in ENCODINGS:
        yield case(encoding.lower(), texts.PROSE, 6, like=Style(encoding))
    yield case("bwtr", texts.PROSE, 6, like=RUNS)
    yield case("levels", few, 2, like=replace(STYLE, levels=2))
    yield case("folded", texts.MIXED_CASE, 3)
    yield case("noise", few, 2, like=replace(STYLE, noise=True))
    yield case("with-fields", few, 2, like=replace(STYLE, fields=TABLE))
    many = replace(STYLE, fields=in_turn(texts.MANY, 7))
    yield case("many-documents-with-fields", texts.MANY, 40, like=many)
    full = replace(STYLE, kmer=2, grams=(2,), lines=True, lcp=True, stored=Tokens(), fields=TABLE)
    yield case("all-sections", few, 3, reverse, like=full)


def groups() -> Iterator[Valid]:
    def case(
        name: str, text: Text, table: Table | None, field: bytes = KIND.name, like: Style = STYLE
    ) -> Valid:
        style = replace(like, fields=table, units=Units(name=field))
        return valid(f"doca-groups-{name}", text, style)

    few = texts.FEW
    yield case("interleaved", few, TABLE)
    yield case("first-field", few, TABLE, b"shelf")
    yield case("one-group", few, column(*[b"same"] * 5))
    yield case("all-values-empty", few, column(*[b""] * 5))
    yield case("first-value-empty", few, column(b"", b"a", b"", b"b", b"a"))
    yield case("only-an-empty-document", few, column(b"a", b"b", b"a", b"a", b"a"))
    yield case("values-alike", few, column(b"\xfe", b"\xff", b"a", b"a\0", b"A"))
    yield case("unlisted-name", few, TABLE, b"kin")
    yield case("no-fields", few, None)
    for length in (1, 8, 255):
        name = b"\xff" * length
        yield case(f"name-of-{length}", few, column(b"b", b"a", b"b", b"", b"a", name=name), name)
    yield case("no-documents", texts.NOTHING, column())
    yield case("one-document", texts.BANANA, column(b"fruit"))
    yield case("empty-documents", texts.ALL_EMPTY, TABLE)
    # The width of `units` grows between these two.
    for count in (4, 5):
        yield case(f"{count}-of-16-documents", texts.VERSIONS, in_turn(texts.VERSIONS, count))
    yield case("257-of-300-documents", texts.MANY, in_turn(texts.MANY, 257))
    for encoding in ("BWTD", "BWTF"):
        yield case(encoding.lower(), few, TABLE, like=Style(encoding))
    yield case("bwtr", few, TABLE, like=RUNS)
    yield case("levels", few, TABLE, like=replace(STYLE, levels=2))
    yield case("noise", few, TABLE, like=replace(STYLE, noise=True))
    # Neither names nor values are folded.
    cased = Table((b"KIND", b"kind"), ((b"x", b"a"), (b"y", b"a"), (b"x", b"A")))
    yield case("folded", texts.MIXED_CASE, cased)


def cases() -> Iterator[Valid]:
    yield from passages()
    yield from groups()
    yield valid("doca-unknown-number", texts.FEW, STYLE, insert(b"DOCA", 1))
