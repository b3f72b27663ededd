"""Cursors, rows, lines and an index within another file, against scans."""

import io
import pickle
import zipfile
from collections import Counter

import pytest
from scans import sample_patterns, scan

import bwix


@pytest.fixture(scope="module", params=["file", "shards"])
def both_ways(request, documents, tmp_path_factory):
    path = tmp_path_factory.mktemp("both") / "both.bwix"
    bwix.build(path, documents[:20] if request.param == "shards" else documents, bidirectional=True)
    if request.param == "shards":
        bwix.build(path, documents[20:], append=True)
    return bwix.open(path)


def test_a_cursor_grows_at_both_ends(both_ways, documents):
    def beside(hits, distance):
        places = [(documents[doc][1], offset + distance) for doc, offset in hits]
        return Counter(text[at : at + 1] for text, at in places if 0 <= at < len(text))

    for pattern in sample_patterns(documents, 40):
        cursor = both_ways.cursor(pattern[1:2]).extend_right(pattern[2:]).extend_left(pattern[:1])
        hits = scan(documents, pattern)
        assert (cursor.count(), bool(cursor), cursor.locate()) == (len(hits), bool(hits), hits)
        assert len(cursor.locate(limit=2)) == min(2, len(hits))
        assert cursor.left_bytes() == beside(hits, -1)
        assert cursor.right_bytes() == beside(hits, len(pattern))


def test_the_right_end_names_the_option_that_it_needs(index, documents):
    cursor = index.cursor().extend_left("nana")
    index.close()
    assert cursor.extend_left("ba").count() == len(scan(documents, b"banana"))
    for ask in [cursor.right_bytes, lambda: cursor.extend_right("a")]:
        with pytest.raises(bwix.MissingSectionError, match="`bidirectional`"):
            ask()


def test_rows_are_those_of_a_sort(tmp_path):
    text = b"mississippi"
    bwix.build(tmp_path / "x.bwix", [text], lcp=True)
    index = bwix.open(tmp_path / "x.bwix")
    rows = range(index.rows)
    order = sorted(range(len(text) + 1), key=lambda at: text[at:])
    assert list(map(index.lookup, rows)) == list(index.lookup_many(rows)) == order
    assert list(map(index.inverse_lookup, order)) == list(rows)
    assert [order[index.psi(row)] for row in rows] == [(at + 1) % len(rows) for at in order]
    assert [index.lf(index.psi(row)) for row in rows] == list(rows)
    assert list(index.lcp_many(rows)) == [0, 0, 1, 1, 4, 0, 0, 1, 0, 2, 1, 3]
    assert (index.lcp(4), index.rows_of("ssi"), index.resolve(3)) == (4, range(10, 12), (0, 3))
    with pytest.raises(IndexError, match="no row 12"):
        index.lookup(12)


def test_a_set_has_no_rows(shards):
    with pytest.raises(ValueError, match="one shard"):
        bwix.open(shards).lookup(0)


def test_lines_have_numbers_and_context(tmp_path):
    bwix.build(tmp_path / "x.bwix", ["one\ntwo\nthree\nfour\nfive\n"])
    index = bwix.open(tmp_path / "x.bwix")

    def lines(**options):
        return [(line.number, line.is_context) for line in index.grep("^th", **options)]

    assert lines() == [(3, False)]
    assert lines(context=1) == [(2, True), (3, False), (4, True)]
    assert lines(context=9, after=0) == [(1, True), (2, True), (3, False)]
    line = pickle.loads(pickle.dumps(next(index.grep("^th", before=1))))
    assert line == (0, 2, 4, b"two", []) and line.is_context
    assert [index.line_number(0, offset) for offset in (0, 3, 4)] == [1, 1, 2]


def test_checksums_alone_find_damage(file):
    damaged = bytearray(file.read_bytes())
    bwix.open(damaged).verify_checksums()
    damaged[len(damaged) * 3 // 4] ^= 1
    with pytest.raises(bwix.DamagedError):
        bwix.open(damaged).verify_checksums()


def test_an_index_opens_within_another_file(file, documents, tmp_path):
    path = tmp_path / "bundle.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(file, "x")
    whole = path.read_bytes()
    part = {"offset": whole.index(file.read_bytes()), "length": file.stat().st_size}
    for source in [path, whole, io.BytesIO(whole)]:
        index = bwix.open(source, **part)
        index.verify()
        assert index.locate("banana") == scan(documents, b"banana")
        with pytest.raises(ValueError, match=f"has {len(whole)} bytes"):
            bwix.open(source, offset=1, length=len(whole))
        with pytest.raises(bwix.NotAnIndexError):
            bwix.open(source, offset=len(whole))
    again = pickle.loads(pickle.dumps(bwix.open(path, **part)))
    assert len(again.documents) == len(documents)
    assert bwix.open(b"pad" + file.read_bytes(), offset=3).count("banana") > 0
    with pytest.raises(ValueError, match="need a path"):
        bwix.open("http://127.0.0.1:9/x", offset=1)
