"""An open index, and its queries."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from functools import partial

from .alphabet import Alphabet
from .container import ENCODINGS, REVERSED, Container, round_up
from .copies import Copies
from .documentarray import DocumentArray
from .documents import Documents
from .encodings import open_bwt
from .errors import ReadError, astray
from .extras import Case, LineSamples, LineStarts, Metadata
from .fields import Layout
from .fieldtable import FieldTable
from .folding import Folding
from .lcp import Reaches
from .originals import OriginalLines, Originals
from .phi import Phi
from .rankblocks import RankBlocks
from .reversedtext import ReversedText
from .runs import Runs
from .samples import InverseSamples, Level, Marks, PsiSamples, Samples
from .separators import Separators
from .storedtext import StoredText
from .suffixtree import SuffixTree
from .tables import Grams, Kmers, Rows
from .textpages import TextPages
from .titles import TitleKeys
from .vectors import select


def check_argument(name: str, value: int, end: int) -> None:
    if not 0 <= value < end:
        raise ReadError("bad-argument", f"{name} {value} is not in 0..{end}")


def by_value(values: Iterable[bytes], counts: Counter[bytes]) -> list[tuple[bytes, int]]:
    """The counts other than 0, in the order in which the values first come."""
    return [(value, counts[value]) for value in dict.fromkeys(values) if counts[value]]


class Index:
    """Opening checks C1 to C10, C14, RV1, ALPH and every layout rule. `verify` checks the rest."""

    def __init__(self, data: bytes) -> None:
        self.file = Container(data)
        self.file.check_set()
        self.copies = None
        for layout in self._layouts("COPY", "CP1"):
            self.copies = Copies(layout, self.file)
            self.file.detour = self.copies.nearest
        self.alphabet = alphabet = Alphabet(self._layouts("ALPH", "A1")[0])
        self.n = n = alphabet.n
        self.documents = Documents(self._layouts("DOCS", "D1")[0], n, alphabet.documents)
        self.bwt_entry = next(entry for tag in ENCODINGS for entry in self.file.find(tag))
        self.bwt = open_bwt(self.file, self.bwt_entry, self.bwt_entry.tag, alphabet)
        self._steps: dict[int, tuple[int, int]] = {}

        self.samples = self.marks = self.phi = self.inverse_samples = None
        self.kmers = self.case = self.line_starts = self.line_samples = self.table = self.meta = (
            None
        )
        self.reaches = self.tree = self.psi_samples = self.stored_text = self.array = None
        self.folding = self.originals = self.original_lines = None
        levels = self._layouts("LEVL", "L1")
        for layout in self._layouts("SAMP", "S1"):
            self.samples = Samples(layout, n)
            fits = not levels or self.samples.rate == 1 << len(levels)
            self.samples.values.require(fits, "C14", 0, f"the rate is not 2^{len(levels)}")
        for layout in self._layouts("MARK", "S1"):
            self.marks = Marks(layout, n)
        self.levels = [Level(layout, n) for layout in levels]
        for layout in self._layouts("PHIS", "O1"):
            self.phi = Phi(layout, n)
        for layout in self._layouts("INVS", "I1"):
            self.inverse_samples = InverseSamples(layout, n)
        for layout in self._layouts("KMER", "K1"):
            self.kmers = Kmers(layout, alphabet)
        self.grams = [Grams(layout, alphabet) for layout in self._layouts("GRAM", "G1")]
        for layout in self._layouts("CASE", "F1"):
            self.case = Case(layout, alphabet)
        for layout in self._layouts("LINE", "R1"):
            self.line_starts = LineStarts(layout, alphabet, self.inverse_samples is not None)
        for layout in self._layouts("LINS", "R3"):
            rate = self.inverse_samples.rate if self.inverse_samples else None
            self.line_samples = LineSamples(layout, alphabet, rate)
        for layout in self._layouts("PLCP", "V1"):
            has_tree = bool(self.file.find("TREE"))
            self.reaches = Reaches(layout, n, self.samples is not None, has_tree)
        for layout in self._layouts("TREE", "X1"):
            self.tree = SuffixTree(layout, n, self.reaches is not None)
        for layout in self._layouts("PSIS", "Y1"):
            self.psi_samples = PsiSamples(layout, n)
        for layout in self._layouts("TEXT", "Z1"):
            self.stored_text = StoredText(layout, alphabet, self.inverse_samples is not None)
        for layout in self._layouts("FLDS", "U1"):
            self.table = FieldTable(layout, alphabet.documents)
        for layout in self._layouts("META", "M1"):
            self.meta = Metadata(layout)
        for layout in self._layouts("DOCA", "DA1"):
            self.array = DocumentArray(layout, self.documents, self.inverse_samples is not None)
        for layout in self._layouts("FOLD", "FD1"):
            self.folding = Folding(layout)
        for layout in self._layouts("ORIG", "OR1"):
            self.originals = Originals(layout, self.documents)
            for lines in self._layouts("OLIN", "OL1"):
                has_invs = self.inverse_samples is not None
                self.original_lines = OriginalLines(lines, self.originals, has_invs)
        self.rank_blocks = self.separators = self.text_pages = self.title_keys = None
        for layout in self._layouts("RANK", "SP1"):
            self.rank_blocks = RankBlocks(layout, alphabet, bool(self.file.find("SEPS")))
        for layout in self._layouts("SEPS", "SP1"):
            self.separators = Separators(layout, alphabet, self.rank_blocks)
        for layout in self._layouts("TXTP", "TP1"):
            has_invs, has_text = self.inverse_samples is not None, self.stored_text is not None
            self.text_pages = TextPages(layout, alphabet, has_invs, has_text)
        for layout in self._layouts("TITL", "TI1"):
            self.title_keys = TitleKeys(layout, alphabet.documents)
        self.reversed_text = None
        if any(map(self.file.find, (*REVERSED, "REVI"))):
            self.reversed_text = ReversedText(self.file, alphabet)
        # Only opening uses the copies, so that `verify` sees the originals.
        self.file.detour = None

    def _layouts(self, tag: str, rule: str) -> list[Layout]:
        return [Layout(self.file, entry, rule) for entry in self.file.find(tag)]

    def _expect(self, holds: bool, problem: str) -> None:
        """Stop a query that an invalid file has led out of range."""
        if not holds:
            raise astray(self.bwt_entry.name, self.bwt_entry.offset, problem)

    def _need_samples(self) -> Samples | Phi:
        samples = self.samples or self.phi
        if samples is None or self.inverse_samples is None:
            raise ReadError("missing-section", "the index has no samples")
        return samples

    def _need_lcp(self) -> tuple[Reaches, SuffixTree]:
        if self.reaches is None or self.tree is None:
            raise ReadError("missing-section", "the index has no LCP array")
        return self.reaches, self.tree

    def name(self, d: int) -> bytes:
        check_argument("document", d, self.documents.count)
        return self.documents.name(d)

    def length(self, d: int) -> int:
        check_argument("document", d, self.documents.count)
        start, terminator = (self.originals or self.documents).extent(d)
        return terminator - start

    def line(self, d: int, offset: int) -> int:
        """The number, from 0, of the line of document `d` that holds an offset."""
        lines = self.original_lines or self.line_starts or self.line_samples
        if lines is None:
            raise ReadError("missing-section", "the index has no line starts")
        check_argument("offset", offset, self.length(d))
        start = (self.originals or self.documents).starts[d]
        if not isinstance(lines, LineSamples):
            return lines.before(start + offset) - lines.before(start)
        known, line = lines.last_known(d, start, offset)
        return line + self.extract(d, known, offset).count(b"\n")

    def fields(self) -> list[bytes]:
        return self.table.names() if self.table else []

    def field(self, d: int, name: bytes) -> bytes:
        """The value of document `d`, which is empty for a name that the file does not list."""
        check_argument("document", d, self.documents.count)
        return self.table.value(d, name) if self.table else b""

    def values(self, name: bytes) -> list[bytes]:
        """That of each document."""
        return [self.field(d, name) for d in range(self.documents.count)]

    def title(self, d: int) -> bytes:
        return self.field(d, b"title")

    def fold_title(self, string: bytes) -> bytes:
        """A title, or a string to look for in titles, as the keys of TITL have it."""
        return (self.folding.fold(string) if self.folding else string).upper()

    def titled(self, string: bytes) -> list[int]:
        """The documents whose title has a string, whatever the case of its ASCII letters."""
        string = self.fold_title(string)
        documents: Iterable[int] = range(self.documents.count)
        if self.title_keys and string:
            documents = self.title_keys.candidates(string)
            if len(string) <= self.title_keys.k:
                return list(documents)
        return [d for d in documents if string in self.fold_title(self.title(d))]

    def metadata(self) -> list[tuple[bytes, bytes]]:
        return self.meta.pairs() if self.meta else []

    def _step(self, i: int) -> tuple[int, int]:
        """`BWT[i]` and `LF(i)`."""
        if i not in self._steps:
            s, row = self.bwt.access(i)
            if s == 0:
                row = self.documents.enders[row]
            self._expect(s <= self.alphabet.sigma and row < self.n, f"LF({i}) is out of range")
            self._steps[i] = s, row
        return self._steps[i]

    def lf(self, i: int) -> int:
        check_argument("row", i, self.n)
        return self._step(i)[1]

    def psi(self, i: int) -> int:
        check_argument("row", i, self.n)
        s = bisect_right(self.alphabet.c, i) - 1
        goal = self.documents.ranks[i] if s == 0 else i
        return select(lambda row: self.bwt.row(s, row), goal, self.n)

    def _head_start(self, pattern: bytes) -> tuple[int, Rows]:
        """The length and the rows of the longest end of the pattern that a table has."""
        best = 0, (0, self.n)
        for table in (self.kmers, *self.grams):
            if table is not None:
                end = pattern[-table.k :]
                rows = table.find(end)
                if rows is not None and len(end) > best[0]:
                    best = len(end), rows
        return best

    def fold(self, pattern: bytes) -> bytes:
        """The pattern as the indexed text would have it."""
        folded = self.folding.fold(pattern) if self.folding else pattern
        if pattern and not folded:
            raise ReadError("bad-argument", "the pattern folds to nothing")
        return self.alphabet.fold(folded)

    def search(self, pattern: bytes) -> range:
        """The rows that start with the pattern, once that is folded."""
        pattern = self.fold(pattern)
        if self.separators and all(byte in self.alphabet.symbol_of for byte in pattern):
            first, end = self.separators.search(pattern, self.bwt.row)
            self._expect(first <= end, "the rows of a search end before they start")
            return range(first, end)
        done, (first, end) = self._head_start(pattern)
        self._expect(0 <= first <= end <= self.n, "a table gives rows that are out of range")
        for byte in reversed(pattern[: len(pattern) - done]):
            if byte not in self.alphabet.symbol_of:
                return range(0)
            s = self.alphabet.symbol_of[byte]
            first, end = self.bwt.row(s, first), self.bwt.row(s, end)
            self._expect(first <= end <= self.n, "a search leaves the rows")
        return range(first, end)

    def count(self, pattern: bytes) -> int:
        return len(self.search(pattern))

    def locate(self, pattern: bytes) -> list[tuple[int, int]]:
        """The document and offset of each match, in order."""
        return [(d, start) for d, start, _ in self.spans(pattern)]

    def spans(self, pattern: bytes) -> list[tuple[int, int, int]]:
        """The document of each match, and the offsets of its start and its end, in order."""
        self._need_samples()
        positions: list[int] = []
        # With PHIS the last row's position is the toehold, and each other is φ of the one after.
        for i in reversed(self.search(pattern)):
            position = self.phi.step(positions[-1]) if self.phi and positions else None
            positions.append(self.lookup(i) if position is None else position)
        places, size = map(self.documents.place, positions), len(self.fold(pattern))
        if self.originals:
            return sorted((d, *self.originals.span(d, offset, size)) for d, offset in places)
        return sorted((d, offset, offset + size) for d, offset in places)

    def by_document(self, pattern: bytes) -> list[tuple[int, int]]:
        """Each document that has a match, in order, and its number of matches."""
        if self.array and not self.array.has_groups:
            return sorted(self.array.tally(self.search(pattern)).items())
        return sorted(Counter(d for d, _ in self.locate(pattern)).items())

    def by_field(self, name: bytes, pattern: bytes) -> list[tuple[bytes, int]]:
        """Each value whose documents have a match, by first document, and its number of matches."""
        if self.array and self.array.has_groups and self.array.name() == name:
            found = list(self.array.tally(self.search(pattern)).items())
        else:
            found = self.by_document(pattern)
        values = self.values(name)
        counts: Counter[bytes] = Counter()
        for d, count in found:
            counts[values[d]] += count
        return by_value(values, counts)

    def lookup(self, i: int) -> int:
        """`SA[i]`."""
        samples = self._need_samples()
        check_argument("row", i, self.n)
        if isinstance(samples, Phi):
            return self._walk_to_mark(samples, i)
        if self.marks is None:
            return self._level_entry(samples, 0, i)
        for steps in range(min(samples.rate, self.n)):
            if self.marks.bits.get(i):
                position = samples.values[self.marks.bits.rank(1, i)] * samples.rate + steps
                self._expect(position < self.n, "a sample is out of range")
                return position
            i = self.lf(i)
        raise astray("MARK", self.marks.bits.directory.offset, "a walk meets no marked row")

    def _walk_to_mark(self, phi: Phi, i: int) -> int:
        """`SA[i]`, with PHIS."""
        for steps in range(min(phi.stride, self.n)):
            position = phi.near(i)
            if position is not None:
                self._expect(position + steps < self.n, "a sample is out of range")
                return position + steps
            i = self.lf(i)
        raise astray("PHIS", phi.marks.lows.offset, "a walk meets no marked row")

    def _level_entry(self, samples: Samples, k: int, i: int) -> int:
        """`SA_k[i]`."""
        if k == len(self.levels):
            return samples.values[i]
        level = self.levels[k]
        return level.value(i, self._level_entry(samples, k + 1, level.next(i)))

    def _walk_back(self, d: int, a: int, b: int) -> tuple[list[int], int]:
        """The symbols at positions `a..b` of document `d`, and `ISA[a]`."""
        p, i = self.documents.extent(d)[1], d
        inverse = self.inverse_samples
        if inverse is not None and round_up(b, inverse.rate) < p:
            p = round_up(b, inverse.rate)
            i = inverse.rows[p // inverse.rate]
            inverse.rows.require(i < self.n, "I2", p // inverse.rate, f"there is no row {i}")
        symbols = []
        for _ in range(p - a):
            s, i = self._step(i)
            self._expect(s != 0, f"a terminator inside document {d}")
            symbols.append(s)
        return symbols[::-1][: b - a], i

    def extract(self, d: int, start: int, end: int) -> bytes:
        """The bytes at offsets `start..end` of document `d`."""
        check_argument("end", end, self.length(d) + 1)
        check_argument("start", start, end + 1)
        if isinstance(self.bwt, Runs):
            self._need_samples()
        if self.originals:
            return self.originals.extract(d, start, end, partial(self._extract_folded, d))
        return self._extract_folded(d, start, end)

    def _extract_folded(self, d: int, start: int, end: int) -> bytes:
        """By offsets in the indexed document, with CASE applied."""
        first = self.documents.starts[d]
        if self.text_pages:
            return self.text_pages.read(first + start, first + end)
        if self.stored_text:
            text = self.stored_text.read(first + start, first + end)
        else:
            symbols, _ = self._walk_back(d, first + start, first + end)
            text = bytes(self.alphabet.bytes[s - 1] for s in symbols)
        return self.case.apply(text, first + start) if self.case else text

    def inverse(self, position: int) -> int:
        """`ISA[position]`."""
        self._need_samples()
        check_argument("position", position, self.n)
        d, _ = self.documents.place(position)
        return self._walk_back(d, position, position)[1]

    def lcp(self, i: int) -> int:
        """`LCP[i]`."""
        reaches, _ = self._need_lcp()
        position = self.lookup(i)
        reach = reaches.reach(position)
        if not position <= reach < self.n:
            raise astray("PLCP", reaches.bases.offset, f"position {position} has reach {reach}")
        return reach - position

    def ancestor(self, i: int, j: int) -> Rows:
        """The lowest node of the suffix tree that has both rows."""
        _, tree = self._need_lcp()
        check_argument("row", i, self.n)
        check_argument("row", j, self.n)
        return (i, i + 1) if i == j else tree.ancestor(min(i, j), max(i, j))
