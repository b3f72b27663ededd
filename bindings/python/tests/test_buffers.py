"""Buffers that change, have gaps, or are given up while an index uses them."""

import mmap

import numpy as np
import pytest
from scans import contents, scan

import bwix


def spread(data):
    """The same bytes, in a view with gaps."""
    wide = bytearray(2 * len(data))
    wide[::2] = data
    return memoryview(bytes(wide))[::2]


KINDS = [
    bytearray,
    memoryview,
    spread,
    lambda data: memoryview(data[::-1])[::-1],
    lambda data: memoryview(b"?" + data + b"?")[1:-1],
    lambda data: np.frombuffer(data, np.uint8),
]


@pytest.mark.parametrize("kind", KINDS)
def test_any_buffer_is_an_index_a_pattern_and_a_document(kind, file, documents, tmp_path):
    index = bwix.open(kind(file.read_bytes()))
    hits = scan(documents, b"print")
    assert index.locate(kind(b"print")) == hits
    assert index.count_many([kind(b"print")])[0] == len(hits)
    bwix.build(tmp_path / "a", [(kind(b"name"), kind(b"text")), kind(b"")])
    assert contents(bwix.open(tmp_path / "a")) == [("name", b"text"), ("", b"")]


@pytest.mark.parametrize("wrap", [lambda data: data, lambda data: memoryview(data).toreadonly()])
@pytest.mark.parametrize("writable", [bytearray, lambda size: mmap.mmap(-1, size)])
def test_a_writable_buffer_may_change_afterwards(writable, wrap, file, documents):
    data = writable(file.stat().st_size)
    data[:] = file.read_bytes()
    index = bwix.open(wrap(data))
    data[:] = bytes(len(data))
    assert contents(index) == documents


def test_a_buffer_may_be_reused_for_each_item(tmp_path):
    def refilled(*texts):
        buffer = bytearray()
        for text in texts:
            buffer[:] = text
            yield buffer

    bwix.build(tmp_path / "a", refilled(b"one", b"three"))
    index = bwix.open(tmp_path / "a")
    assert contents(index) == [("", b"one"), ("", b"three")]
    assert index.count_many(refilled(b"e", b"ee", b"x")).tolist() == [3, 1, 0]


def test_a_read_only_map_is_held_and_not_copied(file):
    with file.open("rb") as stream:
        mapped = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    with bwix.open(mapped) as index:
        expected, lines = list(index.grep("banana")), index.grep("banana")
    with pytest.raises(BufferError):
        mapped.close()
    assert list(lines) == expected
    del lines
    mapped.close()
