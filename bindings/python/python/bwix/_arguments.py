"""Checks of arguments, with errors that name them."""

import operator
import sys
import zipfile
from collections.abc import Iterable
from typing import Any, SupportsIndex

# The buffer protocol's codes for a byte or a character.
_CHARACTER_FORMATS = ("B", "b", "c", "u", "w")


def natural(name: str, value: SupportsIndex, most: int = sys.maxsize) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number < 0:
        raise ValueError(f"{name} cannot be negative: {number}")
    if number > most:
        raise ValueError(f"{name} is too large: {number}")
    return number


def most_hits(limit: int | None) -> int:
    return sys.maxsize if limit is None else natural("limit", limit)


def require_many(name: str, value: object) -> None:
    """Refuses what is iterable, but would yield something other than the texts that it holds."""
    kind = type(value).__name__
    if is_one_text(value):
        raise TypeError(f"{name} must be an iterable of texts, not one {kind}: put it in a list")
    # A table of pandas yields the names of its columns, and one of Polars or Arrow the columns.
    # Only pandas has `ndim`.
    dimensions = getattr(value, "ndim", None) or len(getattr(value, "shape", ()))
    if hasattr(type(value), "columns") and dimensions == 2:
        raise TypeError(f"{name} must be an iterable of texts, not a {kind}: pass one column")


def refuse_archive_member(path: object) -> None:
    if isinstance(path, zipfile.Path):
        raise TypeError(f"{path} is in a zip archive, but must be on disk: extract it")


def strings(value: str | Iterable[str] | None) -> list[str]:
    """None, one or several, as a list."""
    return [] if value is None else [value] if isinstance(value, str) else list(value)


def encoded(name: str) -> bytes:
    """The bytes of a name, as `decoded` gives it."""
    return name.encode(errors="surrogateescape")


def decoded(name: bytes) -> str:
    """Bytes that are not UTF-8 become surrogates, as they do in Python's file names."""
    return name.decode(errors="surrogateescape")


def is_one_text(value: Any) -> bool:
    if isinstance(value, str | memoryview):
        return True
    try:
        view = memoryview(value)
    except (TypeError, ValueError, BufferError):
        return False
    # The rows of a matrix are texts, and so are numpy's strings, whose formats have a length.
    with view:
        return view.ndim == 1 and view.format.lstrip("@=<>!") in _CHARACTER_FORMATS
