"""Parquet that pyarrow writes reads as pyarrow reads it, and damage is an error."""

import datetime
import decimal
import gzip
import json
import random
import re
import uuid

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from programs import output, records, run

WORDS = ["whale", "été", "上", "\n", "\t", "", "ship ", "sea " * 40]


def sample(rows, seed=1):
    rng = random.Random(seed)

    def maybe(value):
        return None if rng.random() < 0.15 else value

    def text():
        return maybe("".join(rng.choices(WORDS, k=rng.randrange(6))))

    def some(make):
        return maybe([make() for _ in range(rng.randrange(4))])

    return pa.Table.from_pylist(
        [
            {
                "id": row * 7 - 20,
                "text": text(),
                "source": rng.choice(["web", "books", None]),
                "meta": maybe({"url": text(), "size": maybe(row)}),
                "messages": some(lambda: maybe({"role": "user", "content": text()})),
                "grid": some(lambda: some(text)),
            }
            for row in range(rows)
        ]
    )


def values(value, path):
    """What is not null at a field such as `messages[].content`."""
    if value is None or not path:
        return [] if value is None else [str(value)]
    if path.startswith("[]"):
        return [found for item in value for found in values(item, path[2:])]
    key = re.match(r"\.?(\w+)", path)
    return values(value[key[1]], path[key.end() :])


def documents(folder, *options, kept=()):
    """The name, text and fields of each document of an index that is built with these options."""
    output(
        "bwix",
        "build",
        "-o",
        "x.bwix",
        *options,
        *(f"--keep-field={name}" for name in kept),
        cwd=folder,
    )
    listed = records(
        "info", "x.bwix", "--documents", *(f"--field={name}" for name in kept), cwd=folder
    )
    text, found = output("bwix", "extract", "x.bwix", cwd=folder), []
    for one in listed:
        found.append((one["name"], text[: one["length"]].decode(), one.get("fields", {})))
        text = text[one["length"] :]
    return found


def check(folder, name, rows):
    texts, kept = ["text", "messages[].content", "grid[][]"], ["source", "meta.url", "meta.size"]
    expected = [
        (
            str(row["id"]),
            "\n".join(value for field in texts for value in values(row, field)),
            {field: "\n".join(values(row, field)) for field in kept},
        )
        for row in rows
    ]
    options = [f"--text-field={field}" for field in texts]
    assert documents(folder, name, "--name-field=id", *options, kept=kept) == expected


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
@pytest.mark.parametrize("dictionary", [False, True])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_each_compression(tmp_path, compression, dictionary, version):
    pq.write_table(
        sample(700),
        tmp_path / "a.parquet",
        compression=compression,
        use_dictionary=dictionary,
        data_page_version=version,
        row_group_size=300,
        data_page_size=500,
        write_batch_size=16,
        dictionary_pagesize_limit=3000,
        use_compliant_nested_type=dictionary,
    )
    check(tmp_path, "a.parquet", pq.read_table(tmp_path / "a.parquet").to_pylist())


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_delta_encodings(tmp_path, encoding):
    encodings = {"text": encoding, "id": "DELTA_BINARY_PACKED"}
    pq.write_table(
        sample(300), tmp_path / "a.parquet", use_dictionary=False, column_encoding=encodings
    )
    check(tmp_path, "a.parquet", sample(300).to_pylist())


def test_json_lines_read_alike(tmp_path):
    rows = sample(300).to_pylist()
    (tmp_path / "a.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    check(tmp_path, "a.jsonl", rows)


def test_other_types_are_kept_as_text(tmp_path):
    moment = datetime.datetime(1969, 2, 3, 4, 5, 6, 250000)
    columns = {
        "text": (pa.array(["a"], pa.large_string()), "a"),
        "category": (pa.array(["b"]).dictionary_encode(), "b"),
        "binary": (pa.array([b"c"]), "c"),
        "small": (pa.array([-8], pa.int8()), "-8"),
        "u32": (pa.array([2**32 - 1], pa.uint32()), str(2**32 - 1)),
        "u64": (pa.array([2**64 - 1], pa.uint64()), str(2**64 - 1)),
        "flag": (pa.array([True]), "true"),
        "score": (pa.array([0.1], pa.float32()), "0.1"),
        "whole": (pa.array([2.0]), "2.0"),
        "price": (pa.array([decimal.Decimal("-0.05")]), "-0.05"),
        "day": (pa.array([moment.date()]), "1969-02-03"),
        "clock": (pa.array([moment.time()]), "04:05:06.250"),
        "local": (pa.array([moment], pa.timestamp("ns")), "1969-02-03T04:05:06.250"),
        "utc": (pa.array([moment], pa.timestamp("ms", "UTC")), "1969-02-03T04:05:06.250Z"),
        "uuid": (pa.array([uuid.UUID(int=255).bytes], pa.uuid()), str(uuid.UUID(int=255))),
        "nothing": (pa.array([None]), ""),
    }
    table = pa.table({name: own[0] for name, own in columns.items()})
    table = table.append_column(
        "pairs", pa.array([[("k", "v"), ("l", "w")]], pa.map_(pa.string(), pa.string()))
    )
    expected = {name: own[1] for name, own in columns.items()} | {"pairs[].value": "v\nw"}
    pq.write_table(table, tmp_path / "a.parquet")
    assert documents(tmp_path, "a.parquet", kept=expected) == [("1", "a", expected)]
    pq.write_table(table, tmp_path / "a.parquet", use_deprecated_int96_timestamps=True)
    assert documents(tmp_path, "a.parquet", kept=["local"])[0][2] == {"local": expected["local"]}


def test_a_folder_as_it_is_published(tmp_path):
    data = tmp_path / "set/data"
    (tmp_path / "set/.cache").mkdir(parents=True)
    data.mkdir()
    for name in ("data/train-0.parquet", "data/000000_0", ".cache/train-0.parquet"):
        pq.write_table(pa.table({"text": [name]}), tmp_path / "set" / name)
    pq.write_table(pa.table({"text": pa.array([], pa.string())}), data / "train-1.parquet")
    (data / "_SUCCESS").touch()
    (data / "more.json.gz").write_bytes(gzip.compress(b'{"text": "json"}\n'))
    (tmp_path / "set/README.md").write_text("# A dataset\n")
    (tmp_path / "set/dataset_info.json").write_text('{"description": "a dataset"}\n')

    def texts(*options):
        return [text for _, text, _ in documents(tmp_path, "set", *options)]

    assert texts("--format=parquet") == ["data/000000_0", "data/train-0.parquet"]
    assert texts("--format=jsonl") == ["json"]
    assert texts("--text-field=text") == ["data/000000_0", "json", "data/train-0.parquet"]
    assert (
        b"set/README.md"
        in run("bwix", "build", "-o", "x.bwix", "set", "--format=parquet", cwd=tmp_path).stderr
    )
    assert (
        b"--format parquet reads its rows"
        in run("bwix", "build", "-o", "x.bwix", "set", cwd=tmp_path).stderr
    )


def test_pipes_queries_and_bad_rows(tmp_path):
    pq.write_table(
        pa.table({"id": ["a", None, "c"], "text": ["white whale", "lost", None]}),
        tmp_path / "a.parquet",
    )
    build = ["bwix", "build", "-o", "x.bwix", "--name-field=id"]
    assert b"row 2: the name, `id`, is null" in run(*build, "a.parquet", cwd=tmp_path).stderr
    assert (
        b"choose with --text-field from `id`, `text`"
        in run(*build, "a.parquet", "--text-field=body", cwd=tmp_path).stderr
    )
    piped = gzip.compress((tmp_path / "a.parquet").read_bytes())
    done = run(*build, "-", "--format=parquet", "--skip-bad-records", cwd=tmp_path, stdin=piped)
    assert b"row 2" in done.stderr and b"left out 1 bad record" in done.stderr
    found = records("overlap", "x.bwix", "-f", "a.parquet", "--min-length=5", cwd=tmp_path)
    assert [(one["query"], one["fraction"]) for one in found] == [
        ("1", 1.0),
        ("2", 0.0),
        ("3", 0.0),
    ]


@pytest.mark.parametrize("compression", ["none", "snappy", "zstd"])
@pytest.mark.parametrize("checksums", [False, True])
def test_damage_is_an_error_or_goes_unseen_by_pyarrow_too(tmp_path, compression, checksums):
    """Without checksums, a changed letter is no fault of the format."""
    path, rng = tmp_path / "a.parquet", random.Random(3)
    table = sample(40).select(["text", "messages"])
    pq.write_table(
        table,
        path,
        compression=compression,
        write_page_checksum=checksums,
        store_schema=False,
        write_statistics=False,
    )
    whole = path.read_bytes()
    options = [
        "a.parquet",
        "--text-field=text",
        "--text-field=messages[].content",
        "--keep-field=messages[].role",
    ]
    output("bwix", "build", "-o", "x.bwix", *options, cwd=tmp_path)
    right, refused = output("bwix", "extract", "x.bwix", cwd=tmp_path), 0
    for number in range(120):
        at = rng.randrange(len(whole))
        is_cut = number % 10 == 0
        path.write_bytes(
            whole[:at]
            if is_cut
            else whole[:at] + bytes([whole[at] ^ rng.randint(1, 255)]) + whole[at + 1 :]
        )
        done = run("bwix", "build", "-o", "x.bwix", *options, cwd=tmp_path)
        assert done.returncode in (0, 2) and b"panicked" not in done.stderr, done.stderr.decode()
        assert done.returncode == 2 or not is_cut
        refused += done.returncode == 2 and not is_cut
        if (
            done.returncode == 0
            and (text := output("bwix", "extract", "x.bwix", cwd=tmp_path)) != right
        ):
            theirs = pq.read_table(path, page_checksum_verification=True)
            if theirs.column_names != table.column_names:
                # The damage has renamed a column, and a record needs only one of its text fields.
                assert b"no record has the field" in done.stderr
                continue
            binary = pa.schema(
                [
                    ("text", pa.binary()),
                    (
                        "messages",
                        pa.list_(pa.struct([("role", pa.binary()), ("content", pa.binary())])),
                    ),
                ]
            )
            rows = theirs.cast(binary).to_pylist()
            parts = (
                [row["text"]] + [one["content"] for one in row["messages"] or [] if one]
                for row in rows
            )
            assert text == b"".join(
                b"\n".join(part for part in own if part is not None) for own in parts
            )
    # Most bytes of an uncompressed file are letters.
    assert refused > (10 if compression == "none" else 30)


def test_a_page_without_values(tmp_path):
    for rows in (1024, 1025, 2049):
        table = pa.table({"text": [[str(row)] for row in range(rows)]})
        pq.write_table(table, tmp_path / "a.parquet", data_page_size=512)
        found = documents(tmp_path, "a.parquet", "--text-field=text[]")
        assert [text for _, text, _ in found] == [str(row) for row in range(rows)]


def integer(value):
    """A field of 64 bits that follows the one before it, in Thrift's compact protocol."""
    value, digits = 2 * value, []
    while value > 127:
        digits.append(value & 127 | 128)
        value >>= 7
    return bytes([0x16, *digits, value])


@pytest.mark.parametrize("total", ["rows", "bytes"])
def test_a_footer_whose_totals_are_left_at_zero(tmp_path, total):
    """Early parquet-rs gave no number of rows, and early DuckDB no decompressed size."""
    path, rows = tmp_path / "a.parquet", [["a", "b"], [], ["c"]]
    pq.write_table(pa.table({"text": rows}), path, compression="zstd")
    metadata, whole = pq.read_metadata(path), path.read_bytes()
    chunk = metadata.row_group(0).column(0)
    value, after = {
        "rows": (len(rows), b"\x19\x1c"),
        "bytes": (chunk.total_uncompressed_size, integer(chunk.total_compressed_size)),
    }[total]
    start = len(whole) - 8 - metadata.serialized_size
    footer = whole[start:-8].replace(integer(value) + after, integer(0) + after, 1)
    path.write_bytes(whole[:start] + footer + len(footer).to_bytes(4, "little") + b"PAR1")
    changed = pq.read_metadata(path)
    assert 0 in (changed.num_rows, changed.row_group(0).column(0).total_uncompressed_size)
    for budget in ([], ["--max-memory=32M"]):
        found = documents(tmp_path, "a.parquet", "--text-field=text[]", *budget)
        assert [text for _, text, _ in found] == ["a\nb", "", "c"]


def test_files_with_different_columns_and_partitions(tmp_path):
    for name, columns in {
        "lang=en/a": {"title": ["T"], "body": ["one"], "url": ["u"]},
        "lang=pt%2FBR/a": {"body": ["two"], "meta": [{"size": 1}]},
    }.items():
        (tmp_path / "set" / name).parent.mkdir(parents=True)
        pq.write_table(pa.table(columns), tmp_path / "set" / f"{name}.parquet")
    options = ["set", "--text-field=title", "--text-field=body"]
    languages = pq.read_table(tmp_path / "set")["lang"].to_pylist()
    assert [found[1:] for found in documents(tmp_path, *options, kept=["url", "lang"])] == [
        ("T\none", {"url": "u", "lang": languages[0]}),
        ("two", {"url": "", "lang": languages[1]}),
    ]
    for option, status, message in [
        ("--keep-field=typo", 0, b"no document has a value for the field `typo`"),
        ("--text-field=typo", 0, b"no record has the field `typo`"),
        ("--keep-field=meta", 2, b"from `meta.size`"),
        ("--text-field=meta", 2, b"from `meta.size`"),
        ("--text-field=url[]", 2, b"no field `url[]`"),
    ]:
        done = run("bwix", "build", "-o", "x.bwix", *options, option, cwd=tmp_path)
        assert done.returncode == status and message in done.stderr, done.stderr


@pytest.mark.parametrize(
    "log, kind",
    [
        ("_delta_log/00000000000000000000.json", b"a Delta table"),
        (".hoodie/hoodie.properties", b"a Hudi table"),
        ("metadata/v1.metadata.json", b"an Iceberg table"),
    ],
)
def test_a_table_with_a_log_draws_a_note(tmp_path, log, kind):
    (tmp_path / "t/data").mkdir(parents=True)
    for name in "ab":
        pq.write_table(pa.table({"text": [name]}), tmp_path / f"t/data/{name}.parquet")

    def notes(path):
        return run("bwix", "build", "-o", "x.bwix", path, "--format=parquet", cwd=tmp_path).stderr

    assert notes("t").startswith(b"bwix: indexed")
    (tmp_path / "t" / log).parent.mkdir()
    (tmp_path / "t" / log).write_text("{}\n")
    assert notes("t").count(kind) == 1 and kind in notes("t/data/a.parquet")


def build_within(folder, mebibytes, options):
    """Builds `x.bwix`, checks the peak resident size, and gives what the program has said."""
    build = f"bwix build -o x.bwix --sample 0 --max-memory {mebibytes}M {options}"
    measure = (
        "import os, resource, sys; os.system(sys.argv[1]); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = run("python3", "-c", measure, build, cwd=folder)
    assert int(done.stdout) <= mebibytes << 10, done.stderr
    return done.stderr.decode()


def test_one_large_row_group_is_read_within_the_budget(tmp_path):
    rng = random.Random(4)
    table = pa.table({"text": [rng.randbytes(500).hex() for _ in range(40_000)]})
    pq.write_table(table, tmp_path / "a.parquet", compression="zstd")
    assert "indexed 40000 documents" in build_within(tmp_path, 40, "a.parquet")
    assert output("bwix", "count", "x.bwix", table["text"][-1], cwd=tmp_path).startswith(b"1\t")


@pytest.mark.parametrize("source", ["a.parquet", "- --format parquet <a.parquet"])
@pytest.mark.parametrize("cause", ["its longest list", "its footer", "its largest pages"])
def test_what_is_decoded_whole_is_refused_within_the_budget(tmp_path, cause, source):
    """The error names the cause, and following its advice leads to a build within the budget."""
    path, field = tmp_path / "a.parquet", "text"
    if cause == "its longest list":
        pq.write_table(pa.table({"text": [["a"], ["ab"] * 500_000, []]}), path)
        field = "text[]"
    elif cause == "its footer":
        columns = {f"column {number}": [1] * 40 for number in range(1200)}
        pq.write_table(pa.table({"text": ["a"] * 40} | columns), path, row_group_size=1)
    else:
        table = pa.table({"text": ["a"] * 400, "id": ["b" * 100_000] * 400})
        pq.write_table(table, path, use_dictionary=False, data_page_size=1 << 30)
        field = "text --text-field id"
    options = f"{source} --text-field {field}"
    said = build_within(tmp_path, 32, options)
    assert "not enough memory" in said and cause in said, said
    # A page of 40 MB would take long to index.
    for _ in range(0 if cause == "its largest pages" else 3):
        if "indexed" not in said:
            said = build_within(tmp_path, int(re.search(r"memory (\d+)M", said)[1]), options)
    assert "indexed" in said or cause == "its largest pages", said
