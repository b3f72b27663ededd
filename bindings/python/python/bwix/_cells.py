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
    return encoded(name) if isinstance(name, str) else name, _cell(text), fields


def _cell(value: object) -> object:
    """A null becomes empty. pandas writes one as NaN or `NA`, and Arrow wraps every value."""
    if isinstance(value, str | bytes):
        return value
    if as_py := getattr(value, "as_py", None):
        value = as_py()
    is_nan = isinstance(value, float) and math.isnan(value)
    return b"" if value is None or is_nan or type(value).__name__ == "NAType" else value


def _digits(value: object) -> object:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(int(value))
    return value
