"""Guides in a genome, leaks in a corpus, and code by its paths, against known values."""

import io
import json
from pathlib import Path

import pytest

import bwix

DATA = Path(__file__).parents[3] / "docs" / "guides" / "data"


def built(tmp_path, documents, **options):
    bwix.build(tmp_path / "x.bwix", documents, **options)
    return bwix.open(tmp_path / "x.bwix")


def test_guides_and_their_flanks(tmp_path):
    index = built(tmp_path, {"chr1": "TTGATTACATGGAACCATGTTATCAA"})
    options = {"both_strands": True, "pam": "NGG", "mismatches": 1}
    exact, off = index.find("GATTACA", align=True, **options)
    assert exact == (0, 2, 12, False, 0, b"GATTACATGG", [])
    assert off == (0, 14, 24, True, 1, b"GATAACATGG", [bwix.Difference(3, b"T", b"A")])
    many = index.find_many(["GATTACA", "CCCCCCC"] * 40, **options)
    assert many == [[bwix.Match(*exact[:5]), bwix.Match(*off[:5])], []] * 40
    assert index.find("GATTTACA", edits=1, pam="TT", pam_side=5) == [bwix.Match(0, 0, 9, False, 1)]
    assert [len(index.find("TT", anchor=end)) for end in ("start", "end", None)] == [1, 0, 3]
    assert index.estimate("GATTACA", mismatches=4).matches > 1

    (tmp_path / "a.bed").write_text("chr1\t14\t24\tx\t0\t-\n")
    assert index.read_bed(tmp_path / "a.bed") == [off[:4]]
    flanked = [(0, 11, 26, True, b"TTGATAACATGGTTC"), (0, 0, 8, False, b"TTGATTAC")]
    assert index.extract_regions([off, "chr1:3-5"], flank=3) == flanked
    assert index.maximal_matches("TGTAATC", 7, both_strands=True) == [(0, 7, 1, [(0, 2, 9, True)])]


def test_errors_that_count_characters(tmp_path):
    index = built(tmp_path, ["ну, привет"])
    assert index.find("првет", edits=1) == []
    [found] = index.find("првет", edits=1, characters=True, align=True)
    assert found == (0, 6, 18, False, 1, "привет".encode(), [(2, b"", "и".encode())])
    with pytest.raises(ValueError, match="by characters"):
        index.find("GAT", characters=True, both_strands=True)


def test_bad_arguments_of_find(tmp_path):
    index = built(tmp_path, ["GATTACA"])
    with pytest.raises(ValueError, match="no nucleotide code") as raised:
        index.find_many(["GAT"] * 70 + ["GXT"], iupac=True)
    assert raised.value.__notes__ == ["in pattern 70"]
    for options in (
        {"mismatches": 1, "edits": 1},
        {"pam_side": 4},
        {"anchor": "top"},
        {"edits": 7},
    ):
        with pytest.raises(ValueError):
            index.find("GATTACAGA", **options)
    with pytest.raises(TypeError, match="'mismatch'"):
        index.find("GAT", mismatch=1)
    with pytest.raises(IndexError):
        index.extract_regions([(0, 0, 8)])


@pytest.mark.filterwarnings("ignore:`fold_case` folds only ASCII")
def test_a_dataset_and_its_leaks(tmp_path):
    with pytest.warns(bwix.InputWarning, match="README.md"):
        bwix.build_from_files(
            tmp_path / "x.bwix",
            DATA / "dataset",
            text_field=["messages[].content"],
            name_field="id",
            keep_fields="source",
            fold_case=True,
        )
    index = bwix.open(tmp_path / "x.bwix")
    queries = bwix.read_patterns(DATA / "test.jsonl", text_field="question", name_field="id")
    assert [query.name for query in queries] == ["q1", "q2", "q3"]
    whole, part, none = (index.overlap(query.text, 20) for query in queries)
    assert (whole.fraction, none.fraction, none.documents) == (1, 0, []) and 0 < part.fraction < 1
    place = whole.longest.places[0]
    assert index.extract(*place[:3]).lower() == queries[0].text.lower()
    assert index.fields(whole.documents[0][0]) == {"source": b"forum"}
    assert bwix.read_patterns(DATA / "guides.csv")[0] == ("g1", b"GAGTCCGAGCAGAAGAAGAA")


def test_bad_records_are_warnings(tmp_path):
    (tmp_path / "a.jsonl").write_text("{\n" + json.dumps({"text": "good"}) + "\n")
    with pytest.warns(bwix.InputWarning) as warned:
        bwix.build_from_files(tmp_path / "x.bwix", tmp_path / "a.jsonl", skip_bad_records=True)
    assert "line 1" in str(warned[0].message) and "1 bad record" in str(warned[1].message)


def test_fields_snippets_and_repeats(tmp_path):
    index = built(tmp_path, [("a", "é white whalé", {"url": "x"}), "white whalè"], lcp=True)
    assert (index.field_names, index.fields(0), index.fields(1)) == (
        ["url"],
        {"url": b"x"},
        {"url": b""},
    )
    assert index.snippets([(0, 3, 8)], 2, utf8=True) == [(0, 2, 10, False, b" white w")]
    assert index.count_next("whal", utf8=True) == {"è".encode(): 1, "é".encode(): 1}
    assert index.repeats(5) == [(0, 3, 14, False), (1, 0, 11, False)]
    assert index.repeats(5, keep_first=True, utf8=True) == [(1, 0, 10, False)]
    with pytest.raises(TypeError, match="a field's value"):
        built(tmp_path, [("a", "text", {"size": 3.5})])


def test_a_corpus_is_written_without_its_duplicates(tmp_path):
    documents = [("a", "white whalé", {"url": "x"}), ("b", "a white whalè"), ("c", "white")]
    index, out = built(tmp_path, documents), io.BytesIO()
    cuts = index.repeats(5, keep_first=True, utf8=True)
    assert index.write_jsonl(out, cut=cuts) == bwix.Exported("name", "text", 1, 0)
    assert list(map(json.loads, out.getvalue().splitlines())) == [
        {"name": "a", "url": "x", "text": "white whalé"},
        {"name": "b", "url": "", "text": "a è"},
        {"name": "c", "url": "", "text": ""},
    ]
    with pytest.raises(ValueError, match="splits a character"):
        index.write_jsonl(out, cut=[(0, 0, 11)])
    out = io.BytesIO()
    assert index.write_jsonl(out, cut=[(0, 0, 11)], fields=[], lossy=True).replaced == 1
    assert json.loads(out.getvalue().splitlines()[0]) == {"name": "a", "text": "\ufffd"}
    with pytest.raises(TypeError, match="binary file"):
        index.write_jsonl(tmp_path / "out.jsonl")
    out.close()
    with pytest.raises(ValueError, match="closed file"):
        index.write_jsonl(out)


def test_grep_takes_ripgreps_options(tmp_path):
    index = built(tmp_path, {"./src/a.c": "Lock\r\nlock it\r\n", "./b.py": "lock\nx\n"})

    def lines(*patterns, **options):
        return [(line.doc, line.number) for line in index.grep(list(patterns), **options)]

    assert (index.select("src"), index.select(types="py"), index.select(globs=["!src"])) == (
        [0],
        [1],
        [1],
    )
    assert lines("lock", smart_case=True, documents=index.select("src")) == [(0, 1), (0, 2)]
    assert lines("Lock", "x", whole_lines=True, crlf=True) == [(0, 1), (1, 2)]
    assert lines("ock", invert=True) == lines("x") == [(1, 2)]
    assert lines("ock", max_count=1) == [(0, 1), (1, 1)]
    assert next(index.grep(r"k\nx", multiline=True)).text == b"lock\nx"
    with pytest.raises(ValueError, match="no such file or folder"):
        index.select("lib")
