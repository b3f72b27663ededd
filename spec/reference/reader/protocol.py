"""The line protocol of the conformance suite, described in ../../conformance/README.md."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from .errors import ReadError
from .index import Index
from .verify import verify


def to_hex(data: bytes) -> str:
    return data.hex() or "-"


def from_hex(word: str) -> bytes:
    try:
        return b"" if word == "-" else bytes.fromhex(word)
    except ValueError:
        raise ReadError("bad-argument", f"{word!r} is not hexadecimal") from None


def number(word: str) -> int:
    try:
        return int(word)
    except ValueError:
        raise ReadError("bad-argument", f"{word!r} is not a number") from None


class Session:
    def __init__(self) -> None:
        self._index: Index | None = None

    @property
    def index(self) -> Index:
        if self._index is None:
            raise ReadError("bad-argument", "no file is open")
        return self._index

    def _open(self, path: bytes) -> None:
        self._index = None
        try:
            data = Path(os.fsdecode(path)).read_bytes()
        except (OSError, ValueError) as error:
            raise ReadError("bad-argument", str(error)) from None
        self._index = Index(data)

    def result(self, request: list[str]) -> Sequence[int | str] | None:
        """The words that follow `ok`, or None for a request that is not implemented."""
        match request:
            case ["open", path]:
                self._open(from_hex(path))
                return []
            case ["verify"]:
                verify(self.index)
                return []
            case ["documents"]:
                return [self.index.documents.count]
            case ["name", d]:
                return [to_hex(self.index.name(number(d)))]
            case ["length", d]:
                return [self.index.length(number(d))]
            case ["count", pattern]:
                return [self.index.count(from_hex(pattern))]
            case ["locate", pattern]:
                return [f"{d}:{offset}" for d, offset in self.index.locate(from_hex(pattern))]
            case ["extract", d, start, end]:
                return [to_hex(self.index.extract(number(d), number(start), number(end)))]
            case ["lookup", row]:
                return [self.index.lookup(number(row))]
            case ["inverse", position]:
                return [self.index.inverse(number(position))]
            case ["lf", row]:
                return [self.index.lf(number(row))]
            case ["psi", row]:
                return [self.index.psi(number(row))]
            case ["line", d, offset]:
                return [self.index.line(number(d), number(offset))]
            case ["lcp", row]:
                return [self.index.lcp(number(row))]
            case ["ancestor", one, other]:
                return self.index.ancestor(number(one), number(other))
            case ["metadata"]:
                return [to_hex(string) for pair in self.index.metadata() for string in pair]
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
