"""Opening the sources of an index that are no paths: URLs, buffers and file objects."""

import zipfile
from collections.abc import Mapping
from typing import cast

from . import _native
from ._arguments import natural, refuse_archive_member
from ._files import Part, Ranges, SeekableFile, bytes_of
from ._types import Buffer

# The `threads` and the `max_memory` of queries.
_Limits = tuple[int, int | None]


def open_url(
    url: str,
    headers: Mapping[str, str] | None,
    cache: int,
    connections: int,
    timeout: float,
    limits: _Limits,
) -> _native.Index:
    if not 0.001 <= timeout <= 86_400:
        raise ValueError("timeout must be from 0.001 to 86400 seconds")
    options = {
        "headers": list((headers or {}).items()),
        "cache": cache,
        "connections": natural("connections", connections),
        "timeout_ms": round(1000 * timeout),
    }
    return _native.Index.open_url(url, options, *limits)


def open_object(
    source: Buffer | SeekableFile | zipfile.Path,
    part: Part,
    cache: int,
    connections: int,
    limits: _Limits,
) -> _native.Index:
    if isinstance(source, zipfile.Path) and not source.is_dir():
        source = source.read_bytes()
    refuse_archive_member(source)
    try:
        view = memoryview(cast(Buffer, source))
    except TypeError:
        if isinstance(source, SeekableFile):
            ranges = Ranges(source, part, natural("connections", connections))
            return _native.Index.from_ranges(ranges, ranges.size, cache, *limits)
        kind = type(source).__name__
        raise TypeError(
            f"source must be a path or bytes-like, or a seekable file, not {kind}"
        ) from None
    if part != (0, None):
        kept = bytes_of(part, view.nbytes)
        view = view.cast("B")[kept.start : kept.stop]
    return _native.Index.from_buffer(view, *limits)
