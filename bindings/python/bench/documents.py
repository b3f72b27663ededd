"""Time questions about documents: filtering a table, the best pages, and k-mers by sample.

Needs duckdb, numpy, pyarrow, and release builds of the package and of the program. Everything runs
on one thread. Fails if any answers differ.
"""

import argparse
import math
import random
import re
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa  # type: ignore[import-untyped]

import bwix

# Besides these, literals are drawn from the table.
LITERALS = ["labyrinth", "memory", "which", "the", "e"]
OTHERS = [
    ("like", "The %"),
    ("like", "%."),
    ("like", "_a%"),
    ("like", "%memory%barrier%"),
    ("like", "%the%and%of%"),
    ("like", "%t_e%"),
    ("like", "%a%e%"),
    ("ilike", "%webster%"),
    ("ilike", "%the%"),
    ("ilike", "%spin%lock%"),
    ("regex", "colou?r|flavou?r"),
    ("regex", "[0-9]{4}-[0-9]{2}"),
    ("regex", "[a-z]+ing [a-z]+ly"),
    ("regex", "^[A-Z]+ "),
]
SQL = {"like": "text LIKE ?", "ilike": "text ILIKE ?", "regex": "regexp_matches(text, ?)"}
RARE_SHARE = 0.001
K = 31


def race(contenders: Mapping[str, Callable[[], object]], passes: int) -> dict[str, float]:
    """Median milliseconds, from alternating passes after one to warm up."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(1 + passes):
        for name, run in contenders.items():
            start = time.perf_counter()
            run()
            times[name].append(1e3 * (time.perf_counter() - start))
    return {name: statistics.median(own[1:]) for name, own in times.items()}


def require(agree: object, what: str) -> None:
    if not agree:
        sys.exit(f"the answers differ: {what}")


def pages_of(corpora: Path) -> list[Path]:
    return sorted(path for path in (corpora / "manual").rglob("*") if path.is_file())


def table(corpora: Path, work: Path, passes: int) -> None:
    texts = (path.read_text(errors="replace") for path in [*pages_of(corpora), corpora / "english"])
    rows = [row for text in texts for row in text.split("\n\n") if row.strip()]
    indexes = {}
    for name, has_array in ("stored text", False), ("and the array", True):
        path = work / f"table-{has_array}.bwix"
        bwix.build(path, rows, store_text=True, line_numbers=False, document_array=has_array)
        indexes[name] = bwix.open(path, threads=1)
        print(f"{name}: {path.stat().st_size / 1e6:.0f} MB")
    duck = duckdb.connect(config={"threads": 1})
    duck.register("source", pa.table({"row": range(len(rows)), "text": rows}))
    duck.execute("CREATE TABLE t AS FROM source")
    lite = sqlite3.connect(":memory:")
    lite.execute("CREATE VIRTUAL TABLE t USING fts5(text, tokenize='trigram case_sensitive 1')")
    lite.executemany("INSERT INTO t(rowid, text) VALUES (?, ?)", enumerate(rows))
    lite.execute("INSERT INTO t(t) VALUES ('optimize')")

    def in_duckdb(kind: str, pattern: str) -> Any:
        return duck.execute(f"SELECT row FROM t WHERE {SQL[kind]}", [pattern]).fetchnumpy()["row"]

    def in_sqlite(what: str, literal: str) -> list[Any]:
        return lite.execute(f"SELECT {what} FROM t WHERE t MATCH ?", [f'"{literal}"']).fetchall()

    def measure(kind: str, pattern: str) -> tuple[int, dict[str, float]]:
        expected = in_duckdb(kind, pattern)
        contenders: dict[str, Callable[[], object]] = {"DuckDB": partial(in_duckdb, kind, pattern)}
        for name, index in indexes.items():
            contenders[name] = run = partial(index.filter, **{kind: pattern})
            require(np.array_equal(run(), expected), f"{name}, {kind} {pattern!r}")
        if kind == "like" and (literal := re.fullmatch(r"%([a-zA-Z]{3,})%", pattern)):
            found = [row for (row,) in in_sqlite("rowid", literal[1])]
            require(np.array_equal(found, expected), f"SQLite, {pattern!r}")
            # SQLite only counts, since handing Python each row would take longer than finding it.
            contenders["SQLite"] = partial(in_sqlite, "count(*)", literal[1])
        return len(expected), race(contenders, passes)

    def print_row(label: str, count: int, times: dict[str, float]) -> None:
        cells = [f"{times[name]:.3g} ({times['DuckDB'] / times[name]:.3g}x)" for name in indexes]
        trigrams = f"{times['SQLite']:.3g}" if "SQLite" in times else ""
        print(f"| {label} | {count:,} | {times['DuckDB']:.3g} | {' | '.join(cells)} | {trigrams} |")

    print(f"\n{len(rows):,} rows of {sum(map(len, rows)) / 1e6:.0f} MB. Milliseconds:\n")
    print(
        "| filter | rows | DuckDB | stored text | and the array | SQLite |\n" + "| --- " * 6 + "|"
    )
    rng = random.Random(1)
    words = (re.findall(r"[a-zA-Z]{3,}", rng.choice(rows)) for _ in range(120))
    drawn = [measure("like", f"%{word}%") for word in {rng.choice(own) for own in words if own}]
    for label, is_rare in ("rare", True), ("other", False):
        group = [one for one in drawn if (one[0] < RARE_SHARE * len(rows)) == is_rare]
        for name in indexes:
            worst = min(group, key=lambda one: one[1]["DuckDB"] / one[1][name])
            print_row(f"of {len(group)} {label} words, the worst for {name}", *worst)
    worst = min(drawn, key=lambda one: one[1]["SQLite"] / one[1]["and the array"])
    print_row(f"of {len(drawn)} words, the worst against SQLite", *worst)
    for kind, pattern in [*(("like", f"%{word}%") for word in LITERALS), *OTHERS]:
        print_row(f"{kind} `{pattern.replace('|', '&#124;')}`", *measure(kind, pattern))
    print("\nThe targets are 20x and 100x for a literal in under 0.1% of the rows, 0.8x and 8x for")
    print("any literal, with the array faster than SQLite, and 0.8x for any other filter.\n")


def manual(corpora: Path, work: Path, passes: int) -> None:
    texts = [path.read_bytes() for path in pages_of(corpora)]
    bwix.build(work / "manual.bwix", texts, store_text=True, document_array=True)
    index = bwix.open(work / "manual.bwix", threads=1)

    counts = [text.count(b"the ") for text in texts]
    mean, df = sum(map(len, texts)) / len(texts), sum(map(bool, counts))
    idf = math.log(1 + (len(texts) - df + 0.5) / (df + 0.5))
    norms = (0.25 + 0.75 * len(text) / mean for text in texts)
    scores = [idf * f * 2.2 / (f + 1.2 * norm) for f, norm in zip(counts, norms, strict=True)]
    best = sorted(range(len(texts)), key=lambda doc: -scores[doc])[:10]
    require(list(index.search("the ", top=10).doc) == best, "the top 10")
    require(len(index.locate_many(["the "]).doc) == sum(counts), "the hits")

    contenders: dict[str, Callable[[], object]] = {
        "locating its hits": partial(index.locate_many, ["the "]),
        "the top 10": partial(index.search, "the ", top=10),
        "the top 10 with snippets": partial(index.search, "the ", top=10, context=60),
    }
    print(f"`the ` in {len(texts):,} pages of the manual, {sum(counts):,} hits:\n")
    print_against_first(race(contenders, passes))
    print("The target for the top 10 is at most 0.02.\n")


def samples(corpora: Path, work: Path, passes: int, program: str) -> None:
    path, kmers, output = work / "bacteria.bwix", work / "kmers.txt", work / "output"
    bwix.build_from_files(path, corpora / "bacteria", format="fasta", document_array="@file")
    index = bwix.open(path, threads=1)
    groups = index.groups("@file")
    contigs = [index.extract(doc).upper() for doc in range(len(index.documents))]
    rng = random.Random(1)
    weights = [max(0, len(contig) - K + 1) for contig in contigs]
    starts = (
        (own, rng.randrange(len(own) - K + 1)) for own in rng.choices(contigs, weights, k=10**6)
    )
    patterns = [contig[start : start + K] for contig, start in starts]
    kmers.write_bytes(b"\n".join(patterns))

    def run(*options: str) -> None:
        command = [program, "count", str(path), "-f", str(kmers), "--threads=1", *options]
        with output.open("wb") as file:
            subprocess.run(command, stdout=file, stderr=subprocess.DEVNULL, check=True)

    # Locating takes another way to each hit's document than the array does.
    hits = index.locate_many(patterns)
    of_documents = [groups.of_document(doc) for doc in range(len(contigs))]
    expected = Counter(zip(hits.pattern, (of_documents[doc] for doc in hits.doc), strict=True))
    found = groups.count_many(patterns)
    cells = zip(found.pattern, found.doc, strict=True)
    require(dict(zip(cells, found.hits, strict=True)) == expected, "the counts by sample")
    run("--by=@file", "--matrix")
    for number, line in enumerate(output.read_text().splitlines()[1:]):
        row = [expected.get((number, group), 0) for group in range(len(groups))]
        require(list(map(int, line.split("\t")[1:])) == row, f"row {number} of the matrix")

    bases, size = sum(map(len, contigs)) / 1e6, path.stat().st_size / 1e6
    print(f"A million {K}-mers in {len(groups)} genomes of {bases:.0f} Mbp, in {size:.0f} MB:\n")
    in_python: dict[str, Callable[[], object]] = {
        "`count_many`": partial(index.count_many, patterns),
        "`Groups.count_many`": partial(groups.count_many, patterns),
    }
    print_against_first(race(in_python, passes))
    commands = [[], ["--by=@file"], ["--by=@file", "--matrix"], ["--by=@file", "--both-strands"]]
    named = {f"`{' '.join(['bwix count', *own])}`": partial(run, *own) for own in commands}
    print_against_first(race(named, passes))
    print("The target by sample, on one strand, is at most 2.")


def print_against_first(times: dict[str, float]) -> None:
    print("| | ms | against the first |\n| --- | --- | --- |")
    first = next(iter(times.values()))
    for name, milliseconds in times.items():
        print(f"| {name} | {milliseconds:.3g} | {milliseconds / first:.3g} |")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="a folder from bench/get-document-corpora")
    parser.add_argument("--only", choices=["table", "manual", "samples"])
    parser.add_argument("--program", default="bwix")
    parser.add_argument("--passes", type=int, default=5)
    options = parser.parse_args()
    races: dict[str, Callable[[Path, Path, int], None]] = {
        "table": table,
        "manual": manual,
        "samples": partial(samples, program=options.program),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, run in races.items():
            if options.only in (None, name):
                run(options.corpora, Path(folder), options.passes)


if __name__ == "__main__":
    main()
