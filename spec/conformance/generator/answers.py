"""The requests for a text, and their answers from a scan of it and from its sorted suffixes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from expected import from_hex, verb_of

from .dice import Dice
from .folding import to_bytes
from .model import Table, Text
from .style import Units

BAD = "error bad-argument"
BOUNDARIES = (128, 224, 255, 256, 448, 512, 6630, 57344, 65536)
MOST_EDITS = 20  # that a text's patterns are made from


def to_hex(data: bytes) -> str:
    return data.hex() or "-"


def ok(*words: object) -> str:
    return " ".join(["ok", *map(str, words)])


def scan(text: Text, pattern: bytes) -> list[tuple[int, int]]:
    """The document and the indexed offset of each match."""
    pattern = text.fold(pattern)
    return [
        (d, i)
        for d, body in enumerate(text.indexed)
        for i in range(len(body) + 1)
        if body.startswith(pattern, i)
    ]


def some(end: int, dice: Dice) -> list[int]:
    """Indexes below `end`: all if they are few, or else the ends, the boundaries and some more."""
    if end <= 16:
        return list(range(end))
    chosen = {0, 1, end - 2, end - 1, *(dice.below(end) for _ in range(8))}
    chosen |= {boundary + step for boundary in BOUNDARIES for step in (-1, 0)}
    return sorted(i for i in chosen if i < end)


def patterns(text: Text, dice: Dice) -> list[bytes]:
    found = {b"", b"\x00", b"\xff", b"\n", b"a", b"A", b"absent"}
    found |= {text.letters[i : i + 1] for i in some(len(text.letters), dice)}
    if len(text.letters) <= 8 and text.n > 1000:
        # Strings shorter than k, which KMER answers only if the gaps allow.
        found |= {bytes(pair) for pair in product(text.letters, repeat=2)}
    bodies = [body for _, body in text.documents if body]
    for length in (2, 3, 4, 5, 8, 9, 20) * 2 if bodies else ():
        body = dice.pick(bodies)
        start = dice.below(len(body))
        piece = body[start : start + length]
        found |= {piece, dice.string(text.letters or piece, 1) + piece[1:]}
        if text.folded:
            found.add(piece.swapcase())
    for d in range(min(len(bodies), 3)):
        # The last of these would match across a terminator.
        before = bodies[d - 1]
        found |= {bodies[d][:12], before[-12:], before[-3:] + bodies[d][:3]}
    return sorted(found | folding_patterns(text, dice) if text.folding else found)


def folding_patterns(text: Text, dice: Dice) -> set[bytes]:
    """Edits as they were and as they became, parts of them, and edits with their neighbours."""
    edits = sorted({unit for units in text.units for unit in units if unit[0] != unit[1]})
    found = {body for _, body in text.documents if len(body) <= 100}
    for original, output in dice.shuffled(edits)[:MOST_EDITS]:
        last = to_bytes(original.decode(errors="surrogateescape")[-1])
        found |= {original, output, last, output[:1], output[1:]}
    neighbours = {
        one[0] + other[0]
        for units in text.units
        for one, other in pairwise(units)
        if one[0] != one[1] or other[0] != other[1]
    }
    return found | set(dice.shuffled(sorted(neighbours))[:MOST_EDITS])


def pattern_answers(text: Text, pattern: bytes) -> Iterator[tuple[str, str]]:
    word, size = to_hex(pattern), len(text.fold(pattern))
    if pattern and not size:
        for verb in ("count", "locate", "spans", "by-document"):
            yield f"{verb} {word}", BAD
        return
    hits = scan(text, pattern)
    yield f"count {word}", ok(len(hits))
    if len(hits) > text.most_hits:
        return
    if text.folding:
        spans = [
            (d, text.sources[d][i][0], text.sources[d][i + size - 1][1])
            if size
            else (d, text.sources[d][i][0], text.sources[d][i][0])
            for d, i in hits
        ]
        yield f"spans {word}", ok(*(f"{d}:{start}:{end}" for d, start, end in spans))
        hits = [(d, start) for d, start, _ in spans]
    yield f"locate {word}", ok(*(f"{d}:{offset}" for d, offset in hits))


def document_answers(text: Text, dice: Dice) -> Iterator[tuple[str, str]]:
    count = len(text.documents)
    yield "documents", ok(count)
    for d in some(count, dice):
        name, body = text.documents[d]
        size = len(body)
        yield f"name {d}", ok(to_hex(name))
        yield f"length {d}", ok(size)
        start = dice.below(size + 1)
        ranges = {(start, min(start + 20, size)), (max(size - 9, 0), size), (0, min(size, 9))}
        if text.n <= 1000:
            ranges.add((0, size))
        if d == 0:
            ranges |= {(0, 0), (size, size), (0, min(size, 600))}
            yield f"extract 0 0 {size + 1}", BAD
            yield "extract 0 1 0", BAD
        for start, end in sorted(ranges):
            yield f"extract {d} {start} {end}", ok(to_hex(body[start:end]))
    for request in (f"name {count}", f"length {count}", f"extract {count} 0 0"):
        yield request, BAD


def refused_extracts(text: Text, refused: list[bool]) -> dict[str, str]:
    """The text's own sound `extract` requests, for the documents that cannot be extracted."""
    # The runner extracts from every document of a text with a folding, so it has to know each.
    each = [d for d, is_refused in enumerate(refused) if is_refused and text.folding]
    return {f"extract {d} 0 0": "error missing-section" for d in each} | {
        request: "error missing-section"
        for request, answer in document_answers(text, Dice(text.name))
        if request.startswith("extract") and answer != BAD and refused[int(request.split()[1])]
    }


def field_answers(*shards: tuple[Text, Table | None], doca: Sequence[Units] = ()) -> dict[str, str]:
    """The requests on fields, for one file or for the shards of a set."""
    names: list[bytes] = []
    rows: list[dict[bytes, bytes]] = []
    for text, table in shards:
        if table is None:
            rows += [{} for _ in text.documents]
        else:
            names += [name for name in table.names if name not in names]
            for _, row in zip(text.documents, table.rows, strict=True):
                rows.append(dict(zip(table.names, row, strict=True)))
    result = {"fields": ok(*map(to_hex, names))}
    first = names[0]
    near_misses = [b"", first[:-1], first + b"\0", first.swapcase()]
    for d in some(len(rows), Dice("fields")):
        for name in names + (near_misses if d == 0 else []):
            result[f"field {d} {to_hex(name)}"] = ok(to_hex(rows[d].get(name, b"")))
    # The runner needs every document's value to work out the answers to `by-field`.
    for name in (units.name or first for units in doca):
        for d, values in enumerate(rows):
            result[f"field {d} {to_hex(name)}"] = ok(to_hex(values.get(name, b"")))
    for name in (first, b"absent"):
        result[f"field {len(rows)} {to_hex(name)}"] = BAD
    return result


def answers(text: Text) -> dict[str, str]:
    dice = Dice(text.name)
    n, sa, isa = text.n, text.sa, text.isa
    result = dict(document_answers(text, dice))
    for pattern in patterns(text, dice):
        result.update(pattern_answers(text, pattern))
    # The rows of positions 0 and n - 1 are where LF, Ψ and the levels wrap around.
    for row in sorted({*some(n, dice), *isa[:1], *isa[-1:]}):
        result[f"lookup {row}"] = ok(sa[row])
        result[f"lf {row}"] = ok(isa[(sa[row] - 1) % n])
        result[f"psi {row}"] = ok(isa[(sa[row] + 1) % n])
    for position in some(n, dice):
        result[f"inverse {position}"] = ok(isa[position])
    for verb in ("lookup", "lf", "psi", "inverse"):
        result[f"{verb} {n}"] = BAD
    return result


def describe(text: Text) -> dict[str, object]:
    """What a file of `texts/` holds."""
    documents = [{"name": to_hex(name), "bytes": to_hex(body)} for name, body in text.documents]
    known = answers(text)
    content: dict[str, object] = {"folded": text.folded, "documents": documents, "answers": known}
    if text.folding:
        words = (request.split()[1] for request in known if verb_of(request) == "count")
        content["indexed"] = [to_hex(body) for body in text.indexed]
        content["patterns"] = {word: to_hex(text.fold(from_hex(word))) for word in words}
    return content
