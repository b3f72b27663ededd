"""Searching a set of shards for documents. A task is one group of shards."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from pyspark.sql import DataFrame, SparkSession

from .._search import native_options
from .._types import StrPath, Text
from . import _tasks
from ._inputs import shared_path
from ._search import shard_groups
from ._transfer import frame_from


def search(
    session: SparkSession,
    directory: StrPath,
    terms: Text | Iterable[Text],
    *,
    any: bool = False,
    without: Text | Iterable[Text] = (),
    both_strands: bool = False,
) -> DataFrame:
    """The documents that have all of `terms`: the columns `doc`, `name` and `hits`, in no order.

    The options are those of `Index.search`.
    """
    options = native_options(terms, {"any": any, "without": without, "both_strands": both_strands})
    context = session.sparkContext
    groups = shard_groups(context, shared_path(directory), locating=True)
    rows = context.parallelize(groups, len(groups)).flatMap(partial(_tasks.documents, options))
    return frame_from(session, rows, {"doc": "long", "name": "string", "hits": "long"})
