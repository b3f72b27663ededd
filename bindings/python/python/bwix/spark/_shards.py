"""A set's shards one by one (spec: "Sets of shards").

`bwix.open` maps them all, which neither the driver nor a task can afford for a large set.
"""

import os
import re
import zlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .. import _native
from .._errors import DamagedError, NotAnIndexError, UnsupportedError

_START = b"bwix set "
# The signature, the version and the CRC.
_HEADER_START = 16
_END_SIZE = len(b"end 01234567\n")
_LINE = re.compile(r"(0|[1-9][0-9]{0,19}) ([0-9a-f]{8}) ([^/\\:\x00-\x1f\x7f\udc80-\udcff]+)")


class Shard(NamedTuple):
    path: Path
    size: int
    crc: int

    def open(self) -> _native.Index:
        """Maps the shard, if it is the file that was listed."""
        if not self.path.is_file():
            raise DamagedError(f"{self.path}: the shard is missing")
        with self.path.open("rb") as file:
            if self.size >= _HEADER_START and _identity(file) == (self.size, self.crc):
                index = _native.Index.open(self.path, 1)
                if os.path.samestat(os.fstat(file.fileno()), self.path.stat()):
                    return index
        raise DamagedError(f"{self.path}: the shard is not the file that the manifest lists")


def list_shards(path: Path) -> list[Shard]:
    """The shards of a set, in order. An index file is its own only shard."""
    if not path.is_dir():
        # So that another kind of file is called that, and not a swapped shard.
        _native.Index.open(path, 1)
        with path.open("rb") as file:
            return [Shard(path, *_identity(file))]
    manifest = path / "MANIFEST"
    data = manifest.read_bytes() if manifest.is_file() else b""
    if not data.startswith(_START):
        raise NotAnIndexError(f"{path}: not a bwix index: the directory has no manifest")
    version = data.partition(b"\n")[0].removeprefix(_START)
    if not version.isdigit():
        raise DamagedError(f"{manifest}: the version is not a number")
    if version != b"1":
        raise UnsupportedError(f"{manifest}: version {version.decode()} needs a later release")
    body = data[:-_END_SIZE]
    if not data.endswith(b"\nend %08x\n" % zlib.crc32(body)):
        raise DamagedError(f"{manifest}: checksum mismatch")
    shards: dict[str, Shard] = {}
    for number, line in enumerate(body.decode(errors="surrogateescape").split("\n")[1:-1], 2):
        fields = _LINE.fullmatch(line)
        if not fields or fields[3] in shards or not _is_file_name(fields[3]):
            raise DamagedError(f"{manifest}: line {number} does not list a new shard")
        shards[fields[3]] = Shard(path / fields[3], int(fields[1]), int(fields[2], 16))
    if not shards:
        raise DamagedError(f"{manifest}: it lists no shards")
    return list(shards.values())


def _is_file_name(name: str) -> bool:
    return name not in (".", "..") and len(name.encode()) <= 255


def _identity(file: BinaryIO) -> tuple[int, int]:
    return os.fstat(file.fileno()).st_size, int.from_bytes(file.read(_HEADER_START)[12:], "little")
