"""Running a DataFrame of patterns against a set of shards.

A task is one group of shards with one part of the patterns. Neither patterns nor results pass
through the driver.
"""

from __future__ import annotations

import math
import operator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pyspark import RDD, SparkContext
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql
from pyspark.sql.types import BinaryType, DataType, StringType

from .._errors import DamagedError, Error
from .._types import StrPath
from . import _tasks
from ._inputs import refuse_nulls, shared_path, text_column
from ._shards import Shard, list_shards
from ._transfer import frame_from, pairs_from

# A task's shards should stay in the page cache from one batch of patterns to the next.
_GROUP_BYTES = 1 << 30
_BATCH_PATTERNS = 1 << 14
_BATCH_BYTES = 1 << 20
# The most batches whose sums one task holds.
_BATCHES_TO_SUM = 32


def count(patterns: DataFrame, directory: StrPath, *, column: str = "pattern") -> DataFrame:
    """How often each distinct pattern occurs: the columns `pattern` and `count`, in no order.

    `column` has the patterns, of type string or binary and without nulls.
    """
    plan = _plan(patterns, column, directory, locating=False)
    reducers = math.ceil(max(min(plan.batches, plan.cores), plan.batches / _BATCHES_TO_SUM))
    parts = plan.work.mapPartitions(_tasks.counts).partitionBy(reducers, operator.itemgetter(0))
    rows = parts.mapPartitions(partial(_tasks.totals, plan.groups))
    return _results(patterns.sparkSession, rows, plan.kind, count="long")


def locate(patterns: DataFrame, directory: StrPath, *, column: str = "pattern") -> DataFrame:
    """The hits of each distinct pattern: `pattern`, `doc`, `name` and `offset`, in no order.

    `column` has the patterns, of type string or binary and without nulls.
    """
    plan = _plan(patterns, column, directory, locating=True)
    rows = plan.work.mapPartitions(_tasks.hits)
    session = patterns.sparkSession
    return _results(session, rows, plan.kind, doc="long", name="string", offset="long")


def _results(session: SparkSession, rows: RDD[Any], kind: DataType, **columns: str) -> DataFrame:
    results = frame_from(session, rows, {"pattern": "binary", **columns})
    if isinstance(kind, BinaryType):
        return results
    # With the patterns' collation, since Spark refuses to join columns of different ones.
    string = kind if isinstance(kind, StringType) else StringType()
    return results.withColumn("pattern", sql.col("pattern").cast(string))


class _Plan(NamedTuple):
    work: RDD[tuple[_tasks.Group, _tasks.Batch]]
    groups: int
    batches: int
    cores: int
    kind: DataType


def _plan(frame: DataFrame, column: str, directory: StrPath, locating: bool) -> _Plan:
    cells, kind = text_column(frame, column)
    patterns, context = frame.select(cells.alias("pattern")), frame.sparkSession.sparkContext
    groups = shard_groups(context, shared_path(directory), locating)
    cores = context.defaultParallelism

    totals = patterns.agg(sql.count("*"), sql.count("pattern"), sql.sum(sql.length("pattern")))
    rows, present, size = totals.collect()[0]
    refuse_nulls(column, present, rows)
    batches = math.ceil(max(1, rows / _BATCH_PATTERNS, (size or 0) / _BATCH_BYTES))
    # Each part reads all the shards again, so there are only enough to keep the cores busy.
    parts = min(batches, math.ceil(cores / len(groups)))
    if parts > 1:
        # Batches go to parts by a hash, which shares them evenly only if there are many.
        batches = max(batches, 16 * parts)

    number = sql.pmod(sql.xxhash64("pattern"), sql.lit(batches)).cast("string").alias("number")
    packed = sql.array_join(sql.sort_array(sql.collect_set(sql.hex("pattern"))), ",")
    # Batches are made once, and every group reads them from the files of this shuffle.
    shuffled = patterns.groupBy(number).agg(packed.alias("packed")).repartition(parts, "number")
    pairs = pairs_from(shuffled, "number", "packed").map(_batch)
    work = context.parallelize(groups, len(groups)).cartesian(pairs)
    return _Plan(work, len(groups), batches, cores, kind)


def _batch(pair: tuple[bytes, bytes]) -> _tasks.Batch:
    number, packed = pair
    return int(number), packed.decode()


def shard_groups(context: SparkContext, path: Path, locating: bool) -> list[_tasks.Group]:
    """Has the executors open every shard once, to number the documents and to fail early."""
    runs = _runs(list_shards(path), context.defaultParallelism)
    surveys = context.parallelize(runs, len(runs)).map(partial(_tasks.survey, locating)).collect()
    groups: list[_tasks.Group] = []
    first_doc, folds = 0, set()
    for shards, survey in zip(runs, surveys, strict=True):
        if isinstance(survey, Error):
            raise survey
        groups.append(_tasks.Group(len(groups), first_doc, shards))
        first_doc += survey[0]
        folds |= survey[1]
    if len({folds_case for folds_case, _ in folds}) > 1:
        raise DamagedError(f"{path}: only some of the shards fold case")
    if len(folds) > 1:
        raise DamagedError(f"{path}: the shards have different foldings")
    return groups


def _runs(shards: list[Shard], cores: int) -> list[list[Shard]]:
    most = min(_GROUP_BYTES, math.ceil(sum(shard.size for shard in shards) / cores))
    runs: list[list[Shard]] = []
    size = 0
    for shard in shards:
        # A shard goes where most of it fits, or two halves of a set would make three runs.
        if not runs or size + shard.size // 2 > most:
            runs.append([])
            size = 0
        runs[-1].append(shard)
        size += shard.size
    return runs
