"""Compressed full-text index files: build one once, ship it, and search it in place.

A `str` stands for its UTF-8, and every offset and length is in bytes.
"""

from . import _native
from ._build import build, build_from_files, merge
from ._cursor import Cursor
from ._errors import (
    DamagedError,
    Error,
    InputError,
    InputWarning,
    MissingSectionError,
    NotAnIndexError,
    UnsupportedError,
)
from ._groups import Groups
from ._index import Index, open
from ._patterns import read_patterns
from ._tokens import TokenCursor, Tokens, build_tokens, open_tokens
from ._types import (
    Counts,
    Difference,
    Document,
    Estimate,
    Excerpt,
    Exported,
    GroupMatch,
    Hit,
    Hits,
    Line,
    Match,
    MaximalMatch,
    Overlap,
    Pattern,
    Region,
    Results,
    Snippet,
    Traffic,
)

__version__: str = _native.VERSION

__all__ = [
    "Counts",
    "Cursor",
    "DamagedError",
    "Difference",
    "Document",
    "Error",
    "Estimate",
    "Excerpt",
    "Exported",
    "GroupMatch",
    "Groups",
    "Hit",
    "Hits",
    "Index",
    "InputError",
    "InputWarning",
    "Line",
    "Match",
    "MaximalMatch",
    "MissingSectionError",
    "NotAnIndexError",
    "Overlap",
    "Pattern",
    "Region",
    "Results",
    "Snippet",
    "TokenCursor",
    "Tokens",
    "Traffic",
    "UnsupportedError",
    "build",
    "build_from_files",
    "build_tokens",
    "merge",
    "open",
    "open_tokens",
    "read_patterns",
]

# Pickles and tracebacks then have the public names, and the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
