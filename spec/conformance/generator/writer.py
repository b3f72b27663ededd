"""Writes the sections of an index."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import replace
from itertools import accumulate, product

from .blocks import elias_fano, hybrid, in_blocks, plain
from .bwt import TreeWriter, dna
from .layout import Draft, Field, Fields, Section, ceil_div, octets, width, words
from .lcp import plcp, tree, tree_keys
from .model import Arrays, Table, Text
from .originals import after_feeds, changes, fold_table, original_lines, original_text
from .runs import cut_runs, marked_rows, phi_samples, pieces, run_lengths
from .separators import search_sections
from .stored import joined, stored_text
from .string_lists import title_keys
from .style import Style, Units
from .text_pages import cased_text, text_pages


def alphabet(text: Text, arrays: Arrays) -> Fields:
    return {
        "sigma": words(len(text.letters)),
        "folded": words(int(text.folded)),
        "bytes": octets(text.letters),
        "C": words(*arrays.c),
    }


def documents(text: Text, arrays: Arrays) -> Fields:
    n, count, starts = text.n, len(text.documents), arrays.starts
    names = [name for name, _ in text.documents]
    size = sum(map(len, names))
    hints = [bisect_right(starts, p) - 1 for p in range(0, n, 1 << (width(n) - width(count)))]
    return {
        "size": words(size),
        "starts": Field(starts, width(n)),
        "hints": Field(hints, width(count)),
        "enders": Field(arrays.enders, width(count)),
        "ranks": Field(sorted(range(count), key=arrays.enders.__getitem__), width(count)),
        "namestarts": Field([0, *accumulate(map(len, names))], width(size)),
        "names": octets(b"".join(names)),
    }


def level(sa: list[int], style: Style) -> Fields:
    """The level whose array is `sa`."""
    evens = [entry for entry in sa if entry % 2 == 0]
    rank_of = {entry: rank for rank, entry in enumerate(evens)}
    blocks = in_blocks([rank_of[(entry + 1) % len(sa)] for entry in sa if entry % 2 == 1])
    # Only a value's remainder counts, so some splits lift them all by a multiple of n_(k+1).
    floors = {"six-words": 2**32, "seven-words": 2**32, "high": 2**48 - 2**16, "too-high": 2**48}
    floors["past-53-bits"] = 2**55
    for values in blocks if style.split != "falling" else []:
        lift = len(evens) * ceil_div(floors.get(style.split, 0), len(evens))
        for j in range(len(values)):
            if j > 0 and values[j] + lift < values[j - 1]:
                lift += len(evens)
            values[j] += lift
    return {"B": plain([1 - entry % 2 for entry in sa], style), **elias_fano(blocks, style)}


def inverse_samples(sa: list[int], style: Style, tag: bytes = b"INVS") -> Section:
    n = len(sa)
    rows = Field(sorted(range(n), key=sa.__getitem__)[:: style.inverse_rate], width(max(n, 1) - 1))
    return Section(tag, {"rate": words(style.inverse_rate), "rows": rows})


def sample_sections(sa: list[int], style: Style) -> list[Section]:
    if style.encoding == "BWTR":
        fields = phi_samples(marked_rows(sa, style), pieces(sa, style), len(sa), style)
        return [Section(b"PHIS", fields), inverse_samples(sa, style)]
    rate = 1 << style.levels if style.levels else style.rate
    sections = []
    for k in range(style.levels):
        entries = [p >> k for p in sa if p % (1 << k) == 0]
        sections.append(Section(b"LEVL", level(entries, style), number=k))
    if not style.levels:
        sections.append(Section(b"MARK", hybrid([int(p % rate == 0) for p in sa], style)))
    values = [p // rate for p in sa if p % rate == 0]
    samples = Field(values, width(max(len(values), 1) - 1))
    return [
        *sections,
        Section(b"SAMP", {"rate": words(rate), "samples": samples}),
        inverse_samples(sa, style),
    ]


def prefixes(text: Text, k: int) -> list[bytes]:
    """The first `k` bytes of each row, or fewer before a terminator."""
    return [text.suffixes[p][0][:k] for p in text.sa]


def kmers(text: Text, style: Style) -> Fields:
    rows = prefixes(text, style.kmer)
    letters = [text.letters[s - 1] for s in style.kmer_symbols]
    strings = [bytes(kmer) for kmer in product(letters, repeat=style.kmer)]
    starts = [*(bisect_left(rows, string) for string in strings), text.n]
    gaps = [starts[x + 1] - bisect_right(rows, string) for x, string in enumerate(strings)]
    entries = [16 * start + min(gap, 15) for start, gap in zip(starts, [*gaps, 0], strict=True)]
    return {
        "k": words(style.kmer),
        "symbols": words(*style.kmer_symbols),
        "entries": Field(entries, width(text.n) + 4),
    }


def gram_slot(key: int, slots: int) -> int:
    return ((key * 0x9E3779B97F4A7C15 % 2**64) >> 32) * slots >> 32


def grams(text: Text, k: int, style: Style) -> Fields:
    rows = prefixes(text, k)
    table = [0, 0] * style.slots
    counts = Counter(row for row in rows if len(row) == k)
    for i, (string, count) in enumerate(reversed(counts.most_common())):
        key = int.from_bytes(string, "little")
        at = 2 * gram_slot(key, style.slots)
        if style.noise and i % 2 == 0:
            # An empty slot may hold anything. A key that belongs there tempts a reader most.
            table[at : at + 2] = [key, 1]
        else:
            table[at : at + 2] = [key, bisect_left(rows, string) | count << width(text.n)]
    return {"slots": words(style.slots), "table": Field(table, 64, aligned=True)}


def case_bounds(text: Text) -> list[int]:
    """Stretches that take in as much as they can: other bytes, and terminators too."""
    whole = b"".join(text.cased(body) + b"\n" for _, body in text.documents)
    stretches = re.finditer(b"[a-z]([^A-Z]*[a-z])?", whole)
    return [bound for stretch in stretches for bound in stretch.span()]


def case(bounds: list[int], style: Style) -> Fields:
    return {"stretches": words(len(bounds) // 2), **elias_fano(in_blocks(bounds), style)}


def line_starts(text: Text) -> list[int]:
    return [p + 1 for p, (rest, _) in enumerate(text.suffixes) if rest.startswith(b"\n")]


def line_samples(text: Text, rate: int) -> Fields:
    whole = b"".join(body + b"\0" for body in text.indexed)
    sampled, bits = range(0, text.n, rate), width(whole.count(b"\n"))
    return {
        "counts": Field([whole.count(b"\n", 0, p) for p in sampled], bits),
        "starts": Field([whole.rfind(b"\n", 0, p) + 1 for p in sampled], width(text.n)),
        "firsts": Field([whole.count(b"\n", 0, p) for p in text.starts[:-1]], bits),
    }


def psi_samples(text: Text, rate: int) -> Fields:
    rows = [text.isa[(p + 1) % text.n] for p in text.sa[::rate]]
    return {"rate": words(rate), "rows": Field(rows, width(max(text.n, 1) - 1))}


def field_table(table: Table) -> Fields:
    cells = [cell for row in (table.names, *table.rows) for cell in row]
    size = sum(map(len, cells))
    return {
        "count": words(len(table.names)),
        "size": words(size),
        "starts": Field([0, *accumulate(map(len, cells))], width(size)),
        "cells": octets(b"".join(cells)),
    }


def document_array(text: Text, units: Units, table: Table | None) -> Fields:
    count = len(text.documents)
    if units.name:
        values = table.column(units.name) if table else [b""] * count
        distinct = list(dict.fromkeys(values))
        owners = [values.index(value) for value in distinct]
        unit_at = [distinct.index(values[d]) for _, d in text.suffixes]
    else:
        unit_at = [(p >> units.shift) + d for p, (_, d) in enumerate(text.suffixes)]
        owner_of = {u: d for u, (_, d) in zip(unit_at, text.suffixes, strict=True)}
        # A unit of no position has the owner of the unit before.
        owners = [
            owner_of.get(u, owner_of.get(u - 1, 0)) for u in range(max(unit_at, default=-1) + 1)
        ]
    return {
        "name_len": words(len(units.name)),
        "shift": words(units.shift),
        "count": words(len(owners)),
        "name": octets(units.name),
        "owners": Field(owners, width(count)),
        "units": Field([unit_at[p] for p in text.sa], width(max(len(owners), 1) - 1)),
    }


def metadata(pairs: tuple[tuple[bytes, bytes], ...]) -> Fields:
    fields = {"pairs": words(len(pairs))}
    for i, pair in enumerate(pairs):
        for part, string in zip(("key", "value"), pair, strict=True):
            fields[f"{part} {i} length"] = words(len(string))
            fields[f"{part} {i}"] = octets(string)
    return fields


def encoded_bwt(arrays: Arrays, style: Style) -> Fields:
    if style.encoding == "BWTD":
        return dna(arrays.bwt, arrays.c, style)
    if style.encoding == "BWTR":
        return run_lengths(cut_runs(arrays.bwt, style), arrays.c, style)
    return TreeWriter(arrays.bwt, arrays.c, 4 if style.encoding == "BWTF" else 2, style).fields()


def reversed_sections(arrays: Arrays, style: Style) -> list[Section]:
    """`arrays` are those of `R`."""
    own = style.reversed
    assert own
    encoding = own.tag.replace("REV", "BWT")
    style = replace(style, encoding=encoding, shift=own.shift, main=own.main, inverse_rate=own.rate)
    bwt = Section(own.tag.encode(), encoded_bwt(arrays, style))
    return [bwt, inverse_samples(arrays.sa, style, b"REVI")]


def write(text: Text, style: Style, arrays: Arrays | None = None) -> Draft:
    arrays = arrays or Arrays.of(text)
    sections = [
        Section(b"ALPH", alphabet(text, arrays), flags=1),
        Section(b"DOCS", documents(text, arrays), flags=1),
        Section(style.encoding.encode(), encoded_bwt(arrays, style), flags=1),
    ]
    if style.rate or style.levels:
        sections += sample_sections(arrays.sa, style)
    if style.kmer:
        sections.append(Section(b"KMER", kmers(text, style)))
    sections += [Section(b"GRAM", grams(text, k, style), number=k) for k in style.grams]
    if text.folded and (bounds := case_bounds(text)):
        sections.append(Section(b"CASE", case(bounds, style), flags=1))
    if text.folding:
        sections.append(Section(b"FOLD", fold_table(text.folding, style.fold_name), flags=1))
        edits = original_text(text, changes(text), style.variants)
        sections.append(Section(b"ORIG", edits, flags=1))
        if style.lines:
            sections.append(Section(b"OLIN", original_lines(after_feeds(text), style)))
    elif style.lines:
        sections.append(Section(b"LINE", elias_fano(in_blocks(line_starts(text)), style)))
    if style.line_samples:
        sections.append(Section(b"LINS", line_samples(text, style.inverse_rate)))
    if style.lcp:
        sections.append(Section(b"PLCP", plcp(text.reaches, style)))
        sections.append(Section(b"TREE", tree(tree_keys(text.lcp), style)))
    if style.psi_rate:
        sections.append(Section(b"PSIS", psi_samples(text, style.psi_rate)))
    if style.stored:
        data = joined(text.indexed, style.stored)
        sections.append(Section(b"TEXT", stored_text(data, style.stored, style.noise)))
    if style.fields:
        sections.append(Section(b"FLDS", field_table(style.fields)))
    if style.units:
        sections.append(Section(b"DOCA", document_array(text, style.units, style.fields)))
    if style.metadata is not None:
        sections.append(Section(b"META", metadata(style.metadata)))
    if style.separators:
        sections += search_sections(text, arrays.bwt, style.separators, style.noise)
    if style.pages:
        data = cased_text(text, case_bounds(text), style.pages.terminators)
        pages = text_pages(text, data, style.fields, style.pages, style.noise)
        sections.append(Section(b"TXTP", pages))
    if style.titles:
        sections.append(Section(b"TITL", title_keys(text, style.fields, style.titles)))
    if style.reversed:
        sections += reversed_sections(Arrays.of(text.reversed), style)
    return Draft(sections, style.noise)
