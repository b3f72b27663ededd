"""Documents as the rows of a table give them: with nulls, numbers, and Arrow's scalars."""

import math
from collections.abc import Mapping
from numbers import Integral

from ._arguments import encoded


def parts(document: object) -> tuple[object, object, object]:
    """A document's name, its text and a list of its fields."""
    match document if isinstance(document, tuple) else (b"", document):
        case name, text:
            fields = []
        case name, text, Mapping() as mapping:
            fields = [(_digits(key), _digits(_cell(value))) for key, value in mapping.items()]
        case other:
            kinds = "a text, (name, text) or (name, text, a mapping of fields)"
            raise TypeError(f"a document must be {kinds}, not {len(other)} items")
    name = name if isinstance(name, str | bytes) else _digits(_cell(name))
    if (text := _value(text)) is None:
        text, fields = b"", [*fields, ("@null", b"1")]
    return encoded(name) if isinstance(name, str) else name, text, fields


def _cell(value: object) -> object:
    """A cell's value, where a null is empty."""
    return b"" if (value := _value(value)) is None else value


def _value(value: object) -> object:
    """None for a null. pandas writes one as NaN or `NA`, and Arrow wraps every value."""
    if isinstance(value, str | bytes):
        return value
    if as_py := getattr(value, "as_py", None):
        value = as_py()
    is_nan = isinstance(value, float) and math.isnan(value)
    return None if is_nan or type(value).__name__ == "NAType" else value


def _digits(value: object) -> object:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(int(value))
    return value
