"""Measure an index of the Linux manual in GPT-2's tokens, against counts in its text.

Needs numpy, tokenizers 1 and a release build of the package. Fails if answers differ from a scan.
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from tokenizers import Tokenizer

import bwix

QUERIES = 20_000
CHECKED = 300
PASSES = 5

T = TypeVar("T")


def microseconds(work: Callable[[T], object], items: Iterable[T]) -> list[float]:
    """The time of each call."""
    times = []
    for item in items:
        start = time.perf_counter_ns()
        work(item)
        times.append((time.perf_counter_ns() - start) / 1000)
    return times


def pieces(docs: Sequence[Sequence[T]], length: int) -> list[Sequence[T]]:
    """Pieces at random places, so that a frequent one is drawn as often as it occurs."""
    rng = random.Random(length)
    weights = [max(0, len(doc) - length + 1) for doc in docs]
    drawn = rng.choices(docs, weights, k=QUERIES)
    return [doc[(at := rng.randrange(len(doc) - length + 1)) : at + length] for doc in drawn]


def check(tokens: bwix.Tokens, docs: list[list[int]], contexts: list[Sequence[int]]) -> None:
    joined = np.concatenate([[*doc, -1] for doc in docs])
    for first, second in contexts[:CHECKED]:
        following = joined[2:][(joined[:-2] == first) & (joined[1:-1] == second)]
        ids, counts = np.unique(following[following >= 0], return_counts=True)
        assert tokens.count([first, second]) == len(following)
        assert tokens.next_tokens([first, second]) == dict(zip(ids, counts, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder of bench/get-document-corpora")
    paths = sorted(path for path in (parser.parse_args().corpora / "manual").rglob("*"))
    texts = [path.read_bytes() for path in paths if path.is_file()]
    tokenizer = Tokenizer.from_pretrained("openai-community/gpt2").compile()
    docs = [tokenizer.encode(text.decode(errors="replace")).ids for text in texts]
    total = sum(map(len, docs))

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bwix.build(folder / "text.bwix", texts)
        bwix.build_tokens(folder / "tokens.bwix", docs)
        index, tokens = bwix.open(folder / "text.bwix"), bwix.open_tokens(folder / "tokens.bwix")
        size = (folder / "tokens.bwix").stat().st_size
        print(f"{total:,} tokens, {size / total:.2f} bytes a token (target: at most 3)")

        patterns, contexts = list(map(bytes, pieces(texts, 20))), pieces(docs, 2)
        steps = [(tokens.cursor(piece[:-1]), piece[-1]) for piece in pieces(docs, 3)]
        check(tokens, docs, contexts)
        rows: dict[str, list[float]] = {}
        for _ in range(PASSES):
            following = microseconds(tokens.next_tokens, contexts)
            for row, value in {
                "a count of 20 bytes": statistics.mean(microseconds(index.count, patterns)),
                "a step (target: at most 3 counts)": statistics.mean(
                    microseconds(lambda step: step[0].extend(step[1]), steps)
                ),
                "next tokens, median (target: at most 100)": statistics.median(following),
                "next tokens, mean": statistics.mean(following),
                "next tokens, 99th percentile": statistics.quantiles(following, n=100)[-1],
            }.items():
                rows.setdefault(row, []).append(value)
        count = statistics.median(rows["a count of 20 bytes"])
        for row, values in rows.items():
            value = statistics.median(values)
            print(f"{row}: {value:.1f} µs, {value / count:.1f} counts")


if __name__ == "__main__":
    main()
