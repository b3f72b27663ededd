"""Files that break a rule of COPY, SEPS, RANK, TXTP or TITL, or have a damaged page in one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle, pairwise

from . import folded_texts, texts
from .cases import Edit, Invalid, invalid
from .copies import Copies
from .edits import add, flip, put, remove, rewrite, set_entry
from .invalid_container import damage
from .invalid_sections import HUGE, lengths
from .layout import PAGE, Draft, Fields, Section, extent, leb128, octets
from .model import Arrays, Table, Text
from .originals import Change, changes
from .separators import block, block_bytes, gamma, run_bits
from .string_lists import Listed, keys_of, list_fields, string_list, titles_of
from .style import Leaves, Pages, Separators, Style, Titles, Tokens
from .text_pages import (
    HEADER,
    cased_text,
    edit_list,
    label,
    last_sequence,
    page,
    page_fields,
    sequence,
)
from .valid_fields import STYLE
from .valid_hosting import (
    BARE,
    FOLDED_TITLES,
    FULL_BLOCK,
    SPARSE,
    TITLES,
    offset_of,
    on_a_page,
    titled,
    with_pages,
)

BANANA, FEW = texts.BANANA, texts.FEW
SEARCHED = replace(BARE, separators=Separators(depth=1, count=0))
PAGED = replace(STYLE, pages=Pages(parse="literals", labels="none"))
RIPE = titled("Ripe")
KEYED = replace(BARE, fields=titled("abab"), titles=Titles(2))


def with_fields(tag: str, fields: Fields) -> Edit:
    return lambda draft: draft.get(tag).fields.update(fields)


def copy_layout() -> Iterator[Invalid]:
    def case(name: str, *edits: Edit, rules: str = "CP1") -> Invalid:
        # No range has a byte, so none minds if the later sections move.
        return invalid(rules, name, BANANA, BARE, Copies(head=0, stray=(0,)), *edits)

    yield case("word-too-long", set_entry("COPY", resize=8))
    yield case("word-too-short", set_entry("COPY", resize=-8))
    yield case("empty", set_entry("COPY", resize=-24))
    yield invalid(
        "CP1", "copy-not-padded", BANANA, BARE, Copies(2, 9), set_entry("COPY", resize=-7)
    )
    yield invalid("CP1", "1025-copies", BANANA, BARE, Copies(head=0, stray=(0,) * 1025))
    yield case("count-plus-2-to-the-32", add("COPY.count", 2**32))
    yield case("offset-plus-2-to-the-48", add("COPY.ranges", 2**48), rules="CP1 CP2")
    yield case("length-2-to-the-32", put("COPY.ranges", 2**32, 1), rules="CP1 CP2")
    yield case("greatest-length", put("COPY.ranges", HUGE, 1), rules="CP1 CP2")


def copy_contents() -> Iterator[Invalid]:
    """A reader that opens one of these by its copies finds no other rule broken."""

    def case(name: str, copies: Copies, *edits: Edit) -> Invalid:
        return invalid("CP2", name, BANANA, BARE, copies, *edits)

    # The ranges are an empty one and 61 zeros at the end of COPY, and the same at `E`.
    edges = Copies(at=99, head=0, edges=True)
    yield case("empty-range-in-copy", edges, add("COPY.ranges", -1, 0))
    yield case("starts-in-copy", edges, add("COPY.ranges", -1, 2))
    yield case("empty-range-before-copy", edges, put("COPY.ranges", 0, 0))
    yield case("empty-range-past-the-end", edges, add("COPY.ranges", 1, 6))
    yield case("offset-plus-2-to-the-32", edges, add("COPY.ranges", 2**32, 2))
    yield case("padding-differs", edges, flip("COPY.copy 2", 1, -1))

    def past_the_end(draft: Draft) -> None:
        draft.get("COPY")["ranges"][4] = extent(draft.encode())[1] - 60

    yield case("ends-past-the-end", edges, past_the_end)
    # The bytes are the letter `a` in ALPH, and the last of the name `fruit`.
    yield case("letter-differs", Copies(), add("COPY.copy 0", -1, 16))
    yield case("name-differs", Copies(), flip("COPY.copy 1", 1, 52))
    yield case("second-copy-differs", Copies(stray=(9999,)), add("COPY.copy 3", -1, 16))


def entry(shared: int, own: bytes, *numbers: int) -> bytes:
    return bytes([shared, len(own)]) + own + b"".join(leb128(number, 1) for number in numbers)


def string_lists() -> Iterator[Invalid]:
    """The keys of the title `abab` are `AB`, `B` and `BA`."""

    def case(name: str, root: bytes, leaves: bytes, style: Style = KEYED) -> Invalid:
        fields = with_fields("TITL", list_fields(root, leaves))
        return invalid("SL1 TI2", name, BANANA, style, fields)

    def one_leaf(name: str, leaf: bytes) -> Invalid:
        return case(name, entry(0, b"AB", len(leaf)), leaf)

    first, rest = entry(0, b"AB", 0), entry(0, b"B", 0) + entry(1, b"A", 0)
    leaf, root = first + rest, entry(0, b"AB", len(first + rest))
    yield one_leaf("byte-after-the-entries", leaf + b"\0")
    yield one_leaf("string-cut", leaf[:-2])
    yield one_leaf("no-varint", leaf[:-1])
    yield one_leaf("varint-cut", leaf[:-1] + b"\x80")
    yield one_leaf("varint-of-7-bytes", leaf[:-1] + leb128(0, 7))
    yield one_leaf("shares-too-much", first + entry(0, b"B", 0) + entry(2, b"A", 0))
    yield one_leaf("first-entry-shares", entry(1, b"AB", 0) + rest)
    yield one_leaf("string-of-256-bytes", leaf + entry(2, b"A" * 254, 0))
    yield case("root-entry-cut", root + b"\0", leaf)
    yield case("root-varint-of-7-bytes", root[:-1] + leb128(len(leaf), 7), leaf)
    yield case("root-shares-too-much", entry(0, b"AB", 5) + entry(3, b"", 8), leaf)
    yield case("root-string-differs", entry(0, b"AA", len(leaf)), leaf)
    yield case("root-string-shorter", entry(0, b"A", len(leaf)), leaf)
    yield case("lengths-below-size", root, leaf + entry(0, b"C", 0))
    yield case("lengths-above-size", entry(0, b"AB", len(leaf) + 1), leaf)
    yield case("length-plus-2-to-the-32", entry(0, b"AB", len(leaf) + 2**32), leaf)
    yield case("empty-leaf", entry(0, b"", 0) + root, leaf)
    yield case("leaves-without-a-root", b"", leaf)
    yield case("entry-across-leaves", entry(0, b"AB", 4) + entry(0, b"B", 9), leaf)
    yield case("leaf-shares-with-the-one-before", entry(0, b"AB", 9) + entry(0, b"BA", 4), leaf)
    for name, root, leaves in (
        ("seps-one-varint", entry(0, b"", 3), entry(0, b"", 0)),
        (
            "seps-root-differs",
            entry(0, b"", 4) + entry(0, b"\1", 5),
            bytes(4) + entry(0, b"\2", 5, 0),
        ),
    ):
        fields = with_fields("SEPS", list_fields(root, leaves))
        yield invalid("SL1 SP2", name, BANANA, SEARCHED, fields)


def search_layout() -> Iterator[Invalid]:
    def case(name: str, *edits: Edit) -> Invalid:
        return invalid("SP1", name, BANANA, SEARCHED, *edits)

    yield case("no-rank", remove("RANK"))
    yield case("no-seps", remove("SEPS"))
    yield case("seps-word-too-long", set_entry("SEPS", resize=8))
    yield case("seps-word-too-short", set_entry("SEPS", resize=-8))
    yield case("root-size-plus-2-to-the-32", add("SEPS.root_size", 2**32))
    yield case("greatest-size", put("SEPS.size", HUGE))
    yield case("rank-word-too-long", set_entry("RANK", resize=8))
    yield invalid("SP1 SP2", "no-blocks", BANANA, SEARCHED, set_entry("RANK", resize=-PAGE))
    yield invalid("SP1", "no-documents", texts.NOTHING, SEARCHED)


def separators() -> Iterator[Invalid]:
    """The rows of `a`, `b` and `n` start at 1, 4 and 5."""

    def case(name: str, *leaves: list[Listed]) -> Invalid:
        fields = with_fields("SEPS", string_list(leaves, Leaves()))
        return invalid("SP2", name, BANANA, SEARCHED, fields)

    empty, a, b = (b"", (0, 0)), b"\0", b"\1"
    yield case("no-strings")
    yield case("first-not-empty", [(a, (1, 0))])
    yield case("string-twice", [empty, (a, (1, 0)), (a, (0, 0))])
    # Both strings sort at row 4.
    yield case("strings-fall", [empty, (b, (4, 0)), (b"\0\2\2", (0, 0))])
    yield case("string-twice-across-leaves", [empty, (a, (1, 0))], [(a, (1, 0))])
    yield case("leaves-fall", [empty, (b, (4, 0))], [(a, (1, 0))])
    yield case("byte-is-sigma", [empty, (b"\3", (7, 0))])
    yield case("first-row-is-1", [(b"", (1, 0))])
    yield case("row-at-the-end-of-the-string", [empty, (b, (5, 0))])
    yield case("row-of-an-absent-string", [empty, (b"\0\0", (1, 0))])
    yield case("row-plus-2-to-the-32", [empty, (a, (2**32 + 1, 0))])
    yield case("rows-summed-across-leaves", [empty, (a, (1, 0))], [(b, (3, 0))])
    yield case("block-is-blocks", [empty, (a, (1, 1))])
    yield case("block-2-to-the-32", [(b"", (0, 2**32))])


def blocks() -> Iterator[Invalid]:
    """The BWT is 1 3 3 2 0 1 1."""
    runs = [(1, 1), (3, 2), (2, 1), (0, 1), (1, 2)]
    right = run_bits(runs, 3)

    def coded(numbers: tuple[int, ...], bits: str) -> bytes:
        return block_bytes(b"".join(leb128(number, 1) for number in numbers), bits)

    def case(name: str, data: bytes) -> Invalid:
        fields = with_fields("RANK", {"blocks": octets(data)})
        return invalid("SP3", name, BANANA, SEARCHED, fields)

    whole = 0, 7, 0, 0, 0
    yield case("varint-of-7-bytes", block_bytes(leb128(0, 7) + bytes(whole[1:]), right))
    yield case("ends-past-n", coded((0, 8, 0, 0, 0), run_bits([*runs[:-1], (1, 3)], 3)))
    yield case("no-rows-past-n", coded((8, 0, 3, 1, 2), ""))
    yield case("first-2-to-the-32", coded((2**32, *whole[1:]), right))
    yield case("index-above-sigma-plus-1", coded(whole, gamma(5) + right[3:]))
    yield case("run-of-sigma-plus-1", coded(whole, run_bits([*runs[:-1], (4, 2)], 3)))
    yield case("too-few-rows", coded(whole, run_bits(runs[:-1], 3)))
    yield case("last-run-too-long", coded((0, 6, 0, 0, 0), right))
    yield case("length-plus-2-to-the-32", coded(whole, run_bits([(1, 2**32 + 1), *runs[1:]], 3)))
    yield case("symbols-swapped", coded(whole, run_bits([*runs[:2], runs[3], runs[2], runs[4]], 3)))
    yield case("first-rank", coded((3, 1, 0, 0, 2), run_bits([(2, 1)], 3)))
    yield case("last-rank-without-rows", coded((7, 0, 3, 1, 1), ""))
    yield case("rank-plus-2-to-the-32", coded((0, 7, 2**32, 0, 0), right))
    yield case("block-that-no-entry-names", coded(whole, right) + coded((0, 0, 0, 1, 0), ""))

    def overfull(draft: Draft) -> None:
        """One more row takes two more bits, which are zeros, as is what follows the block."""
        rows = range(FULL_BLOCK[0], sum(FULL_BLOCK) + 1)
        bwt, sigma = Arrays.of(texts.BOOK).bwt, len(texts.BOOK.letters)
        draft.get("RANK")["blocks"][:] = block(bwt, rows, sigma, Separators(), False)[:PAGE]

    yield invalid("SP3", "code-past-the-block", texts.BOOK, SEARCHED, overfull)


def page_layout() -> Iterator[Invalid]:
    def case(name: str, *edits: Edit, style: Style = PAGED) -> Invalid:
        return invalid("TP1", name, BANANA, style, *edits)

    def without_documents(draft: Draft) -> None:
        draft.sections.append(Section(b"TXTP", page_fields(0, [0], [])))

    yield case("word-too-long", set_entry("TXTP", resize=8))
    yield case("last-page-cut", set_entry("TXTP", resize=16 - PAGE))
    yield case("no-padding", rewrite("TXTP.padding", lambda _: []))
    yield case("count-plus-2-to-the-32", add("TXTP.count", 2**32))
    yield invalid("TP1 TP2", "no-pages", BANANA, PAGED, with_pages(BANANA, [7]))
    yield invalid("TP1", "no-documents", texts.NOTHING, STYLE, without_documents)
    empty, one = texts.ONE_EMPTY, page(last_sequence(b"\0"))
    two = with_pages(empty, [0, 1, 1], one, page(last_sequence(b"")))
    yield invalid("TP1 TP2", "more-pages-than-positions", empty, PAGED, two)
    yield case("no-samples", style=replace(PAGED, rate=0))
    yield case("with-text", style=replace(PAGED, stored=Tokens()))


def page_structure() -> Iterator[Invalid]:
    def paged(name: str, starts: list[int], *parts: bytes) -> Invalid:
        pages = (page(last_sequence(part)) for part in parts)
        return invalid("TP2", name, BANANA, PAGED, with_pages(BANANA, starts, *pages))

    def case(name: str, data: bytes, text: Text = BANANA) -> Invalid:
        return invalid("TP2", name, text, PAGED, with_pages(text, [0, text.n], data))

    yield paged("begins-with-1", [1, 7], b"anana\0")
    yield paged("ends-below-n", [0, 6], b"banana")
    yield paged("page-without-positions", [0, 7, 7], b"banana\0", b"")
    yield paged("too-few-bytes", [0, 7], b"banana")
    yield paged("too-many-bytes", [0, 7], b"banana\0\0")
    long = replace(SPARSE, pages=Pages((65537,), labels="none"))
    yield invalid("TP2", "65537-positions", texts.RUN_PAST_16_BITS, long)
    text = texts.rows(4097)
    data = cased_text(text, [], b"\0")
    pages = (page(last_sequence(part))[:PAGE] for part in (data[:4074], data[4074:]))
    yield invalid("TP2", "size-4091", text, PAGED, with_pages(text, [0, 4074, 4097], *pages))
    yield case("size-0", page(b""))
    end = last_sequence(b"\0")
    yield case("ends-after-a-match", page(sequence(b"ban", 2, 4)))
    yield case("ends-in-the-literals", page(last_sequence(b"banana\0")[:-1]))
    yield case("ends-in-a-distance", page(last_sequence(b"banana\0") + b"\1"))
    yield case("ends-in-further-bytes", page(sequence(b"a", 1, 274)[:-1]), texts.run(383))
    yield case("distance-0", page(sequence(b"ba", 0, 4) + end))
    yield case("distance-before-the-start", page(sequence(b"ba", 3, 4) + end))
    yield case("match-too-long", page(sequence(b"ban", 2, 10**6) + end))
    yield case("no-bytes-for-the-labels", page(last_sequence(b"banana\0"), 8))
    text = folded_texts.EXAMPLE
    yield case("no-bytes-for-the-edits", page(last_sequence(b"masse eh\0"), 0, 1), text)


def page_contents() -> Iterator[Invalid]:
    def wrong(text: Text, position: int, byte: int) -> Edit:
        """For a page of literals, which has a token and perhaps one further byte before them."""
        return put("TXTP.pages", byte, HEADER + 1 + (text.n >= 15) + position)

    def case(name: str, text: Text, position: int, byte: bytes) -> Invalid:
        return invalid("TP3", name, text, PAGED, wrong(text, position, byte[0]))

    mixed = texts.MIXED_CASE
    yield case("first-position", BANANA, 0, b"n")
    yield case("before-a-terminator", BANANA, 5, b"\0")
    yield case("other-case-unfolded", BANANA, 1, b"A")
    yield case("upper-case-in-a-stretch", mixed, 1, b"E")
    yield case("lower-case-outside-a-stretch", mixed, 0, b"h")
    yield case("lower-case-without-case", texts.UPPER_CASE, 0, b"g")
    yield case("case-of-no-letter", mixed, 14, b"`")
    yield case("upper-case-terminator-in-a-stretch", mixed, mixed.starts[1] - 1, b"A")
    yield case("lower-case-terminator-outside", mixed, mixed.n - 1, b"a")

    def start_moved(arrays: Arrays) -> None:
        arrays.starts[3] += 1

    tp3, tp2 = wrong(FEW, 0, ord("b")), add("TXTP.pages", 1, 2)
    yield invalid("TP2", "before-w1", FEW, PAGED, tp2, lie=start_moved)
    two = replace(PAGED, pages=Pages((20,), "literals", "none"))
    yield invalid("TP2", "before-tp3", FEW, two, tp3, add("TXTP.pages", 1, PAGE + 2))
    yield invalid("W1", "before-tp3", FEW, PAGED, tp3, lie=start_moved)
    yield invalid("I2", "before-tp3", FEW, PAGED, tp3, flip("INVS.rows", 1))


def labels() -> Iterator[Invalid]:
    def case(name: str, data: bytes, table: Table | None = RIPE) -> Invalid:
        edit = with_pages(BANANA, [0, 7], page(last_sequence(b"banana\0" + data), len(data)))
        return invalid("TP4", name, BANANA, replace(PAGED, fields=table), edit)

    sizes = cycle([1])
    right = label(0, b"fruit", b"Ripe", sizes)
    yield case("title-cut", right[:-1])
    yield case("no-title", right[:7], None)
    yield case("byte-after-the-labels", right + b"\0")
    yield case("varint-of-7-bytes", leb128(0, 7) + right[1:])
    yield case("doc-is-d", label(1, b"", b"", sizes))
    yield case("doc-2-to-the-32", label(2**32, b"fruit", b"Ripe", sizes))
    yield case("second-name-differs", right + label(0, b"frui", b"Ripe", sizes))
    yield case("title-in-upper-case", label(0, b"fruit", b"RIPE", sizes))
    yield case("title-without-the-field", right, None)


def page_edits() -> Iterator[Invalid]:
    example = folded_texts.EXAMPLE

    def case(
        name: str, *lists: bytes, text: Text = example, seams: tuple[int, ...] = ()
    ) -> Invalid:
        """`lists` has the edits of each page, and `seams` the starts of all pages but the first."""
        data, starts = cased_text(text, [], b"\0"), [0, *seams, text.n]
        pages = (
            page(last_sequence(data[start:end] + edits), 0, len(edits))
            for (start, end), edits in zip(pairwise(starts), lists, strict=True)
        )
        return invalid("TP5", name, text, PAGED, with_pages(text, starts, *pages))

    def listed(*edits: Change, origin: int = 0, start: int = 0) -> bytes:
        return edit_list(origin, start, edits, cycle([1]))

    yield case("without-fold", listed(), text=BANANA)
    sharp, blank, accent = changes(example)
    right = listed(sharp, blank, accent)
    yield case("varint-of-7-bytes", leb128(0, 7) + right[1:])
    yield case("original-bytes-cut", right[:-1])
    yield case("byte-after-the-edits", right + b"\0")
    yield case("origin-plus-2-to-the-32", listed(sharp, blank, accent, origin=2**32))
    yield case("last-edit-missing", listed(sharp, blank))
    yield case("edit-too-many", listed(sharp, blank, accent, Change(7, 1, b"h")))
    yield case("gap-differs", listed(sharp, blank, replace(accent, position=7)))
    yield case("output-length-differs", listed(sharp, blank, replace(accent, length=2)))
    # The wrong original bytes fold to a blank too, so the text alone shows no fault.
    yield case("original-bytes-differ", listed(sharp, replace(blank, original=b"\n\r"), accent))

    # Each cut edit has as many original bytes as positions, so no original position is in doubt.
    yield case("page-ends-in-an-edit", listed(sharp), b"", seams=(3,))
    yield case("page-starts-in-an-edit", b"", listed(blank, accent, origin=3, start=3), seams=(3,))
    text = folded_texts.EXPANSIONS
    at = next(edit.position for edit in changes(text) if edit.length == 3) + 1
    inside = listed(origin=at, start=at)
    yield case("page-inside-an-edit", b"", inside, b"", text=text, seams=(at, at + 1))

    # An edit with no output starts the third document, at position 64 and original position 66.
    text = folded_texts.GROUP_EDGES
    dropped, last = changes(text)[-2:]
    skipped = listed(last, origin=66 + len(dropped.original), start=64)
    yield case("no-output-skipped-at-the-start", b"", skipped, text=text, seams=(64,))
    # The second document starts likewise, at position 31.
    early = listed(*changes(text)[:16])
    yield case("no-output-in-the-page-before", early, b"", text=text, seams=(31,))


def titles() -> Iterator[Invalid]:
    yield from lengths("TI1", "TITL", BANANA, KEYED)
    untitled = replace(KEYED, fields=None)
    for name, k in (("0", 0), ("256", 256), ("plus-2-to-the-32", 2**32 + 2)):
        yield invalid("TI1", f"k-{name}", BANANA, untitled, put("TITL.k", k))
    yield invalid("TI1", "root-size-plus-2-to-the-32", BANANA, KEYED, add("TITL.root_size", 2**32))
    yield invalid("TI1", "size-plus-2-to-the-48", BANANA, KEYED, add("TITL.size", 2**48))

    def case(name: str, *leaves: list[Listed], text: Text = FEW, table: Table = TITLES) -> Invalid:
        style = replace(KEYED, fields=table)
        return invalid("TI2", name, text, style, with_fields("TITL", string_list(leaves, Leaves())))

    plain = titles_of(FEW, TITLES)
    keys = keys_of([title.upper() for title in plain], 2)
    yield case("no-keys")
    yield case("first-key-missing", keys[1:])
    yield case("last-key-missing", keys[:-1])
    yield case("short-keys-missing", [one for one in keys if len(one[0]) == 2])
    yield case("pair-twice", [keys[0], *keys])
    yield case("pair-twice-across-leaves", keys[:5], keys[4:])
    yield case("empty-key", [(b"", (1,)), *keys])
    yield case("key-of-no-title", [*keys, (b"\xff", (0,))])
    yield case("short-key-inside-a-title", sorted([*keys, (b"S", (0,))]))
    yield case("keys-too-long", keys_of([title.upper() for title in plain], 3))
    yield case("lower-case-kept", keys_of(plain, 2))
    yield case("documents-fall", sorted(keys, key=lambda one: (one[0], -one[1][0])))
    yield case("leaves-fall", keys[5:], keys[:5])
    last = keys[-1][0]
    for name, doc in (("other-document", 1), ("doc-is-d", 5), ("doc-plus-2-to-the-32", 2**32 + 2)):
        yield case(name, [*keys[:-1], (last, (doc,))])
    yield case("no-such-field", keys, table=replace(TITLES, names=(b"other", b"Title")))
    text = folded_texts.MIXED
    unfolded = keys_of([title.upper() for title in titles_of(text, FOLDED_TITLES)], 2)
    yield case("not-folded", unfolded, text=text, table=FOLDED_TITLES)


def damage_letters(find: Callable[[bytearray, bytes], int], data: bytearray) -> None:
    damage(find(data, FEW.letters))(data)


def damaged_page(name: str, style: Style, tag: str, at: int) -> Invalid:
    """Byte `at` of a section is damaged, in a page that starts with that byte's line."""
    spoilt = []

    def move(draft: Draft) -> None:
        on_a_page(tag, at - at % 64)(draft)
        spoilt.append(offset_of(draft, tag) + at)

    return invalid("C11", name, FEW, style, move, patch=lambda data: damage(spoilt[0])(data))


def damaged_pages() -> Iterator[Invalid]:
    # The bytes are the rank of `a`, the first literal, and the row of the string `c`.
    bare = Separators(depth=0, count=0)
    yield damaged_page("rank-ranks", replace(STYLE, separators=bare), "RANK", 2)
    yield damaged_page("txtp-pages", PAGED, "TXTP", PAGE + HEADER + 2)
    wide = Separators(count=0, leaves=Leaves(varint_bytes=(6,)))
    yield damaged_page("seps-leaves", replace(STYLE, separators=wide), "SEPS", 71)
    # Whichever a reader takes, the damage must not change an answer, and a verifier must find it.
    for name, find in (("copy", bytearray.index), ("original-of-a-copy", bytearray.rindex)):
        edits = set_entry("ALPH", gap=PAGE), Copies(head=9999)
        yield invalid("C11", name, FEW, STYLE, *edits, patch=partial(damage_letters, find))


def cases() -> Iterator[Invalid]:
    for group in (
        copy_layout,
        copy_contents,
        string_lists,
        search_layout,
        separators,
        blocks,
        page_layout,
        page_structure,
        page_contents,
        labels,
        page_edits,
        titles,
        damaged_pages,
    ):
        yield from group()
