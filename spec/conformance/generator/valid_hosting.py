"""Valid files with COPY, SEPS, RANK, TXTP or TITL, from the generator's own writer.

None flags these as required, so that a reader that does not know the sections passes them all.
A block or a page takes 4096 bytes, so most files try several choices at once.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

from . import folded_texts, texts
from .cases import Edit, Valid, valid
from .copies import Copies, places
from .edits import insert
from .layout import PAGE, Draft
from .model import Table, Text
from .originals import changes
from .style import Leaves, Pages, Phi, Separators, Style, Titles
from .text_pages import (
    cased_text,
    compress,
    label,
    last_sequence,
    page,
    page_edits,
    page_fields,
    sequence,
)
from .valid_fields import STYLE

BARE = replace(STYLE, rate=0)
# For `texts.BOOK`: the `first` and `len` of a block that has no bit to spare.
FULL_BLOCK = 2, 17982
SPARSE = Style("BWTR", 2, phi=Phi(jumps="long"), rate=256, inverse_rate=1024)
ODD_VARINTS = (6, 1, 2, 5, 3)
ODD_LEAVES = Leaves((1, 7, 2), "any", ODD_VARINTS)


def titled(*titles: str) -> Table:
    """`Title` is another field, which no section repeats."""
    return Table((b"Title", b"title"), tuple((b"other", title.encode()) for title in titles))


# For `texts.FEW`.
TITLES = titled("A Spell", "", "spell `az{ @AZ[ é", "A Spell", "aaaaa")
# For `folded_texts.MIXED`. The third title folds to nothing.
FOLDED_TITLES = titled("Straße  café", "O\ufb03ce\n", folded_texts.ACUTE, "", "a\u030a Σς")
HOSTED = replace(STYLE, separators=Separators(), pages=Pages(), titles=Titles())


def offset_of(draft: Draft, tag: str) -> int:
    return places(draft.encode(), len(draft.sections))[draft.sections.index(draft.get(tag))][0]


def on_a_page(tag: str, at: int = 0) -> Edit:
    """Let a page of the file start at a section's byte `at`, which is a multiple of 64."""

    def edit(draft: Draft) -> None:
        draft.get(tag).gap += -(offset_of(draft, tag) + at) % PAGE

    return edit


def with_pages(text: Text, starts: list[int], *pages: bytes) -> Edit:
    def edit(draft: Draft) -> None:
        draft.get("TXTP").fields = page_fields(text.n, starts, pages)

    return edit


def everything() -> Iterator[Valid]:
    def reverse(draft: Draft) -> None:
        draft.sections.reverse()

    def case(name: str, text: Text, style: Style, *edits: Edit) -> Valid:
        return valid(f"hosting-{name}", text, style, *edits)

    odd = replace(
        HOSTED,
        separators=Separators(((20, 99), (0, 24)), leaves=ODD_LEAVES, varint_bytes=ODD_VARINTS),
        pages=Pages((13,), "any", "any", varint_bytes=ODD_VARINTS),
        titles=Titles(2, ODD_LEAVES),
        fields=TITLES,
        noise=True,
    )
    scattered = Copies(head=13, stray=(1, 90, 700), edges=True, shuffled=True)
    yield case("odd-choices", texts.FEW, odd, reverse, scattered)
    aligned = replace(HOSTED, fields=TITLES, grams=(2,), lines=True)
    yield case("on-pages", texts.FEW, aligned, on_a_page("RANK"), on_a_page("TXTP"))
    yield case("empty-documents", texts.ALL_EMPTY, HOSTED, Copies())
    yield case("no-documents", texts.NOTHING, replace(STYLE, titles=Titles()), Copies())
    # Two terminators lie in a stretch of CASE, and the last does not.
    lettered = replace(HOSTED, pages=Pages((20,), terminators=b"Qqq"), line_samples=True)
    yield case("mixed-case", texts.MIXED_CASE, lettered, Copies())
    dna = replace(HOSTED, encoding="BWTD", kmer=2, separators=Separators(((0, 1500), (1500, 9999))))
    yield case("dna", texts.MASKED, dna, Copies())
    wide = Separators(((0, 400), (400, 400)), depth=1, count=100, leaves=Leaves((60,)))
    yield case("all-bytes", texts.ALL_BYTES, replace(HOSTED, separators=wide), Copies())
    for name, text in (("fold", folded_texts.MIXED), ("fold-upper", folded_texts.UPPER)):
        yield case(name, text, replace(HOSTED, fields=FOLDED_TITLES, lines=True), Copies())
    # One page has 65,536 positions, and one run has more rows than that.
    separators = Separators(((0, 2**17),), longest=255)
    long = replace(SPARSE, separators=separators, pages=Pages(parse="far"))
    yield case("long-run", texts.RUN_PAST_16_BITS, long, Copies())
    numbered = (insert(tag, 1) for tag in (b"COPY", b"SEPS", b"RANK", b"TXTP", b"TITL"))
    yield case("unknown-numbers", texts.FEW, BARE, *numbered)


def copies() -> Iterator[Valid]:
    for name, edit in (
        ("none", Copies(head=0)),
        ("whole-sections", Copies(head=9999)),
        # Each copy ends inside a word, so a reader needs the original for the rest.
        ("half-words", Copies(head=12)),
        ("in-the-middle", Copies(at=2, edges=True)),
        ("last", Copies(at=99, edges=True)),
        ("1024", Copies(head=0, stray=(0,) * 1000 + (9,) * 24)),
    ):
        yield valid(f"copy-{name}", texts.FEW, replace(STYLE, noise=True), edit)


def searches() -> Iterator[Valid]:
    def case(name: str, text: Text, separators: Separators, like: Style = BARE) -> Valid:
        return valid(f"seps-{name}", text, replace(like, separators=separators))

    yield case("example", texts.BANANA, Separators(depth=1, count=0))
    yield case("only-the-empty-string", texts.PROSE, Separators(depth=0, count=0))
    thirds = (0, 300), (300, 300), (600, 300)
    yield case("frequent-strings", texts.PROSE, Separators(thirds, 3, leaves=Leaves((90,))), STYLE)
    with_an_empty_one = (450, 999), (300, 0), (0, 450)
    yield case("any-hints", texts.PROSE, Separators(with_an_empty_one, 0, 200, any_hints=True))
    # The rows of `a` are 5..19, and the block misses either end by one.
    yield case("gaps", texts.FEW, Separators(((6, 12),), count=0))
    single = Separators(depth=2, count=20, leaves=Leaves((1,), "none"))
    yield case("an-entry-in-each-leaf", texts.SIX_LETTERS, single, replace(BARE, encoding="BWTF"))
    # With one letter, no string comes after the rows of a pattern.
    yield case("strings-of-255", texts.run(383), Separators(depth=255, count=0))
    # The last code ends with the block's last bit.
    yield case("full-block", texts.BOOK, Separators((FULL_BLOCK,), depth=0))


def pages() -> Iterator[Valid]:
    def case(name: str, text: Text, pages: Pages, *edits: Edit) -> Valid:
        return valid(f"txtp-{name}", text, replace(STYLE, pages=pages), *edits)

    # The first block has 4090 bytes, of which 4073 are literals.
    yield case("full-page", texts.rows(4097), Pages((4073,), "literals", "none"))
    # The second page has only a terminator.
    yield case("short-pages", texts.FEW, Pages((11, 1), terminators=b"a\xff"))
    yield case("no-stretches", texts.UPPER_CASE, Pages(terminators=b"z"))
    yield case("many-labels", texts.MANY, Pages(parse="any"))

    # Counts of literals and lengths of matches, on both sides of where they take one more byte.
    text = texts.RUN
    sizes = (14, 18), (15, 19), (269, 273), (270, 274), (0, 4), (525, 529)
    block = b"".join(sequence(b"a" * size, max(size, 1), length) for size, length in sizes)
    block += sequence(b"", 3, text.n - sum(map(sum, sizes))) + last_sequence(b"")
    yield case("further-bytes", text, Pages(), with_pages(text, [0, text.n], page(block)))

    # The labels have 15 bytes, and then 8 each. The last takes its name from the first.
    first, other = (label(0, b"fruit", b"", cycle(sizes)) for sizes in ((1, 3, 6), (1,)))
    block = sequence(b"banana\0" + first + other, 8, 8 * 8188)
    block += sequence(other[:2], 65525, 5) + last_sequence(other[-1:])
    longest = page(block, 65535)
    yield case("label-size-65535", texts.BANANA, Pages(), with_pages(texts.BANANA, [0, 7], longest))

    # The second and third pages start at an edit with no output, and the third ends with an edit.
    # No edit lies in the last page, which still gives its original position.
    text = folded_texts.GROUP_EDGES
    yield case("edits", text, Pages((31, 33, 2), varint_bytes=ODD_VARINTS))
    # The first two pages share the output of ß. The last lacks its edits by choice.
    text = folded_texts.EXAMPLE
    yield case("edits-left-out", text, Pages((3, 1, 2), edits=(True, True, True, False)))
    yield case("many-edits", folded_texts.VARIANTS, Pages(varint_bytes=(6,)))

    # The sum of `label_size` and `edit_size` needs 17 bits.
    one = label(0, text.documents[0][0], b"", cycle([1]))
    named, repeated = one * (65535 // len(one)), page_edits(changes(text), range(text.n), Pages())
    block = compress(cased_text(text, [], b"\0") + named + repeated, "near", False)
    both = with_pages(text, [0, text.n], page(block, len(named), len(repeated)))
    yield case("sizes-past-16-bits", text, Pages(), both)


def titles() -> Iterator[Valid]:
    def case(name: str, text: Text, table: Table | None, titles: Titles) -> Valid:
        return valid(f"titl-{name}", text, replace(BARE, fields=table, titles=titles))

    yield case("k-1", texts.FEW, TITLES, Titles(1, Leaves((1,))))
    yield case("k-255", texts.BANANA, titled("ab" * 129), Titles(255, Leaves((100,))))
    yield case("no-such-field", texts.BANANA, Table((b"TITLE",), ((b"other",),)), Titles())
    yield case(
        "many-documents", texts.MANY, titled(*["x", "Xy", ""] * 100), Titles(2, Leaves((70,)))
    )


def cases() -> Iterator[Valid]:
    for group in (everything, copies, searches, pages, titles):
        yield from group()
