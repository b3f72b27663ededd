"""Files that break a rule of FLDS, or have a damaged page in it."""

from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .cases import Edit, Invalid, invalid
from .edits import add, put, swap
from .invalid_container import damage
from .invalid_sections import lengths
from .model import Table
from .valid_fields import LONG, STYLE, TABLE, across_pages, labelled, numbered_names

TEXT = texts.FEW


def edited(rules: str, name: str, *edits: Edit, table: Table = TABLE) -> Invalid:
    return invalid(rules, name, TEXT, replace(STYLE, fields=table), *edits)


def named(rule: str, name: str, *names: bytes) -> Invalid:
    return invalid(rule, name, texts.BANANA, replace(STYLE, fields=labelled(texts.BANANA, *names)))


def layout() -> Iterator[Invalid]:
    yield from lengths("U1", "FLDS", TEXT, replace(STYLE, fields=TABLE))
    yield named("U1", "no-fields")
    yield named("U1", "65-fields", *numbered_names(65))
    yield edited("U1", "count-plus-2-to-the-32", add("FLDS.count", 2**32))
    yield edited("U1", "size-plus-2-to-the-48", add("FLDS.size", 2**48))
    yield edited("U1", "greatest-size", put("FLDS.size", 2**64 - 1))
    yield edited("U1", "too-few-rows", table=replace(TABLE, rows=TABLE.rows[:1]))


def starts() -> Iterator[Invalid]:
    yield edited("U2", "begins-with-1", put("FLDS.starts", 1))
    yield edited("U2 U3", "falls-in-the-names", swap("FLDS.starts", 1, 2))
    yield edited("U2", "falls-in-the-values", swap("FLDS.starts", 3, 4))
    yield edited("U2", "falls-in-the-last-row", swap("FLDS.starts", -3, -2))
    yield edited("U2", "value-past-size", put("FLDS.starts", 63, 3))
    yield edited("U2", "ends-below-size", add("FLDS.starts", -1, -1))
    yield edited("U2", "ends-above-size", add("FLDS.starts", 1, -1))
    style = replace(STYLE, fields=Table(TABLE.names, ()))
    yield invalid("U2", "no-documents", texts.NOTHING, style, add("FLDS.starts", -1, -1))


def names() -> Iterator[Invalid]:
    yield named("U3", "first-name-empty", b"", b"b")
    yield named("U3", "last-name-empty", b"a", b"")
    yield named("U3", "name-of-256-bytes", b"a", "σ".encode() * 128)
    yield named("U3", "name-of-257-bytes", b"n" * 257)
    yield named("U3", "name-twice", b"a", b"a")
    yield named("U3", "first-and-64th-name-equal", *numbered_names(63), b"f0")
    yield invalid("U3", "size-0", texts.NOTHING, replace(STYLE, fields=Table((b"",), ())))


def pages() -> Iterator[Invalid]:
    # Only values lie in the damaged page, so a reader first meets it in `field`.
    style = replace(STYLE, fields=LONG)
    yield invalid("C11", "fields-value", TEXT, style, across_pages, patch=damage(4096))


def cases() -> Iterator[Invalid]:
    for group in (layout, starts, names, pages):
        yield from group()
