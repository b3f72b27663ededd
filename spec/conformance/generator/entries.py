"""What the manifest says of a valid file or set, apart from its name and its text."""

from collections.abc import Sequence

from expected import scan_lines

from .answers import field_answers, ok, refused_extracts, to_hex
from .cases import Invalid, Valid
from .sets import ValidSet
from .style import Units


def metadata_answer(pairs: tuple[tuple[bytes, bytes], ...]) -> dict[str, str]:
    return {"metadata": ok(*(to_hex(string) for pair in pairs for string in pair))}


def lines_by_shard(case: ValidSet) -> dict[str, str]:
    """The `line` requests for a set in which only some shards have LINE or LINS."""
    has_lines = [shard.style.has_lines for shard in case.shards for _ in shard.text.documents]
    scanned = scan_lines(tuple(body for _, body in case.text.documents))
    return {
        request: answer if has_lines[int(request.split()[1])] else "error missing-section"
        for request, answer in scanned.items()
        if answer.startswith("ok")
    }


def doca_key(doca: Sequence[Units]) -> dict[str, object]:
    return {"doca": [to_hex(units.name) for units in doca]} if doca else {}


def doca_of(case: Valid | Invalid) -> list[Units]:
    return [case.units] if case.units else []


def section_flags(case: Valid | Invalid) -> dict[str, object]:
    flags = {"lines": case.lines, "lcp": case.lcp, "stored": case.stored}
    return {**{key: True for key, has in flags.items() if has}, **doca_key(doca_of(case))}


def file_entry(case: Valid) -> dict[str, object]:
    own = metadata_answer(case.metadata)
    if case.fields:
        own |= field_answers((case.text, case.fields), doca=doca_of(case))
    if case.only_counts:
        own |= refused_extracts(case.text, [True] * len(case.text.documents))
    return {"samples": case.samples, "answers": own, **section_flags(case)}


def set_entry(case: ValidSet) -> dict[str, object]:
    styles = [shard.style for shard in case.shards]
    own = metadata_answer(styles[0].metadata or ())
    entry: dict[str, object] = {
        "shards": len(styles),
        "samples": all(style.rate or style.levels for style in styles),
        "answers": own,
    }
    if all(style.has_lines for style in styles):
        entry["lines"] = True
    elif any(style.has_lines for style in styles):
        own |= lines_by_shard(case)
    if len(styles) == 1 and styles[0].lcp:
        entry["lcp"] = True
    if any(style.has_text for style in styles):
        entry["stored"] = True
    doca = [style.units for style in styles if style.units]
    entry |= doca_key(doca)
    if any(style.fields for style in styles):
        tables = ((shard.text, shard.style.fields) for shard in case.shards)
        own |= field_answers(*tables, doca=doca)
    if any(style.only_counts for style in styles):
        refused = [s.style.only_counts for s in case.shards for _ in s.text.documents]
        own |= refused_extracts(case.text, refused)
        if "stored" in entry:
            # The runner then extracts from every document, so it has to know each refused one.
            own |= {f"extract {d} 0 0": "error missing-section" for d, r in enumerate(refused) if r}
    return entry
