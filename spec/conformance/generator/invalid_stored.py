"""Files that break a rule of TEXT, or have a damaged page in it.

Where it can be done, a file for Z1 or Z2 still gives the right text to a reader that overlooks the
fault, so that no other check catches it by chance.
"""

import struct
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from . import texts
from .cases import ENCODINGS, Edit, Invalid, invalid
from .edits import add, append, flip, prepend, put, remove, rewrite, set_entry, swap
from .invalid_sections import HUGE, lengths
from .layout import Draft, padded
from .model import Arrays, Text
from .stored import entry, joined, run, stored_text
from .style import Bases, Style, Tokens
from .valid_stored import DNA, FORMS, STYLE, crowd

FEW = texts.FEW
# Five blocks in three segments.
ROWS = texts.rows(65)
TOKENS = replace(STYLE, stored=Tokens())
BASES = replace(DNA, stored=Bases(terminators=b"A"))
# What a triple of `firsts` counts: a name, the array, and the field that has its length.
KINDS = (
    ("token", "tokens", "token_count"),
    ("entry", "entries", "entry_count"),
    ("string", "strings", "string_bytes"),
)


def tokens_with(form: Tokens) -> Style:
    return replace(STYLE, stored=form)


def spare(kind: int, segment: int, *values: int) -> Edit:
    """Add tokens, entries or string bytes at the end of a segment; -1 is before the first."""

    def edit(draft: Draft) -> None:
        section, at = draft.get("TEXT"), 3 * (segment + 1) + kind
        firsts, (_, array, count) = section["firsts"], KINDS[kind]
        place = firsts[at]
        section[array][place:place] = values
        section[count][0] += len(values)
        firsts[at::3] = [first + len(values) for first in firsts[at::3]]

    return edit


def layout() -> Iterator[Invalid]:
    for name, form in FORMS.items():
        style = replace(STYLE, stored=form)
        for case in lengths("Z1", "TEXT", FEW, style):
            if name == "tokens" or case.name != "text-empty":
                yield replace(case, name=case.name.replace("text", name))
        yield invalid("Z1", f"{name}-as-form-2", FEW, style, put("TEXT.form", 2))
        yield invalid("Z1", f"{name}-form-plus-2-to-the-32", FEW, style, add("TEXT.form", 2**32))
        yield invalid("Z1", f"{name}-no-samples", FEW, replace(style, rate=0))
        yield invalid("Z1", f"{name}-no-samples-or-rows", texts.NOTHING, replace(style, rate=0))
    yield invalid("Z1 C14", "no-invs", FEW, TOKENS, remove("INVS"))

    for shift in (3, 17):
        yield invalid("Z1", f"shift-{shift}", FEW, tokens_with(Tokens(shift)))
    for bits in (6, 32):
        yield invalid("Z1", f"shift-plus-2-to-the-{bits}", FEW, TOKENS, add("TEXT.shift", 2**bits))
    yield invalid("Z1", "segment-blocks-0", FEW, TOKENS, put("TEXT.segment_blocks", 0))
    for shift in (4, 16):
        style = tokens_with(Tokens(shift, 2 ** (31 - shift) + 1))
        yield invalid("Z1", f"segment-too-long-for-shift-{shift}", FEW, style)
    yield invalid("Z1", "segment-wraps-around", FEW, tokens_with(Tokens(4, 2**60 + 1)))
    single = tokens_with(Tokens(lengths=(1,)))
    yield invalid("Z1", "more-tokens-than-rows", FEW, single, spare(0, 1, 0))
    # Each amount leaves the array's length in bytes as it is, modulo 2^64.
    for (name, _, count), amount in zip(KINDS[:2], (2**63, 2**62), strict=True):
        yield invalid("Z1", f"{name}-count-wraps-around", FEW, TOKENS, add(f"TEXT.{count}", amount))
    yield invalid("Z1", "huge-string-bytes", FEW, TOKENS, put("TEXT.string_bytes", HUGE))
    for kind, (name, _, _) in enumerate(KINDS):
        yield invalid("Z1", f"{name}-without-rows", texts.NOTHING, TOKENS, spare(kind, -1, 1))

    every = replace(STYLE, stored=Bases(letters_in_runs=True, longest_run=1))
    one_more = append("TEXT.runs", run(0, 1, 97)), add("TEXT.run_count", 1)
    yield invalid("Z1", "more-runs-than-rows", FEW, every, *one_more, add("TEXT.firsts", 1, -1))
    yield invalid("Z1", "run-without-rows", texts.NOTHING, every, *one_more)
    yield invalid("Z1", "run-count-wraps-around", FEW, every, add("TEXT.run_count", 2**62))


def broken(name: str, *edits: Edit, style: Style = TOKENS, text: Text = ROWS) -> Invalid:
    return invalid("Z2", name, text, style, *edits)


def segments() -> Iterator[Invalid]:
    def last_in_padding(array: str, count: str) -> Edit:
        def edit(draft: Draft) -> None:
            field = draft.get("TEXT").fields[array]
            if (len(field.values) - 1) * field.bits % 64 == 0:
                raise ValueError("the last value has a word to itself")
            draft.get("TEXT")[count][0] -= 1

        return edit

    for kind, (name, array, count) in enumerate(KINDS):
        yield broken(f"first-{name}-not-0", spare(kind, -1, 1))
        yield broken(f"{name}-in-no-segment", append(f"TEXT.{array}", 1), add(f"TEXT.{count}", 1))
        yield broken(f"{name}-past-the-count", last_in_padding(array, count))
        yield broken(f"first-{name}-falls", swap("TEXT.firsts", 3 + kind, 6 + kind))
        yield broken(f"huge-first-{name}", put("TEXT.firsts", HUGE, 3 + kind))
        yield broken(f"first-{name}-right-only-in-32-bits", add("TEXT.firsts", 2**32, 3 + kind))
    yield broken("triple-without-rows", put("TEXT.firsts", 1, 2), text=texts.NOTHING)
    yield broken("65537-entries", crowd(2**16 + 1), text=FEW)


def entries() -> Iterator[Invalid]:
    def one_byte_past(segment: int) -> Edit:
        def edit(draft: Draft) -> None:
            first, end = draft.get("TEXT")["firsts"][3 * segment + 2 :: 3][:2]
            spare(1, segment, entry(end - first - 1, 2))(draft)

        return edit

    def strings_start_early(draft: Draft) -> None:
        section = draft.get("TEXT")
        section["firsts"][5] -= 1
        for e in range(section["firsts"][4], section["firsts"][7]):
            section["entries"][e] += entry(1, 0)

    def empty_token(draft: Draft) -> None:
        number = draft.get("TEXT")["firsts"][4]
        spare(1, 0, entry(0, 0))(draft)
        spare(0, 0, number)(draft)

    room = spare(2, 0, *bytes(255))
    for length in (0, 33, 129, 255):
        yield broken(f"unused-entry-of-length-{length}", room, spare(1, 0, entry(0, length)))
    yield broken("token-of-length-0", empty_token)
    yield broken("token-of-length-33", style=tokens_with(Tokens(6, lengths=(33,))))
    yield broken("unused-string-ends-in-next-segment", one_byte_past(0))
    yield broken("unused-string-ends-after-the-strings", one_byte_past(2))
    yield broken("string-ends-in-next-segment", strings_start_early)
    yield broken("huge-offset", put("TEXT.entries", entry(2**24 - 1, 3)))
    for bits in (16, 23):
        yield broken(f"offset-right-only-in-{bits}-bits", add("TEXT.entries", entry(2**bits, 0)))


def blocks() -> Iterator[Invalid]:
    def starts_from_the_first_token(draft: Draft) -> None:
        section = draft.get("TEXT")
        for b in range(len(section["starts"])):
            section["starts"][b] += section["firsts"][3 * (b // 2)]

    def entries_start_early(draft: Draft) -> None:
        """The first segment's last entry, which it still uses, goes to the second."""
        section = draft.get("TEXT")
        section["firsts"][4] -= 1
        for t in range(section["firsts"][3], section["firsts"][6]):
            section["tokens"][t] += 1

    def holding(data: bytes) -> Edit:
        def edit(draft: Draft) -> None:
            draft.get("TEXT").fields = stored_text(data, Tokens())

        return edit

    def no_tokens(draft: Draft) -> None:
        section = draft.get("TEXT")
        section["tokens"].clear()
        section["token_count"][0] = section["firsts"][3] = 0

    def after_a_spare_token(segment: int) -> tuple[Edit, ...]:
        moved = (add("TEXT.starts", 1, 2 * segment + b) for b in (0, 1))
        return spare(0, segment - 1, 0), add("TEXT.firsts", -1, 3 * segment), *moved

    yield broken("first-start-not-0", *after_a_spare_token(0))
    yield broken("second-segment-start-not-0", *after_a_spare_token(1))
    yield broken("starts-not-from-their-segment", starts_from_the_first_token)
    one_segment = tokens_with(Tokens(segment_blocks=5))
    yield broken("starts-fall", swap("TEXT.starts", 2, 3), style=one_segment)
    yield broken("start-past-the-segment", add("TEXT.starts", 9, 1))
    yield broken("huge-start", put("TEXT.starts", 2**32 - 1, -1), style=one_segment)
    yield broken("start-right-only-in-16-bits", add("TEXT.starts", 2**16, 1))

    short = tokens_with(Tokens(lengths=(1,), overlap=True))
    yield broken("token-names-entry-of-next-segment", entries_start_early, style=short)
    yield broken("token-past-the-entries", add("TEXT.tokens", 1, -1))
    yield broken("token-65535", put("TEXT.tokens", 2**16 - 1))
    yield broken("token-right-only-in-8-bits", add("TEXT.tokens", 256, 4))

    yield broken("block-a-byte-short", add("TEXT.entries", -1))
    yield broken("block-a-byte-long", add("TEXT.entries", 1))
    yield broken("block-without-tokens", put("TEXT.starts", 0, 1))
    yield broken("block-starts-a-token-late", add("TEXT.starts", 1, 1))
    yield broken("token-after-a-full-block", spare(0, 0, 0))
    yield broken("no-tokens", no_tokens, style=one_segment, text=texts.BANANA)
    data = joined(FEW.indexed, Tokens())
    yield broken("last-terminator-left-out", holding(data[:-1]), text=FEW)
    yield broken("last-block-filled-up", holding(data.ljust(48, b"a")), text=FEW)
    longest = tokens_with(Tokens(12, lengths=(32,)))
    overrun = spare(0, 0, *[0] * 2048)
    yield broken("block-65536-bytes-long", overrun, style=longest, text=texts.rows(3072))


def runs() -> Iterator[Invalid]:
    def in_gaps(name: str, *edits: Edit) -> Invalid:
        return broken(name, *edits, style=BASES, text=texts.GAPS)

    def with_runs(name: str, *values: int) -> Invalid:
        """The digits alone give the right text, and the runs agree with them."""
        edits = append("TEXT.runs", *values), put("TEXT.run_count", len(values))
        style, end = replace(STYLE, stored=Bases(b"aaaa", b"a")), put("TEXT.firsts", len(values), 1)
        return broken(name, *edits, end, style=style, text=texts.run(383))

    a, one_more = ord("a"), add("TEXT.run_count", 1)
    later = rewrite("TEXT.firsts", lambda firsts: [first + 1 for first in firsts])
    yield in_gaps("first-run-not-0", prepend("TEXT.runs", run(0, 1, 78)), one_more, later)
    yield in_gaps("run-in-no-block", append("TEXT.runs", run(0, 1, 255)), one_more)
    yield in_gaps("run-past-the-count", add("TEXT.run_count", -1))
    yield in_gaps("first-run-falls", add("TEXT.firsts", -1, 3))
    yield in_gaps("huge-first-run", put("TEXT.firsts", HUGE, 1))
    yield in_gaps("first-run-right-only-in-32-bits", add("TEXT.firsts", 2**32, 1))
    yield broken("first-run-without-rows", put("TEXT.firsts", 1), style=BASES, text=texts.NOTHING)
    # Run 5 is the first block's last, and the second block starts with the same byte.
    yield in_gaps("run-ends-in-next-block", add("TEXT.runs", 1 << 12, 5))
    yield with_runs("runs-fall", run(20, 5, a), run(10, 5, a))
    yield with_runs("runs-overlap-by-one", run(10, 5, a), run(14, 5, a))
    yield with_runs("run-twice", run(10, 1, a), run(10, 1, a))
    yield with_runs("run-inside-another", run(10, 50, a), run(20, 5, a))
    yield with_runs("run-ends-after-n", run(380, 5, a))
    yield with_runs("run-starts-at-n", run(384, 1, a))
    yield with_runs("last-start-and-longest-run", run(4095, 4096, a))


def wrong_byte(text: Text, style: Style, position: int, byte: int | None = None) -> Edit:
    """Store another byte, by default another letter of the text."""

    def edit(draft: Draft) -> None:
        assert style.stored
        data = bytearray(joined(text.indexed, style.stored))
        other = text.letters[text.letters.index(data[position]) - 1]
        data[position] = other if byte is None else byte
        draft.get("TEXT").fields = stored_text(bytes(data), style.stored)

    return edit


def contents() -> Iterator[Invalid]:
    def wrong(name: str, text: Text, style: Style, at: int, byte: int | None = None) -> Invalid:
        return invalid("Z3", name, text, style, wrong_byte(text, style, at, byte))

    for name, form in FORMS.items():
        style = replace(STYLE, stored=form)
        yield wrong(f"{name}-first-byte", FEW, style, 0)
        yield wrong(f"{name}-last-byte", FEW, style, FEW.n - 2)
        yield wrong(f"{name}-before-a-terminator", FEW, style, FEW.starts[1] - 2)
        yield wrong(f"{name}-after-a-terminator", FEW, style, FEW.starts[2])
        yield wrong(f"{name}-byte-without-symbol", FEW, style, 15, 0)
        yield wrong(f"{name}-byte-0-taken-for-a-terminator", texts.ALL_BYTES, style, 0)
        yield wrong(f"{name}-lower-case", texts.MIXED_CASE, style, 1, ord("e"))
        yield wrong(f"{name}-with-levels", texts.rows(257), replace(style, levels=2), 128)
        for encoding in ENCODINGS:
            other = replace(style, encoding=encoding)
            yield wrong(f"{name}-{encoding.lower()}", texts.rows(449), other, 300)
    yield invalid("Z3", "tokens-swapped", ROWS, TOKENS, swap("TEXT.tokens", 0, 1))
    yield invalid("Z3", "offset-moved", ROWS, TOKENS, add("TEXT.entries", entry(1, 0)))
    required = wrong_byte(FEW, TOKENS, 22), set_entry("TEXT", flags=1)
    yield invalid("Z3", "flagged-as-required", FEW, TOKENS, *required)
    for name, edit in (
        ("letters-swapped", swap("TEXT.letters", 1, 2)),
        ("digit-at-a-block-start", flip("TEXT.digits", 2, 8192)),
        ("byte-of-a-run", flip("TEXT.runs", 1 << 31, -1)),
        ("run-too-long", add("TEXT.runs", 1 << 12)),
        ("run-too-short", add("TEXT.runs", -1 << 12, 5)),
    ):
        yield invalid("Z3", name, texts.GAPS, BASES, edit)


def order() -> Iterator[Invalid]:
    """Files that break two rules, of which only one may be named."""

    def start_moved(arrays: Arrays) -> None:
        arrays.starts[3] += 1

    def mark_moved(arrays: Arrays) -> None:
        one, other = arrays.sa.index(4), arrays.sa.index(5)
        arrays.sa[one], arrays.sa[other] = 5, 4

    text, style = FEW, Style(stored=Tokens())
    z3, samples = wrong_byte(text, style, text.n - 2), swap("SAMP.samples", 0, 1)
    yield invalid("Z2", "before-w1", text, style, spare(1, 1, entry(0, 0)), lie=start_moved)
    yield invalid("Z2", "before-z3", text, style, wrong_byte(text, style, 0), spare(0, 1, 0))
    yield invalid("W1", "before-z3", text, style, z3, lie=start_moved)
    yield invalid("S2 S3", "before-z3", text, style, z3, lie=mark_moved)
    yield invalid("S3", "before-z3", text, style, z3, samples)
    yield invalid("L3", "before-z3", text, replace(style, levels=2), z3, samples)
    yield invalid("I2", "before-z3", text, style, z3, flip("INVS.rows", 1))
    text, style = texts.FINAL_FEED, replace(style, lines=True)
    z3 = wrong_byte(text, style, text.n - 3)
    yield invalid("R2", "before-z3", text, style, z3, add("LINE.directory", -1))


def damaged(name: str, text: Text, style: Style, field: str, bit: int = 0) -> Invalid:
    """Flip a bit of each value of a field, in a page that starts near the field's start."""
    spoilt: list[int] = []

    def move_to_a_page(draft: Draft) -> None:
        section = draft.get("TEXT")
        data = draft.encode()
        (offset,) = struct.unpack_from("<Q", data, data.index(b"TEXT") + 8)
        earlier = (section.fields[key] for key in takewhile(lambda k: k != field, section.fields))
        start = offset + sum(len(padded(f.values, f.bits, False)) for f in earlier)
        page = start + -start % 64
        section.gap = -page % 4096
        bits, count = section.fields[field].bits, len(section[field])
        places = range(start + bit // 8, start + count * bits // 8, max(bits // 8, 1))
        spoilt[:] = [at + section.gap for at in places if page <= at < page + 4096]

    def patch(data: bytearray) -> None:
        for at in spoilt:
            data[at] ^= 1 << bit % 8

    return invalid("C11", f"text-{name}-{field}", text, style, move_to_a_page, patch=patch)


def pages() -> Iterator[Invalid]:
    """In most of these the field fills the page, so no check of another field finds the damage."""
    text = texts.rows(6630)
    for field, bit, form in (
        ("firsts", 0, Tokens(4, 2, (16,))),
        ("starts", 0, Tokens(4, 500, (2,))),
        ("entries", 8, Tokens(8, 32, (6,), overlap=True, entry_each=True)),
        ("strings", 0, Tokens(8, 32, (32,))),
        ("tokens", 0, Tokens(8, 32, (2,))),
    ):
        yield damaged("tokens", text, replace(DNA, stored=form), field, bit)
    in_runs = replace(DNA, stored=Bases(b"ACGN"))
    yield damaged("bases", text, in_runs, "runs", 24)
    yield damaged("bases", text, BASES, "digits")


def cases() -> Iterator[Invalid]:
    for group in (layout, segments, entries, blocks, runs, contents, order, pages):
        yield from group()
