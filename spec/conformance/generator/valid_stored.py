"""Valid files with TEXT, from the generator's own writer.

None flags it as required, so that a reader that does not know the section passes them all.
"""

from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .cases import ENCODINGS, Edit, Valid, valid
from .edits import insert
from .layout import Draft
from .model import Text
from .style import Bases, Style, Tokens

STYLE = Style("BWTS", shift=5, rate=32, inverse_rate=128)
DNA = replace(STYLE, encoding="BWTD")
FORMS: dict[str, Tokens | Bases] = {"tokens": Tokens(), "bases": Bases()}


def stored(name: str, text: Text, form: Tokens | Bases, *edits: Edit, like: Style = STYLE) -> Valid:
    prefix = "tokens" if isinstance(form, Tokens) else "bases"
    return valid(f"text-{prefix}-{name}", text, replace(like, stored=form), *edits)


def either_form() -> Iterator[Valid]:
    def text_first(draft: Draft) -> None:
        draft.sections.reverse()

    everything = replace(STYLE, levels=2, grams=(2,), lines=True, lcp=True, psi_rate=4)
    for form in FORMS.values():
        for text in (
            texts.NOTHING,
            texts.ONE_EMPTY,
            texts.ALL_EMPTY,
            texts.BANANA,
            texts.MANY,
            texts.ALL_BYTES,
            texts.MIXED_CASE,
            texts.MASKED,
            texts.UPPER_CASE,
        ):
            yield stored(text.name, text, form)
        for encoding in ENCODINGS:
            yield stored(encoding.lower(), texts.rows(449), form, like=Style(encoding))
        yield stored("all-sections", texts.LINE_ENDS, form, text_first, like=everything)
        yield stored("noise", texts.FEW, form, like=replace(STYLE, noise=True))
        # A byte of the text, a line feed, a lower-case letter, and bytes that have no symbol.
        odd = replace(form, terminators=b"A\na\xff\0")
        yield stored("odd-terminators", texts.LINE_ENDS, odd, like=replace(STYLE, lines=True))
        yield stored("odd-terminators-folded", texts.MIXED_CASE, odd)
    yield valid("text-unknown-number", texts.FEW, Style(rate=0), insert(b"TEXT", 1))


def tokens() -> Iterator[Valid]:
    # A block ends at 16, 64 and 256, and a segment at 64 and 256.
    for n in (15, 16, 17, 63, 64, 65, 255, 256, 257):
        yield stored(f"rows-{n}", texts.rows(n), Tokens(segment_blocks=4))
    text = texts.PROSE
    yield stored("a-segment-for-each-block", text, Tokens(segment_blocks=1))
    yield stored("segments-of-3-blocks", text, Tokens(6, 3))
    for shift in (4, 9, 16):
        yield stored(f"shift-{shift}-longest-segment", text, Tokens(shift, 1 << 31 - shift))
    yield stored("length-1", text, Tokens(5, 7, lengths=(1,)))
    yield stored("length-32", texts.rows(256), Tokens(5, 3, lengths=(32,)))
    yield stored("every-length", text, Tokens(10, 1, lengths=tuple(range(1, 33))))
    yield stored("strings-overlap", text, Tokens(7, 4, lengths=(9, 2, 32, 1), overlap=True))
    # Over 255 entries, most of them equal to another.
    yield stored("equal-entries", text, Tokens(8, 4, (1, 2), overlap=True, entry_each=True))
    yield stored("unused-entries", text, Tokens(7, 3, unused_entries=250, unused_bytes=3))
    # The first segment's last token is 65,535, and its offsets have 17 bits.
    yield stored("65536-entries", texts.FEW, Tokens(), crowd(2**16, 2**16))
    # The second block starts at token 65,536.
    yield stored("shift-16-length-1", texts.REPEATS, Tokens(16, 2, (1,)), like=DNA)
    yield stored("shift-16-two-segments", texts.REPEATS, Tokens(16, 1, (16,)), like=DNA)


def crowd(count: int, unused_bytes: int = 0) -> Edit:
    """Put unused entries and bytes before the first segment's, until it has `count` entries."""

    def edit(draft: Draft) -> None:
        section = draft.get("TEXT")
        firsts, entries, numbers = section["firsts"], section["entries"], section["tokens"]
        more = count - firsts[4]
        entries[: firsts[4]] = [1] * more + [e + (unused_bytes << 8) for e in entries[: firsts[4]]]
        section["strings"][:0] = bytes(unused_bytes)
        # With too many entries, the tokens could not reach the last ones.
        beyond = max(count - 2**16, 0)
        entries[:count] = entries[beyond:count] + entries[:beyond]
        numbers[: firsts[3]] = [token + more - beyond for token in numbers[: firsts[3]]]
        for at in range(3, len(firsts), 3):
            firsts[at + 1] += more
            firsts[at + 2] += unused_bytes
        section["entry_count"][0], section["string_bytes"][0] = firsts[-2:]

    return edit


def bases() -> Iterator[Valid]:
    noisy = replace(DNA, noise=True)
    for n in (63, 64, 65, 4095, 4096, 4097):
        yield stored(f"rows-{n}", texts.rows(n), Bases(), like=DNA)
    yield stored("runs-at-block-edges", texts.GAPS, Bases(terminators=b"A"), like=DNA)
    yield stored("digits-under-runs", texts.GAPS, Bases(terminators=b"N"), like=noisy)
    yield stored("run-of-4096", texts.RUN, Bases(terminators=b"a"), like=noisy)
    yield stored("touching-runs", texts.RUN, Bases(longest_run=1000))
    yield stored("no-runs", texts.BANANA, Bases(b"\0nba"))
    every = Bases(letters_in_runs=True, longest_run=1)
    yield stored("a-run-for-each-position", texts.rows(257), every, like=noisy)
    yield stored("letters-in-any-order", texts.SIX_LETTERS, Bases(b"TN\xffA"))
    yield stored("letters-repeated", texts.rows(449), Bases(b"GAAG"))
    yield stored("one-letter-four-times", texts.run(383), Bases(b"aaaa"))
    yield stored("rows-70000", texts.REPEATS, Bases(), like=DNA)


def cases() -> Iterator[Valid]:
    for group in (either_form, tokens, bases):
        yield from group()
