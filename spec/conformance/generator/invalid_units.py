"""Files that break a rule of DOCA, or have a damaged page in it."""

import struct
from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .cases import Edit, Invalid, invalid
from .edits import add, first, flip, put, rewrite, swap
from .invalid_sections import HUGE, lengths
from .layout import Draft, Field, padded, width, words
from .model import Text
from .style import Style, Units
from .valid_units import KIND, RUNS, STYLE, TABLE, in_turn

TEXT = texts.FEW
# `owners` is 0 0 0 0 1 2 2 2 3 3 3 3 4 4, and no position is in unit 3.
PASSAGES = replace(STYLE, units=Units(2))
# `owners` is 0 1 2, and the documents are in the units 0 1 2 0 1.
GROUPS = replace(STYLE, units=KIND, fields=TABLE)
DOCUMENTS = replace(STYLE, units=Units())


def recount(count: int, owner: int = 0) -> Edit:
    """Set `count`, and make the section's length fit. Further units get `owner`."""

    def edit(draft: Draft) -> None:
        section, last = draft.get("DOCA"), max(count, 1) - 1
        section["owners"][:] = (section["owners"] + [owner] * count)[:count]
        section.fields["count"] = words(count)
        section.fields["units"] = Field([min(u, last) for u in section["units"]], width(last))

    return edit


def relabel(one: int, other: int) -> Edit:
    """Let two units change numbers in `units`."""
    numbers = {one: other, other: one}
    return rewrite("DOCA.units", lambda units: [numbers.get(u, u) for u in units])


def layout() -> Iterator[Invalid]:
    def case(name: str, style: Style, *edits: Edit, text: Text = TEXT) -> Invalid:
        return invalid("DA1", name, text, style, *edits)

    yield from lengths("DA1", "DOCA", TEXT, PASSAGES)
    for one in lengths("DA1", "DOCA", TEXT, GROUPS):
        yield replace(one, name=f"groups-{one.name}")
    yield case("no-samples", replace(PASSAGES, rate=0))
    yield case("groups-no-samples", replace(GROUPS, rate=0))
    yield case("bwtr-no-samples", replace(RUNS, units=Units(2), rate=0))
    yield case("name-of-256-bytes", replace(STYLE, units=Units(name=b"n" * 256)))
    yield case("name-len-plus-2-to-the-32", GROUPS, add("DOCA.name_len", 2**32))
    yield case("greatest-name-len", GROUPS, put("DOCA.name_len", HUGE))
    for shift in (41, 64):
        yield case(f"shift-{shift}", DOCUMENTS, put("DOCA.shift", shift))
    yield case("shift-plus-2-to-the-32", PASSAGES, add("DOCA.shift", 2**32))
    for shift in (0, 39, 41):
        yield case(f"groups-shift-{shift}", GROUPS, put("DOCA.shift", shift))
    yield case("passage-too-few", PASSAGES, recount(13))
    yield case("passage-too-many", PASSAGES, recount(15, 4))
    yield case("count-plus-2-to-the-32", PASSAGES, add("DOCA.count", 2**32))
    yield case("greatest-count", GROUPS, put("DOCA.count", HUGE))
    yield case("no-groups", GROUPS, recount(0))
    yield case("more-groups-than-documents", GROUPS, recount(6))
    yield case("passage-without-documents", DOCUMENTS, recount(1), text=texts.NOTHING)
    unlisted = replace(STYLE, units=KIND)
    yield case("group-without-documents", unlisted, recount(1), text=texts.NOTHING)


def owners() -> Iterator[Invalid]:
    def case(name: str, style: Style, *edits: Edit, rules: str = "DA2") -> Invalid:
        return invalid(rules, name, TEXT, style, *edits)

    yield case("first-passage", PASSAGES, put("DOCA.owners", 1))
    yield case("last-passage", PASSAGES, put("DOCA.owners", 3, -1))
    yield case("passage-of-an-empty-document", PASSAGES, put("DOCA.owners", 2, 4))
    yield case("passage-of-no-position", PASSAGES, put("DOCA.owners", 1, 3))
    yield case("passage-of-no-document", PASSAGES, put("DOCA.owners", 5, -1))
    yield case("documents-swapped", DOCUMENTS, swap("DOCA.owners", 0, 3))
    yield case("group-under-a-later-document", GROUPS, put("DOCA.owners", 4, 1))
    yield case("group-of-no-document", GROUPS, put("DOCA.owners", 7, -1))
    yield case("groups-swapped", GROUPS, swap("DOCA.owners", 1, 2))
    yield case("group-too-many", GROUPS, recount(4, 3))
    yield case("unlisted-name-with-2-groups", replace(STYLE, units=KIND), recount(2, 1))
    both = "DA2 DA3"
    yield case("no-group-for-the-empty-value", GROUPS, recount(2), rules=both)
    yield case("groups-out-of-order", GROUPS, swap("DOCA.owners", 1, 2), relabel(1, 2), rules=both)
    yield case("groups-of-another-name", GROUPS, put("DOCA.name", ord("K")), rules=both)


def units() -> Iterator[Invalid]:
    def case(name: str, style: Style, *edits: Edit, text: Text = TEXT) -> Invalid:
        return invalid("DA3", name, text, style, *edits)

    def move(old: int, new: int) -> Edit:
        return first("DOCA.units", lambda u: u == old, lambda _: new)

    for name, style in (("passages", PASSAGES), ("groups", GROUPS)):
        yield case(f"{name}-first-row", style, flip("DOCA.units", 2))
        yield case(f"{name}-last-row", style, put("DOCA.units", 1, -1))
        yield case(f"{name}-rows-swapped", style, swap("DOCA.units", 0, 1))
        yield case(f"{name}-units-swapped", style, relabel(0, 1))
    yield case("other-passage-of-the-document", PASSAGES, move(0, 1))
    yield case("passage-of-no-position", PASSAGES, move(2, 3))
    yield case("passage-equal-to-count", PASSAGES, move(0, 14))
    yield case("group-equal-to-count", GROUPS, move(0, 3))
    yield case("unit-1-of-1", DOCUMENTS, move(0, 1), text=texts.BANANA)
    yield case("bwtr", replace(RUNS, units=Units(2)), move(0, 1))
    yield case("levels", replace(PASSAGES, levels=2), move(0, 1))
    late = flip("DOCA.units", 1, 6000)
    yield case("late-row", Style("BWTD", units=Units(6)), late, text=texts.rows(6630))


def samples() -> Iterator[Invalid]:
    """A verifier whose walk follows wrong samples must not blame a sound DOCA."""
    style, swapped = replace(PASSAGES, inverse_rate=8), swap("SAMP.samples", 0, 1)
    yield invalid("I2", "with-sound-doca", TEXT, style, swap("INVS.rows", 1, 2))
    yield invalid("S3", "with-sound-doca", TEXT, style, swapped)
    yield invalid("L3", "with-sound-doca", TEXT, replace(style, levels=2), swapped)


def damaged(
    name: str, text: Text, style: Style, field: str, tag: str = "DOCA", most: int | None = None
) -> Invalid:
    """Flip the lowest bit of each value of a field, or of `most`, from its second line on."""
    spoilt: list[int] = []

    def move_to_a_page(draft: Draft) -> None:
        section, data = draft.get(tag), draft.encode()
        (start,) = struct.unpack_from("<Q", data, data.index(tag.encode()) + 8)
        for key in list(section.fields)[: list(section.fields).index(field)]:
            start += len(padded(section[key], section.fields[key].bits, False))
        page = start + -start % 64
        section.gap = -page % 4096
        bits = section.fields[field].bits
        places = range(8 * start, 8 * start + bits * len(section[field]), bits)
        spoilt[:] = [bit + 8 * section.gap for bit in places if bit >= 8 * page][:most]

    def patch(data: bytearray) -> None:
        for bit in spoilt:
            data[bit // 8] ^= 1 << bit % 8

    return invalid("C11", f"{tag.lower()}-{name}-{field}", text, style, move_to_a_page, patch=patch)


def pages() -> Iterator[Invalid]:
    # The section's numbers lie in the page before, so a reader first meets the damage in a query.
    text = texts.VERSIONS
    yield damaged("passages", text, replace(STYLE, units=Units(2)), "owners")
    yield damaged("passages", text, DOCUMENTS, "units")
    yield damaged("groups", text, replace(GROUPS, fields=in_turn(text, 4)), "units")


def cases() -> Iterator[Invalid]:
    for group in (layout, owners, units, samples, pages):
        yield from group()
