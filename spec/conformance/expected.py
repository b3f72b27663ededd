"""Answers that are not stored with a text: from a scan of it, or because a section is missing."""

from functools import cache

NEED_SAMPLES = ("locate", "spans", "by-document", "lookup", "inverse")
ON_ROWS = ("lookup", "inverse", "lf", "psi", "lcp", "ancestor")
LINE_QUERIES = 2000  # a text with more bytes gets about so many, evenly spread
PIECE_QUERIES = 300  # likewise, for `extract` on a file with TEXT or FOLD


def verb_of(request: str) -> str:
    return request.partition(" ")[0]


def without_samples(answers: dict[str, str]) -> dict[str, str]:
    """Leaves out the requests to which two errors apply, since either would be right."""
    return {
        request: "error missing-section" if verb_of(request) in NEED_SAMPLES else answer
        for request, answer in answers.items()
        if verb_of(request) not in NEED_SAMPLES or answer.startswith("ok")
    }


def without_rows(answers: dict[str, str]) -> dict[str, str]:
    """For a set of several shards, whatever sections they have."""
    asked = [request for request in answers if verb_of(request) in ON_ROWS]
    return answers | dict.fromkeys(asked, "error bad-argument")


def from_hex(word: str) -> bytes:
    return b"" if word == "-" else bytes.fromhex(word)


@cache
def scan_lines(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """The `line` requests for some documents, answered by counting line feeds."""
    step = sum(map(len, bodies)) // LINE_QUERIES + 1
    answers = {}
    for d, body in enumerate(bodies):
        for offset in reversed(range(len(body) - 1, -1, -step)):
            feeds = body.count(b"\n", 0, offset)
            answers[f"line {d} {offset}"] = f"ok {feeds}"
        answers[f"line {d} {len(body)}"] = "error bad-argument"
    answers[f"line {len(bodies)} 0"] = "error bad-argument"
    return answers


def without_lines(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """Asks about an offset that exists, if there is one, so that only one error applies."""
    d = next((d for d, body in enumerate(bodies) if body), None)
    return {} if d is None else {f"line {d} 0": "error missing-section"}


def without_fields(documents: int) -> dict[str, str]:
    name = b"description".hex()
    answers = {f"field {d} {name}": "ok -" for d in (0, documents - 1) if documents}
    return answers | {"fields": "ok", f"field {documents} {name}": "error bad-argument"}


@cache
def cut_pieces(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """`extract` requests: each document, short pieces all over it, and those at block borders."""
    # An odd step comes to every place in a block.
    step = sum(map(len, bodies)) // PIECE_QUERIES | 1
    answers, position = {}, 0
    for d, body in enumerate(bodies):
        ranges = [(at, at + 1 + 7 * i % 41) for i, at in enumerate(range(0, len(body), step))]
        for border in range(-position % 4096, len(body), 4096):
            ranges += [(max(border - 3, 0), border + more) for more in (0, 1, 40)]
            ranges.append((border, border + 1))
        for start, end in (*ranges, (0, len(body))):
            piece = body[start:end]
            answers[f"extract {d} {start} {start + len(piece)}"] = f"ok {piece.hex() or '-'}"
        position += len(body) + 1
    return answers


def refused_alike(pieces: dict[str, str], own: dict[str, str]) -> dict[str, str]:
    """In a set, one shard may have TEXT while another's documents cannot be extracted at all."""
    missing = "error missing-section"
    refused = {r.split()[1] for r, a in own.items() if verb_of(r) == "extract" and a == missing}
    return {r: missing if r.split()[1] in refused else a for r, a in pieces.items()}
