"""`for_hosting`, in each function that writes an index."""

from collections import Counter

import pytest
from scans import scan

import bwix

# The options that `for_hosting` turns on.
IMPLIED = {"store_text": True, "document_array": True}


@pytest.fixture
def built(tmp_path, documents):
    def build(**options):
        bwix.build(tmp_path / "built.bwix", documents, **options)
        return (tmp_path / "built.bwix").read_bytes()

    return build


def test_a_file_for_hosting_answers_as_a_scan_does(built, documents):
    hosted = built(for_hosting=True)
    assert len(hosted) > len(built(**IMPLIED))
    index, hits = bwix.open(hosted), scan(documents, b"nana")
    assert index.locate("nana") == hits
    results = index.search("nana")
    assert dict(zip(results.doc, results.hits, strict=True)) == Counter(doc for doc, _ in hits)


def test_given_options_win_over_implied_ones(built):
    hosted = built(for_hosting=True)
    assert hosted == built(for_hosting=True, **IMPLIED)
    for option in IMPLIED:
        assert len(built(for_hosting=True, **{option: False})) < len(hosted)


def test_a_merge_adds_keeps_and_drops_the_layout(tmp_path, built, file):
    path = tmp_path / "merged.bwix"
    bwix.merge(path, file, for_hosting=True)
    assert path.read_bytes() == built(for_hosting=True)
    bwix.merge(path, path)
    assert path.read_bytes() == built(for_hosting=True)
    bwix.merge(path, path, for_hosting=False)
    assert path.read_bytes() == built(**IMPLIED)


def test_files_are_built_for_hosting(tmp_path):
    (tmp_path / "fruit").write_text("banana")
    hosted, plain = tmp_path / "hosted.bwix", tmp_path / "plain.bwix"
    bwix.build_from_files(hosted, tmp_path / "fruit", for_hosting=True)
    bwix.build_from_files(plain, tmp_path / "fruit")
    bwix.merge(plain, plain, for_hosting=True)
    assert hosted.read_bytes() == plain.read_bytes()
