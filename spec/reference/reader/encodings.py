"""Opens a BWT in any of its encodings."""

from .alphabet import Alphabet
from .container import Container, Entry
from .dna import Dna
from .fields import Layout
from .runs import Runs
from .trees import BINARY_TREES, QUAD_TREES, Trees

Bwt = Dna | Runs | Trees


def open_bwt(file: Container, entry: Entry, encoding: str, alphabet: Alphabet) -> Bwt:
    """`encoding` is the tag whose layout the section has."""
    layout = Layout(file, entry, {"BWTD": "N1", "BWTR": "J1"}.get(encoding, "T1"))
    bwt: Bwt
    if encoding == "BWTD":
        bwt = Dna(layout, alphabet)
    elif encoding == "BWTR":
        bwt = Runs(layout, alphabet)
    else:
        kind = QUAD_TREES if encoding == "BWTF" else BINARY_TREES
        bwt = Trees(layout, kind, alphabet.n, alphabet.c)
    layout.finish()
    return bwt
