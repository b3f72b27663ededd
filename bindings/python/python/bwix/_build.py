"""Writing an index."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

from . import _native
from ._arguments import natural, require_many
from ._types import StrPath, Text

_MAX_U32 = 2**32 - 1


def build(
    path: StrPath,
    documents: Iterable[Text | tuple[Text, Text]] | Mapping[str, Text] | Mapping[bytes, Text],
    *,
    max_memory: int | None = None,
    append: bool = False,
    profile: Literal["fast", "small"] | None = None,
    sample_rate: int | None = None,
    levels: int | Literal["auto"] | None = None,
    fold_case: bool | None = None,
    line_numbers: bool | None = None,
    lcp: bool | None = None,
    threads: int = 0,
    metadata: Mapping[str, Text] | None = None,
) -> None:
    """Write the index of `documents` to `path`. After an error, `path` is as it was.

    An option that is None has its default, or in an append the value that the index has.

    Args:
        documents: Texts, `(name, text)` pairs, or a mapping from names to texts. They are read
            once, in order. A text alone gets the empty name.
        max_memory: The bytes that the build may use. If one index would need more, `path`
            becomes a directory of shards.
        append: Add the documents to the index at `path`, as new shards.
        profile: Speed, the default, or size.
        sample_rate: Sample one position in so many: 32 by default, and 0 for counts only.
        levels: How many levels of a compressed suffix array to store.
        fold_case: Make searches ignore the case of ASCII letters.
        line_numbers: Store where lines start, which makes `grep` fast. On by default.
        lcp: Store the LCP array, which makes `matching_statistics` fast.
        threads: The most threads to use; 0 for one on each core.
        metadata: Values to store for `Index.metadata`.
    """
    require_many("documents", documents)
    if profile not in (None, "fast", "small"):
        raise ValueError(f"profile must be 'fast' or 'small', not {profile!r}")
    if not all(isinstance(key, str) for key in metadata or ()):
        raise TypeError("the keys of metadata must be str")
    options = {
        "max_memory": None if max_memory is None else natural("max_memory", max_memory),
        "append": bool(append),
        "small": None if profile is None else profile == "small",
        "sample_rate": (
            None if sample_rate is None else natural("sample_rate", sample_rate, _MAX_U32)
        ),
        "levels": None
        if levels is None or levels == "auto"
        else natural("levels", levels, _MAX_U32),
        "auto_levels": levels == "auto",
        "fold_case": None if fold_case is None else bool(fold_case),
        "line_numbers": None if line_numbers is None else bool(line_numbers),
        "lcp": None if lcp is None else bool(lcp),
        "threads": natural("threads", threads),
        "metadata": dict(metadata or {}),
    }
    items = documents.items() if isinstance(documents, Mapping) else documents
    # Absolute, since the code that yields the documents may change the directory.
    _native.build(Path(path).absolute(), map(_name_and_text, items), options)


def _name_and_text(document: object) -> tuple[object, object]:
    if not isinstance(document, tuple):
        return b"", document
    if len(document) != 2:
        raise TypeError(f"a document must be a text or (name, text), not {len(document)} items")
    name, text = document
    return name.encode(errors="surrogateescape") if isinstance(name, str) else name, text
