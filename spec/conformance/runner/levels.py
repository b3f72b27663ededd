"""What a reader is asked, and which files it has to read."""

import struct
from dataclasses import dataclass
from pathlib import Path

from expected import ON_ROWS

CORE = ("open", "documents", "name", "length", "count", "locate", "extract")
EXTRAS = ("line", "fields", "field", "metadata", "by-document", "by-field", *ON_ROWS)
LEVELS = {"core": CORE, "full": (*CORE, *EXTRAS), "verifier": (*CORE, "verify")}
CLAIMS = ("runs", "sets", *EXTRAS, "verify")

# The sections that came after the first release. `core` never asks a reader to know one.
RUNS = {b"BWTR", b"PHIS"}
LATER = RUNS | {b"TEXT", b"FLDS", b"LINS", b"DOCA"}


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
        later = LATER if self.name == "core" else RUNS
        return later - RUNS if self.has("runs") else later

    def may_refuse(self, path: Path) -> bool:
        """Whether a file, or a shard, cannot be read without one of those sections."""
        files = [path] if path.is_file() else [one for one in path.iterdir() if one.is_file()]
        return any(needed_tags(file.read_bytes()) & self.unknown_tags() for file in files)

    def __str__(self) -> str:
        claims = ", ".join(claim for claim in CLAIMS if claim in self.claims)
        return f"{self.name} with {claims}" if claims else self.name


def needed_tags(data: bytes) -> set[bytes]:
    """Those of the required sections, and of a BWT whatever its flag. The file may be damaged."""
    count = min(int.from_bytes(data[24:28], "little"), 128, max(len(data) - 32, 0) // 24)
    entries = struct.iter_unpack("<4sHH16x", data[32 : 32 + 24 * count])
    return {tag for tag, number, flags in entries if number == 0 and (flags or tag == b"BWTR")}
