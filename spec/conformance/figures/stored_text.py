"""TEXT as tokens, in one block."""

from reader.index import Index
from reader.storedtext import Tokens

from .common import spaced, table


def shown(string: bytes) -> str:
    return string.replace(b"\0", b"$").decode()


def figures(index: Index, start: int, end: int) -> list[str]:
    assert index.stored_text
    form = index.stored_text.form
    assert isinstance(form, Tokens) and form.blocks == 1
    places = [divmod(entry, 256) for entry in form.entries]
    strings = [form.strings.raw(offset, length) for offset, length in places]
    dictionary = table(
        ("entry", *range(len(places))),
        ("offset", *(offset for offset, _ in places)),
        ("length", *(length for _, length in places)),
        ("its string", *map(shown, strings)),
    )
    stored = (
        f"shift = {form.block_size.bit_length() - 1}, segment_blocks = {form.segment_blocks}",
        f"firsts = {spaced(form.firsts)}, starts = {spaced(form.starts)}",
        f"strings = {shown(bytes(form.strings))}",
        f"tokens = {spaced(form.tokens)}",
    )

    tokens, positions, block = [], [], b""
    for token in form.tokens:
        if len(block) < end:
            tokens.append(token)
            positions.append(len(block))
            block += strings[token]
    assert block[start:end] == index.extract(0, start, end)
    decoded = table(
        ("token", *tokens),
        ("position", *positions),
        ("string", *(shown(strings[token]) for token in tokens)),
    )
    return [
        "\n".join((*stored, "", dictionary)),
        f"{decoded}\n\npositions {start}..{end} hold {shown(block[start:end])}",
    ]
