"""Files that break a rule of PLCP, TREE or PSIS."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from . import texts
from .cases import Edit, Invalid, invalid
from .edits import add, change, flip, put, remove, rewrite, set_entry, swap, update
from .invalid_sections import HUGE, TEXT, lengths
from .layout import Draft, Field, width
from .lcp import plcp, tree, tree_keys
from .model import Text
from .style import Style
from .valid_lcp import LONG, STYLE

# A verifier may hold TREE against the values in PLCP before it holds those against the text.
WITH_TREE = "V3 X3 X4 X5"
TWO_LINES = texts.rows(449)
WIDE = replace(STYLE, wide="all")
# Where the fields of a directory line start, in bits.
BEFORE, PLACE, FLOORS = 384, 424, 464


def store_reaches(values: list[int], style: Style, packed_from: int = 4096) -> Edit:
    def edit(draft: Draft) -> None:
        draft.get("PLCP").fields = plcp(values, style, packed_from)

    return edit


def store_keys(keys: list[int], style: Style) -> Edit:
    def edit(draft: Draft) -> None:
        draft.get("TREE").fields = tree(keys, style)

    return edit


def keys_for(text: Text, values: list[int]) -> list[int]:
    """The keys that go with some reaches."""
    return tree_keys([values[p] - p for p in text.sa])


def moved(values: list[int], amount: int, *indexes: int) -> list[int]:
    return [value + amount * (i in indexes) for i, value in enumerate(values)]


def off_by_one(text: Text, amount: int, same_keys: bool) -> list[int]:
    """Reaches with a single wrong value, which still rise and stay in their documents."""
    right = text.reaches
    for p in range(text.n // 2, text.n):
        values = moved(right, amount, p)
        possible = 0 <= values[p] - p <= len(text.suffixes[p][0]) and values == sorted(values)
        if possible and same_keys == (keys_for(text, values) == keys_for(text, right)):
            return values
    raise ValueError("no position will do")


def reach_layout() -> Iterator[Invalid]:
    yield from lengths("V1", "PLCP", TEXT, STYLE)
    yield invalid("V1", "no-tree", TEXT, STYLE, remove("TREE"))
    yield invalid("V1", "tree-has-a-number", TEXT, STYLE, set_entry("TREE", number=1))
    yield invalid("V1", "no-samples", TEXT, replace(STYLE, rate=0))
    yield invalid("V1", "no-samples-and-no-documents", texts.NOTHING, replace(STYLE, rate=0))


def rooms() -> Iterator[Invalid]:
    yield invalid("V2 V3", "bases-fall", TWO_LINES, STYLE, put("PLCP.bases", 511))
    yield invalid("V2 V3", "last-base-falls", TWO_LINES, STYLE, put("PLCP.bases", 0, -1))
    yield invalid("V2", "last-base-past-n", TEXT, STYLE, add("PLCP.bases", 1, -1))
    yield invalid("V2", "last-base-far-past-n", texts.rows(257), STYLE, put("PLCP.bases", 511, -1))
    yield invalid("V2", "base-without-rows", texts.NOTHING, STYLE, put("PLCP.bases", 1))
    yield invalid("V2 V3", "room-ends-early", TEXT, STYLE, add("PLCP.bases", -2, -1))
    # The last bit of the room follows its last one, so every reach is still right.
    yield invalid("V2", "one-too-many", TEXT, STYLE, put("PLCP.bits", 1, -1))
    yield invalid("V2 V3", "one-too-few", TEXT, STYLE, put("PLCP.bits", 0, -2))
    zeros = rewrite("PLCP.bits", lambda bits: [0] * len(bits))
    yield invalid("V2 V3", "no-ones", TWO_LINES, STYLE, zeros)
    style = replace(LONG, bases="span-4095")
    packed = store_reaches(texts.JUMP.reaches, style, packed_from=4095)
    yield invalid("V2 V3", "span-4095-packed", texts.JUMP, style, packed)


def reaches() -> Iterator[Invalid]:
    def agreeing(name: str, text: Text, values: list[int], style: Style = STYLE) -> Invalid:
        """TREE is made from the wrong values."""
        keys = keys_for(text, values)
        rules = "V3" if keys == tree_keys(text.lcp) else WITH_TREE
        edits = store_reaches(values, style), store_keys(keys, style)
        return invalid(rules, name, text, style, *edits)

    text, right = TWO_LINES, TEXT.reaches
    for name, amount in (("too-high", 1), ("too-low", -1)):
        values = off_by_one(text, amount, same_keys=False)
        yield agreeing(f"one-{name}-and-tree-agrees", text, values)
        values = off_by_one(text, amount, same_keys=True)
        yield agreeing(f"one-{name}-with-the-same-keys", text, values)
    levels = replace(STYLE, encoding="BWTD", levels=2)
    yield agreeing("with-levels", text, off_by_one(text, 1, same_keys=True), levels)
    alone = store_reaches(off_by_one(text, 1, same_keys=False), STYLE)
    yield invalid(WITH_TREE, "tree-is-right", text, STYLE, alone)

    # Each value of a repeat is still one below that of the position before.
    runs = [[p for p in range(text.n) if text.reaches[p] == r] for r in sorted(set(text.reaches))]
    repeat = max(runs[:-1], key=len)
    yield agreeing("repeat-too-long", text, moved(text.reaches, 1, *repeat))
    yield agreeing("repeat-too-short", text, moved(text.reaches, -1, *repeat))
    yield agreeing("all-zero", TEXT, list(range(TEXT.n)))

    rests = [TEXT.suffixes[p][0] for p in TEXT.sa]
    twins = [p for row, p in enumerate(TEXT.sa) if row and rests[row - 1] == rests[row]]
    yield agreeing("terminators-counted", TEXT, moved(right, 1, *twins))
    # Documents 0 and 3 are equal, and so are their terminators if these are taken for symbols.
    yield agreeing("past-a-terminator", TEXT, moved(right, 1, *range(*TEXT.starts[3:5])))
    yield agreeing("terminator-rows-share-one", TEXT, moved(right, 1, TEXT.sa[1]))
    yield agreeing("row-0", texts.BANANA, moved(texts.BANANA.reaches, 1, 6))
    yield agreeing("row-0-alone", texts.ONE_EMPTY, [1])
    for name, reach in (("below-the-position", 0), ("past-the-text", TEXT.n)):
        yield invalid(WITH_TREE, name, TEXT, STYLE, store_reaches([reach] * TEXT.n, STYLE))

    text, style = texts.JUMP, replace(LONG, bases="span-4096")
    unary = store_reaches(text.reaches, style, packed_from=4097)
    yield invalid(WITH_TREE, "span-4096-not-packed", text, style, unary)
    yield agreeing("packed-value-falls", text, moved(text.reaches, -1, 255), style)
    far = store_reaches([2**13 - 1, *text.reaches[1:]], replace(style, bases="least"))
    yield invalid(WITH_TREE, "packed-value-past-n", text, style, far)


def tree_layout() -> Iterator[Invalid]:
    def spare_tier(draft: Draft) -> None:
        fields = draft.get("TREE").fields
        fields["tier 1"] = Field([0], 64, aligned=True)
        fields["closings"] = fields.pop("closings")

    yield from lengths("X1", "TREE", TEXT, STYLE)
    yield invalid("X1", "no-plcp", TEXT, STYLE, remove("PLCP"))
    yield invalid("X1", "plcp-has-a-number", TEXT, STYLE, set_entry("PLCP", number=1))
    # Without wide lines, the section has the same length for each of these sizes.
    for size in (0, 1, 3, 16, 2**32 + 2):
        yield invalid("X1", f"size-{size}", TEXT, STYLE, put("TREE.size", size))
    yield invalid("X1", "huge-length", TEXT, STYLE, put("TREE.length", HUGE))
    yield invalid("X1", "length-plus-2-to-the-39", TEXT, STYLE, add("TREE.length", 2**39))
    spare_keys = rewrite("TREE.keys", lambda keys: keys * 2)
    yield invalid("X1", "wide-past-lines", TEXT, WIDE, add("TREE.wide", 1), spare_keys)
    yield invalid("X1", "wide-wraps-around", TEXT, STYLE, add("TREE.wide", 2**56))
    yield invalid("X1", "tier-too-many", texts.rows(3071), replace(LONG, entry_size=8), spare_tier)


def places() -> Iterator[Invalid]:
    def broken(name: str, style: Style, *edits: Edit) -> Invalid:
        return invalid("X2 X3", name, TEXT, style, *edits)

    def place_at_the_end(draft: Draft) -> None:
        section = draft.get("TREE")
        section["directory"][0] += section["length"][0] << PLACE

    def cut_into_padding(draft: Draft) -> None:
        section = draft.get("TREE")
        if section["length"][0] % 8 == 1:
            raise ValueError("the last byte has a word to itself")
        section["length"][0] -= 1

    last_place = add("TREE.directory", 2**39 - 1 << PLACE)
    yield broken("place-is-wide", WIDE, add("TREE.directory", 1 << PLACE))
    yield broken("huge-place-of-keys", WIDE, last_place)
    yield broken("wide-line-without-keys", STYLE, add("TREE.directory", 2**39 << PLACE))
    yield broken("place-is-length", STYLE, place_at_the_end)
    yield broken("huge-place-of-string", STYLE, last_place)
    yield broken("no-closings", STYLE, put("TREE.length", 0), change("TREE.closings", list.clear))
    yield broken("383-ones", STYLE, update("TREE.closings", -1, lambda byte: byte >> 1))
    # These two give the right keys to a reader that goes on past the limit.
    yield broken("string-ends-in-padding", STYLE, cut_into_padding)
    yield invalid("X2 X3", "string-of-1025-bits", texts.run(641), replace(STYLE, wide="none"))


def keys() -> Iterator[Invalid]:
    def hidden(text: Text, test: Callable[[list[int], int], bool]) -> int:
        """A row that passes a test, and whose key can move by 2 and leave all minima alone."""
        right = tree_keys(text.lcp)
        for row in range(text.n // 2, text.n - 1):
            group = right[row - row % 64 :][:64]
            if right[row] - 2 > min(group) and row % 384 != 383 and test(right, row):
                return row
        raise ValueError("no row will do")

    def one_more_closing(draft: Draft) -> None:
        """Start the last line's string with another zero. Its last byte has room for it."""
        section = draft.get("TREE")
        place = section["directory"][-1] >> PLACE & 2**39 - 1
        string = bytes(section["closings"][place:])
        longer = int.from_bytes(string, "little") << 1
        section["closings"][place:] = longer.to_bytes(len(string), "little")

    text, right = TWO_LINES, tree_keys(TWO_LINES.lcp)
    # Each of these three leaves the heights of all other rows as they are.
    row = hidden(text, lambda keys, row: keys[row] % 2 == 0)
    yield invalid("X3", "opens-without-need", text, STYLE, store_keys(moved(right, -1, row), STYLE))
    row = hidden(text, lambda keys, row: keys[row] % 2 == 1 and keys[row] < keys[row - 1])
    yield invalid("X3", "opens-missing", text, STYLE, store_keys(moved(right, 1, row), STYLE))
    row = hidden(text, lambda keys, row: keys[row + 1] < keys[row] - 2)
    yield invalid("X3", "closes-too-early", text, STYLE, store_keys(moved(right, -2, row), STYLE))
    yield invalid("X3", "wide-key", text, WIDE, add("TREE.keys", 1, row))
    high = add("TREE.keys", 2**32, 20)
    yield invalid("X3", "wide-key-right-only-in-32-bits", TEXT, replace(WIDE, entry_size=8), high)
    yield invalid("X3", "key-of-row-n", TEXT, WIDE, put("TREE.keys", 2, TEXT.n))
    yield invalid("X3", "wide-key-past-n", TEXT, WIDE, put("TREE.keys", 1, -1))
    yield invalid("X3", "opens-past-n", TEXT, STYLE, flip("TREE.directory", 1 << 383))

    # The floors of these last lines are 0 for either value of `before`.
    one_higher = add("TREE.directory", 1 << BEFORE, -1)
    yield invalid("X3", "before-of-wide-line", texts.run(767), STYLE, one_higher)
    run = texts.run(383)
    yield invalid("X3", "before-with-the-right-keys", run, STYLE, one_higher, one_more_closing)

    rules = "X3 X4 X5"
    yield invalid(rules, "before-of-first-line", TEXT, STYLE, add("TREE.directory", 1 << BEFORE))
    yield invalid(rules, "huge-before", text, STYLE, add("TREE.directory", 2**39 << BEFORE, 1))
    no_opens = update("TREE.directory", 0, lambda line: line >> BEFORE << BEFORE)
    yield invalid(rules, "heights-below-0", text, STYLE, no_opens)
    never_closed = [*tree_keys(TEXT.lcp)[: TEXT.n], *[2] * (384 - TEXT.n)]
    yield invalid(rules, "root-never-closes", TEXT, STYLE, store_keys(never_closed, STYLE))
    yield invalid(rules, "all-keys-0", text, STYLE, store_keys([0] * 768, STYLE))


def floors() -> Iterator[Invalid]:
    def floor(name: str, text: Text, group: int, amount: int, style: Style = STYLE) -> Invalid:
        edit = add("TREE.directory", amount << FLOORS + 8 * (group % 6), group // 6)
        return invalid("X4", name, text, style, edit)

    yield floor("too-high", TWO_LINES, 2, 1)
    yield floor("too-low", TWO_LINES, 6, -1)
    yield floor("group-past-n", TEXT, 5, 1)
    yield floor("wide-line", TEXT, 0, 1, WIDE)
    yield floor("254-for-more", texts.run(383), 5, -1)
    yield floor("1-for-less", texts.run(383), 6, 1)


def minima() -> Iterator[Invalid]:
    yield invalid("X5", "too-high", TWO_LINES, STYLE, add("TREE.tier 0", 1))
    yield invalid("X5", "too-low", TWO_LINES, STYLE, add("TREE.tier 0", -1))
    yield invalid("X5", "line-without-rows", texts.rows(384), STYLE, add("TREE.tier 0", 1, 1))
    large = replace(LONG, entry_size=8)
    yield invalid("X5", "right-only-in-32-bits", TEXT, large, add("TREE.tier 0", 2**32))
    text = texts.rows(3072)
    yield invalid("X5", "second-tier-too-low", text, large, add("TREE.tier 1", -1))
    yield invalid("X5", "second-tier-last-too-high", text, large, add("TREE.tier 1", 99, -1))


def psi() -> Iterator[Invalid]:
    style = Style("BWTS", rate=0, psi_rate=4)

    yield from lengths("Y1", "PSIS", TEXT, style)
    yield invalid("Y1", "rate-0", TEXT, style, put("PSIS.rate", 0))
    yield invalid("Y1", "rate-too-great", TEXT, replace(style, psi_rate=2**18 + 1))
    yield invalid("Y2", "terminator-row", TEXT, style, flip("PSIS.rows", 1))
    yield invalid("Y2", "last-row", TEXT, replace(STYLE, psi_rate=4), flip("PSIS.rows", 1, -1))
    yield invalid(
        "Y2", "rows-swapped", TEXT, replace(style, encoding="BWTD"), swap("PSIS.rows", 2, 3)
    )
    falling = rewrite("PSIS.rows", lambda rows: sorted(rows, reverse=True))
    yield invalid("Y2", "rows-fall", TEXT, replace(style, encoding="BWTF"), falling)
    past = rewrite("PSIS.rows", lambda rows: [2 ** width(TEXT.n) - 1] * len(rows))
    yield invalid("Y2", "rows-past-n", TEXT, style, past)


def cases() -> Iterator[Invalid]:
    for group in (reach_layout, rooms, reaches, tree_layout, places, keys, floors, minima, psi):
        yield from group()
