"""Files that break C1 to C14."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import replace

from . import texts
from .cases import Edit, Invalid, invalid
from .edits import fill_table, insert, remove, set_entry
from .layout import Draft, extent, seal, seal_header
from .model import Text
from .style import Style
from .writer import write

Patch = Callable[[bytearray], object]

TEXT = texts.FEW
STYLE = Style()
LEVELS = Style(levels=2)


def patched(rules: str, name: str, patch: Patch, *edits: Edit) -> Invalid:
    return invalid(rules, name, TEXT, STYLE, *edits, patch=patch)


def overwrite(at: int, new: bytes, then: Patch | None = None) -> Patch:
    def patch(data: bytearray) -> None:
        data[at : at + len(new)] = new
        if then:
            then(data)

    return patch


def damage(at: int) -> Patch:
    def patch(data: bytearray) -> None:
        data[at] ^= 1

    return patch


def cut(size: int) -> Patch:
    def patch(data: bytearray) -> None:
        del data[size:]

    return patch


def convert(old: bytes, new: bytes) -> Patch:
    def patch(data: bytearray) -> None:
        data[:] = data.replace(old, new)

    return patch


def header() -> Iterator[Invalid]:
    def no_sections(draft: Draft) -> None:
        draft.sections, draft.tail = [], 0

    def long_tail(draft: Draft) -> None:
        draft.tail += 8

    yield patched("C1", "empty-file", cut(0))
    yield patched("C1", "first-byte", overwrite(0, b"\x09"))
    yield patched("C1", "last-byte", overwrite(7, b"\0"))
    yield patched("C1", "short-text-file", overwrite(0, b"text\n", cut(5)))
    yield patched("C1", "lf-to-crlf", convert(b"\n", b"\r\n"))
    yield patched("C1", "crlf-to-lf", convert(b"\r\n", b"\n"))
    for version in (0, 2, 2**24 + 1):
        yield patched("C2", f"version-{version}", overwrite(8, struct.pack("<I", version)))
    yield patched("C2", "version-2-other-header", overwrite(8, b"\2\0\0\0" + b"\xff" * 52))
    yield invalid("C3", "129-sections", TEXT, STYLE, fill_table(129))
    yield patched("C3", "huge-count", overwrite(24, b"\xff" * 4))
    for name, at in (("crc", 12), ("end", 17), ("salt", 28), ("table", 41), ("padding", 191)):
        yield patched("C4", f"damaged-{name}", damage(at))
    yield invalid("C5", "end-not-aligned", TEXT, STYLE, long_tail)
    yield invalid("C5 C14", "empty-body", TEXT, STYLE, no_sections)
    yield patched("C5 C8", "end-before-start", overwrite(16, struct.pack("<Q", 64), seal_header))
    for name, size in (("signature", 4), ("header", 31), ("table", 100), ("body", 500)):
        yield patched("C6", f"cut-in-{name}", cut(size))
    yield patched("C6", "cut-in-header-of-version-2", overwrite(8, b"\2", cut(31)))
    yield patched("C6", "cut-before-checksums", cut(-4))
    yield patched("C6", "cut-in-checksums", cut(-1))
    for name, end in (("huge", 2**50), ("greatest", 2**64 - 64)):
        yield patched("C6", f"{name}-end", overwrite(16, struct.pack("<Q", end), seal_header))
    yield patched("C7", "one-more-byte", lambda data: data.append(0))
    yield patched("C7", "twice-the-file", lambda data: data.extend(bytes(data)))


def table() -> Iterator[Invalid]:
    def move(i: int, offset: Callable[[int], int], length: int = 0) -> Patch:
        def patch(data: bytearray) -> None:
            (before,) = struct.unpack_from("<Q", data, 40 + 24 * i)
            struct.pack_into("<QQ", data, 40 + 24 * i, offset(before), length)
            seal(data)

        return patch

    def swap_entries(data: bytearray) -> None:
        data[32:80] = data[56:80] + data[32:56]
        seal(data)

    def no_tail(draft: Draft) -> None:
        draft.tail = 0

    def twice(draft: Draft) -> None:
        draft.sections.append(draft.get("INVS"))

    # An empty unknown section can be moved about without harm to any other rule.
    first, last = insert(b"none", size=0, at=0), insert(b"none", size=0, at=6)
    yield patched("C8", "not-aligned", move(6, lambda at: at - 8), last)
    yield patched("C8", "inside-the-table", move(0, lambda at: at - 64), first)
    yield patched("C8", "overlap", move(0, lambda at: at, 1), first)
    yield patched("C8", "entries-out-of-order", swap_entries)
    yield patched("C8", "one-byte-into-last-line", move(6, lambda at: at, 1), last)
    yield patched("C8", "offset-past-the-file", move(6, lambda _: 2**64 - 64), last)
    yield patched("C8", "length-wraps-around", move(6, lambda at: at, 2**64 - 64), last)
    yield invalid("C8", "no-last-line", TEXT, STYLE, no_tail)
    yield invalid("C9", "flags-2", TEXT, STYLE, set_entry("SAMP", flags=2))
    yield invalid("C9", "flags-257", TEXT, STYLE, set_entry("ALPH", flags=257))
    yield invalid("C9", "flags-of-unknown-section", TEXT, STYLE, insert(b"NEWS", flags=2))
    yield invalid("C9", "known-section-twice", TEXT, STYLE, twice)
    yield invalid("C9", "unknown-section-twice", TEXT, STYLE, insert(b"NEWS"), insert(b"NEWS"))
    unknown = insert(b"NEWS", flags=1, at=0)
    yield invalid("C8", "after-a-break-of-c10", TEXT, STYLE, unknown, no_tail)
    yield invalid("C9", "after-a-break-of-c10", TEXT, STYLE, unknown, set_entry("SAMP", flags=2))
    yield invalid("C10", "unknown-tag", TEXT, STYLE, insert(b"NEWS", flags=1))
    yield invalid("C10", "private-tag", TEXT, STYLE, insert(b"mine", flags=1, size=0))
    yield invalid("C10", "unknown-number", TEXT, STYLE, insert(b"DOCS", 1, flags=1))


def pages() -> Iterator[Invalid]:
    def damage_section(tag: bytes) -> Patch:
        """Spoil all but the start of a section, so that the damage shows in answers."""

        def patch(data: bytearray) -> None:
            offset, length = struct.unpack_from("<QQ", data, data.index(tag) + 8)
            for at in range(offset + length // 2, offset + length):
                data[at] ^= 1

        return patch

    def pages_of_their_own(draft: Draft) -> None:
        # A reader that has opened the file has then not yet met the damage.
        for section in draft.sections[2:]:
            section.gap = 4096

    def across_pages(draft: Draft) -> None:
        # Opening reads only the start of the last section, and the damage is in the next page.
        at = 40 + 24 * (len(draft.sections) - 1)
        (offset,) = struct.unpack_from("<Q", draft.encode(), at)
        draft.sections[-1].gap = (-64 - offset) % 4096

    def plcp_last(draft: Draft) -> None:
        draft.sections.sort(key=lambda section: section.tag == b"PLCP")

    def copy_halfway(data: bytearray) -> None:
        other = write(texts.rows(6630), replace(large, shape="scattered")).encode()
        data[4096:8192] = other[4096:8192]
        data[extent(data)[1] + 4 : extent(data)[1] + 8] = other[extent(other)[1] + 4 :][:4]

    def nonzero(place: Callable[[bytearray], int]) -> Patch:
        def patch(data: bytearray) -> None:
            data[place(data)] = 1
            seal(data)

        return patch

    yield patched("C11", "first-byte-of-body", damage(192))
    yield patched("C11", "last-byte-of-body", damage(-5))
    yield patched("C11", "checksum", damage(-1))
    yield patched("C11", "page-of-zeros", damage(5000), set_entry("SAMP", gap=8192))
    yield patched("C11", "unknown-section", damage(5000), insert(b"NEWS", size=9000))
    large = Style(rate=2, inverse_rate=1, kmer=6, grams=(4,), slots=600)
    yield invalid("C11", "page-of-another-file", texts.rows(6630), large, patch=copy_halfway)
    hosts: list[tuple[str, Text, Style]] = [
        ("BWTD", texts.BOOK, Style("BWTD", shift=4, rate=32)),
        ("BWTF", texts.BOOK, Style("BWTF", shift=4, rate=32)),
        ("BWTS", texts.BOOK, Style("BWTS", shift=4, rate=32)),
        ("LEVL", texts.BOOK, Style(shift=4, levels=1)),
        ("SAMP", texts.rows(6630), Style("BWTD", rate=1)),
        ("MARK", texts.rows(57345), Style("BWTD", rate=16, inverse_rate=128, chunks="plain")),
        ("INVS", texts.rows(6630), Style("BWTD", rate=32, inverse_rate=1)),
        ("KMER", texts.rows(6630), Style("BWTD", rate=32, kmer=6)),
        ("GRAM", texts.PROSE, Style(grams=(2,), slots=600)),
        ("DOCS", texts.LONG_NAME, Style()),
    ]
    for tag, text, style in hosts:
        yield invalid("C11", tag.lower(), text, style, patch=damage_section(tag.encode()))
    in_case = damage_section(b"CASE")
    yield invalid("C11", "case", texts.MASKED, Style(), pages_of_their_own, patch=in_case)
    wide, in_line = Style(lines=True, split="l-48"), damage_section(b"LINE")
    yield invalid("C11", "line", texts.feeds(160), wide, across_pages, patch=in_line)
    lcp, in_plcp, in_tree = Style(lcp=True), damage_section(b"PLCP"), damage_section(b"TREE")
    yield invalid("C11", "plcp", texts.rows(449), lcp, plcp_last, across_pages, patch=in_plcp)
    yield invalid("C11", "tree", texts.rows(449), lcp, across_pages, patch=in_tree)
    yield patched("C12", "wrong-salt", lambda data: seal(data, salt_error=1))
    yield patched("C13", "before-first-section", nonzero(lambda _: 192), set_entry("ALPH", gap=64))
    after = nonzero(lambda data: data.index(b"\xc3" * 21) + 21)
    yield patched("C13", "directly-after-a-section", after, insert(b"NEWS"))
    yield patched("C13", "last-byte-of-body", nonzero(lambda data: extent(data)[1] - 1))


def section_set() -> Iterator[Invalid]:
    def borrow(tag: str, style: Style) -> Edit:
        return lambda draft: draft.sections.append(write(TEXT, style).get(tag))

    def samples_of(style: Style) -> tuple[Edit, Edit]:
        return remove("SAMP"), borrow("SAMP", style)

    def drop_level(k: int) -> Edit:
        return lambda draft: draft.sections.remove(draft.get("LEVL", k))

    for tag in ("ALPH", "DOCS", "BWTF", "SAMP", "INVS", "MARK"):
        yield invalid("C14", f"no-{tag.lower()}", TEXT, STYLE, remove(tag))
    for tag in ("SAMP", "INVS"):
        yield invalid("C14", f"levels-without-{tag.lower()}", TEXT, LEVELS, remove(tag))
    for tag in ("SAMP", "INVS", "MARK"):
        yield invalid("C14", f"only-{tag.lower()}", TEXT, Style(rate=0), borrow(tag, STYLE))
    yield invalid("C14", "no-sections", TEXT, STYLE, lambda draft: draft.sections.clear())
    yield invalid("C14", "alph-has-a-number", TEXT, STYLE, set_entry("ALPH", flags=0, number=1))
    for tag in ("BWTD", "BWTS"):
        yield invalid("C14", f"bwtf-and-{tag.lower()}", TEXT, STYLE, borrow(tag, Style(tag)))
    yield invalid("C14", "mark-and-levels", TEXT, LEVELS, borrow("MARK", STYLE))
    yield invalid("C14 L3", "no-level-0", TEXT, LEVELS, drop_level(0))
    yield invalid("C14 L3", "level-missing-in-between", TEXT, Style(levels=3), drop_level(1))
    yield invalid("C14 L3", "last-level-missing", TEXT, LEVELS, drop_level(1))
    yield invalid("C14 L3", "rate-is-no-power", TEXT, LEVELS, *samples_of(Style(rate=3)))
    yield invalid("C14 S1", "17-levels", TEXT, Style(levels=17))


def cases() -> Iterator[Invalid]:
    for group in (header, table, pages, section_set):
        yield from group()
