"""What Spark adds to a build and to searches, in CPU time of the JVM and its Python workers.

Needs Linux and a release build of the package. Fails if Spark's totals are wrong.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyspark.sql import SparkSession
from pyspark.sql import functions as sql

import bwix
import bwix.spark

DOCUMENT_BYTES = 10_000


def cpu_seconds(pid: int) -> float:
    """Of a process and its living descendants."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        # Threads come and go.
        with suppress(FileNotFoundError, ProcessLookupError):
            seconds += sum(cpu_seconds(int(child)) for child in children.read_text().split())
    return seconds


@contextmanager
def measured(what: str, units: int) -> Iterator[None]:
    start = cpu_seconds(os.getpid())
    yield
    print(f"| {what} | {1e9 * (cpu_seconds(os.getpid()) - start) / units:,.0f} |", flush=True)


def run(spark: SparkSession, text: bytes, folder: Path) -> None:
    starts = range(0, len(text), DOCUMENT_BYTES)
    rows = [(f"{start:012}", text[start : start + DOCUMENT_BYTES]) for start in starts]
    parts = spark.sparkContext.parallelize(rows, 16)
    spark.createDataFrame(parts, "name string, text binary").write.parquet(str(folder / "text"))
    documents = spark.read.parquet(str(folder / "text"))
    pieces = "transform(sequence(1, 9600, 200), i -> substring(text, i, 20))"
    distinct = documents.select(sql.explode(sql.expr(pieces)).alias("pattern")).distinct()
    distinct.where(sql.length("pattern") > 0).write.parquet(str(folder / "patterns"))
    patterns = spark.read.parquet(str(folder / "patterns"))
    listed = [row.pattern for row in patterns.collect()]

    # Warms the JVM up.
    bwix.spark.build(documents.limit(100), folder / "warm")
    bwix.spark.count(patterns.limit(1000), folder / "warm").collect()
    print(f"{len(text):,} bytes, {len(listed):,} patterns\n\n| | CPU ns |\n| --- | --- |")

    budget = max(len(text), 2**24)
    with measured("`bwix.build`, a byte", len(text)):
        bwix.build(folder / "plain", rows, max_memory=budget, threads=1)
    with measured("`bwix.spark.build`, a byte", len(text)):
        bwix.spark.build(documents, folder / "set", max_memory=budget)
    shards = [bwix.open(path) for path in (folder / "set").glob("*.bwix")]

    searches = len(listed) * len(shards)
    with measured(f"`count_many`, a pattern in each of {len(shards)} shards", searches):
        found = [shard.count_many(listed) for shard in shards]
    counts = list(map(sum, zip(*found, strict=True)))
    with measured("`bwix.spark.count`, the same", searches):
        counted = bwix.spark.count(patterns, folder / "set").agg(sql.sum("count")).collect()

    chosen = [(pattern, n) for pattern, n in zip(listed, counts, strict=True) if 100 <= n <= 200]
    frame, hits = spark.createDataFrame(chosen, ["pattern", "n"]), sum(n for _, n in chosen)
    with measured(f"`bwix.spark.locate`, each of {hits:,} hits", hits):
        located = bwix.spark.locate(frame, folder / "set").count()
    if (counted[0][0], located) != (sum(counts), hits):
        sys.exit("the answers of Spark differ from those of the shards")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path)
    text = parser.parse_args().text.read_bytes()
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    builder = SparkSession.builder.master("local[2]").config("spark.driver.memory", "4g")
    builder.config("spark.ui.enabled", "false").config("spark.ui.showConsoleProgress", "false")
    # A task for each shard, as in a set of large ones.
    builder.config("spark.default.parallelism", 16)
    with builder.getOrCreate() as spark, tempfile.TemporaryDirectory() as folder:
        run(spark, text, Path(folder))


if __name__ == "__main__":
    main()
