"""Build and search a set of shards with Spark. It needs the extra `bwix[spark]`.

The directory must be on a file system that the driver and every executor have at the same path.
"""

from importlib.util import find_spec

if find_spec("pyspark") is None:
    raise ModuleNotFoundError("bwix.spark needs pyspark: install bwix[spark]", name="pyspark")

from ._build import build
from ._documents import search
from ._search import count, locate

__all__ = ["build", "count", "locate", "search"]
