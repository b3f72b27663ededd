"""Which exception each fault raises."""

import errno
import pickle
import shutil
from pathlib import Path

import pytest

import bwix


def test_os_errors_have_their_number_and_path(tmp_path):
    path = tmp_path / "no" / "such.bwix"
    for call in bwix.open, lambda path: bwix.build(path, ["a"]):
        with pytest.raises(FileNotFoundError) as caught:
            call(path)
        assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(path))


def test_what_is_no_index(tmp_path):
    with pytest.raises(bwix.NotAnIndexError, match=Path(__file__).name):
        bwix.open(__file__)
    with pytest.raises(bwix.NotAnIndexError):
        bwix.open(b"a path as bytes is taken for the index itself")
    with pytest.raises(bwix.NotAnIndexError):
        bwix.open(tmp_path)
    with pytest.raises(TypeError, match="a path or bytes-like, or a seekable file, not int"):
        bwix.open(3)


def test_a_later_version(file):
    data = bytearray(file.read_bytes())
    data[8] = 2
    with pytest.raises(bwix.UnsupportedError, match="version 2"):
        bwix.open(data)


def test_damage(file):
    data = bytearray(file.read_bytes())
    with pytest.raises(bwix.DamagedError, match="truncated"):
        bwix.open(data[:-100])
    data[len(data) // 2] ^= 1
    with pytest.raises(bwix.DamagedError, match="checksum mismatch") as caught:
        bwix.open(data).verify()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.args) == (bwix.DamagedError, caught.value.args)


def test_a_missing_section(tmp_path):
    bwix.build(tmp_path / "a", ["banana"], sample_rate=0)
    with pytest.raises(bwix.MissingSectionError, match="samples"):
        bwix.open(tmp_path / "a").locate("a")


def test_a_shard_gives_the_class_of_its_own_error_and_its_name(shards, tmp_path):
    path = shutil.copytree(shards, tmp_path / "copy")
    first, _, last = sorted(path.glob("*.bwix"))
    data = bytearray(last.read_bytes())
    data[len(data) // 2] ^= 1
    last.write_bytes(data)
    with pytest.raises(bwix.DamagedError, match=f"{last.name}.*checksum mismatch"):
        bwix.open(path).verify()
    shutil.copy(first, last)
    with pytest.raises(bwix.DamagedError, match=last.name):
        bwix.open(path).count("a")
    last.unlink()
    with pytest.raises(bwix.DamagedError, match=last.name):
        bwix.open(path).count("a")


def test_a_closed_index(file):
    with bwix.open(file) as index:
        documents = index.documents
    index.close()
    for use in lambda: index.count("a"), lambda: documents[0], lambda: pickle.dumps(index):
        with pytest.raises(ValueError, match="the index is closed"):
            use()
