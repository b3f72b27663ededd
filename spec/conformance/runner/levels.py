"""What a reader is asked, and which files it has to read."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from expected import ON_ROWS

CORE = ("open", "documents", "name", "length", "count", "locate", "extract")
EXTRAS = ("line", "fields", "field", "metadata", "by-document", "by-field", *ON_ROWS)
LEVELS = {"core": CORE, "full": (*CORE, *EXTRAS), "verifier": (*CORE, "verify")}
CLAIMS = ("runs", "sets", "fold", "reversed", "spans", *EXTRAS, "verify")

# The sections that came after the first release. `core` never asks a reader to know one.
RUNS = {b"BWTR", b"PHIS"}
FOLD = {b"FOLD", b"ORIG", b"OLIN"}
REVERSED = {b"REVD", b"REVF", b"REVS", b"REVI"}
CLAIMED = {"runs": RUNS, "fold": FOLD, "reversed": REVERSED}
LATER = {b"TEXT", b"FLDS", b"LINS", b"DOCA", b"COPY", b"SEPS", b"RANK", b"TXTP", b"TITL"}


@dataclass(frozen=True)
class Level:
    name: str  # empty for a run without a level, which asks everything
    claims: frozenset[str]

    def asks(self, verb: str) -> bool:
        return not self.name or verb in LEVELS[self.name] or verb in self.claims

    def has(self, capability: str) -> bool:
        return not self.name or capability in self.claims

    def unknown_tags(self) -> set[bytes]:
        """The sections that a reader of this level need not know."""
        unclaimed = (tags for claim, tags in CLAIMED.items() if not self.has(claim))
        return set().union(LATER if self.name == "core" else (), *unclaimed)

    def may_refuse(self, path: Path) -> bool:
        """Whether a file, or a shard, cannot be read without one of those sections."""
        needed = {tag for tag, flags in sections(path) if flags or tag == b"BWTR"}
        return bool(needed & self.unknown_tags())

    def may_overlook(self, path: Path) -> bool:
        """Whether a broken rule may lie in a section that a reader without its claim skips."""
        skipped = ({b"OLIN"} | REVERSED) & self.unknown_tags()
        return any(tag in skipped for tag, _ in sections(path))

    def __str__(self) -> str:
        claims = ", ".join(claim for claim in CLAIMS if claim in self.claims)
        return f"{self.name} with {claims}" if claims else self.name


def sections(path: Path) -> Iterator[tuple[bytes, int]]:
    """The tag and flags of each section with number 0, in a file or a set that may be damaged."""
    for file in [path] if path.is_file() else filter(Path.is_file, path.iterdir()):
        data = file.read_bytes()
        count = min(int.from_bytes(data[24:28], "little"), 128, max(len(data) - 32, 0) // 24)
        entries = struct.iter_unpack("<4sHH16x", data[32 : 32 + 24 * count])
        yield from ((tag, flags) for tag, number, flags in entries if number == 0)
