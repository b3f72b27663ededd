"""Time `count_many` from Python against the same call from Rust, and against `fm-index`.

Needs cargo, fm-index, and a release build of the package. Fails if any answers differ.
"""

import argparse
import random
import statistics
import subprocess
import sys
import tempfile
import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fm_index import FMIndex

import bwix

LENGTH = 20
# Gives the seconds that it took, and the counts.
Contender = Callable[[], tuple[float, Sequence[int]]]


def timed(call: Callable[[], Sequence[int]]) -> Contender:
    def run() -> tuple[float, Sequence[int]]:
        start = time.perf_counter()
        counts = call()
        return time.perf_counter() - start, counts

    return run


@contextmanager
def rust(path: Path, patterns: list[bytes]) -> Iterator[Contender]:
    asked, answered = path.with_name("patterns"), path.with_name("counts")
    asked.write_bytes(b"".join(patterns))
    manifest = Path(__file__).with_name("Cargo.toml")
    command = ["cargo", "run", "--quiet", "--release", "--locked", f"--manifest-path={manifest}"]
    command += map(str, [path, asked, LENGTH, answered])
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def run() -> tuple[float, Sequence[int]]:
            assert process.stdin and process.stdout
            process.stdin.write(b"\n")
            process.stdin.flush()
            return float(process.stdout.readline()), array("q", answered.read_bytes())

        yield run


def compare(contenders: dict[str, Contender], passes: int) -> dict[str, float]:
    """Median nanoseconds a pattern, from alternating passes after one to warm up."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    expected: list[int] = []
    for _ in range(1 + passes):
        for name, run in contenders.items():
            seconds, counts = run()
            expected = expected or list(counts)
            if list(counts) != expected[: len(counts)]:
                sys.exit(f"the answers of {name} differ from those of Rust")
            times[name].append(1e9 * seconds / len(counts))
    return {name: statistics.median(own[1:]) for name, own in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, help="bytes past ASCII lose their top bit")
    parser.add_argument("--patterns", type=int, default=1_000_000)
    parser.add_argument("--passes", type=int, default=5)
    options = parser.parse_args()

    # fm-index takes characters and bwix bytes, which are the same in ASCII.
    text = options.text.read_bytes().translate(bytes(range(128)) * 2)
    rng = random.Random(1)
    starts = (rng.randrange(len(text) - LENGTH) for _ in range(options.patterns))
    patterns = [text[start : start + LENGTH] for start in starts]
    strings = [pattern.decode() for pattern in patterns]
    few = strings[:50_000]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "text.bwix")
        start = time.perf_counter()
        bwix.build(path, [text])
        middle = time.perf_counter()
        peer = FMIndex(text.decode())
        print(f"Built in {middle - start:.1f} s; fm-index in {time.perf_counter() - middle:.1f} s.")
        with bwix.open(path) as index, rust(path, patterns) as from_rust:
            contenders = {
                "Rust, `count_many`": from_rust,
                "`count_many` of `bytes`": timed(lambda: index.count_many(patterns)),
                "`count_many` of `str`": timed(lambda: index.count_many(strings)),
                "a loop of `count`": timed(lambda: list(map(index.count, few))),
                "`fm-index`, a loop of `count`": timed(lambda: list(map(peer.count, few))),
            }
            times = compare(contenders, options.passes)

    print(f"All answers agree. Batches have {len(patterns):,} patterns, loops {len(few):,}.\n")
    print("| | ns a pattern | against Rust |\n| --- | --- | --- |")
    base = next(iter(times.values()))
    for name, nanoseconds in times.items():
        print(f"| {name} | {nanoseconds:,.0f} | {nanoseconds / base:.2f}x |")
    print("\nThe target for `count_many` is at most 1.5x.")


if __name__ == "__main__":
    main()
