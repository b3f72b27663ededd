"""Files that break a rule of one section, or W1."""

from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .blocks import elias_fano, hybrid, in_blocks
from .cases import ENCODINGS, Edit, Invalid, invalid
from .edits import (
    add,
    append,
    change,
    exchange,
    first,
    flip,
    put,
    remove,
    section_at,
    set_entry,
    swap,
)
from .layout import Draft, Section, width
from .model import Arrays, Text
from .style import Style
from .writer import case, gram_slot, line_starts

TEXT = texts.FEW
BARE = Style(rate=0)
HUGE = 2**64 - 1


def lengths(rule: str, path: str, text: Text, style: Style) -> Iterator[Invalid]:
    """Sections whose length is not that of their fields."""

    def empty(draft: Draft) -> None:
        section_at(draft, path).fields.clear()

    tag = path[:4].lower()
    for name, resize in (("word-too-long", 8), ("byte-too-short", -1), ("word-too-short", -8)):
        yield invalid(rule, f"{tag}-{name}", text, style, set_entry(path, resize=resize))
    yield invalid(rule, f"{tag}-empty", text, style, empty)


def alphabet() -> Iterator[Invalid]:
    yield from lengths("A1", "ALPH", TEXT, BARE)
    more = (
        put("ALPH.sigma", 257),
        append("ALPH.bytes", 255),
        append("ALPH.C", texts.ALL_BYTES.n + 1),
    )
    yield invalid("A1 A2 D1 D2 T1", "sigma-257", texts.ALL_BYTES, replace(BARE, shift=2), *more)
    yield invalid("A1", "huge-sigma", TEXT, BARE, put("ALPH.sigma", HUGE))
    yield invalid("A1", "folded-2", texts.UPPER_CASE, BARE, put("ALPH.folded", 2))
    yield invalid("A2", "bytes-fall", TEXT, BARE, swap("ALPH.bytes", 3, 4))
    yield invalid("A2", "byte-twice", TEXT, BARE, put("ALPH.bytes", ord("a"), 1))
    for letter in "az":
        edit = put("ALPH.bytes", ord(letter), -1)
        yield invalid("A3", f"letter-{letter}", texts.UPPER_CASE, BARE, edit)
    yield invalid("A4 T5 T7 W1", "starts-at-1", TEXT, BARE, put("ALPH.C", 1))
    yield invalid("A4 T5 T7 W1", "falls", TEXT, BARE, swap("ALPH.C", 2, 3))
    # Only A4 forbids a symbol that never occurs.
    unused = (add("ALPH.sigma", 1), append("ALPH.bytes", ord("z")), append("ALPH.C", TEXT.n))
    yield invalid("A4", "absent-symbol", TEXT, BARE, *unused, append("BWTF.codes", 0x8001))
    unused = (add("ALPH.sigma", 1), append("ALPH.bytes", ord("z")), append("ALPH.C", 0))
    yield invalid(
        "A4", "symbol-but-no-rows", texts.NOTHING, BARE, *unused, append("BWTF.codes", 0x8001)
    )
    for name, n in (("too-many-rows", 2**40 + 1), ("huge-rows", HUGE)):
        yield invalid("A4 D1 T1", name, TEXT, BARE, put("ALPH.C", n, -1))
    yield invalid("D1 T1", "more-rows-than-the-file-holds", TEXT, BARE, put("ALPH.C", 2**40, -1))


def documents() -> Iterator[Invalid]:
    def broken(rules: str, name: str, *edits: Edit) -> Invalid:
        return invalid(rules, name, TEXT, BARE, *edits)

    yield from lengths("D1", "DOCS", TEXT, BARE)
    yield broken("D1", "huge-size", put("DOCS.size", HUGE))
    yield broken("D2 D3", "begins-with-1", put("DOCS.starts", 1))
    yield broken("D2 D3 W1", "start-twice", put("DOCS.starts", 12, 2))
    yield broken("D2 D3 W1", "falls", swap("DOCS.starts", 2, 3))
    yield broken("D2 W1", "ends-before-n", add("DOCS.starts", -1, -1))
    yield broken("D2 W1", "ends-after-n", add("DOCS.starts", 1, -1))
    yield broken("D3", "hint-too-high", add("DOCS.hints", 1))
    yield broken("D3", "hint-too-low", add("DOCS.hints", -1, -1))
    yield broken("D3", "hint-past-documents", put("DOCS.hints", 7, 2))
    yield broken("D4", "begins-with-1", put("DOCS.namestarts", 1))
    yield broken("D4", "falls", swap("DOCS.namestarts", 1, 2))
    yield broken("D4", "ends-before-size", add("DOCS.namestarts", -1, -1))
    yield broken("D4", "ends-after-size", add("DOCS.namestarts", 1, -1))
    yield invalid("D4", "name-too-long", texts.LONG_NAME, BARE, add("DOCS.namestarts", 1, 1))
    yield broken("D5", "ranks-swapped", swap("DOCS.ranks", 0, 1))
    yield broken("D5", "rank-past-documents", put("DOCS.ranks", 5))
    yield broken("D5 W1", "ender-past-documents", put("DOCS.enders", 7))
    yield broken("D5 W1", "ender-twice", put("DOCS.enders", Arrays.of(TEXT).enders[1]))


def dna() -> Iterator[Invalid]:
    text, style = texts.SIX_LETTERS, Style("BWTD", rate=0, main=(2, 3, 4, 6))
    two_groups = texts.rows(57345), Style("BWTD", rate=0)
    no_main = replace(style, main=(0, 0, 0, 0))

    def broken(rules: str, name: str, *edits: Edit) -> Invalid:
        return invalid(rules, name, text, style, *edits)

    def records_swapped(draft: Draft) -> None:
        section = draft.get("BWTD")
        exchange(section["records"], 0, 1)
        section["lines"][0] += 1 << 448
        section["lines"][1] -= 1 << 448

    def exception_digit(draft: Draft) -> None:
        section = draft.get("BWTD")
        record = section["records"][0]
        section["lines"][0] |= record & -record

    def other_main_symbol(arrays: Arrays) -> None:
        arrays.bwt[arrays.bwt.index(2)] = 3

    def one_more_exception(arrays: Arrays) -> None:
        arrays.bwt[arrays.bwt.index(2)] = 5

    yield broken("N1 N4 N5 T7", "main-past-sigma", put("BWTD.main", 7))
    yield broken("N1 N4 N5 T7", "main-twice", put("BWTD.main", 2, 1))
    yield invalid("N1 N2", "flagged-past-lines", TEXT, Style("BWTD"), add("BWTD.flagged", 1))
    yield broken("N1", "huge-flagged", put("BWTD.flagged", HUGE))
    yield broken("N2", "records-out-of-order", records_swapped)
    yield broken("N2 N3 N5 W1", "record-twice", add("BWTD.lines", -1 << 448, 1))
    yield broken("N2 W1", "record-past-flagged", add("BWTD.lines", 0x1FFF << 448))
    yield invalid("N2", "spare-record", texts.RUN, Style("BWTD", rate=0), add("BWTD.flagged", 1))
    yield broken("N2 N3 N5 W1", "first-of-firsts", add("BWTD.firsts", 1))
    yield invalid("N2 N3 N5 W1", "second-of-firsts", *two_groups, put("BWTD.firsts", HUGE, 1))
    yield broken("N2 N3 N5 W1", "exception-has-digit-1", exception_digit)
    yield broken("N3 W1", "counter-of-first-line", add("BWTD.lines", 1 << 464))
    yield broken("N3 W1", "counter-of-last-line", add("BWTD.lines", 1 << 496, -1))
    yield broken("N3 W1", "counter-in-record", add("BWTD.records", 1 << 224, 1))
    unflagged = add("BWTD.lines", 1 << 448, 3)
    yield invalid(
        "N3 W1", "counter-0-of-unflagged-line", texts.RUN, Style("BWTD", rate=0), unflagged
    )
    past = add("BWTD.lines", 1 << 464, -1)
    yield invalid("N3", "line-without-digits", texts.rows(448), Style("BWTD", rate=0), past)
    yield broken("N4 W1", "first-group", add("BWTD.bases", 1, 2))
    yield broken("N4 W1", "huge-base", put("BWTD.bases", HUGE))
    yield invalid("N4 W1", "second-group", *two_groups, add("BWTD.bases", 1, 7))
    yield invalid("N4 W1", "unused-digit", TEXT, no_main, put("BWTD.bases", 1, 3))
    yield invalid("N5 W1", "wrong-counts", text, style, lie=other_main_symbol)
    rules = "N5 T2 T3 T5 T6 T7 W1"
    yield invalid(
        rules, "one-more-exception", TEXT, replace(style, main=(1, 2, 0, 0)), lie=one_more_exception
    )
    yield invalid("N5 W1", "unused-digit-0-occurs", TEXT, no_main, flip("BWTD.records", 1))
    yield invalid(
        "N5 W1",
        "unused-digit-3-occurs",
        texts.BANANA,
        Style("BWTD", rate=0),
        flip("BWTD.lines", 1 | 1 << 224),
    )


def samples() -> Iterator[Invalid]:
    style = Style()

    def move_mark(arrays: Arrays) -> None:
        """Move a mark to the next row, which keeps the samples in their order."""
        sa = arrays.sa
        row = next(i for i, p in enumerate(sa) if p % 4 == 0 and p % 16 and sa[i + 1] % 4)
        exchange(sa, row, row + 1)

    def flip_last_mark(old: int) -> Edit:
        def edit(draft: Draft) -> None:
            bits = [int(position % 4 == 0) for position in TEXT.sa]
            bits[max(i for i, bit in enumerate(bits) if bit == old)] ^= 1
            draft.get("MARK").fields = hybrid(bits, style)

        return edit

    yield from lengths("S1", "SAMP", TEXT, style)
    yield from lengths("S1", "MARK", TEXT, style)
    yield invalid("S1", "rate-0", TEXT, style, put("SAMP.rate", 0))
    yield invalid("S1", "rate-too-great", TEXT, Style(rate=2**16 + 1))
    yield invalid("S1 H1", "huge-size", TEXT, style, put("MARK.size", HUGE))
    yield invalid("S2 S3", "mark-moved", TEXT, style, lie=move_mark)
    for name, old in (("mark-missing", 1), ("mark-too-many", 0)):
        yield invalid("S2 S3", name, TEXT, style, flip_last_mark(old))
    yield invalid("S3", "samples-swapped", TEXT, style, swap("SAMP.samples", 0, 1))
    yield invalid("S3", "sample-past-n", TEXT, style, put("SAMP.samples", 15, -1))

    yield from lengths("I1", "INVS", TEXT, style)
    yield invalid("I1", "rate-0", TEXT, style, put("INVS.rate", 0))
    yield invalid("I1", "rate-too-great", TEXT, Style(inverse_rate=2**18 + 1))
    yield invalid("I2", "first-row", TEXT, style, flip("INVS.rows", 1))
    yield invalid("I2", "last-row-with-levels", TEXT, Style(levels=2), flip("INVS.rows", 1, -1))
    yield invalid("I2", "row-past-n", TEXT, style, put("INVS.rows", 63, 1))


def levels() -> Iterator[Invalid]:
    style = Style(levels=2)

    def swap_odd_entries(arrays: Arrays) -> None:
        exchange(arrays.sa, arrays.sa.index(3), arrays.sa.index(21))

    def swap_even_and_odd(arrays: Arrays) -> None:
        exchange(arrays.sa, arrays.sa.index(2), arrays.sa.index(3))

    yield from lengths("L1", "LEVL.1", TEXT, style)
    yield invalid("L1 E1", "huge-size", TEXT, style, put("LEVL.size", 2**61))
    for name, parity in (("one-too-few", 0), ("one-too-many", 1)):
        row = next(i for i, position in enumerate(TEXT.sa) if position % 2 == parity)
        yield invalid("L2 L3", name, TEXT, style, flip("LEVL.B", 1 << row))
    yield invalid("L2 L3", "last-level", TEXT, style, flip("LEVL.1.B", 1))
    yield invalid("L3", "odd-entries-swapped", TEXT, style, lie=swap_odd_entries)
    yield invalid("L3", "even-and-odd-swapped", TEXT, style, lie=swap_even_and_odd)
    yield invalid("L3", "wrong-ranks", TEXT, style, add("LEVL.1.directory", 1))
    yield invalid("L3", "samples-swapped", TEXT, style, swap("SAMP.samples", 0, 1))
    yield invalid("L3", "sample-past-n", TEXT, style, put("SAMP.samples", 15))
    # Modulo n_k, this sample would give the right entries.
    wrap = first("SAMP.samples", lambda sample: sample == 0, lambda _: 3)
    yield invalid("L3", "sample-right-only-modulo-n", texts.SIX_ROWS, Style(levels=1), wrap)


def kmers() -> Iterator[Invalid]:
    text, style = texts.SIX_LETTERS, Style("BWTS", 3, rate=0, kmer=3, kmer_symbols=(2, 3, 4, 6))
    small = replace(BARE, kmer=1)

    def keep_ends(entries: list[int]) -> None:
        del entries[1:-1]

    lower_a_full_gap = first("KMER.entries", lambda entry: entry % 16 == 15, lambda e: e - 1)

    yield from lengths("K1", "KMER", TEXT, small)
    cut = change("KMER.entries", keep_ends)
    yield invalid("K1 K2", "k-0", TEXT, small, put("KMER.k", 0), cut)
    yield invalid("K1", "more-kmers-than-rows", TEXT, replace(small, kmer=3))
    for k in (32, HUGE):
        yield invalid("K1", f"k-of-{width(k)}-bits", TEXT, small, put("KMER.k", k))
    yield invalid("K1 K2", "symbol-0", TEXT, small, put("KMER.symbols", 0))
    yield invalid("K1 K2", "symbol-past-sigma", TEXT, small, put("KMER.symbols", 6, 3))
    yield invalid("K1 K2", "symbol-twice", TEXT, small, put("KMER.symbols", 1, 1))
    yield invalid("K1 K2", "symbols-fall", TEXT, small, swap("KMER.symbols", 1, 2))
    yield invalid("K2", "first-start", text, style, add("KMER.entries", -16))
    yield invalid("K2", "start", text, style, add("KMER.entries", 16, 30))
    yield invalid("K2", "start-past-n", TEXT, small, put("KMER.entries", 16 * 63, 1))
    yield invalid("K2", "gap", text, style, flip("KMER.entries", 1))
    yield invalid("K2", "gap-15-without-need", TEXT, small, add("KMER.entries", 15))
    yield invalid("K2", "gap-14-for-more", text, style, lower_a_full_gap)
    yield invalid("K2", "last-start", text, style, add("KMER.entries", -16, -1))
    yield invalid("K2", "last-gap", text, style, add("KMER.entries", 1, -1))


def grams() -> Iterator[Invalid]:
    style = replace(BARE, grams=(2,), slots=1)
    table, one = "GRAM.2.table", 1 << width(TEXT.n)

    def wrong_slot(draft: Draft) -> None:
        section = draft.get("GRAM", 2)
        section["slots"][0] = 2
        at = 2 * gram_slot(section["table"][0], 2)
        section["table"][at:at] = [0, 0]

    yield from lengths("G1", "GRAM.2", TEXT, style)
    for k in (0, 9):
        yield invalid("G1", f"k-{k}", TEXT, style, put(table, 0, 1), set_entry("GRAM.2", number=k))
    yield invalid("G1", "no-slots", TEXT, style, put("GRAM.2.slots", 0), change(table, list.clear))
    yield invalid("G1", "slots-wrap-around", TEXT, style, add("GRAM.2.slots", 1 << 60))
    yield invalid("G2", "wrong-slot", TEXT, style, wrong_slot)
    yield invalid("G2", "key-too-long", TEXT, style, add(table, 1 << 16))
    yield invalid("G2", "lower-case-key", texts.UPPER_CASE, style, add(table, 0x20))
    yield invalid("G2", "byte-without-symbol", TEXT, style, flip(table, 0x80))
    yield invalid("G2", "absent-string", TEXT, style, put(table, 0x6464))
    yield invalid("G2", "start", TEXT, style, add(table, 1, 1))
    yield invalid("G2", "count-too-low", TEXT, style, add(table, -one, 1))
    yield invalid("G2", "count-too-high", TEXT, style, add(table, one, 1))
    yield invalid("G2", "huge-count", TEXT, style, add(table, 1 << 63, 1))


def extras() -> Iterator[Invalid]:
    def bounds(*values: int) -> Edit:
        fields = case(list(values), replace(BARE, split="no-highs"))
        return lambda draft: draft.sections.append(Section(b"CASE", fields, flags=1))

    def pairs(*keys: bytes) -> Style:
        return replace(BARE, metadata=tuple((key, b"value") for key in keys))

    upper = texts.UPPER_CASE
    yield from lengths("F1", "CASE", texts.MIXED_CASE, BARE)
    yield invalid("F1", "not-folded", upper, BARE, bounds(0, 3), put("ALPH.folded", 0))
    yield invalid("F1 F2", "too-many-stretches", upper, BARE, bounds(*range(upper.n + 1)))
    yield invalid(
        "F1", "stretches-wrap-around", upper, BARE, bounds(0, 3), add("CASE.stretches", 1 << 63)
    )
    yield invalid("F2", "empty-stretch", upper, BARE, bounds(3, 3))
    yield invalid("F2", "stretches-touch", upper, BARE, bounds(0, 3, 3, 5))
    yield invalid("F2", "bounds-fall", upper, BARE, bounds(4, 6, 1, 2))
    yield invalid("F2", "bound-is-n", upper, BARE, bounds(9, upper.n))
    between = put("CASE.directory", 0, 2)
    yield invalid("F2", "falls-between-blocks", texts.stretches(80), BARE, between)

    one = pairs(b"key")
    yield from lengths("M1", "META", TEXT, one)
    yield invalid("M1", "one-pair-more", TEXT, one, add("META.pairs", 1))
    yield invalid("M1", "one-pair-fewer", TEXT, one, add("META.pairs", -1))
    yield invalid("M1", "huge-pairs", TEXT, one, put("META.pairs", 2**48 - 1))
    yield invalid("M1", "huge-key", TEXT, one, put("META.key 0 length", HUGE))
    yield invalid("M1", "value-past-the-end", TEXT, one, put("META.value 0 length", 9))
    yield invalid("M2", "keys-fall", TEXT, pairs(b"b", b"a"))
    yield invalid("M2", "key-twice", TEXT, pairs(b"a", b"a"))
    yield invalid("M2", "empty-key-twice", TEXT, pairs(b"", b""))
    for name, key in (
        ("latin-1", b"caf\xe9"),
        ("overlong", b"\xc0\x80"),
        ("surrogate", b"\xed\xa0\x80"),
        ("past-unicode", b"\xf4\x90\x80\x80"),
    ):
        yield invalid("M2", f"key-{name}", TEXT, pairs(key))


def lines() -> Iterator[Invalid]:
    text, style = texts.LINE_ENDS, Style(lines=True)
    right = line_starts(text)

    def store(values: list[int]) -> Edit:
        def edit(draft: Draft) -> None:
            draft.get("LINE").fields = elias_fano(in_blocks(values), Style(split="no-highs"))

        return edit

    def wrong(name: str, values: list[int]) -> Invalid:
        return invalid("R2", name, text, style, store(values))

    yield from lengths("R1", "LINE", text, style)
    yield invalid("R1", "empty-without-feeds", TEXT, style, set_entry("LINE", resize=-8))
    yield invalid("R1 E1", "huge-size", text, style, put("LINE.size", 2**48))
    yield invalid("R1 E1", "size-wraps-around", text, style, add("LINE.size", 2**61))
    yield invalid("R1 E1 R2", "values-without-feeds", TEXT, style, store([3]))
    yield invalid("R1 E1 R2", "feeds-without-values", text, style, store([]))
    for name, count, stored in (("block-too-many", 128, 129), ("block-too-few", 129, 128)):
        values = [*line_starts(texts.feeds(count)), texts.feeds(count).n][:stored]
        yield invalid("R1 E1 R2", name, texts.feeds(count), style, store(values))
    yield invalid("R1", "no-samples", text, replace(style, rate=0))
    yield invalid("R1", "no-samples-and-no-feeds", TEXT, replace(style, rate=0))
    yield invalid("R1 C14", "no-invs", text, style, remove("INVS"))

    yield wrong("at-the-feeds", [p - 1 for p in right])
    yield wrong("first-is-0", [0, *right[1:]])
    yield wrong("first-too-high", [right[0] + 1, *right[1:]])
    yield wrong("last-too-low", [*right[:-1], right[-1] - 1])
    yield wrong("last-is-n", [*right[:-1], text.n])
    yield wrong("last-right-only-modulo-n", [*right[:-1], right[-1] + text.n])
    yield wrong("last-right-only-in-32-bits", [*right[:-1], right[-1] + 2**32])
    # Each of these values follows a line feed.
    yield wrong("values-fall", [right[1], right[0], *right[2:]])
    yield wrong("value-twice", [right[0], right[0], *right[2:]])
    yield wrong("after-the-terminator", [p + (p + 1 in text.starts) for p in right])
    yield wrong("terminators-not-counted", [p - text.suffixes[p][1] for p in right])
    two_blocks = texts.feeds(160)
    yield invalid("R2", "second-block", two_blocks, style, add("LINE.directory", -1, 2))
    yield invalid("R2", "falls-between-blocks", two_blocks, style, put("LINE.directory", 0, 2))
    yield invalid("R2", "huge-base", two_blocks, style, put("LINE.directory", 2**48 - 1))
    shifted = add("LINE.directory", 1)
    for encoding in ENCODINGS:
        yield invalid(
            "R2", f"{encoding.lower()}-shifted", text, replace(style, encoding=encoding), shifted
        )
    yield invalid("R2", "with-levels", text, replace(style, levels=2), shifted)
    yield invalid("R2", "folded", texts.FOLDED_LINES, style, shifted)


def walk() -> Iterator[Invalid]:
    def short_cycle(arrays: Arrays) -> None:
        # `a$a` sends the last row to itself, and leaves row 0 at the last position.
        arrays.bwt[:] = [1, 0, 1]

    def rows_swapped(arrays: Arrays) -> None:
        bwt = arrays.bwt
        row = next(i for i in range(100, len(bwt)) if 0 != bwt[i] != bwt[i + 1] != 0)
        exchange(bwt, row, row + 1)

    def enders_swapped(arrays: Arrays) -> None:
        exchange(arrays.enders, 0, 1)

    def documents_reordered(arrays: Arrays) -> None:
        # Still one cycle through all rows, but it meets the terminators in the wrong order.
        arrays.enders[:] = [(ender - 1) % 5 for ender in arrays.enders]

    def start_moved(arrays: Arrays) -> None:
        arrays.starts[3] += 1

    for encoding in ENCODINGS:
        tag, style = encoding.lower(), Style(encoding, rate=0)
        yield invalid("W1", f"{tag}-row-leads-to-itself", texts.TWO_LETTERS, style, lie=short_cycle)
        yield invalid("W1", f"{tag}-two-cycles", texts.rows(257), style, lie=rows_swapped)
        yield invalid("W1", f"{tag}-enders-swapped", TEXT, style, lie=enders_swapped)
        yield invalid("W1", f"{tag}-start-moved", TEXT, style, lie=start_moved)
    yield invalid("W1", "terminators-out-of-order", texts.ALL_EMPTY, BARE, lie=documents_reordered)
    yield invalid("W1 S2 S3 I2", "with-marks", texts.rows(257), Style(), lie=rows_swapped)
    yield invalid("W1 L3 I2", "with-levels", texts.rows(257), Style(levels=2), lie=rows_swapped)


def cases() -> Iterator[Invalid]:
    for group in (alphabet, documents, dna, samples, levels, kmers, grams, extras, lines, walk):
        yield from group()
