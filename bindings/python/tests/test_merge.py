"""`merge`, and builds of one file within a budget."""

import _thread
import threading

import pytest
from scans import contents, noise

import bwix

FRUIT = [("a", "Apple\n", {"colour": "red"}), ("b", "banana", {"colour": "yellow"}), ("c", "")]


def built(path, documents, **options):
    bwix.build(path, documents, **options)
    return path


def test_a_merge_is_the_build_of_what_it_keeps(tmp_path):
    stored = {"store_text": True, "sample_rate": 4}
    old = built(tmp_path / "old.bwix", FRUIT[:2], **stored, metadata={"version": "1"})
    new = built(tmp_path / "new.bwix", [("d", "date"), FRUIT[2]])
    chosen = {"profile": "small", "metadata": {"version": "2"}}
    bwix.merge(old, [old, str(new)], remove=["a", b"d"], **chosen)
    fresh = built(tmp_path / "fresh.bwix", FRUIT[1:], **stored, **chosen)
    assert old.read_bytes() == fresh.read_bytes()


def test_later_documents_replace_earlier_ones(tmp_path):
    old = built(tmp_path / "old.bwix", {"a": "1", "b": "2"})
    new = built(tmp_path / "new.bwix", {"a": "3"})
    bwix.merge(old, [old, new], replace=True)
    assert contents(bwix.open(old)) == [("b", b"2"), ("a", b"3")]


def test_what_is_dropped_draws_a_warning(tmp_path):
    old = built(tmp_path / "old.bwix", FRUIT, lcp=True)
    with pytest.warns(bwix.InputWarning, match="lack these of its sections: lcp"):
        bwix.merge(old, old, profile="runs")
    assert bwix.open(old).count("an") == 2


def test_a_failed_merge_changes_nothing(tmp_path):
    old = built(tmp_path / "old.bwix", FRUIT)
    before = old.read_bytes()
    damaged = tmp_path / "damaged.bwix"
    damaged.write_bytes(before[:-1] + bytes([before[-1] ^ 1]))
    with pytest.raises(bwix.DamagedError, match=r"damaged\.bwix"):
        bwix.merge(old, [old, damaged])
    with pytest.raises(FileNotFoundError):
        bwix.merge(old, [old, tmp_path / "absent.bwix"])
    with pytest.raises(ValueError, match="no document is named `e`"):
        bwix.merge(old, old, remove=["e"])
    with pytest.raises(TypeError, match="remove"):
        bwix.merge(old, old, remove="a")
    with pytest.raises(TypeError, match="append"):
        bwix.merge(old, old, append=True)
    with pytest.raises(MemoryError, match="max_memory"):
        bwix.merge(old, old, max_memory=1 << 20)
    assert old.read_bytes() == before


def test_one_file_holds_a_document_that_a_set_cannot(tmp_path):
    documents = [("long", noise(3 << 20))]
    path = tmp_path / "a.bwix"
    with pytest.raises(MemoryError):
        bwix.build(path, documents, max_memory=18 << 20)
    bwix.build(path, documents, max_memory=18 << 20, one_file=True)
    bwix.build(path, FRUIT, append=True, one_file=True)
    assert path.read_bytes() == built(tmp_path / "fresh.bwix", documents + FRUIT).read_bytes()

    (tmp_path / "long").write_bytes(documents[0][1])
    bwix.build_from_files(path, tmp_path / "long", max_memory=36 << 20, one_file=True)
    assert contents(bwix.open(path))[0][1] == documents[0][1]


def test_ctrl_c_stops_a_merge_of_batches(tmp_path):
    def documents():
        yield from [noise(1 << 20)] * 64
        threading.Timer(0.05, _thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt):
        bwix.build(tmp_path / "a.bwix", documents(), max_memory=120 << 20, one_file=True)
    assert list(tmp_path.iterdir()) == []
