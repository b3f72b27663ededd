"""Checks of arguments, with errors that name them."""

import operator
import sys
from mmap import mmap


def natural(name: str, value: int, most: int = sys.maxsize) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number < 0:
        raise ValueError(f"{name} cannot be negative: {number}")
    if number > most:
        raise ValueError(f"{name} is too large: {number}")
    return number


def require_many(name: str, value: object) -> None:
    """One text is iterable too, and would be taken a character at a time."""
    if isinstance(value, str | bytes | bytearray | memoryview | mmap):
        kind = type(value).__name__
        raise TypeError(f"{name} must be an iterable of texts, not one {kind}: put it in a list")
