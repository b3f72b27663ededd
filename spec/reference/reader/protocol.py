"""The line protocol of the conformance suite, described in ../../conformance/README.md."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from .errors import ReadError
from .index import Index
from .sets import ShardSet
from .verify import verify


def to_hex(data: bytes) -> str:
    return data.hex() or "-"


def from_hex(word: str) -> bytes:
    try:
        return b"" if word == "-" else bytes.fromhex(word)
    except ValueError:
        raise ReadError("bad-argument", f"{word!r} is not hexadecimal") from None


def to_path(word: str) -> Path:
    path = from_hex(word)
    if not path or 0 in path:
        raise ReadError("bad-argument", f"{path!r} is not a path")
    return Path(os.fsdecode(path))


def number(word: str) -> int:
    try:
        return int(word)
    except ValueError:
        raise ReadError("bad-argument", f"{word!r} is not a number") from None


class Session:
    def __init__(self) -> None:
        self._opened: Index | ShardSet | None = None

    @property
    def opened(self) -> Index | ShardSet:
        if self._opened is None:
            raise ReadError("bad-argument", "no file is open")
        return self._opened

    @property
    def index(self) -> Index:
        """For the questions on rows and positions."""
        return self.opened if isinstance(self.opened, Index) else self.opened.only_shard()

    @property
    def shards(self) -> list[Index]:
        return [self.opened] if isinstance(self.opened, Index) else self.opened.shards

    def _open(self, path: Path) -> None:
        self._opened = None
        try:
            self._opened = ShardSet(path) if path.is_dir() else Index(path.read_bytes())
        except OSError as error:
            raise ReadError("bad-argument", str(error)) from None

    def result(self, request: list[str]) -> Sequence[int | str] | None:
        """The words that follow `ok`, or None for a request that is not implemented."""
        match request:
            case ["open", path]:
                self._open(to_path(path))
                return []
            case ["verify"]:
                for shard in self.shards:
                    verify(shard)
                return []
            case ["documents"]:
                return [sum(shard.documents.count for shard in self.shards)]
            case ["name", d]:
                return [to_hex(self.opened.name(number(d)))]
            case ["length", d]:
                return [self.opened.length(number(d))]
            case ["count", pattern]:
                return [self.opened.count(from_hex(pattern))]
            case ["locate", pattern]:
                return [f"{d}:{offset}" for d, offset in self.opened.locate(from_hex(pattern))]
            case ["spans", pattern]:
                return [":".join(map(str, hit)) for hit in self.opened.spans(from_hex(pattern))]
            case ["by-document", pattern]:
                return [f"{d}:{count}" for d, count in self.opened.by_document(from_hex(pattern))]
            case ["by-field", name, pattern]:
                groups = self.opened.by_field(from_hex(name), from_hex(pattern))
                return [f"{to_hex(value)}:{count}" for value, count in groups]
            case ["extract", d, start, end]:
                return [to_hex(self.opened.extract(number(d), number(start), number(end)))]
            case ["lookup", row]:
                return [self.index.lookup(number(row))]
            case ["inverse", position]:
                return [self.index.inverse(number(position))]
            case ["lf", row]:
                return [self.index.lf(number(row))]
            case ["psi", row]:
                return [self.index.psi(number(row))]
            case ["line", d, offset]:
                return [self.opened.line(number(d), number(offset))]
            case ["lcp", row]:
                return [self.index.lcp(number(row))]
            case ["ancestor", one, other]:
                return self.index.ancestor(number(one), number(other))
            case ["fields"]:
                return [to_hex(name) for name in self.opened.fields()]
            case ["field", d, name]:
                return [to_hex(self.opened.field(number(d), from_hex(name)))]
            case ["metadata"]:
                return [to_hex(string) for pair in self.opened.metadata() for string in pair]
        return None


def serve(requests: Iterable[bytes], answers: TextIO, log: TextIO) -> None:
    session = Session()
    for line in requests:
        try:
            words = session.result(line.decode("latin-1").split())
            answer = "unsupported" if words is None else " ".join(["ok", *map(str, words)])
        except ReadError as error:
            print(f"{error.kind}: {error}", file=log)
            answer = f"error {error.kind} {error.rule or ''}".rstrip()
        print(answer, file=answers, flush=True)
