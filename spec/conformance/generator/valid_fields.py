"""Valid files with FLDS, from the generator's own writer.

None flags it as required, so that a reader that does not know the section passes them all.
"""

import struct
from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .cases import Edit, Valid, valid
from .edits import insert
from .layout import Draft
from .model import Table, Text
from .style import Style, Tokens

STYLE = Style("BWTS", shift=5, rate=32, inverse_rate=128)
# For `texts.FEW`. The names are not sorted, and the first and last values are not empty.
TABLE = Table(
    (b"url", b"description"),
    ((b"a/b", b"a spell"), (b"empty", b""), (b"", b""), (b"", b"again"), (b"c", b"the last")),
)
# Likewise. Its second value starts in the section's first line, and ends after it.
LONG = Table((b"note",), ((b"short",), (bytes(range(32, 127)),), (b"",), (b"x",), (b"after",)))


def labelled(text: Text, *names: bytes) -> Table:
    """A table in which no two values are equal."""
    rows = (tuple(b"%d.%d" % (d, k) for k in range(len(names))) for d in range(len(text.documents)))
    return Table(names, tuple(rows))


def numbered_names(count: int) -> list[bytes]:
    return [b"f%d" % k for k in range(count)]


def across_pages(draft: Draft) -> None:
    """Leave only the first line of FLDS in the first page."""
    data = draft.encode()
    (offset,) = struct.unpack_from("<Q", data, data.index(b"FLDS") + 8)
    draft.get("FLDS").gap = (-64 - offset) % 4096


def cases() -> Iterator[Valid]:
    def case(name: str, text: Text, table: Table, *edits: Edit, like: Style = STYLE) -> Valid:
        return valid(f"fields-{name}", text, replace(like, fields=table), *edits)

    def reverse(draft: Draft) -> None:
        draft.sections.reverse()

    few, one, two = texts.FEW, texts.BANANA, texts.UPPER_CASE
    yield case("1-field", one, Table((b"colour",), ((b"yellow",),)))
    yield case("2-fields", few, TABLE)
    yield case("64-fields", two, labelled(two, *numbered_names(64)))
    yield case("no-documents", texts.NOTHING, Table((b"b", b"a"), ()))
    yield case("many-documents", texts.MANY, labelled(texts.MANY, b"n"))
    yield case("all-values-empty", few, Table(TABLE.names, ((b"", b""),) * 5))
    yield case("size-1", few, Table((b"a",), ((b"",),) * 5))
    for size in (255, 256):
        yield case(f"size-{size}", one, Table((b"a",), ((b"v" * (size - 1),),)))
    yield case("names-of-1-and-255-bytes", one, labelled(one, b"n", b"n" * 255))
    yield case("names-alike", one, labelled(one, b"ab", b"a", b"a\0", b"abc", b"b"))
    odd = Table((b"caf\xe9", b"\0", b"\xff \n"), ((b"\xed\xa0\x80", b"\0\n\0", b"\t\xfe\xff"),))
    yield case("not-utf-8", one, odd)
    # A lossy decoder of UTF-8 makes U+FFFD of all three.
    yield case("names-alike-as-text", one, labelled(one, b"\xfe", b"\xff", "\ufffd".encode()))
    cased = Table((b"id", b"ID", b"Note"), ((b"lower", b"UPPER", b"Mixed"), (b"a", b"A", b"")))
    yield case("folded", two, cased)
    yield case("value-across-pages", few, LONG, across_pages)
    yield case("noise", few, TABLE, like=replace(STYLE, noise=True))
    yield case("no-samples", few, TABLE, like=replace(STYLE, rate=0))
    full = replace(STYLE, lines=True, lcp=True, stored=Tokens(), metadata=((b"url", b"other"),))
    yield case("all-sections", few, TABLE, reverse, like=full)
    yield valid("fields-unknown-number", few, STYLE, insert(b"FLDS", 1))
