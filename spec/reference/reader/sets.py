"""Sets of shards: Q1 to Q8, and the queries over them."""

import os
import re
import zlib
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from .errors import ReadError, require
from .fields import is_utf8, little
from .index import Index, by_value, check_argument

MANIFEST = "MANIFEST"
START = b"bwix set "
MOST_SHARDS = 2**20
LAST_LINE = len(b"end 01234567\n")
SHARD_LINE = re.compile(rb"(0|[1-9][0-9]{0,19}) ([0-9a-f]{8}) ([^/\\:\x00-\x1f\x7f]{1,255})")


@dataclass(frozen=True)
class Listed:
    """A shard's line, which is at `offset` in the manifest."""

    size: int
    crc: int
    name: bytes
    offset: int


def parse(manifest: bytes) -> list[Listed]:
    """Q1 to Q4."""
    require(manifest.startswith(START), "Q1", MANIFEST, 0, "no manifest of a set")
    first_line = manifest.partition(b"\n")[0]
    version = first_line.removeprefix(START)
    require(version.isdigit(), "Q2", MANIFEST, len(START), "the version is not a number")
    if version != b"1":
        raise ReadError("unsupported-version", f"rule Q2, {MANIFEST}: version {version!r}", "Q2")
    covered = manifest[:-LAST_LINE]
    whole = manifest.endswith(b"\nend %08x\n" % zlib.crc32(covered))
    require(whole, "Q3", MANIFEST, len(covered), "no last line with the right CRC-32")

    lines, offset = covered.split(b"\n")[1:-1], len(first_line) + 1
    require(1 <= len(lines) <= MOST_SHARDS, "Q4", MANIFEST, offset, f"{len(lines)} shards")
    shards: dict[bytes, Listed] = {}
    for line in lines:
        fields = SHARD_LINE.fullmatch(line)
        require(fields is not None, "Q4", MANIFEST, offset, "the line is not SIZE CRC NAME")
        assert fields
        size, crc, name = int(fields[1]), int(fields[2], 16), fields[3]
        require(size < 2**64, "Q4", MANIFEST, offset, "the size is too great")
        allowed = is_utf8(name) and name not in (b".", b"..")
        require(allowed, "Q4", MANIFEST, offset, f"{name!r} cannot be a name")
        require(name not in shards, "Q4", MANIFEST, offset, f"{name!r} comes twice")
        shards[name] = Listed(size, crc, name, offset)
        offset += len(line) + 1
    return list(shards.values())


def read_file(path: Path) -> bytes | None:
    """The bytes of a regular file, or None if there is no such file."""
    try:
        return path.read_bytes() if path.is_file() else None
    except FileNotFoundError:
        return None


def open_shard(folder: Path, shard: Listed) -> Index:
    """Q5 and Q6."""
    data = read_file(folder / os.fsdecode(shard.name))
    require(data is not None, "Q5", MANIFEST, shard.offset, f"{shard.name!r} is missing")
    assert data is not None
    same = len(data) == shard.size and len(data) >= 16 and little(data[12:16]) == shard.crc
    require(same, "Q6", MANIFEST, shard.offset, f"{shard.name!r} is not the listed file")
    return Index(data)


def open_shards(folder: Path) -> list[Index]:
    """Starts again for as long as a writer takes shards away by replacing the set."""
    while True:
        manifest = read_file(folder / MANIFEST)
        try:
            return [open_shard(folder, shard) for shard in parse(manifest or b"")]
        except ReadError as error:
            if error.rule != "Q5" or read_file(folder / MANIFEST) == manifest:
                raise


class ShardSet:
    """Opening checks Q1 to Q8 and opens every shard. The set is valid if each shard is."""

    def __init__(self, folder: Path) -> None:
        self.shards = open_shards(folder)
        agree = len({shard.alphabet.folded for shard in self.shards}) == 1
        require(agree, "Q7", MANIFEST, 0, "only some shards fold case")
        foldings = (shard.folding for shard in self.shards)
        kinds = {(one.flags, one.checksum) if one else None for one in foldings}
        require(len(kinds) == 1, "Q8", MANIFEST, 0, "the shards fold in different ways")
        counts = (shard.documents.count for shard in self.shards)
        *self.firsts, self.documents = accumulate(counts, initial=0)

    def only_shard(self) -> Index:
        """For the questions on rows and positions."""
        if len(self.shards) > 1:
            raise ReadError("bad-argument", "a set of several shards has no rows or positions")
        return self.shards[0]

    def _find(self, d: int) -> tuple[Index, int]:
        """A document's shard, and its number there."""
        check_argument("document", d, self.documents)
        k = bisect_right(self.firsts, d) - 1
        return self.shards[k], d - self.firsts[k]

    def name(self, d: int) -> bytes:
        shard, d = self._find(d)
        return shard.name(d)

    def length(self, d: int) -> int:
        shard, d = self._find(d)
        return shard.length(d)

    def line(self, d: int, offset: int) -> int:
        shard, d = self._find(d)
        return shard.line(d, offset)

    def extract(self, d: int, start: int, end: int) -> bytes:
        shard, d = self._find(d)
        return shard.extract(d, start, end)

    def count(self, pattern: bytes) -> int:
        return sum(shard.count(pattern) for shard in self.shards)

    def locate(self, pattern: bytes) -> list[tuple[int, int]]:
        return [
            (first + d, offset)
            for first, shard in zip(self.firsts, self.shards, strict=True)
            for d, offset in shard.locate(pattern)
        ]

    def spans(self, pattern: bytes) -> list[tuple[int, int, int]]:
        return [
            (first + d, start, end)
            for first, shard in zip(self.firsts, self.shards, strict=True)
            for d, start, end in shard.spans(pattern)
        ]

    def by_document(self, pattern: bytes) -> list[tuple[int, int]]:
        return [
            (self.firsts[k] + d, count)
            for k, shard in enumerate(self.shards)
            for d, count in shard.by_document(pattern)
        ]

    def by_field(self, name: bytes, pattern: bytes) -> list[tuple[bytes, int]]:
        counts: Counter[bytes] = Counter()
        for shard in self.shards:
            counts.update(dict(shard.by_field(name, pattern)))
        # A value's first document may lie in a shard where the value has no match.
        return by_value((value for shard in self.shards for value in shard.values(name)), counts)

    def fields(self) -> list[bytes]:
        return list(dict.fromkeys(name for shard in self.shards for name in shard.fields()))

    def field(self, d: int, name: bytes) -> bytes:
        shard, d = self._find(d)
        return shard.field(d, name)

    def metadata(self) -> list[tuple[bytes, bytes]]:
        return self.shards[0].metadata()
