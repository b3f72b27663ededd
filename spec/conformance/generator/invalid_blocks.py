"""Files that break a rule of a building block, in each section that uses the block."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from . import texts
from .cases import ENCODINGS, Edit, Invalid, invalid
from .edits import add, append, first, prepend, put, set_entry, update
from .layout import Draft
from .model import Arrays
from .style import Style

LEAF = 1 << 63


def plain() -> Iterator[Invalid]:
    text, style = texts.rows(449), Style(levels=2)
    yield invalid("P1 L2 L3", "first-line", text, style, add("LEVL.1.B", 1 << 448))
    yield invalid("P1 L2 L3", "second-line", text, style, add("LEVL.B", -1 << 448, 1))
    yield invalid("P1 L2 L3", "top-bit", text, style, add("LEVL.B", 1 << 511, 1))
    yield invalid("P1 L2", "line-without-bits", texts.rows(448), style, add("LEVL.B", 1 << 448, 1))


def last_chunk(tag: str, form: int, data: bytes, ones: int) -> Edit:
    """Replace the last chunk, which is empty and past the end, so no other rule depends on it."""

    def edit(draft: Draft) -> None:
        section = draft.get(tag)
        section["directory"][-1] += ones << (8 * 25) | form << (8 * 57)
        section["payload"].extend(data)
        section["size"][0] += len(data)

    return edit


def hybrid(tag: str, style: Style, by_rank: str, by_bits: str) -> Iterator[Invalid]:
    """The rules `by_rank` break with a wrong rank, and `by_bits` with wrong bits."""

    def broken(rules: str, name: str, *edits: Edit) -> Invalid:
        return invalid(rules, f"{tag.lower()}-{name}", texts.rows(257), style, *edits)

    def two_lines(rules: str, name: str, edit: Edit) -> Invalid:
        return invalid(rules, f"{tag.lower()}-{name}", texts.RUN, replace(style, shift=5), edit)

    directory, payload, grow = f"{tag}.directory", f"{tag}.payload", add(f"{tag}.size", 1)
    yield broken("H1", "spare-byte", grow, append(payload, 0))
    yield broken("H1", "first-offset", grow, prepend(payload, 0), add(directory, 1 << 464))
    yield broken("H1 H2 H3", "chunk-past-payload", add(directory, 1 << (8 * 57)))
    yield broken(f"H1 H2 H3 {by_bits}", "huge-offset", add(directory, 1 << 511))
    yield two_lines("H1", "second-offset", add(directory, -1 << 464, 1))
    # A chunk that breaks H2 has no number of ones, and a form that does not exist has no length.
    for form in (0xC0, 0xDE, 0xE0, 0xFF):
        yield broken("H2 H1 H3", f"form-{form:x}", last_chunk(tag, form, bytes(form % 32), 0))
    for name, kind, data, ones in (
        ("list-falls", 0, [9, 3], 2),
        ("list-repeats", 0, [3, 3], 1),
        ("list-holds-255", 0, [3, 255], 1),
        ("runs-fall", 1, [9, 3], 6),
        ("runs-repeat", 1, [3, 3], 0),
        ("runs-hold-255", 1, [250, 255], 5),
        ("mask-cut-short", 2, [0, 0, 0], 0),
        ("mask-lacks-a-byte", 2, [3, 0, 0, 0, 1], 1),
        ("mask-has-a-spare-byte", 2, [1, 0, 0, 0, 1, 0], 1),
    ):
        yield broken("H2 H3", name, last_chunk(tag, 64 * kind + len(data), bytes(data), ones))
    yield broken("H3", "ones-past-the-end", last_chunk(tag, 1, b"\7", 0))
    yield broken("H3", "bit-255-counted", last_chunk(tag, 0xDF, bytes(31) + b"\x80", 1))
    yield broken(f"H3 {by_rank}", "ones-of-a-chunk", add(directory, 1))
    yield broken(f"H3 {by_rank}", "ones-before-first-line", add(directory, 1 << 208))
    yield two_lines("H3", "ones-before-second-line", add(directory, 1 << 208, 1))


def elias_fano(tag: str, style: Style, by_value: str) -> Iterator[Invalid]:
    """Each sequence has two blocks. The rule `by_value` breaks if a value is lost."""
    text = {"LEVL": texts.rows(449), "CASE": texts.stretches(80), "LINE": texts.feeds(160)}[tag]

    def broken(rules: str, name: str, *edits: Edit, split: str = "usual") -> Invalid:
        return invalid(rules, f"{tag.lower()}-{name}", text, replace(style, split=split), *edits)

    def gap(draft: Draft) -> None:
        section = draft.get(tag)
        section["payload"].insert(section["directory"][3] % 2**48, 0)
        section["directory"][3] += 1

    directory, payload, grow = f"{tag}.directory", f"{tag}.payload", add(f"{tag}.size", 1)
    late = (grow, prepend(payload, 0), add(directory, 1, 1), add(directory, 1, 3))
    yield broken("E1", "l-49", split="l-49")
    yield broken("E1", "first-block-starts-late", *late)
    yield broken("E1", "gap-between-blocks", grow, gap)
    yield broken("E1", "spare-word", grow, append(payload, 0))
    yield broken("E1", "one-too-many", add(payload, 1 << 63, -1), split="no-highs")
    yield broken(f"E1 {by_value}", "one-too-few", update(payload, -1, lambda x: x & (x - 1)))
    yield broken(f"E1 {by_value}", "start-past-payload", add(directory, 1 << 47, 3))
    yield broken(f"E1 {by_value}", "l-65535", update(directory, 1, lambda x: x | 0xFFFF << 48))
    if tag == "LEVL":
        yield broken("E1", "base-too-great", split="too-high")
        yield broken("E1", "seven-words", split="seven-words")
        yield invalid(
            "E1", "levl-words-but-no-blocks", texts.ONE_EMPTY, style, grow, append(payload, 0)
        )
    if tag == "LINE":
        yield broken("E1 R2", "base-too-great", add(directory, 1 << 48))
        yield broken("E1", "seven-words", split="seven-words")
        yield invalid(
            "E1", "line-words-but-no-blocks", texts.BANANA, style, grow, append(payload, 0)
        )


def is_code(entry: int) -> bool:
    return entry < 0x8000


def is_long_skip(entry: int) -> bool:
    return entry > 0x8001


def is_child(edge: int) -> bool:
    return 0 < edge < LEAF


def is_leaf(edge: int) -> bool:
    return edge >= LEAF


def next_base(edge: int) -> int:
    return edge - edge % 2**48 + (edge + 1) % 2**48


def trees(tag: str) -> Iterator[Invalid]:
    # With one main symbol, the exceptions of BWTD fill several blocks too.
    text, style = texts.SIX_LETTERS, Style(tag, shift=1, rate=0, main=(2, 0, 0, 0))
    layout = "N1" if tag == "BWTD" else "T1"
    arity = 2 if tag == "BWTS" else 4

    def broken(rules: str, name: str, *edits: Edit, fault: str = "") -> Invalid:
        faulty = replace(style, tree_fault=fault, shape="balanced")
        return invalid(rules, f"{tag.lower()}-{name}", text, faulty, *edits)

    def tiny(rules: str, name: str, *edits: Edit) -> Invalid:
        return invalid(rules, f"{tag.lower()}-{name}", texts.ONE_EMPTY, Style(tag, rate=0), *edits)

    def miscount(arrays: Arrays) -> None:
        arrays.bwt[arrays.bwt.index(5)] = 4

    def small(rules: str, name: str, *edits: Edit, shift: int = 0) -> Invalid:
        single = replace(style, shift=shift, main=(0, 0, 0, 0))
        return invalid(rules, f"{tag.lower()}-{name}", texts.FEW, single, *edits)

    nodes, edges = f"{tag}.nodes", f"{tag}.edges"
    yield small(layout, "shift-too-great", shift=13 if tag == "BWTS" else 9)
    yield small(layout, "shift-64", put(f"{tag}.shift", 64))
    yield small(layout, "nodes-wrap-around", add(nodes, 1 << 62))
    yield small(layout, "huge-nodes", put(nodes, 2**48 - 1))
    yield small(layout, "huge-length", put(f"{tag}.length", 2**64 - 1))
    yield tiny(f"{layout} T2", "length-below-span", add(f"{tag}.length", -1))
    yield small(layout, "too-long", set_entry(tag, resize=8))
    yield small(layout, "too-short", set_entry(tag, resize=-8))

    # A verifier that takes the children in the right order finds other digits at their starts.
    backwards = replace(style, shape="balanced", tree_fault="children-reversed")
    yield invalid("T2 T3 T4 T5 T6 T7", f"{tag.lower()}-children-reversed", texts.PROSE, backwards)
    yield broken("T2 T3 T4 T5 T6 T7", "gap-before-node", fault="gap-before-node")
    yield broken("T2", "child-ends-after-length", add(f"{tag}.length", -1))
    yield broken("T2", "spare-digits", fault="spare-digits")
    yield broken("T2", "spare-node", add(nodes, 1), append(edges, *[0] * arity))
    yield broken("T2 T3 T5 T6 T7 W1", "wrong-root", add(f"{tag}.roots", 1, 1))
    yield broken("T2 W1", "root-past-nodes", put(f"{tag}.roots", 2**64 - 1))
    loop = first(edges, is_child, lambda edge: edge % 2**48)
    yield broken("T2 T3 T5 T6 T7 W1", "node-is-its-own-child", loop)
    far = first(edges, is_child, lambda edge: edge | 0x7FFF << 48)
    yield broken("T2 W1", "child-past-nodes", far)

    yield tiny("T3", "edge-of-absent-digit", put(edges, 1, 1))
    yield tiny("T3", "leaf-of-absent-digit", put(edges, LEAF, 1))
    empty = f"{tag.lower()}-edge-in-empty-block"
    yield invalid("T3", empty, texts.NOTHING, Style(tag, rate=0), put(edges, LEAF))
    yield broken("T3", "code-too-long", fault="too-deep")
    yield broken("T3 T5 T6 W1", "second-leaf", fault="second-leaf")
    beyond = first(edges, is_leaf, lambda edge: LEAF | 7 << 48 | edge % 2**48)
    yield broken("T3 T5 T6 T7 W1", "symbol-past-sigma", beyond)

    if arity == 4:
        digits = f"{tag}.digits"
        yield broken("T4 W1", "second-line-of-root", add(digits, 1 << 464, 1))
        yield broken("T4 T5 W1", "first-line-of-root", add(digits, 1 << 448, 2))
        yield broken("T4 T5 W1", "line-of-child", add(digits, 1 << 448, -1))
        yield tiny("T4", "absent-digit", add(digits, 1 << 496))
        full = replace(style, main=(0, 0, 0, 0))
        name = f"{tag.lower()}-line-without-digits"
        yield invalid("T4", name, texts.rows(224), full, add(digits, 1 << 448, 1))

    yield broken("T5 W1", "base-of-child", first(edges, is_child, next_base))
    yield broken("T5 W1", "base-of-leaf", first(edges, is_leaf, next_base))
    yield broken("T5 W1", "huge-base", first(edges, is_child, lambda edge: edge ^ 1 << 47))

    def entry(name: str, test: Callable[[int], bool], function: Callable[[int], int]) -> Invalid:
        edit = first(f"{tag}.codes", test, function)
        return invalid("T6", f"{tag.lower()}-{name}", texts.SKEWED, replace(style, shift=0), edit)

    yield entry("wrong-code", is_code, lambda code: code ^ 1)
    yield entry("bits-above-code", is_code, lambda code: code | 0x4000)
    yield entry("skip-for-a-leaf", is_code, lambda _: 0x8001)
    yield entry("code-for-no-leaf", is_long_skip, lambda _: 0)
    yield entry("skip-0", is_long_skip, lambda _: 0x8000)
    yield entry("skip-too-far", is_long_skip, lambda skip: skip + 1)
    yield entry("skip-too-short", is_long_skip, lambda skip: skip - 1)

    yield invalid("T7 W1", f"{tag.lower()}-wrong-counts", text, style, lie=miscount)
    if tag == "BWTD":
        yield broken("T7 W1", "main-among-exceptions", fault="main-among-exceptions")


def cases() -> Iterator[Invalid]:
    yield from plain()
    yield from hybrid("MARK", Style(rate=64), "S3", "S2 S3")
    yield from hybrid("BWTS", Style("BWTS", rate=0), "T5 W1", "T2 T3 T5 T6 T7 W1")
    yield from elias_fano("LEVL", Style(levels=1), "L3")
    yield from elias_fano("CASE", Style(), "F2")
    yield from elias_fano("LINE", Style(lines=True), "R2")
    for tag in ENCODINGS:
        yield from trees(tag)
