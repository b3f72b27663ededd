"""What a case is: a file's name, how to make it, and what a reader should make of it."""

from collections.abc import Callable
from dataclasses import dataclass

from .layout import Draft
from .model import Arrays, Table, Text
from .style import Style, Units
from .writer import write

ENCODINGS = ("BWTD", "BWTF", "BWTS")

Edit = Callable[[Draft], object]


@dataclass(frozen=True)
class Valid:
    name: str
    text: Text
    make: Callable[[], bytes]
    samples: bool = True
    metadata: tuple[tuple[bytes, bytes], ...] = ()
    lines: bool = False
    lcp: bool = False
    stored: bool = False
    fields: Table | None = None
    only_counts: bool = False  # BWTR without INVS
    units: Units | None = None


@dataclass(frozen=True)
class Invalid:
    rule: str
    name: str
    text: Text
    make: Callable[[], bytes]
    also: tuple[str, ...] = ()
    lines: bool = False
    lcp: bool = False
    stored: bool = False
    fields: Table | None = None
    units: Units | None = None


@dataclass(frozen=True)
class Recipe:
    """The changes are made in turn: to the arrays, to the sections, and to the file's bytes."""

    text: Text
    style: Style
    edits: tuple[Edit, ...] = ()
    lie: Callable[[Arrays], object] | None = None
    patch: Callable[[bytearray], object] | None = None

    def __call__(self) -> bytes:
        arrays = Arrays.of(self.text)
        if self.lie:
            self.lie(arrays)
        draft = write(self.text, self.style, arrays)
        for edit in self.edits:
            edit(draft)
        data = draft.encode()
        if self.patch:
            self.patch(data)
        return bytes(data)


def valid(
    name: str,
    text: Text,
    style: Style,
    *edits: Edit,
    patch: Callable[[bytearray], object] | None = None,
) -> Valid:
    recipe = Recipe(text, style, edits, patch=patch)
    samples = bool(style.rate or style.levels)
    metadata, lines, stored = style.metadata or (), style.has_lines, style.has_text
    return Valid(
        name,
        text,
        recipe,
        samples,
        metadata,
        lines,
        style.lcp,
        stored,
        style.fields,
        style.only_counts,
        style.units,
    )


def invalid(
    rules: str,
    name: str,
    text: Text,
    style: Style,
    *edits: Edit,
    lie: Callable[[Arrays], object] | None = None,
    patch: Callable[[bytearray], object] | None = None,
) -> Invalid:
    """`rules` is the rule that the file is about, and then those that break with it."""
    rule, *also = rules.split()
    recipe = Recipe(text, style, edits, lie, patch)
    return Invalid(
        rule,
        name,
        text,
        recipe,
        tuple(also),
        style.has_lines,
        style.lcp,
        style.has_text,
        style.fields,
        style.units,
    )
