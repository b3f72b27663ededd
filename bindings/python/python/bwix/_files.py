"""A seekable binary file as the source of an index's bytes."""

import io
import os
import pickle
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, runtime_checkable

# An offset and a length.
Range = tuple[int, int]
Reader = Callable[[list[Range]], list[bytes]]
# Where an index lies within its source: an offset, and a length or None for all that follows.
Part = tuple[int, int | None]

# fsspec's caches that keep what they fetch, which users choose on purpose. The others read ahead.
_KEEPING_CACHES = ("all", "mmap", "parts")


@runtime_checkable
class SeekableFile(Protocol):
    """What `open(path, "rb")`, `io.BytesIO` and fsspec give."""

    def read(self, size: int, /) -> bytes: ...
    def seek(self, offset: int, whence: int = 0, /) -> object: ...
    def tell(self) -> int: ...


def bytes_of(part: Part, size: int) -> range:
    """The offsets of `part` in a source of `size` bytes."""
    offset, length = part
    end = max(size, offset) if length is None else offset + length
    if end > size:
        raise ValueError(f"the source has {size} bytes, and the index would end at {end}")
    return range(offset, end)


class Ranges:
    """Reads ranges of a file, for any thread of this process or of a forked one."""

    def __init__(self, file: SeekableFile, part: Part, connections: int) -> None:
        if not isinstance(file.read(0), bytes):
            raise TypeError("the file must be opened in binary mode")
        file.seek(0, io.SEEK_END)
        kept = bytes_of(part, file.tell())
        self.size = len(kept)
        self._start = kept.start
        self._file = file
        self._connections = connections
        # The header, which is read first. Its checksum stands for the whole file.
        self._header = b""
        self._readers = {os.getpid(): _reader(file, connections)}

    def __call__(self, ranges: list[Range]) -> list[bytes]:
        process = os.getpid()
        if process not in self._readers:
            self._readers.setdefault(process, self._reader_after_fork())
        parts = self._readers[process]([(self._start + at, length) for at, length in ranges])
        self._header = self._header or parts[0]
        return parts

    def _reader_after_fork(self) -> Reader:
        """Avoids what is shared with the parent: a lock, a descriptor's offset, or connections."""
        file = self._file
        if _is_from_fsspec(file):
            # fsspec pickles a file as what is needed to open it again.
            return _reader(pickle.loads(pickle.dumps(file)), self._connections)
        if self._has_plain_descriptor():
            descriptor = file.fileno  # type: ignore[attr-defined]
            return lambda ranges: [os.pread(descriptor(), length, at) for at, length in ranges]
        return _reader(file, self._connections)

    def _has_plain_descriptor(self) -> bool:
        """Whether the file's descriptor gives the index itself, and not a compressed one, say."""
        try:
            descriptor = self._file.fileno()  # type: ignore[attr-defined]
            return os.pread(descriptor, len(self._header), self._start) == self._header
        except (AttributeError, OSError):
            return False


def _is_from_fsspec(file: object) -> bool:
    fsspec = sys.modules.get("fsspec.spec")
    return fsspec is not None and isinstance(file, fsspec.AbstractBufferedFile)


def _reader(file: Any, connections: int) -> Reader:
    lock = threading.Lock()

    def read_in_turn(ranges: list[Range]) -> list[bytes]:
        with lock:
            return [_seek_and_read(file, offset, length) for offset, length in ranges]

    cache = getattr(file, "cache", None) if _is_from_fsspec(file) else None
    if cache is None or cache.name in _KEEPING_CACHES:
        return read_in_turn

    # Reading ahead would fetch megabytes for each page, so this asks what lies below the cache.
    def fetch(part: Range) -> bytes:
        if file.closed:
            raise ValueError("I/O operation on closed file.")
        offset, length = part
        return bytes(cache.fetcher(offset, offset + length))

    def fetch_all(ranges: list[Range]) -> list[bytes]:
        # Only fsspec's asynchronous file systems, such as S3, can be shared by threads.
        if not getattr(file.fs, "async_impl", False):
            with lock:
                return list(map(fetch, ranges))
        pool = ThreadPoolExecutor(max(connections, 1))
        try:
            return list(pool.map(fetch, ranges))
        finally:
            # After Ctrl-C, the requests under way are not waited for.
            pool.shutdown(wait=False, cancel_futures=True)

    return fetch_all


def _seek_and_read(file: SeekableFile, offset: int, length: int) -> bytes:
    file.seek(offset)
    data = b""
    # A raw file may give less than it is asked for.
    while len(data) < length and (more := file.read(length - len(data))):
        data += more
    return data
