"""The specification's sets, through `bwix.open` and through Spark's reader of manifests."""

import json
from pathlib import Path

import pytest

import bwix
from bwix.spark import _search

SUITE = Path(__file__).parents[3] / "spec" / "conformance"
CASES = json.loads((SUITE / "manifest.json").read_text())
CLASSES = {
    "not-an-index": bwix.NotAnIndexError,
    "unsupported-version": bwix.UnsupportedError,
    "unsupported-section": bwix.UnsupportedError,
    "truncated": bwix.DamagedError,
    "checksum": bwix.DamagedError,
    "invalid": bwix.DamagedError,
}


class InProcess:
    """As much of a SparkContext as it takes to open a set."""

    defaultParallelism = 2

    def __init__(self, items=()):
        self.items = items

    def parallelize(self, items, _):
        return InProcess(items)

    def map(self, function):
        return InProcess(map(function, self.items))

    def collect(self):
        return list(self.items)


def open_as_spark(path):
    groups = _search.shard_groups(InProcess(), path, locating=False)
    return [shard.open() for group in groups for shard in group.shards]


@pytest.mark.parametrize("case", CASES["valid-sets"], ids=lambda case: case["file"])
def test_valid_sets(case):
    shards = open_as_spark(SUITE / case["file"])
    assert len(shards) == case["shards"]
    assert sum(shard.count("") for shard in shards) == bwix.open(SUITE / case["file"]).count("")


@pytest.mark.parametrize("opener", [lambda path: [bwix.open(path)], open_as_spark])
@pytest.mark.parametrize("case", CASES["invalid-sets"], ids=lambda case: case["file"])
def test_invalid_sets(case, opener):
    with pytest.raises(CLASSES[case["class"]]):
        for index in opener(SUITE / case["file"]):
            index.verify()


def test_spark_refuses_shards_with_different_foldings(tmp_path, monkeypatch):
    shards = []
    for folding in "space", "accents":
        bwix.build(tmp_path / folding, ["a"], fold=folding)
        shards += _search.list_shards(tmp_path / folding)
    monkeypatch.setattr(_search, "list_shards", lambda _: shards)
    with pytest.raises(bwix.DamagedError, match="different foldings"):
        open_as_spark(tmp_path)
