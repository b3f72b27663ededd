"""BWTR of one block, and PHIS."""

from reader.bucketed import Bucketed
from reader.index import Index
from reader.phi import Phi
from reader.runs import Runs

from .common import bwt, letters, spaced, suffix_array, table


def figures(index: Index, pattern: bytes) -> list[str]:
    runs, phi, names = index.bwt, index.phi, letters(index)
    assert isinstance(runs, Runs) and runs.blocks == 1 and phi
    stored = table(
        ("run", *range(runs.count)),
        ("starts", *runs.starts.check()),
        ("heads", *(names[s] for s in runs.heads)),
        ("offsets", *runs.offsets),
    )
    bases = list(runs.bases)
    per_block = table(
        ("symbol", *names),
        ("bases[0, s]", *bases[: runs.symbols]),
        ("bases[1, s]", *bases[runs.symbols :]),
    )
    pieces = table(
        ("piece", *range(phi.starts.length)), ("starts", *phi.starts.check()), ("jumps", *phi.jumps)
    )
    marks = table(("marks", *phi.marks.check()), ("samples", *phi.samples))
    return [
        table(("row", *range(index.n)), ("SA", *suffix_array(index)), ("BWT", *bwt(index))),
        f"g = {runs.shift}\n\n{stored}\n\n{buckets(runs.starts)}\n\n{per_block}",
        search(index, runs, pattern),
        f"{pieces}\n\nrate = {phi.rate}, stride = {phi.stride}\n{marks}",
        locate(index, phi, index.search(pattern)),
    ]


def buckets(values: Bucketed) -> str:
    numbers = f"shift = {values.shift}, bits = {values.bits}, firsts = {spaced(values.firsts)}"
    return f"starts is a bucketed list with {numbers}"


def search(index: Index, runs: Runs, pattern: bytes) -> str:
    rows: list[tuple[object, ...]] = [("so far", "step", "k", "j", "is")]
    ends = [0, index.n]
    heads = list(runs.heads)
    for at in reversed(range(len(pattern))):
        s, letter = index.alphabet.symbol_of[pattern[at]], chr(pattern[at])
        for label, i in zip((pattern[at:].decode(), ""), ends, strict=True):
            k: object = ""
            j: object = ""
            how = f"C[{letter} + 1]"
            if i < index.n:
                k = run = runs.starts.through(i) - 1
                j, how = "none", f"bases[1, {letter}]"
                if s in heads[run:]:
                    j = found = heads.index(s, run)
                    how = f"{runs.bases[s]} + {runs.offsets[found]}"
                    how += f" + ({i} - {runs.starts.kept(run)})" if found == run else ""
            rows.append((label, f"row({letter}, {i})", k, j, f"{how} = {runs.row(s, i)}"))
        ends = [runs.row(s, i) for i in ends]
    return f"{table(*rows, left=(1, 4))}\n\nthe rows {ends[0]}..{ends[1]}"


def locate(index: Index, phi: Phi, rows: range) -> str:
    marks, walk = phi.marks.check(), [rows[-1]]
    while walk[-1] not in marks:
        walk.append(index.lf(walk[-1]))
    sample, steps = phi.samples[marks.index(walk[-1])], len(walk) - 1
    p = sample * phi.rate + steps
    lines = [
        f"row {' -> '.join(map(str, walk))}, which is marked",
        f"SA[{rows[-1]}] = {sample}·{phi.rate} + {steps} = {p}",
    ]
    for row in reversed(rows[:-1]):
        k = phi.starts.through(p) - 1
        step = f"φ({p}) = ({p} + {phi.jumps[k]}) mod {index.n}"
        p = (p + phi.jumps[k]) % index.n
        assert p == index.lookup(row)
        lines.append(f"SA[{row}] = {step} = {p}, by piece {k}")
    return "\n".join(lines)
