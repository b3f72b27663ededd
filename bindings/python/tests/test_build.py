"""What `build` takes, and what it leaves behind."""

import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
from scans import contents, noise, scan

import bwix


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.bwix"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([], []),
        (iter(["é", b"\0"]), [("", b"\xc3\xa9"), ("", b"\0")]),
        ({"b": "1", "a": b"2"}, [("b", b"1"), ("a", b"2")]),
        ([(b"\xff", "1"), ("\udcff", "2")], [("\udcff", b"1"), ("\udcff", b"2")]),
    ],
)
def test_forms_of_documents(path, given, expected):
    bwix.build(str(path), given)
    assert contents(bwix.open(path)) == expected


def test_more_documents_than_are_added_at_a_time(path):
    documents = [(str(number), b"%x" % number) for number in range(10_000)]
    bwix.build(path, documents)
    assert contents(bwix.open(path)) == documents


@pytest.mark.parametrize(
    ("options", "present", "absent"),
    [
        ({}, [b"BWTF", b"SAMP", b"LINE"], [b"LEVL", b"PLCP", b"TEXT"]),
        ({"profile": "small"}, [b"BWTS"], [b"BWTF"]),
        ({"profile": "runs"}, [b"BWTR", b"PHIS", b"LINS"], [b"BWTF", b"SAMP", b"LINE"]),
        ({"sample_rate": 0}, [], [b"SAMP"]),
        ({"levels": 2}, [b"LEVL"], []),
        ({"levels": "auto"}, [b"LEVL"], []),
        ({"line_numbers": False}, [], [b"LINE"]),
        ({"lcp": True, "threads": 1}, [b"PLCP"], []),
        ({"store_text": True}, [b"TEXT"], []),
        ({"bidirectional": True}, [b"REVI"], []),
    ],
)
def test_options_choose_the_sections(path, documents, options, present, absent):
    bwix.build(path, documents, **options)
    data = path.read_bytes()
    assert [tag for tag in present + absent if tag in data] == present
    index = bwix.open(path)
    index.verify()
    assert index.count("ana") == len(scan(documents, b"ana"))


def test_fold_case_and_metadata(path):
    bwix.build(path, ["ACgt"], fold_case=True, metadata={"assembly": "é", "raw": b"\xff"})
    index = bwix.open(path)
    assert (index.count("cG"), index.extract(0)) == (1, b"ACgt")
    assert index.metadata == {"assembly": b"\xc3\xa9", "raw": b"\xff"}


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"profile": "tiny"}, ValueError, "'fast', 'small' or 'runs', not 'tiny'"),
        ({"profile": "runs", "lcp": True}, ValueError, "runs profile cannot have the LCP"),
        ({"sample_rate": -1}, ValueError, "sample_rate cannot be negative"),
        ({"sample_rate": 2**32}, ValueError, "sample_rate is too large"),
        ({"levels": 3, "sample_rate": 4}, ValueError, "3 levels mean a sample rate of 8"),
        ({"max_memory": "1G"}, TypeError, "max_memory must be an integer, not str"),
        ({"metadata": {1: "a"}}, TypeError, "keys of metadata must be str"),
        ({"metadata": {"a": 1}}, TypeError, "a metadata value must be str or bytes-like, not int"),
    ],
)
def test_bad_options_are_refused_before_reading(path, options, kind, message):
    documents = iter(["unread"])
    with pytest.raises(kind, match=message):
        bwix.build(path, documents, **options)
    assert list(documents) == ["unread"]


def interrupted():
    yield "text"
    raise KeyboardInterrupt("stop")


@pytest.mark.parametrize("append", [False, True])
@pytest.mark.parametrize(
    ("given", "kind", "message"),
    [
        (lambda: "text", TypeError, "put it in a list"),
        (lambda: ["a", 1.5], TypeError, "a text must be .*, not float\nin document 1"),
        (lambda: [(True, "a")], TypeError, "a name must be .*, not bool\nin document 0"),
        (lambda: [("a", "b", "c")], TypeError, "not 3 items"),
        (lambda: ["\ud800"], UnicodeEncodeError, "in document 0"),
        (lambda: ["a", ("n" * 65536, "b")], ValueError, "document 1: a name has 65536 bytes"),
        (interrupted, KeyboardInterrupt, "stop"),
    ],
)
def test_a_failed_build_leaves_the_old_index(path, append, given, kind, message):
    bwix.build(path, ["old"])
    with pytest.raises(kind, match=message):
        bwix.build(path, given(), append=append)
    assert list(path.parent.iterdir()) == [path]
    assert contents(bwix.open(path)) == [("", b"old")]


def test_the_runs_profile_merges_into_one_file(path):
    text = "".join(f"line {number}\n" for number in range(500))
    versions = [text.replace(f"line {number}\n", "changed\n") for number in range(200)]
    bwix.build(path, versions[:150], profile="runs", max_memory=7 << 20)
    bwix.build(path, versions[150:], append=True)
    assert path.is_file() and path.stat().st_size < len(text) * 20
    index = bwix.open(path)
    assert index.locate("changed") == [(n, v.index("changed")) for n, v in enumerate(versions)]
    assert contents(index) == [("", version.encode()) for version in versions]
    index.verify(max_steps=index.verify_steps())
    with pytest.raises(ValueError, match="the limit is 1000"):
        index.verify(max_steps=1000)


def test_an_append_keeps_the_options_of_the_index(path):
    bwix.build(path, ["AC"], fold_case=True, profile="small", line_numbers=False)
    bwix.build(path, ["ac"], append=True)
    assert bwix.open(path).locate("aC") == [(0, 0), (1, 0)]
    shards = [shard.read_bytes() for shard in path.glob("*.bwix")]
    assert [(b"BWTS" in shard, b"LINE" in shard) for shard in shards] == [(True, False)] * 2
    with pytest.raises(ValueError, match="folds case"):
        bwix.build(path, ["ac"], append=True, fold_case=False)


def test_an_open_index_outlives_a_rebuild(path):
    bwix.build(path, ["old"])
    index = bwix.open(path)
    bwix.build(path, ["new"])
    assert (index.extract(0), bwix.open(path).extract(0)) == (b"old", b"new")


BUDGET = 8 << 20
BUILD_AND_MEASURE = f"""
import re, sys, bwix, scans
def memory(kind):
    return 1024 * int(re.search(kind + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
before = memory("RssAnon")
bwix.build(sys.argv[1], (scans.noise(100_000, n) for n in range(30)), max_memory={BUDGET})
print(memory("VmHWM") - memory("RssFile") - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_max_memory_makes_shards_within_the_budget(path):
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    peak = subprocess.check_output([sys.executable, "-c", BUILD_AND_MEASURE, path], env=env)
    # Python holds a megabyte of documents at a time.
    assert int(peak) <= BUDGET + 2**20
    assert len(list(path.glob("*.bwix"))) > 1
    documents = [("", noise(100_000, n)) for n in range(30)]
    assert bwix.open(path).locate("abcd") == scan(documents, b"abcd")


def test_a_document_too_big_for_the_budget(path):
    with pytest.raises(MemoryError, match=r"document 1: .*MiB"):
        bwix.build(path, ["a", bytes(BUDGET)], max_memory=BUDGET)
    assert list(path.parent.iterdir()) == []


def test_nulls_are_empty_and_integers_are_their_digits(path):
    class NAType:
        """Stands for the class of `pandas.NA`."""

    class Scalar:
        """Stands for an item of a column of Arrow's."""

        def __init__(self, value):
            self.as_py = lambda: value

    nulls = [None, float("nan"), NAType(), Scalar(None)]
    rows = [(7, "a", {"year": -1999, 3: None}), (np.uint8(65), Scalar("b")), (None, "c")]
    bwix.build(path, nulls + rows)
    index = bwix.open(path)
    assert contents(index) == [("", b"")] * 4 + [("7", b"a"), ("65", b"b"), ("", b"c")]
    assert index.fields(4) == {"@null": b"", "year": b"-1999", "3": b""}


def test_appending_a_name_that_is_there_warns_as_the_program_does(path):
    bwix.build(path, [("a", "1"), "unnamed"])
    with warnings.catch_warnings(action="error"):
        bwix.build(path, [("b", "2"), "unnamed"], append=True)
    with pytest.warns(bwix.InputWarning, match=r"the name `a` is repeated \(and 1 more"):
        bwix.build(path, {"a": "3", "b": "4", "c": "5"}, append=True)
    assert len(bwix.open(path).documents) == 7


def test_an_append_that_resamples_the_earlier_documents_warns(path):
    bwix.build(path, {"a": "banana"}, profile="runs")
    with pytest.warns(bwix.InputWarning, match="earlier documents can no longer be located"):
        bwix.build(path, {"b": "mango"}, append=True, sample_rate=0)
