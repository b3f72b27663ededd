"""The header, the section table, the page checksums and the set of sections: C1 to C14."""

import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass

from .errors import require

SIGNATURE = b"\x89BWX\r\n\x1a\n"
HEADER = 32
ENTRY = 24
LINE = 64
PAGE = 4096

ENCODINGS = ("BWTD", "BWTF", "BWTS", "BWTR")
# The BWT of the reversed text, and the section whose layout each has.
REVERSED = {"REVD": "BWTD", "REVF": "BWTF", "REVS": "BWTS"}
NUMBERED_TAGS = ("LEVL", "GRAM")
SINGLE_TAGS = (
    *("ALPH", "DOCS", *ENCODINGS, "SAMP", "MARK", "PHIS", "INVS", "KMER"),
    *("CASE", "LINE", "LINS", "PLCP", "TREE", "PSIS", "TEXT", "FLDS", "META", "DOCA"),
    *("FOLD", "ORIG", "OLIN"),
    *("COPY", "SEPS", "RANK", "TXTP", "TITL"),
    *(*REVERSED, "REVI"),
)


def ceil_div(a: int, b: int) -> int:
    return (a + b - 1) // b


def round_up(a: int, b: int) -> int:
    return ceil_div(a, b) * b


@dataclass(frozen=True)
class Entry:
    """A row of the section table."""

    tag: str
    number: int
    flags: int
    offset: int
    length: int

    @property
    def known(self) -> bool:
        return self.tag in NUMBERED_TAGS or (self.tag in SINGLE_TAGS and self.number == 0)

    @property
    def name(self) -> str:
        return f"{self.tag} {self.number}" if self.tag in NUMBERED_TAGS else self.tag


class Container:
    """A file that keeps C1 to C10. Its body is reached only through `read`, which checks C11."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._good_pages: set[int] = set()
        # While this is set, it tells `read` where to take the bytes at an offset and of a size.
        self.detour: Callable[[int, int], int] | None = None

        signed = len(data) > 0 and SIGNATURE.startswith(data[:8])
        require(signed, "C1", "header", 0, "no signature")
        self._need(HEADER)
        version, crc, end, count, salt = struct.unpack_from("<IIQII", data, 8)
        self.start = round_up(HEADER + ENTRY * count, LINE)
        self.end: int = end
        self.salt: int = salt
        self.pages = ceil_div(end, PAGE)
        require(version == 1, "C2", "header", 8, f"version {version}")
        require(count <= 128, "C3", "header", 24, f"{count} sections")
        self._need(self.start)
        require(crc == zlib.crc32(data[16 : self.start]), "C4", "header", 12, "wrong CRC-32")
        sound = end % LINE == 0 and end >= self.start + LINE
        require(sound, "C5", "header", 16, f"the body cannot end at {end}")
        size = end + 4 * self.pages
        self._need(size)
        require(len(data) <= size, "C7", "file", size, "bytes after the page checksums")
        self.entries = self._read_table(count)

    def _need(self, size: int) -> None:
        have = len(self._data)
        require(have >= size, "C6", "file", have, f"it ends here, but needs {size} bytes")

    def _read_table(self, count: int) -> list[Entry]:
        places = range(HEADER, HEADER + ENTRY * count, ENTRY)
        entries = []
        for at in places:
            tag, *numbers = struct.unpack_from("<4sHHQQ", self._data, at)
            entries.append(Entry(tag.decode("latin-1"), *numbers))

        free = self.start
        for at, entry in zip(places, entries, strict=True):
            placed = entry.offset % LINE == 0 and entry.offset >= free
            require(placed, "C8", "section table", at, "a section cannot start there")
            free = entry.offset + entry.length
            require(free <= self.end - LINE, "C8", "section table", at, "a section ends too late")
        seen = set()
        for at, entry in zip(places, entries, strict=True):
            require(entry.flags <= 1, "C9", "section table", at, f"flags {entry.flags}")
            key = (entry.tag, entry.number)
            require(key not in seen, "C9", "section table", at, f"{key} comes twice")
            seen.add(key)
        for at, entry in zip(places, entries, strict=True):
            problem = f"section {entry.tag!r}, number {entry.number}, is required but unknown"
            require(entry.known or entry.flags != 1, "C10", "section table", at, problem)
        return entries

    def find(self, tag: str) -> list[Entry]:
        """The known sections with this tag, by number."""
        found = (entry for entry in self.entries if entry.tag == tag and entry.known)
        return sorted(found, key=lambda entry: entry.number)

    def read(self, offset: int, size: int) -> bytes:
        """Bytes of the body, from pages that have been checked."""
        if self.detour:
            offset = self.detour(offset, size)
        for page in range(offset // PAGE, ceil_div(offset + size, PAGE)):
            if page not in self._good_pages:
                self._check_page(page)
        return self._data[offset : offset + size]

    def _page_crc(self, page: int) -> int:
        first = max(self.start, PAGE * page)
        return zlib.crc32(self._data[first : min(self.end, PAGE * (page + 1))])

    def _check_page(self, page: int) -> None:
        (stored,) = struct.unpack_from("<I", self._data, self.end + 4 * page)
        right = stored == self._page_crc(page) ^ self.salt
        require(right, "C11", f"page {page}", max(self.start, PAGE * page), "wrong checksum")
        self._good_pages.add(page)

    def check(self) -> None:
        """C11 to C13."""
        for page in range(self.pages):
            self._check_page(page)
        crcs = b"".join(struct.pack("<I", self._page_crc(page)) for page in range(self.pages))
        require(self.salt == zlib.crc32(crcs), "C12", "header", 28, "wrong salt")
        firsts = [self.start] + [entry.offset + entry.length for entry in self.entries]
        ends = [entry.offset for entry in self.entries] + [self.end]
        for first, end in zip(firsts, ends, strict=True):
            rest = self._data[first:end].lstrip(b"\0")
            require(not rest, "C13", "body", end - len(rest), "a byte in no section is not zero")

    def check_set(self) -> None:
        """C14, except for the rate in SAMP."""

        def demand(holds: bool, problem: str) -> None:
            require(holds, "C14", "section table", HEADER, problem)

        for tag in ("ALPH", "DOCS"):
            demand(bool(self.find(tag)), f"no {tag}")
        demand(sum(len(self.find(tag)) for tag in ENCODINGS) == 1, "not exactly one BWT")
        present = {tag for tag in ("SAMP", "INVS", "MARK", "LEVL", "PHIS") if self.find(tag)}
        if self.find("BWTR"):
            allowed = [{"PHIS", "INVS"}]
        else:
            allowed = [{"SAMP", "INVS", "MARK"}, {"SAMP", "INVS", "LEVL"}]
        problem = f"{sorted(present)} is no set of samples for this encoding"
        demand(not present or present in allowed, problem)
        levels = [entry.number for entry in self.find("LEVL")]
        demand(len(levels) <= 16 and levels == list(range(len(levels))), f"levels {levels}")
        folds = bool(self.find("FOLD"))
        demand(folds == bool(self.find("ORIG")), "only one of FOLD and ORIG")
        demand(not (folds and (self.find("LINE") or self.find("LINS"))), "LINE or LINS with FOLD")
        demand(folds or not self.find("OLIN"), "OLIN without FOLD")
