"""A seekable binary file as the source of an index's bytes."""

import io
import threading
from typing import Protocol, runtime_checkable


@runtime_checkable
class SeekableFile(Protocol):
    """What `open(path, "rb")`, `io.BytesIO` and fsspec give."""

    def read(self, size: int, /) -> bytes: ...
    def seek(self, offset: int, whence: int = 0, /) -> object: ...
    def tell(self) -> int: ...


class Ranges:
    """Reads ranges of a file, for one thread at a time."""

    def __init__(self, file: SeekableFile) -> None:
        if not isinstance(file.read(0), bytes):
            raise TypeError("the file must be opened in binary mode")
        file.seek(0, io.SEEK_END)
        self.size = file.tell()
        self._file = file
        self._lock = threading.Lock()

    def __call__(self, ranges: list[tuple[int, int]]) -> list[bytes]:
        with self._lock:
            return [self._read(offset, length) for offset, length in ranges]

    def _read(self, offset: int, length: int) -> bytes:
        self._file.seek(offset)
        data = b""
        # A raw file may give less than it is asked for.
        while len(data) < length and (more := self._file.read(length - len(data))):
            data += more
        return data
