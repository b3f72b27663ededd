"""Columns of Arrow, Polars and pandas, and filters against DuckDB's own."""

import random

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import bwix

WORDS = ["a", "b", " ", "the", "The", "\n", "é", "É", "%", "_", "lock", "日本"]


@pytest.fixture(scope="module")
def values():
    rng = random.Random(1)
    texts = ["".join(rng.choices(WORDS, k=rng.randrange(8))) for _ in range(3000)]
    return [None if rng.random() < 0.1 else text for text in texts]


COLUMNS = {
    "arrow": pa.array,
    "chunked": lambda values: pa.chunked_array([values[:7], values[7:]], pa.large_string()),
    "dictionary": lambda values: pa.array(values).dictionary_encode(),
    "polars": pl.Series,
    "pandas": pd.Series,
    "pandas with NA": lambda values: pd.Series(values, dtype="string", index=range(9, 3009)),
}


@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_a_column_keeps_its_row_numbers_and_nulls(column, values, tmp_path):
    bwix.build(tmp_path / "x.bwix", column(values))
    index = bwix.open(tmp_path / "x.bwix")
    assert [index.extract(row).decode() for row in range(3000)] == [v or "" for v in values]
    assert list(index.filter(like="%")) == [i for i, v in enumerate(values) if v is not None]


@pytest.mark.parametrize("table", [pa.table, pl.DataFrame, pd.DataFrame])
def test_a_whole_table_is_refused(table, tmp_path):
    with pytest.raises(TypeError, match="pass one column"):
        bwix.build(tmp_path / "x.bwix", table({"text": ["a"]}))


@pytest.mark.parametrize("options", [{}, {"store_text": True, "document_array": True}])
def test_filters_equal_duckdbs(values, options, tmp_path):
    bwix.build(tmp_path / "x.bwix", values, **options)
    index, db = bwix.open(tmp_path / "x.bwix"), duckdb.connect()
    db.register("t", pa.table({"row": range(len(values)), "text": values}))

    def rows(condition, pattern):
        query = f"SELECT row FROM t WHERE {condition} ORDER BY row"
        return [row for (row,) in db.execute(query, [pattern]).fetchall()]

    rng = random.Random(2)
    for _ in range(60):
        like = "".join(rng.choices([*WORDS, "%", "%", "%", "!%"], k=rng.randrange(5)))
        assert list(index.filter(like=like)) == rows("text LIKE ?", like)
        assert list(index.filter(ilike=like, escape="!")) == rows("text ILIKE ? ESCAPE '!'", like)
        regex = "".join(rng.choices([*WORDS, ".", ".*", "^", "$", "|"], k=rng.randrange(4)))
        assert list(index.filter(regex=regex)) == rows("regexp_matches(text, ?)", regex)


def test_numpy_and_arrow_view_the_rows_without_a_copy(index):
    rows = index.filter(like="%ana%")
    view = np.asarray(rows)
    assert view.ctypes.data == pa.array(view).buffers()[1].address == rows.buffer_info()[0]
