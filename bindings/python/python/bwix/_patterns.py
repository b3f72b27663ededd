"""Reading a list of patterns."""

import warnings
from collections.abc import Iterable
from typing import Literal

from . import _native
from ._arguments import decoded, refuse_archive_member, strings
from ._errors import InputWarning
from ._types import Pattern, StrPath


def read_patterns(
    path: StrPath,
    *,
    format: Literal["raw", "fasta", "fastq", "lines", "jsonl", "parquet", "csv", "tsv"]
    | None = None,
    encoding: str | None = None,
    text_field: str | Iterable[str] | None = None,
    name_field: str | None = None,
    header: bool | None = None,
) -> list[Pattern]:
    """The patterns of a file, as the command line's `-f` reads them. Empty ones are left out.

    The options are those of `build_from_files`. In CSV and TSV a field is a column's name or its
    number from 1, and `header` says whether the first row names them, if its cells should not tell.
    """
    refuse_archive_member(path)
    patterns, messages = _native.read_patterns(
        path, format, encoding, strings(text_field), name_field, header
    )
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=2)
    return [Pattern(decoded(name), text) for name, text in patterns]
