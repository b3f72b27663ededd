"""Changes to a draft. A field is named as `TAG.field`, or as `TAG.number.field`."""

from collections.abc import Callable

from .cases import Edit
from .layout import Draft, Section, octets


def section_at(draft: Draft, path: str) -> Section:
    tag, _, number = path.partition(".")
    return draft.get(tag, int(number or 0))


def change(path: str, action: Callable[[list[int]], object]) -> Edit:
    section, _, name = path.rpartition(".")
    return lambda draft: action(section_at(draft, section)[name])


def rewrite(path: str, function: Callable[[list[int]], list[int]]) -> Edit:
    def action(values: list[int]) -> None:
        values[:] = function(values)

    return change(path, action)


def update(path: str, i: int, function: Callable[[int], int]) -> Edit:
    def action(values: list[int]) -> None:
        before, values[i] = values[i], function(values[i])
        if values[i] == before:
            raise ValueError(f"the edit leaves {path}[{i}] as it was")

    return change(path, action)


def first(path: str, test: Callable[[int], bool], function: Callable[[int], int]) -> Edit:
    """Change the first value of a field that passes a test."""

    def action(values: list[int]) -> None:
        at = next(at for at, value in enumerate(values) if test(value))
        values[at] = function(values[at])

    return change(path, action)


def put(path: str, value: int, i: int = 0) -> Edit:
    return update(path, i, lambda _: value)


def add(path: str, amount: int, i: int = 0) -> Edit:
    return update(path, i, lambda value: value + amount)


def flip(path: str, bits: int, i: int = 0) -> Edit:
    return update(path, i, lambda value: value ^ bits)


def append(path: str, *more: int) -> Edit:
    return change(path, lambda values: values.extend(more))


def prepend(path: str, value: int) -> Edit:
    return change(path, lambda values: values.insert(0, value))


def exchange(values: list[int], i: int, j: int) -> None:
    values[i], values[j] = values[j], values[i]


def swap(path: str, i: int, j: int) -> Edit:
    return change(path, lambda values: exchange(values, i, j))


def set_entry(path: str, **attributes: int) -> Edit:
    """Set a section's number, flags, gap or resize."""
    return lambda draft: vars(section_at(draft, path)).update(attributes)


def remove(tag: str) -> Edit:
    return lambda draft: draft.remove(tag)


def insert(tag: bytes, number: int = 0, flags: int = 0, size: int = 21, at: int = 1) -> Edit:
    """Add a section of meaningless bytes."""
    return lambda draft: draft.sections.insert(
        at, Section(tag, {"data": octets(b"\xc3" * size)}, number, flags, resize=-(-size % 8))
    )


def fill_table(count: int) -> Edit:
    """Add empty skippable sections until there are `count` sections."""
    return lambda draft: draft.sections.extend(
        Section(b"fill", {}, number) for number in range(len(draft.sections), count)
    )
