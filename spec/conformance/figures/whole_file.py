"""The notes beside the bytes of the whole file."""

from reader.dna import FLAG, Dna
from reader.index import Index
from reader.trees import ABSENT, Edge
from reader.vectors import DirectoryLine, QuadLines, ones_in

from .common import bwt, letters, spaced


def listed(*values: object) -> str:
    return ", ".join(map(str, values))


def notes(index: Index) -> str:
    """Without their line breaks and indents."""
    return " ".join(spaced([container(index), documents(index), dna(index), rest(index)]).split())


def container(index: Index) -> str:
    file = index.file
    entries = (
        f"{e.tag}, number {e.number}, {'required' if e.flags else 'skippable'} "
        f"at {e.offset:#x}, {e.length} bytes"
        for e in file.entries
    )
    return f"""signature version 1 the header's CRC-32 E = {file.end:#x}
        {len(file.entries)} sections salt {spaced(entries)}"""


def documents(index: Index) -> str:
    alphabet, docs = index.alphabet, index.documents
    return f"""ALPH: σ = {alphabet.sigma}, {"" if alphabet.folded else "not"} folded
        the bytes {listed(*letters(index)[1:])} C = {listed(*alphabet.c)}
        DOCS: {docs.names.length} bytes of names
        starts {listed(*docs.starts)}, in {docs.starts.bits} bits each hints {listed(*docs.hints)}
        enders {listed(*docs.enders)}; ranks {listed(*docs.ranks)}
        namestarts {listed(*docs.namestarts)} "{docs.name(0).decode()}" """


def dna(index: Index) -> str:
    stored = index.bwt
    assert isinstance(stored, Dna) and isinstance(stored.exceptions.digits, QuadLines)
    trees, line = stored.exceptions, stored.digits.line(0)
    edge, (code, *absent) = Edge(trees.edges[0]), trees.codes
    return f"""BWTD: main symbols {listed(*(s or "and none" for s in stored.main))}
        {stored.flagged} flagged line
        {bwt(index)} is {spaced(map(line.digit, range(index.n)))}: the low bits the high bits
        counters: flagged with record {line.counters[0] - FLAG}; {listed(*line.counters[1:])}
        the record: row {listed(*ones_in(stored.records[0]))} is an exception
        bases {listed(*stored.bases)} firsts {listed(*stored.firsts)}
        exceptions: shift {(trees.block_size // trees.kind.unit).bit_length() - 1},
        {trees.nodes} node, length {trees.digit_count}; roots {listed(*trees.roots)}
        codes: {code} for the terminator, skip {listed(*{e - ABSENT for e in absent})} for the rest
        edge 0: a leaf for symbol {edge.target}, base {edge.base} digit {trees.digits.get(0)}"""


def rest(index: Index) -> str:
    assert index.marks and index.samples and index.inverse_samples
    marks, samples, inverse = index.marks.bits, index.samples, index.inverse_samples
    line = DirectoryLine(marks.directory.raw(0, 1))
    return f"""MARK: {marks.payload.length} byte of payload chunk 0 has {line.ones[0]} one
        and is a list of {line.forms[0]} place: row {listed(*marks.payload)}
        SAMP: rate {samples.rate}; samples {listed(*samples.values)}
        INVS: rate {inverse.rate}; rows {listed(*inverse.rows)} page 0's checksum"""
