"""REVD, REVF, REVS and REVI: RV1 and RV2."""

from .alphabet import Alphabet
from .container import REVERSED, Container
from .documents import Documents
from .encodings import open_bwt
from .fields import Layout
from .samples import InverseSamples


class ReversedText:
    def __init__(self, file: Container, alphabet: Alphabet) -> None:
        """For a file that has any of the four sections."""
        bwts = [entry for tag in REVERSED for entry in file.find(tag)]
        samples = file.find("REVI")
        demand = Layout(file, (*bwts, *samples)[0], "RV1").require
        demand(len(bwts) == 1, "not exactly one BWT of the reversed text")
        demand(bool(samples), "the file has no REVI")
        demand(bool(file.find("INVS")), "the file has no INVS")
        demand(not file.find("BWTR"), "the file has BWTR")
        self.c = alphabet.c
        self.bwt = open_bwt(file, bwts[0], REVERSED[bwts[0].tag], alphabet)
        self.samples = InverseSamples(Layout(file, samples[0], "I1"), alphabet.n)
        self._demand = Layout(file, bwts[0], "RV2").require

    def check(self, text: list[int], documents: Documents) -> None:
        """`text` is `T`. A walk back through a document of `R` reads that of `T` forwards."""
        bwt = self.bwt.check()
        next_row, lf = list(self.c), []
        for s in bwt:
            lf.append(next_row[s])
            next_row[s] += 1

        isa = [0] * len(text)
        for d in range(documents.count):
            start, terminator = documents.extent(d)
            row = d
            for k, s in enumerate(text[start : terminator + 1]):
                self._demand(bwt[row] == s, f"row {row} should hold symbol {s}, of document {d}")
                isa[terminator - k] = row
                row = lf[row]
        self.samples.check(isa, "RV2")
