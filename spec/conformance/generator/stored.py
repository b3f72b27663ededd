"""Writes TEXT, in either form."""

from collections.abc import Iterator
from itertools import cycle, groupby

from .dice import Dice
from .layout import Field, Fields, octets, words
from .style import Bases, Tokens

BASES_BLOCK = 4096


def joined(bodies: list[bytes], form: Tokens | Bases) -> bytes:
    """A byte for each position."""
    return b"".join(body + bytes([end]) for body, end in zip(bodies, cycle(form.terminators)))


def chunks(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def entry(offset: int, length: int) -> int:
    return length | offset << 8


def run(start: int, length: int, byte: int) -> int:
    return start | (length - 1) << 12 | byte << 24


def pieces(block: bytes, lengths: Iterator[int]) -> Iterator[bytes]:
    at = 0
    while at < len(block):
        length = next(lengths)
        yield block[at : at + length]
        at += length


def place(string: bytes, strings: bytearray, overlap: bool) -> int:
    """Add what is missing of a string to a segment's strings, and return its offset."""
    if overlap and string in strings:
        return strings.index(string)
    shared = max(k for k in range(len(string) if overlap else 1) if strings.endswith(string[:k]))
    strings += string[shared:]
    return len(strings) - len(string)


def token_fields(data: bytes, form: Tokens) -> Fields:
    firsts = [0, 0, 0]
    starts: list[int] = []
    tokens: list[int] = []
    entries: list[int] = []
    strings = bytearray()
    lengths = cycle(form.lengths)
    for segment in chunks(data, form.segment_blocks << form.shift):
        own_strings = bytearray(b"?" * form.unused_bytes)
        own_entries = [entry(0, 1)] * form.unused_entries
        numbers: dict[bytes, int] = {}
        for block in chunks(segment, 1 << form.shift):
            starts.append(len(tokens) - firsts[-3])
            for piece in pieces(block, lengths):
                if form.entry_each or piece not in numbers:
                    numbers[piece] = len(own_entries)
                    own_entries.append(entry(place(piece, own_strings, form.overlap), len(piece)))
                tokens.append(numbers[piece])
        entries += own_entries
        strings += own_strings
        firsts += [len(tokens), len(entries), len(strings)]
    return {
        "form": words(0),
        "shift": words(form.shift),
        "segment_blocks": words(form.segment_blocks),
        "token_count": words(len(tokens)),
        "entry_count": words(len(entries)),
        "string_bytes": words(len(strings)),
        "firsts": words(*firsts),
        "starts": Field(starts, 32),
        "entries": Field(entries, 32),
        "strings": octets(strings),
        "tokens": Field(tokens, 16),
    }


def base_fields(data: bytes, form: Bases, noise: bool) -> Fields:
    dice = Dice("digits")
    firsts, runs, digits = [0], [], []
    for block in chunks(data, BASES_BLOCK):
        start = 0
        for byte, group in groupby(block):
            end = start + len(list(group))
            # A letter that is listed twice gets both of its digits.
            choices = [digit for digit, letter in enumerate(form.letters) if letter == byte]
            if form.letters_in_runs or not choices:
                for at in range(start, end, form.longest_run):
                    runs.append(run(at, min(form.longest_run, end - at), byte))
                choices = [0, 1, 2, 3] if noise else [0]
            digits += [dice.pick(choices) for _ in range(start, end)]
            start = end
        firsts.append(len(runs))
    return {
        "form": words(1),
        "letters": octets(form.letters),
        "run_count": words(len(runs)),
        "firsts": words(*firsts),
        "runs": Field(runs, 32),
        "digits": Field(digits, 2),
    }


def stored_text(data: bytes, form: Tokens | Bases, noise: bool = False) -> Fields:
    return token_fields(data, form) if isinstance(form, Tokens) else base_fields(data, form, noise)
