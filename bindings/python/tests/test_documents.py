"""Questions about documents and their groups, against a scan."""

import re
from collections import Counter

import pytest
from scans import sample_patterns, scan

import bwix


def tally(documents, pattern):
    return Counter(doc for doc, _ in scan(documents, pattern.encode()))


def test_search(index, documents):
    ana, japan, ints = (tally(documents, term) for term in ("ana", "日本語日本語", "intint"))
    both = sorted(ana.keys() & japan.keys())
    results = index.search(["ana", "日本語日本語".encode()])
    assert (results.total, list(results.doc)) == (len(both), both)
    assert list(results.hits) == [ana[doc] + japan[doc] for doc in both]
    assert (list(results.score), results.snippets) == ([], [])
    either = index.search(["intint", "日本語日本語"], any=True, without=b"\xff")
    assert list(either.doc) == sorted(ints.keys() | japan.keys())
    assert list(index.search("ana", without="intint").doc) == sorted(ana.keys() - ints.keys())
    assert index.search("ana", limit=0).total == len(ana)
    assert list(index.search("ana", offset=2, limit=3).doc) == sorted(ana)[2:5]


def test_pages_of_the_best_with_snippets(index, documents):
    best = index.search("Straße", top=9, context=4)
    assert list(best.score) == sorted(best.score, reverse=True)
    assert list(index.search("Straße", top=3, offset=6).doc) == list(best.doc[6:])
    for doc, snippet in zip(best.doc, best.snippets, strict=True):
        assert snippet.text[slice(*snippet.hit)].decode() == "Straße"
        assert snippet.offset + snippet.hit[0] == documents[doc][1].index("Straße".encode())


def test_marks_cover_the_hits_of_all_terms(index):
    terms = [b"ana", b"int", "Straße".encode()]
    snippets = index.search(terms, any=True, context=30).snippets
    assert max(len(snippet.marks) for snippet in snippets) > 2
    for snippet in snippets:
        covered = bytearray(len(snippet.text))
        for term in terms:
            for _, start in scan([("", snippet.text)], term):
                covered[start : start + len(term)] = b"x" * len(term)
        assert snippet.marks == [run.span() for run in re.finditer(b"x+", covered)]


def test_max_hits_makes_an_estimate_only_if_there_are_more(index, documents):
    ana = tally(documents, "ana")
    for enough in (None, ana.total()):
        exact = index.search("ana", max_hits=enough)
        assert exact.is_estimate is False
        assert dict(zip(exact.doc, exact.hits, strict=True)) == ana
    for few in (0, 5):
        sampled = index.search("ana", max_hits=few)
        assert sampled.is_estimate is True
        assert set(sampled.doc) < ana.keys()
        assert 0 < sampled.total == len(sampled.doc)


def test_counts_by_document(index, documents):
    patterns = sample_patterns(documents, 30)
    assert list(zip(*index.count_by_document(patterns), strict=True)) == [
        (number, doc, count)
        for number, pattern in enumerate(patterns)
        for doc, count in Counter(doc for doc, _ in scan(documents, pattern)).items()
    ]


def test_a_random_sample(index, documents):
    sample = index.locate("ana", random=30, seed=1)
    assert sample == sorted(set(sample)) == index.locate("ana", random=30, seed=1)
    assert len(sample) == 30
    assert set(sample) < set(scan(documents, b"ana"))
    assert index.locate("ana", random=30) != index.locate("ana", random=30)


@pytest.mark.parametrize("array", [None, True, "sample"])
def test_groups(tmp_path, array):
    contigs = [("K-12", "GATTC"), ("O157", "GATTG"), ("O157", "CTGTA")]
    rows = [("contig", text, {"sample": sample}) for sample, text in contigs]
    bwix.build(tmp_path / "x.bwix", rows, document_array=array)
    index = bwix.open(tmp_path / "x.bwix")
    samples = index.groups("sample")
    assert (samples.values, len(samples), samples.of_document(2)) == (["K-12", "O157"], 2, 1)
    assert list(samples.search(["GATT", "TACA"], both_strands=True).doc) == [1]
    counts = samples.count_many(["AATC", "CAG"], both_strands=True)
    assert list(zip(*counts, strict=True)) == [(0, 0, 1), (0, 1, 1), (1, 1, 1)]
    assert samples.overlap("GATTACAG", 4, both_strands=True).documents == [(1, 8), (0, 4)]
    assert samples.maximal_matches("GATTA", 4) == [(0, 4, 2, [(0, 1), (1, 1)])]
    assert index.overlap("TACAG", 4, both_strands=True).longest.places == [(2, 0, 5, True)]
    index.close()
    with pytest.raises(ValueError, match="closed"):
        samples.search("A")


def test_mistakes_are_named(index):
    for call, error, words in [
        (lambda: index.search("a", top=1, limit=1), ValueError, "top or limit"),
        (lambda: index.search("a", tpo=1), TypeError, "tpo"),
        (lambda: index.search("a", max_hits=-1), ValueError, "max_hits"),
        (lambda: index.search([1]), TypeError, "a term must be"),
        (lambda: index.search(""), ValueError, "a term is empty"),
        (lambda: index.groups("sample"), ValueError, "no field `sample`"),
        (lambda: index.count_by_document("ana"), TypeError, "put it in a list"),
        (lambda: index.count_by_document(["A", "x"], iupac=True), ValueError, "pattern 1"),
        (lambda: index.filter(regex="("), ValueError, "unclosed group"),
        (lambda: index.filter(like="a", escape="ab"), ValueError, "one character"),
        (lambda: index.locate("a", seed=1), ValueError, "seed needs random"),
    ]:
        with pytest.raises(error, match=words):
            call()
