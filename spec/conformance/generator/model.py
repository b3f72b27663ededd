"""A collection of documents, and the arrays of the specification's model, made naively."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from suffixes import shared

from .folding import Folding


@dataclass(frozen=True)
class Text:
    name: str
    documents: tuple[tuple[bytes, bytes], ...]  # each one's name and bytes
    folded: bool = False
    most_hits: int = 40  # a pattern with more matches is only counted
    folding: Folding | None = None  # FOLD

    def cased(self, string: bytes) -> bytes:
        """As CASE would restore it."""
        return self.folding(string) if self.folding else string

    def fold(self, string: bytes) -> bytes:
        return self.cased(string).upper() if self.folded else self.cased(string)

    @cached_property
    def units(self) -> list[list[tuple[bytes, bytes]]]:
        """Those of each document, in a text with a folding."""
        assert self.folding
        return [self.folding.units(body) for _, body in self.documents]

    @cached_property
    def sources(self) -> list[list[tuple[int, int]]]:
        """Likewise, the original offsets that each indexed byte and terminator comes from."""
        documents = []
        for units in self.units:
            sources, at = [], 0
            for original, output in units:
                if original == output:
                    sources += [(at + i, at + i + 1) for i in range(len(output))]
                else:
                    sources += [(at, at + len(original))] * len(output)
                at += len(original)
            documents.append([*sources, (at, at + 1)])
        return documents

    @cached_property
    def indexed(self) -> list[bytes]:
        return [self.fold(body) for _, body in self.documents]

    @cached_property
    def suffixes(self) -> list[tuple[bytes, int]]:
        """Each position's suffix up to its terminator, and its document. These sort as rows do."""
        return [(body[i:], d) for d, body in enumerate(self.indexed) for i in range(len(body) + 1)]

    @cached_property
    def sa(self) -> list[int]:
        return sorted(range(self.n), key=self.suffixes.__getitem__)

    @cached_property
    def isa(self) -> list[int]:
        return sorted(range(self.n), key=self.sa.__getitem__)

    @cached_property
    def lcp(self) -> list[int]:
        rows = [b"", *(self.suffixes[p][0] for p in self.sa)]
        return [len(shared(*pair)) for pair in pairwise(rows)]

    @cached_property
    def reaches(self) -> list[int]:
        return [p + self.lcp[row] for p, row in enumerate(self.isa)]

    @cached_property
    def starts(self) -> list[int]:
        return [0, *accumulate(len(body) + 1 for body in self.indexed)]

    @cached_property
    def letters(self) -> bytes:
        return bytes(sorted(set(b"".join(self.indexed))))

    @cached_property
    def reversed(self) -> "Text":
        """`R`."""
        return Text(self.name, tuple((b"", body[::-1]) for body in self.indexed))

    @property
    def n(self) -> int:
        return self.starts[-1]


@dataclass(frozen=True)
class Table:
    """What FLDS holds."""

    names: tuple[bytes, ...]
    rows: tuple[tuple[bytes, ...], ...]  # for each document, a value for each name

    def column(self, name: bytes) -> list[bytes]:
        """Each document's value, which is empty for a name that is not listed."""
        return [row[self.names.index(name)] if name in self.names else b"" for row in self.rows]


@dataclass
class Arrays:
    """What the writer stores. A case may change these to make a file that lies consistently."""

    c: list[int]
    bwt: list[int]
    sa: list[int]
    starts: list[int]
    enders: list[int]

    @staticmethod
    def of(text: Text) -> "Arrays":
        symbols = [text.letters.index(rest[0]) + 1 if rest else 0 for rest, _ in text.suffixes]
        return Arrays(
            c=[0, *accumulate(symbols.count(s) for s in range(len(text.letters) + 1))],
            bwt=[symbols[p - 1] for p in text.sa],
            sa=list(text.sa),
            starts=list(text.starts),
            enders=[text.suffixes[p - 1][1] for p in text.sa if symbols[p - 1] == 0],
        )
