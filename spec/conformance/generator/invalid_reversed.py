"""Files that break a rule of REVD, REVF, REVS or REVI, or have a damaged page in one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations

from . import folded_texts, texts
from .cases import Edit, Invalid, invalid
from .edits import add, append, exchange, first, flip, put, remove, set_entry, swap
from .folding import to_bytes
from .invalid_blocks import is_code, is_leaf, last_chunk, next_base
from .invalid_hosting import PAGED, damaged_page
from .invalid_sections import HUGE, lengths
from .invalid_stored import wrong_byte
from .layout import Draft
from .model import Arrays, Text
from .style import Reversed, Style, Tokens
from .text_pages import HEADER
from .texts import FEW
from .valid_reversed import TAGS, both_ways
from .writer import reversed_sections

STYLE = both_ways()
# The one sample is of position 0, so most faults can be found only in the BWT.
SPARSE = both_ways(rate=2**18)


def stored(arrays: Arrays, style: Style) -> Edit:
    """Put these arrays in place of those of `R`, in the sections that the style names."""

    def edit(draft: Draft) -> None:
        for section in reversed_sections(arrays, style):
            draft.remove(section.tag.decode())
            draft.sections.append(section)

    return edit


def arrays_of(*bodies: bytes) -> Arrays:
    return Arrays.of(texts.numbered("other", list(bodies)))


def presence() -> Iterator[Invalid]:
    right = Arrays.of(FEW.reversed)
    for tag in TAGS:
        yield invalid("RV1", f"{tag.lower()}-alone", FEW, both_ways(tag), remove("REVI"))
    yield invalid("RV1", "revi-alone", FEW, STYLE, remove("REVS"))
    for one, *more in (*combinations(TAGS, 2), TAGS):
        edits = (stored(right, both_ways(tag)) for tag in more)
        yield invalid("RV1", "-and-".join((one, *more)).lower(), FEW, both_ways(one), *edits)
    for tag in ("REVS", "REVI"):
        yield invalid("RV1", f"{tag.lower()}-has-number-1", FEW, STYLE, set_entry(tag, number=1))
    yield invalid("RV1", "no-samples", FEW, replace(STYLE, rate=0))
    yield invalid("RV1", "no-samples-and-no-documents", texts.NOTHING, replace(STYLE, rate=0))
    yield invalid("RV1", "with-bwtr", FEW, replace(STYLE, encoding="BWTR"))
    yield invalid("RV1", "revs-alone-with-no-documents", texts.NOTHING, STYLE, remove("REVI"))


def other_texts() -> Iterator[Invalid]:
    """Each file has the sound BWT and samples of some text with the same `C`."""

    def case(name: str, text: Text, arrays: Arrays, style: Style = SPARSE) -> Invalid:
        return invalid("RV2", name, text, style, stored(arrays, style))

    def changed(text: Text, d: int, change: Callable[[bytes], bytes]) -> Arrays:
        bodies = list(text.reversed.indexed)
        bodies[d] = change(bodies[d])
        return arrays_of(*bodies)

    def swapped(at: int) -> Callable[[bytes], bytes]:
        return lambda body: body[:at] + body[at : at + 2][::-1] + body[at + 2 :]

    for tag in TAGS:
        yield case(f"{tag.lower()}-copy-of-the-bwt", FEW, Arrays.of(FEW), both_ways(tag))
        yield case(f"{tag.lower()}-bytes-swapped", FEW, changed(FEW, 2, swapped(3)), both_ways(tag))
    yield case("first-bytes-swapped", FEW, changed(FEW, 0, swapped(0)))
    yield case("last-bytes-swapped", FEW, changed(FEW, 4, swapped(1)))
    yield case("one-document-forwards", FEW, changed(FEW, 2, lambda body: body[::-1]))
    # The swapped bytes lie between two samples.
    yield case("bytes-swapped-far-in", texts.PROSE, changed(texts.PROSE, 0, swapped(301)), STYLE)

    one, empty, third, fourth, last = FEW.reversed.indexed
    yield case("whole-text-reversed", FEW, arrays_of(last, fourth, third, empty, one))
    yield case("empty-document-moved", FEW, arrays_of(one, third, empty, fourth, last))
    yield case("terminator-moved", FEW, arrays_of(one, empty, third[:-1], b"c" + fourth, last))
    # The documents that change places have one length, so every terminator keeps its position.
    a, b, c, d = texts.EIGHTS.reversed.indexed
    yield case("documents-swapped", texts.EIGHTS, arrays_of(c, b, a, d))
    bodies = texts.ONE_BYTE_EACH.indexed
    yield case("one-byte-documents-sorted", texts.ONE_BYTE_EACH, arrays_of(*sorted(bodies)))
    yield case("folded-copy-of-the-bwt", texts.MIXED_CASE, Arrays.of(texts.MIXED_CASE))

    text = folded_texts.MIXED
    characters = (body.decode(errors="surrogateescape") for body in text.indexed)
    whole = arrays_of(*(to_bytes(body[::-1]) for body in characters))
    yield case("characters-reversed-whole", text, whole)


def no_text() -> Iterator[Invalid]:
    """The BWT has the right counts, and is that of no text."""
    # `a$a` sends the last row to itself, and the only sample is still right for `R`.
    for tag in TAGS:
        style = both_ways(tag)
        arrays = replace(Arrays.of(texts.TWO_LETTERS), bwt=[1, 0, 1])
        name = f"{tag.lower()}-row-leads-to-itself"
        yield invalid("RV2", name, texts.TWO_LETTERS, style, stored(arrays, style))
    text = texts.rows(257)
    arrays = Arrays.of(text.reversed)
    bwt = arrays.bwt
    row = next(i for i in range(100, text.n) if 0 != bwt[i] != bwt[i + 1] != 0)
    exchange(bwt, row, row + 1)
    yield invalid("RV2", "two-cycles", text, STYLE, stored(arrays, STYLE))
    yield invalid("RV2", "two-cycles-one-sample", text, SPARSE, stored(arrays, SPARSE))


def samples() -> Iterator[Invalid]:
    def case(name: str, *edits: Edit, text: Text = FEW, rate: int = 4) -> Invalid:
        return invalid("RV2", name, text, both_ways(rate=rate), *edits)

    rows = "REVI.rows"
    yield case("first-sample", flip(rows, 1))
    yield case("only-sample", flip(rows, 1), rate=2**18)
    yield case("inner-sample", flip(rows, 1, 1))
    yield case("last-sample", flip(rows, 1, -1), rate=5)
    yield case("sample-is-n", put(rows, FEW.n, 1))
    yield case("sample-past-n", put(rows, 63, 1))
    yield case("samples-swapped", swap(rows, 1, 2))
    yield case("samples-of-another-rate", put("REVI.rate", 17), rate=16)
    forwards = replace(Arrays.of(FEW.reversed), sa=FEW.sa)
    yield case("samples-of-invs", stored(forwards, both_ways(rate=16)), rate=16)
    # Documents 0 and 3 are equal, so the bytes on either side of these two rows are too.
    yield case("samples-of-equal-documents-swapped", swap(rows, 5, 26), rate=1)
    # Positions 11 and 12 are terminators, the second that of an empty document.
    yield case("sample-at-a-terminator", put(rows, 3, 1), rate=11)
    yield case("byte-for-a-terminator", put(rows, len(FEW.documents), 1), rate=11)
    yield case("sample-in-an-empty-document", put(rows, 0, 1), rate=12)
    yield case("sample-at-a-document-start", flip(rows, 1, 1), rate=13)
    yield case("sample-at-the-last-terminator", put(rows, 0, 1), rate=FEW.n - 1)
    yield case("samples-of-empty-documents", swap(rows, 1, 2), text=texts.ALL_EMPTY, rate=1)


def layouts() -> Iterator[Invalid]:
    for rule, tag in (("N1", "REVD"), ("T1", "REVF"), ("T1", "REVS")):
        yield from lengths(rule, tag, FEW, both_ways(tag))
    yield from lengths("I1", "REVI", FEW, STYLE)
    yield invalid("I1", "revi-rate-0", FEW, STYLE, put("REVI.rate", 0))
    yield invalid("I1", "revi-rate-too-great", FEW, both_ways(rate=2**18 + 1))
    yield invalid("N1", "revd-huge-flagged", FEW, both_ways("REVD"), put("REVD.flagged", HUGE))
    # REVS allows this `shift`.
    yield invalid("T1", "revf-shift-too-great", FEW, replace(STYLE, reversed=Reversed("REVF", 9)))


def blocks() -> Iterator[Invalid]:
    def case(rules: str, tag: str, name: str, *edits: Edit, text: Text = FEW) -> Invalid:
        return invalid(rules, f"{tag.lower()}-{name}", text, both_ways(tag), *edits)

    # No walk reads these fields, so a verifier has to check the encoding itself.
    past = add("REVD.lines", 1 << 464, -1)
    yield case("N3", "REVD", "line-without-digits", past, text=texts.rows(448))
    absent = add("REVF.digits", 1 << 496)
    yield case("T4", "REVF", "absent-digit", absent, text=texts.ONE_EMPTY)
    yield case("H1", "REVS", "spare-byte", add("REVS.size", 1), append("REVS.payload", 0))
    yield case("H3", "REVS", "ones-past-the-end", last_chunk("REVS", 1, b"\7", 0))
    for tag in TAGS:
        spare = add(f"{tag}.nodes", 1), append(f"{tag}.edges", *[0] * (2 if tag == "REVS" else 4))
        yield case("T2", tag, "spare-node", *spare)
        yield case("T6", tag, "wrong-code", first(f"{tag}.codes", is_code, lambda code: code ^ 1))
        yield case("T5 RV2", tag, "base-of-leaf", first(f"{tag}.edges", is_leaf, next_base))
    yield case("N4 RV2", "REVD", "huge-base", put("REVD.bases", HUGE))

    miscounted = Arrays.of(FEW.reversed)
    miscounted.bwt[miscounted.bwt.index(1)] = 2
    for rule, tag in (("N5", "REVD"), ("T7", "REVF"), ("T7", "REVS")):
        yield case(f"{rule} RV2", tag, "wrong-counts", stored(miscounted, both_ways(tag)))


def stored_text() -> Iterator[Invalid]:
    """RV2 speaks of `T`, so a verifier may not hold `R` to a copy that it has not checked."""
    tokens, paged = replace(STYLE, stored=Tokens()), replace(STYLE, pages=PAGED.pages)
    yield invalid("Z3", "beside-reversed", FEW, tokens, wrong_byte(FEW, tokens, 22))
    # The page's literals follow a token and one further byte.
    yield invalid("TP3", "beside-reversed", FEW, paged, put("TXTP.pages", ord("b"), HEADER + 2))


def damaged_pages() -> Iterator[Invalid]:
    yield damaged_page("revs", STYLE, "REVS", 70)
    yield damaged_page("revi", STYLE, "REVI", 8)


def cases() -> Iterator[Invalid]:
    for group in (
        presence,
        other_texts,
        no_text,
        samples,
        layouts,
        blocks,
        stored_text,
        damaged_pages,
    ):
        yield from group()
