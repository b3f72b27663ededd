"""Files that break a rule of FOLD, ORIG or OLIN, or have a damaged page in one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from . import folded_texts as texts
from .blocks import elias_fano, in_blocks
from .cases import Edit, Invalid, invalid
from .edits import add, append, flip, put, remove, rewrite, swap
from .folding import Folding
from .invalid_sections import HUGE, lengths
from .invalid_units import damaged
from .layout import Draft, Field, Section, octets, width, words
from .model import Text
from .originals import Change, after_feeds, changes, fold_table, original_lines, original_text
from .style import Style, Tokens, Variants
from .texts import FEW
from .valid_folded import BARE, STYLE
from .valid_units import RUNS
from .writer import line_samples, line_starts

# The specification's example has its fields.
TEXT, TABLE = texts.EXAMPLE, texts.SMALL
NO_LINES = replace(STYLE, lines=False)
THREE_GROUPS = texts.edits(33)


def refold(folding: Folding, ends: Sequence[int] = ()) -> Edit:
    """Store another table, with its right checksum."""

    def edit(draft: Draft) -> None:
        draft.get("FOLD").fields = fold_table(folding, STYLE.fold_name, ends)

    return edit


def relist(text: Text, edits: list[Change]) -> Edit:
    """Store other edits, in arrays that fit them."""

    def edit(draft: Draft) -> None:
        draft.get("ORIG").fields = original_text(text, edits, Variants())

    return edit


def restream(*stream: int) -> Edit:
    """Store other numbers for the only group."""

    def edit(draft: Draft) -> None:
        fields, size = draft.get("ORIG").fields, len(stream)
        fields["stream_bytes"] = words(size)
        fields["offsets"] = Field([0, size], width(size))
        fields["stream"] = octets(stream)

    return edit


def sections() -> Iterator[Invalid]:
    def with_section(section: Section) -> Edit:
        return lambda draft: draft.sections.append(section)

    yield invalid("C14", "fold-without-orig", TEXT, NO_LINES, remove("ORIG"))
    yield invalid("C14", "orig-without-fold", TEXT, NO_LINES, remove("FOLD"))
    olin = Section(b"OLIN", original_lines([], STYLE))
    yield invalid("C14", "olin-without-fold", FEW, NO_LINES, with_section(olin))
    # Each would be right for the indexed text.
    text = texts.ONLY_PAIRS
    line = Section(b"LINE", elias_fano(in_blocks(line_starts(text)), STYLE))
    lins = Section(b"LINS", line_samples(text, STYLE.inverse_rate))
    yield invalid("C14", "fold-with-line", text, NO_LINES, with_section(line))
    yield invalid("C14", "fold-with-lins", text, NO_LINES, with_section(lins))
    yield invalid("C14", "olin-with-line", text, STYLE, with_section(line))


def layouts() -> Iterator[Invalid]:
    def case(rules: str, name: str, *edits: Edit, text: Text = TEXT) -> Invalid:
        return invalid(rules, name, text, STYLE, *edits)

    for rule, tag, numbers in (
        ("FD1", "FOLD", "flags checksum name_len mappings pairs string_bytes"),
        ("OR1", "ORIG", "original_rows edits stream_bytes variants variant_bytes"),
        ("OL1", "OLIN", "count"),
    ):
        yield from lengths(rule, tag, TEXT, STYLE)
        for number in numbers.split():
            name, path = number.replace("_", "-"), f"{tag}.{number}"
            yield case(rule, f"greatest-{name}", put(path, HUGE))
            yield case(rule, f"{name}-plus-2-to-the-32", add(path, 2**32))
    yield case("FD1", "flags-8", put("FOLD.flags", 8))
    for name, string in (
        ("empty", b""),
        ("of-1025-bytes", b"n" * 1025),
        ("not-utf-8", b"caf\xe9"),
    ):
        yield invalid("FD1", f"name-{name}", TEXT, replace(STYLE, fold_name=string))

    def resize(name: str, values: list[int], bits: int) -> Edit:
        return lambda draft: draft.get("ORIG").fields.update({name: Field(values, bits)})

    # In these the section's length fits the numbers.
    too_few = put("ORIG.original_rows", 2), resize("starts", [0, 1, 2, 2], 2)
    yield case("OR1", "fewer-rows-than-documents", *too_few, text=texts.ALL_EMPTY)
    wide = resize("starts", [0, 2**40 + 1], 41), resize("originals", [2], 41)
    yield case("OR1", "rows-past-2-to-the-40", put("ORIG.original_rows", 2**40 + 1), *wide)
    yield case("OR1", "more-edits-than-rows", put("ORIG.edits", 13))
    yield case("OR1", "more-variants-than-edits", put("ORIG.variants", 4))
    more = put("ORIG.variant_bytes", 13), append("ORIG.strings", *b"filler")
    yield case("OR1", "more-variant-bytes-than-rows", *more)
    yield invalid("OL1", "no-samples", TEXT, replace(BARE, lines=True))
    yield invalid("OL1", "bwtr-no-samples", TEXT, replace(RUNS, rate=0, lines=True))
    yield case("OL1", "more-line-feeds-than-rows", put("OLIN.count", 13))
    yield case("OL1 E1", "huge-size", put("OLIN.size", 2**48))


def tables() -> Iterator[Invalid]:
    def case(name: str, *edits: Edit, rules: str = "FD2", text: Text = TEXT) -> Invalid:
        return invalid(rules, name, text, STYLE, *edits)

    # The text has none of the further code points, so it folds as before.
    def mappings(name: str, *more: tuple[int, bytes], ends: Sequence[int] = ()) -> Invalid:
        table = replace(TABLE, mappings=TABLE.mappings + more)
        return case(name, refold(table, (1, 2, 4, 4, *ends) if ends else ()))

    def pairs(name: str, *listed: tuple[int, int, int]) -> Invalid:
        return case(name, refold(replace(TABLE, pairs=listed)))

    yield case("checksum", flip("FOLD.checksum", 1))
    yield mappings("mappings-fall", (0x401, b"a"), (0x400, b"b"))
    yield mappings("mapping-twice", (0x400, b"a"), (0x400, b"a"))
    for code in (0xD800, 0xDFFF, 0x110000):
        yield mappings(f"mapping-of-{code:x}", (code, b"a"))
    yield mappings("ends-fall", (0x400, b"ab"), (0x401, b""), (0x402, b""), ends=(6, 5, 6))
    yield mappings("string-bytes-left-over", (0x400, b"ab"), ends=(5,))
    yield mappings("end-past-the-strings", (0x400, b"ab"), ends=(7,))
    yield mappings("string-of-65-bytes", (0x400, b"a" * 65))
    yield mappings("string-not-utf-8", (0x400, b"\xff"))
    yield mappings("string-overlong", (0x400, b"\xc0\x80"))
    yield mappings("string-with-surrogate", (0x400, b"\xed\xa0\x80"))
    yield mappings("character-across-strings", (0x400, b"\xc3"), (0x401, b"\x9f"))
    yield case("used-end-past-the-strings", refold(TABLE, (1, 2, 2**32 - 1, 4)), rules="FD2 OR3")
    unmapped = put("FOLD.string_bytes", 1), append("FOLD.table", 0x61)
    crc = put("FOLD.checksum", 0xE8B7BE43)  # of that one byte
    yield case("strings-without-mappings", *unmapped, crc, text=texts.NO_TABLE)
    yield pairs("seconds-fall", (0x401, 0x61, 0x62), (0x400, 0x62, 0x62))
    yield pairs("firsts-fall", (0x400, 0x62, 0x62), (0x400, 0x61, 0x62))
    yield pairs("pair-twice", (0x400, 0x61, 0x62), (0x400, 0x61, 0x63))
    yield pairs("second-of-7f", (0x7F, 0x61, 0x62))
    for code in (0xD800, 0x110000):
        yield pairs(f"second-of-{code:x}", (code, 0x61, 0x62))
        yield pairs(f"first-of-{code:x}", (0x400, code, 0x62))
        yield pairs(f"result-of-{code:x}", (0x400, 0x61, code))
    used = refold(Folding(0, pairs=((0x30A, 0x61, 0x110000),)))
    yield case("used-result-past-the-last", used, rules="FD2 OR3", text=texts.ONLY_PAIRS)


def structure() -> Iterator[Invalid]:
    def case(name: str, *edits: Edit, text: Text = TEXT, rules: str = "OR2 OR3") -> Invalid:
        return invalid(rules, name, text, NO_LINES, *edits)

    def alone(name: str, *edits: Edit, text: Text = TEXT) -> Invalid:
        return case(name, *edits, text=text, rules="OR2")

    several = texts.MIXED
    yield case("starts-begin-late", put("ORIG.starts", 1))
    yield case("starts-end-early", add("ORIG.starts", -1, -1))
    yield case("starts-end-late", add("ORIG.starts", 1, -1))
    yield case("starts-fall", swap("ORIG.starts", 1, 2), text=several)
    yield case("starts-equal", add("ORIG.starts", -1, 2), text=several)
    yield case("rows-without-documents", put("ORIG.original_rows", 1), text=texts.NOTHING)
    yield alone("offsets-begin-late", restream(0, 0, 1, 1, 0, 2), put("ORIG.offsets", 1))
    yield alone("offsets-end-early", restream(0, 1, 1, 0, 2, 0), put("ORIG.offsets", 5, 1))
    yield alone("offsets-end-late", put("ORIG.offsets", 7, 1))
    yield case("offsets-fall", swap("ORIG.offsets", 1, 2), text=THREE_GROUPS)
    yield case("offset-inside-a-group", add("ORIG.offsets", 1, 1), text=THREE_GROUPS)
    unused = put("ORIG.stream_bytes", 1), put("ORIG.offsets", 1), append("ORIG.stream", 0)
    yield alone("stream-without-edits", *unused, text=texts.UNCHANGED)
    yield alone("number-left-over", restream(0, 1, 1, 0, 2, 0))
    yield case("number-missing", restream(0, 1, 1, 0))
    yield case("number-cut", restream(0, 1, 1, 0, 0x82))
    yield alone("gap-of-7-bytes", restream(0, 0x81, *[0x80] * 5, 0, 1, 0, 2))
    yield alone("variant-of-7-bytes", restream(0, 1, 1, 0, 0x82, *[0x80] * 5, 0))
    yield case("variant-equal-to-variants", restream(0, 1, 1, 0, 3))
    yield case("variant-plus-2-to-the-32", restream(0, 1, 1, 0, 0x82, 0x80, 0x80, 0x80, 0x10))
    yield case("gap-plus-2-to-the-32", restream(0, 0x81, 0x80, 0x80, 0x80, 0x10, 1, 0, 2))
    yield case("greatest-gap", restream(0, *[0xFF] * 5, 0x7F, 1, 0, 2))
    yield case("variant-starts-begin-late", put("ORIG.variant_starts", 1))
    yield case("variant-starts-end-early", put("ORIG.variant_starts", 6, -1))
    yield case("variant-starts-fall", swap("ORIG.variant_starts", 1, 2))
    yield case("variant-without-bytes", put("ORIG.variant_starts", 2, 2))
    spare = put("ORIG.variants", 2), append("ORIG.variant_lens", 1)
    empty = append("ORIG.variant_starts", 2)
    yield alone("unused-variant-without-bytes", *spare, empty, text=THREE_GROUPS)
    yield case("groups-overlap", add("ORIG.positions", -2, 1), text=THREE_GROUPS)
    yield case("positions-fall", swap("ORIG.positions", 1, 2), text=THREE_GROUPS)
    yield case("edit-past-the-text", put("ORIG.positions", 15))
    yield case("edit-holds-the-last-terminator", put("ORIG.variant_lens", 3, 2))
    across = [Change(1, 1, b"I"), Change(8, 1, b"I")]
    yield case("edit-of-a-terminator", relist(texts.PEPTIDES, across), text=texts.PEPTIDES)


def refolding() -> Iterator[Invalid]:
    def case(name: str, *edits: Edit, text: Text = TEXT, style: Style = NO_LINES) -> Invalid:
        return invalid("OR3", name, text, style, *edits)

    def listed(name: str, text: Text, *edits: Change) -> Invalid:
        return case(name, relist(text, list(edits)), text=text)

    def moved(name: str, *edits: Edit, text: Text) -> Invalid:
        """A verifier may find that the two texts disagree before it folds anything."""
        return invalid("OR3 OR2", name, text, NO_LINES, *edits)

    wrong_byte = put("ORIG.strings", ord("x"), 2)
    yield case("variant-folds-to-other-bytes", wrong_byte)
    for name, style in (
        ("no-samples", BARE),
        ("bwtr-no-samples", replace(RUNS, rate=0)),
        ("stored-text", replace(NO_LINES, stored=Tokens())),
    ):
        yield case(name, wrong_byte, style=style)
    yield case("last-document", flip("ORIG.strings", 1, -1), text=texts.MARKS)
    yield case("last-group", put("ORIG.strings", ord("x"), -1), text=texts.VARIANTS)
    yield case("no-collapsing", put("FOLD.flags", 0))
    yield case("no-hangul", put("FOLD.flags", 1), text=texts.JAMO)
    yield case("hangul-not-composed", put("FOLD.flags", 7), text=texts.with_flags(texts.JAMO, 5))
    yield case("blanks-not-collapsed", put("FOLD.flags", 1), text=texts.ONLY_PAIRS)
    yield case("text-not-folded", refold(Folding.of(0, {"b": "c"})), text=texts.UNCHANGED)
    yield case("output-not-in-lower-case", remove("CASE"), text=texts.UPPER_EDIT)

    # The next files give the right original text, from other edits than folding makes.
    sharp, feed, accent = changes(TEXT)
    yield listed("edit-that-changes-nothing", TEXT, Change(0, 1, b"m"), sharp, feed, accent)
    yield listed("edits-joined", TEXT, sharp, Change(5, 2, feed.original + accent.original))
    yield listed("edit-with-the-next-byte", TEXT, Change(2, 3, b"\xc3\x9fe"), feed, accent)
    yield listed("run-in-two-edits", TEXT, sharp, Change(5, 1, b"\r"), Change(6, 0, b"\n"), accent)
    yield listed("mark-in-its-own-edit", TEXT, sharp, feed, Change(7, 0, accent.original[1:]))
    halves = Change(0, 0, texts.ACUTE.encode() * 20)
    yield listed("leading-marks-in-two-edits", texts.ALL_DROPPED, halves, halves)

    yield case("edit-moved", put("ORIG.positions", 1), put("ORIG.originals", 1))
    yield moved("first-original", add("ORIG.originals", -1), text=TEXT)
    yield moved("last-original", add("ORIG.originals", 1, -1), text=THREE_GROUPS)
    yield moved("start-of-a-document", add("ORIG.starts", 1, 1), text=texts.PEPTIDES)
    longer = add("ORIG.original_rows", 1), add("ORIG.starts", 1, -1)
    yield moved("row-too-many", *longer, text=TEXT)
    yield moved("variant-too-short", put("ORIG.variant_lens", 1), text=TEXT)
    yield moved("edit-missing", relist(TEXT, [sharp, feed]), text=TEXT)


def lines() -> Iterator[Invalid]:
    def case(name: str, text: Text, values: list[int]) -> Invalid:
        def edit(draft: Draft) -> None:
            draft.get("OLIN").fields = original_lines(values, Style(split="no-highs"))

        return invalid("OL2", name, text, STYLE, edit)

    text, right = texts.SPACE, after_feeds(texts.SPACE)
    yield case("indexed-position", TEXT, [6])
    yield case("no-values", TEXT, [])
    yield case("value-without-line-feeds", texts.UNCHANGED, [3])
    yield case("last-value-missing", text, right[:-1])
    yield case("value-too-many", text, [*right, right[-1] + 1])
    yield case("value-twice", text, [right[0], *right[:-1]])
    yield case("at-the-line-feeds", text, [value - 1 for value in right])
    yield case("past-the-text", text, [*right[:-1], 2**41])
    yield invalid("OL2", "second-block", texts.SHRINKS, STYLE, add("OLIN.directory", -1, 2))
    left_over = add("OLIN.size", 1), append("OLIN.payload", 0)
    yield invalid("E1 OL2", "olin-word-left-over", text, STYLE, *left_over)
    no_ones = rewrite("OLIN.payload", lambda payload: [0] * len(payload))
    yield invalid("E1 OL2", "olin-no-ones", text, STYLE, no_ones)


def samples() -> Iterator[Invalid]:
    """A verifier that extracts by wrong samples must not blame a sound ORIG."""
    yield invalid("I2", "with-sound-orig", texts.MIXED, STYLE, swap("INVS.rows", 1, 2))
    yield invalid("S3", "with-sound-orig", texts.MIXED, STYLE, swap("SAMP.samples", 0, 1))
    stored = replace(STYLE, stored=Tokens())
    yield invalid("Z3", "with-sound-orig", texts.MIXED, stored, swap("TEXT.tokens", 0, 1))


def pages() -> Iterator[Invalid]:
    yield damaged("mixed", texts.MIXED, STYLE, "table", "FOLD")
    for field in ("stream", "strings"):
        yield damaged("variants", texts.VARIANTS, STYLE, field, "ORIG")
    # Only one of the lows, since a reader would notice wrong highs without the checksum.
    lows = replace(STYLE, split="no-highs")
    yield damaged("variants", texts.VARIANTS, lows, "payload", "OLIN", most=1)


def cases() -> Iterator[Invalid]:
    for group in (sections, layouts, tables, structure, refolding, lines, samples, pages):
        yield from group()
