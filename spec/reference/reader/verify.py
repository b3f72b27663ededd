"""The rules that opening a file leaves unchecked, and the walk of W1."""

from bisect import bisect_left, bisect_right

from .errors import require
from .index import Index
from .samples import check_levels
from .tables import Rows


class Walk:
    """`SA`, `ISA` and `T`, as W1 defines them for a BWT that keeps the other rules."""

    def __init__(self, index: Index, bwt: list[int]) -> None:
        n, documents = index.n, index.documents
        self.alphabet = index.alphabet
        next_row = list(index.alphabet.c)
        lf = []
        for s in bwt:
            lf.append(next_row[s] if s != 0 else documents.enders[next_row[0]])
            next_row[s] += 1

        def demand(holds: bool, problem: str) -> None:
            require(holds, "W1", index.bwt_entry.name, index.bwt_entry.offset, problem)

        self.sa = [-1] * n
        self.isa = [-1] * n
        self.text = [0] * n
        row = documents.count - 1
        for position in reversed(range(n)):
            demand(self.sa[row] == -1, "the walk closes before it has been in every row")
            self.sa[row], self.isa[position] = position, row
            self.text[position - 1] = bwt[row]
            row = lf[row]
        for d in range(documents.count):
            problem = f"the walk is in row {d} at position {self.sa[d]}"
            demand(self.sa[d] == documents.extent(d)[1], problem)

    def search(self, string: bytes) -> Rows:
        """A binary search in the suffix array, which leans on none of the tables."""
        symbols = [self.alphabet.symbol_of.get(byte, -1) for byte in string]

        def prefix(position: int) -> list[int]:
            return self.text[position : position + len(symbols)]

        return bisect_left(self.sa, symbols, key=prefix), bisect_right(self.sa, symbols, key=prefix)

    def lcp(self) -> list[int]:
        """`LCP`, from the text. Each comparison starts at the reach of the position before."""
        lcp, reach = [0] * len(self.sa), 0
        for p, row in enumerate(self.isa):
            reach = max(reach, p)
            if row > 0:
                distance = self.sa[row - 1] - p
                while self.text[reach] != 0 and self.text[reach] == self.text[reach + distance]:
                    reach += 1
                lcp[row] = reach - p
        return lcp


def folded_documents(index: Index, text: list[int]) -> list[bytes]:
    """Those of the indexed text, after CASE."""
    documents = []
    for start, terminator in map(index.documents.extent, range(index.documents.count)):
        document = bytes(index.alphabet.bytes[s - 1] for s in text[start:terminator])
        documents.append(index.case.apply(document, start) if index.case else document)
    return documents


def verify(index: Index) -> None:
    """Raise ReadError unless the file is valid. Each step relies on the ones before it."""
    index.file.check()
    if index.copies:
        index.copies.check()
    index.documents.check()
    bwt = index.bwt.check()
    if index.stored_text:
        index.stored_text.check_structure()
    if index.text_pages:
        index.text_pages.check_structure()
    walk = Walk(index, bwt)
    if index.samples and index.marks:
        index.marks.check(index.samples, walk.sa)
    if index.samples and index.levels:
        check_levels(index.levels, index.samples, walk.sa)
    if index.phi:
        index.phi.check(walk.sa, walk.isa)
    if index.inverse_samples:
        index.inverse_samples.check(walk.isa)
    if index.kmers:
        index.kmers.check(walk.search)
    for grams in index.grams:
        grams.check(walk.search)
    if index.case:
        index.case.check()
    if index.line_starts:
        index.line_starts.check(walk.text)
    if index.line_samples:
        index.line_samples.check(walk.text, list(index.documents.starts))
    if index.reaches and index.tree:
        index.reaches.check_structure()
        index.tree.check_structure()
        lcp = walk.lcp()
        index.reaches.check(lcp, walk.isa)
        index.tree.check(lcp)
    if index.psi_samples:
        index.psi_samples.check(walk.sa, walk.isa)
    if index.stored_text:
        index.stored_text.check(walk.text)
    if index.folding and index.originals:
        index.folding.check()
        documents = index.originals.check(index.folding, folded_documents(index, walk.text))
        if index.original_lines:
            index.original_lines.check(documents)
    if index.table:
        index.table.check()
    if index.array:
        index.array.check(walk.sa, index.field)
    if index.meta:
        index.meta.check()
    if index.separators:
        index.separators.check(walk.search)
        index.separators.ranks.check(bwt)
    if index.text_pages:
        index.text_pages.check(walk.text, index.case)
        index.text_pages.check_labels(index.documents, index.title)
        index.text_pages.check_edits(index.originals)
    if index.title_keys:
        index.title_keys.check(list(map(index.fold_title, index.values(b"title"))))
    if index.reversed_text:
        index.reversed_text.check(walk.text, index.documents)
