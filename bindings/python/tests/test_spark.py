"""Real Spark, with two executor processes, against one file of the same documents."""

import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pyspark
import pytest
from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession
from scans import contents, noise, sample_documents, sample_patterns, scan

import bwix
import bwix.spark
from bwix.spark import _build, _staging, _tasks, _transfer
from bwix.spark._shards import list_shards

BUDGET = 8 << 20
# Names repeat, so that the texts decide some of the order.
DOCUMENTS = sorted(sample_documents() + [(f"é-{n % 7}", noise(50_000, n)) for n in range(40)])
PATTERNS = sample_patterns(DOCUMENTS[:43], 50) + [t[77:85] for _, t in DOCUMENTS[43:]]
SCHEMA = "name string, text binary"


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spark")
    # Short-lived JVMs on few cores gain nothing from the optimizing compiler.
    java = f"-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir={folder}"
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.master.rest.enabled": "false",
        # The master's and workers' status pages have no such switch; SPARK_LOCAL_IP binds them.
        "spark.ui.enabled": "false",
        "spark.ui.killEnabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.extraJavaOptions": java,
        "spark.executor.extraJavaOptions": java,
        "spark.task.maxFailures": "2",
        "spark.locality.wait": "0",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.sql.shuffle.partitions": "4",
        "spark.sql.warehouse.dir": str(folder),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("SPARK_HOME", str(Path(pyspark.__file__).parent))
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with SparkSession.builder.config(map=settings).getOrCreate() as session:
            # Some tasks are meant to fail, and would say so at length.
            session.sparkContext.setLogLevel("OFF")
            yield session


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    path = tmp_path_factory.mktemp("single") / "single.bwix"
    bwix.build(path, DOCUMENTS)
    return bwix.open(path)


@pytest.fixture(scope="module")
def built(spark, tmp_path_factory):
    """A set from shuffled rows, not to be changed."""
    path = tmp_path_factory.mktemp("built") / "new" / "set"
    rows = random.Random(4).sample(DOCUMENTS, len(DOCUMENTS))
    bwix.spark.build(frame(spark, rows, SCHEMA, 3), path, max_memory=BUDGET)
    return path


def frame(spark, rows, schema, partitions=2):
    return spark.createDataFrame(spark.sparkContext.parallelize(rows, partitions), schema)


def pattern_frame(spark, patterns, schema="pattern binary"):
    return frame(spark, [(pattern,) for pattern in patterns], schema)


def only_listed_shards(path):
    lines = (path / "MANIFEST").read_text().splitlines()[1:-1]
    names = [line.split()[2] for line in lines]
    assert sorted(entry.name for entry in path.iterdir()) == sorted([*names, "MANIFEST"])
    return [path / name for name in names]


def test_there_are_two_executor_processes(spark, tmp_path):
    def meet(_):
        (tmp_path / str(os.getpid())).touch()
        deadline = time.monotonic() + 60
        while len(list(tmp_path.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        # Each executor forks its workers from a daemon of its own.
        return os.getppid()

    assert len(set(spark.sparkContext.parallelize(range(2), 2).map(meet).collect())) == 2
    assert spark.sparkContext.uiWebUrl is None


def test_build_sorts_the_documents_into_shards(built, single):
    assert len(only_listed_shards(built)) > 1
    index = bwix.open(built)
    assert list(index.documents) == list(single.documents)
    assert [index.extract(doc, 0, min(300, len(t))) for doc, (_, t) in enumerate(DOCUMENTS)] == [
        text[:300] for _, text in DOCUMENTS
    ]
    assert index.locate_many(PATTERNS) == single.locate_many(PATTERNS)


def test_count(spark, built, single):
    # Enough for several batches, some of them repeated, and most absent.
    patterns = [*PATTERNS * 2, b"", *(noise(7, seed) for seed in range(40_000))]
    rows = bwix.spark.count(pattern_frame(spark, patterns), built).collect()
    expected = dict(zip(patterns, single.count_many(patterns), strict=True))
    assert sorted((bytes(pattern), count) for pattern, count in rows) == sorted(expected.items())
    assert expected[PATTERNS[0]] == len(scan(DOCUMENTS, PATTERNS[0]))


def test_locate(spark, built, single):
    hits = bwix.spark.locate(pattern_frame(spark, PATTERNS * 2), built)
    assert hits.columns == ["pattern", "doc", "name", "offset"]
    assert sorted((bytes(pattern), *rest) for pattern, *rest in hits.collect()) == [
        (pattern, doc, DOCUMENTS[doc][0], offset)
        for pattern in sorted(set(PATTERNS))
        for doc, offset in single.locate(pattern)
    ]


def test_search(spark, built):
    found = bwix.spark.search(spark, built, ["ana", "int"], without="ßeStraßeStraße")
    assert found.columns == ["doc", "name", "hits"]
    counts = [[len(scan([one], term)) for term in (b"ana", b"int")] for one in DOCUMENTS]
    expected = [
        (doc, name, sum(counts[doc]))
        for doc, (name, text) in enumerate(DOCUMENTS)
        if all(counts[doc]) and "ßeStraßeStraße".encode() not in text
    ]
    assert sorted(map(tuple, found.collect())) == expected
    assert 0 < len(expected) < sum(map(all, counts))


def test_strings_in_any_column_against_one_file(spark, single):
    words = pattern_frame(spark, ["Straße", "STRAßE", "日本"], "`a.b` string collate utf8_lcase")
    counts = bwix.spark.count(words, single.path, column="a.b")
    assert counts.dtypes == [("pattern", words.dtypes[0][1]), ("count", "bigint")]
    assert dict(counts.collect()) == {
        word: len(scan(DOCUMENTS, word.encode())) for word in ["Straße", "STRAßE", "日本"]
    }


@pytest.mark.parametrize("kind", ["string", "string collate unicode_ci"])
def test_results_join_with_their_patterns(spark, tmp_path, kind):
    bwix.build(tmp_path / "a", ["banana ANA"])
    patterns = frame(spark, [(7, "ana")], f"id int, pattern {kind}", 1)
    hits = patterns.join(bwix.spark.locate(patterns, tmp_path / "a"), "pattern")
    assert sorted(hits.collect()) == [("ana", 7, 0, "", 1), ("ana", 7, 0, "", 3)]


def test_columns_are_found_as_spark_finds_them(spark, tmp_path):
    bwix.spark.build(spark.sql("select '1:é' NAME, '2:banana' Text"), tmp_path)
    assert contents(bwix.open(tmp_path)) == [("1:é", b"2:banana")]
    patterns = spark.sql("select 7 id, 'ana' Pattern")
    counts = bwix.spark.count(patterns, tmp_path)
    assert patterns.join(counts, "pattern").collect() == [("ana", 7, 2)]

    both = spark.sql("select 1 Pattern, 'nan' pattern")
    with pytest.raises(AnalysisException, match="AMBIGUOUS_REFERENCE"):
        bwix.spark.count(both, tmp_path)
    spark.conf.set("spark.sql.caseSensitive", "true")
    try:
        assert bwix.spark.locate(both, tmp_path).collect() == [("nan", 0, "1:é", 4)]
        with pytest.raises(ValueError, match="no column 'pattern'"):
            bwix.spark.count(patterns, tmp_path)
    finally:
        spark.conf.unset("spark.sql.caseSensitive")


def test_large_rows_after_many_small_ones(spark, tmp_path, monkeypatch):
    def measured(staging, options, rows):
        """Stands in for the sort of 500 MB, which is slow and not at issue."""
        sizes = [len(text) for _, text in rows]
        bwix.build(path := _staging.attempt_in(staging), [str(sizes)])
        yield len(sizes), _staging.hand_in(path)

    monkeypatch.setattr(_build, "_build_partition", measured)
    text = "repeat('a', if(id < 2000, 1, 1000000)) text"
    documents = spark.range(2500, numPartitions=1).selectExpr(text)
    bwix.spark.build(documents, tmp_path, name=None, sort=False)
    assert bwix.open(tmp_path).extract(0) == str([1] * 2000 + [1_000_000] * 500).encode()


def test_hits_with_long_names_after_many_with_none(spark, tmp_path):
    # The shards give their hits in turn, and the second's are 600 MB.
    bwix.build(tmp_path / "set", ["a" * 20_000])
    bwix.build(tmp_path / "set", [("n" * 60_000, "a" * 10_000)], append=True)
    group = _tasks.Group(0, 0, list_shards(tmp_path / "set"))
    rows = spark.sparkContext.parallelize([(group, (0, b"a".hex()))], 1).mapPartitions(_tasks.hits)
    columns = {"pattern": "binary", "doc": "long", "name": "string", "offset": "long"}
    hits = _transfer.frame_from(spark, rows, columns)
    totals = hits.selectExpr("count(*)", "sum(octet_length(name))").collect()
    assert totals == [(30_000, 600_000_000)]


def test_no_documents_and_no_patterns(spark, tmp_path):
    bwix.spark.build(spark.sql("select 'a' text").limit(0), tmp_path, name=None)
    assert len(only_listed_shards(tmp_path)) == 1
    assert contents(bwix.open(tmp_path)) == []
    assert bwix.spark.count(spark.sql("select 'a' pattern").limit(0), tmp_path).collect() == []


def test_failed_and_repeated_attempts_leave_no_trace(spark, tmp_path, monkeypatch):
    path, real = tmp_path / "set", _build._build_partition

    def troubled(staging, options, rows):
        rows, context = list(rows), pyspark.TaskContext.get()
        (tmp_path / f"attempt-{context.partitionId()}-{context.attemptNumber()}").touch()

        def killed_at_the_end():
            yield from rows
            (tmp_path / "litter").write_text(str(len(list(staging.glob("**/*.bwix")))))
            os.kill(os.getpid(), signal.SIGKILL)

        if context.partitionId() == 0:
            # The loser of a speculative pair: it finishes, and its result is dropped.
            list(real(staging, options, rows))
        elif context.attemptNumber() == 0:
            list(real(staging, options, killed_at_the_end()))
        return real(staging, options, rows)

    monkeypatch.setattr(_build, "_build_partition", troubled)
    small, large = DOCUMENTS[42::-1], DOCUMENTS[43:]
    rows = spark.sparkContext.parallelize([small, large], 2).flatMap(list)
    documents = spark.createDataFrame(rows, SCHEMA)
    bwix.spark.build(documents, path, sort=False, max_memory=BUDGET, metadata={"a": "b"})

    attempts = sorted(entry.name for entry in tmp_path.glob("attempt-*"))
    assert attempts == ["attempt-0-0", "attempt-1-0", "attempt-1-1"]
    assert int((tmp_path / "litter").read_text()) > 0
    assert len(only_listed_shards(path)) > 2
    index = bwix.open(path)
    assert list(index.documents) == [(name, len(text)) for name, text in small + large]
    assert list(map(index.locate, PATTERNS)) == [scan(small + large, p) for p in PATTERNS]
    assert index.metadata == {"a": b"b"}

    # An attempt that comes after the end.
    with pytest.raises(FileNotFoundError, match="The build has ended"):
        list(real(path / ".building", {}, small))
    only_listed_shards(path)


def test_a_failed_build_names_the_document_and_leaves_nothing(spark, tmp_path):
    documents = spark.sql("select 'huge' name, repeat('a', 9000000) text")
    with pytest.raises(Exception, match=r"(?s)MemoryError.*of 9000000 bytes, is b'huge'"):
        bwix.spark.build(documents, tmp_path / "set", max_memory=BUDGET)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("columns", "options", "kind", "message"),
    [
        ("'a' name, 1 text", {}, TypeError, "column 'text' must be string or binary, not int"),
        ("id name, 'a' text", {}, TypeError, "column 'name' must be string or binary, not bigint"),
        ("'a' body", {"text": "body"}, ValueError, r"no column 'name': .* has \['body'\]"),
        ("'a' name, if(id = 1, null, 'a') text", {}, ValueError, "'text' is null in 1 of 3 rows"),
        ("string(null) name, 'a' text", {}, ValueError, "'name' is null in 3 of 3 rows"),
        ("'a' name, 'a' text", {"profile": "tiny"}, ValueError, "not 'tiny'"),
        ("'a' name, 'a' text", {"append": True}, TypeError, "cannot append"),
    ],
)
def test_bad_documents(spark, tmp_path, columns, options, kind, message):
    with pytest.raises(kind, match=message):
        bwix.spark.build(spark.sql(f"select {columns} from range(3)"), tmp_path / "set", **options)
    assert list(tmp_path.iterdir()) == []


def test_bad_directories(spark, tmp_path):
    documents = spark.sql("select 'a' name, 'a' text")
    (tmp_path / "mine").touch()
    with pytest.raises(FileExistsError, match="not empty"):
        bwix.spark.build(documents, tmp_path)
    assert [entry.name for entry in tmp_path.iterdir()] == ["mine"]
    with pytest.raises(ValueError, match="is a URL"):
        bwix.spark.build(documents, f"file://{tmp_path}/set")


def test_bad_patterns(spark, built):
    with pytest.raises(TypeError, match="must be string or binary, not array<string>"):
        bwix.spark.count(spark.sql("select array('a') pattern"), built)
    with pytest.raises(ValueError, match="'pattern' is null in 1 of 1 rows"):
        bwix.spark.locate(spark.sql("select string(null) pattern"), built)


def test_folded_shards_give_original_offsets(spark, tmp_path):
    rows = [("a", "Café\r\n  Straße"), ("b", "STRASSE")]
    frame = spark.createDataFrame(rows, "name string, text string")
    bwix.spark.build(frame, tmp_path / "set", fold="case,accents,space")
    hits = bwix.spark.locate(spark.sql("select 'strasse' pattern"), tmp_path / "set")
    assert sorted(map(tuple, hits.collect())) == [("strasse", 0, "a", 9), ("strasse", 1, "b", 0)]


def test_shards_are_built_for_hosting(spark, tmp_path):
    rows = [("a", "apple"), ("b", "banana")]
    frame = spark.createDataFrame(rows, "name string, text string")
    bwix.spark.build(frame, tmp_path / "set", for_hosting=True)
    bwix.build(tmp_path / "one.bwix", rows, for_hosting=True)
    [shard] = (tmp_path / "set").glob("*.bwix")
    assert shard.read_bytes() == (tmp_path / "one.bwix").read_bytes()


def test_a_swapped_or_missing_shard_is_an_error(spark, tmp_path):
    path, patterns = tmp_path / "set", spark.sql("select 'a' pattern")
    bwix.build(path, ["aab"])
    bwix.build(path, ["abb"], append=True)
    first, last = only_listed_shards(path)
    assert first.stat().st_size == last.stat().st_size
    planned = bwix.spark.count(patterns, path)

    last.write_bytes(first.read_bytes())
    swapped = f"{last.name}: invalid index: a shard is not the one that the manifest lists"
    with pytest.raises(Exception, match=f"DamagedError: .*{swapped}"):
        planned.collect()
    last.unlink()
    missing = f"{last.name}: invalid index: a shard that the manifest lists is missing"
    with pytest.raises(bwix.DamagedError, match=missing):
        bwix.spark.locate(patterns, path)


def test_spark_is_optional():
    script = (
        "import sys; sys.modules['pyspark'] = None; import bwix; print('ok'); import bwix.spark"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "ok\n"
    assert "install bwix[spark]" in result.stderr
