"""Checks of what the driver is given."""

import os
import re
from pathlib import Path

from pyspark.sql import Column, DataFrame
from pyspark.sql.types import BinaryType, StringType

from .._types import StrPath


def shared_path(directory: StrPath) -> Path:
    """Absolute, because executors have working directories of their own."""
    if re.match(r"[a-zA-Z][\w+.-]+:/", os.fspath(directory)):
        raise ValueError(f"{directory} is a URL: shards are mapped, so they need a mounted path")
    return Path(directory).absolute()


def binary_column(frame: DataFrame, name: str) -> Column:
    """As bytes, which sort and compare alike under any collation."""
    if not isinstance(frame, DataFrame):
        raise TypeError(f"expected a Spark DataFrame, not {type(frame).__name__}")
    if name not in frame.columns:
        raise ValueError(f"there is no column {name!r}: the DataFrame has {frame.columns}")
    kind = frame.schema[name].dataType
    if not isinstance(kind, StringType | BinaryType):
        raise TypeError(f"column {name!r} must be string or binary, not {kind.simpleString()}")
    return frame["`" + name.replace("`", "``") + "`"].cast("binary")


def refuse_nulls(name: str | None, present: int, rows: int) -> None:
    if present < rows:
        raise ValueError(
            f"column {name!r} is null in {rows - present} of {rows} rows: drop or fill them"
        )
