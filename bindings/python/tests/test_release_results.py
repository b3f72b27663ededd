"""What 0.1.1 answered, where a signature cannot tell: `**options`, results, errors and pickles."""

import pickle
from pathlib import Path

import pytest

import bwix

RELEASE = Path(__file__).parents[3] / "tests/release/0.1.1"
INPUTS = RELEASE / "inputs"
GUIDE = "GACCTGAAGTCCATGCTAGT"


def kept(name):
    return RELEASE / f"indexes/{name}.bwix"


def assert_same(actual, expected):
    """Equality alone would take a plain tuple for a named one, and 0 for False."""
    assert repr(actual) == repr(expected)


def test_find_takes_its_options_and_keeps_their_defaults():
    index = bwix.open(kept("dna"))
    exact = [bwix.Match(0, 100, 120, False, 0), bwix.Match(0, 1227, 1247, False, 0)]
    defaults = {"mismatches": 0, "edits": 0, "both_strands": False, "iupac": False}
    defaults |= {"anchor": None, "pam": None, "pam_side": 3, "force": False}
    assert_same(index.find(GUIDE), exact)
    assert_same(index.find_many([GUIDE], **defaults), [exact])
    assert index.find(GUIDE[:-1] + "N") == []

    def starts(pattern, **options):
        assert index.find_many([pattern], **options) == [index.find(pattern, **options)]
        assert isinstance(index.estimate(pattern, **options), bwix.Estimate)
        return [(match.doc, match.start) for match in index.find(pattern, **options)]

    assert starts(GUIDE, pam="NGG") == [(0, 100)]
    assert starts(GUIDE, pam="TTTV", pam_side=5) == [(0, 1223)]
    assert starts(GUIDE, pam="NGG", edits=1, force=True) == [(0, 100), (1, 50)]
    assert starts("GAYTACA", iupac=True, anchor="end") == [(1, 592), (2, 0)]
    assert starts("GATTACA", anchor="start") == starts("GATTACA", anchor="whole") == [(2, 0)]
    found = index.find(GUIDE, mismatches=1, both_strands=True, align=True)[1]
    differences = [bwix.Difference(6, b"A", b"T")]
    assert_same(found, bwix.Match(0, 503, 523, True, 1, b"GACCTGTAGTCCATGCTAGT", differences))


def test_regions_keep_their_types(tmp_path):
    index = bwix.open(kept("dna"))
    (tmp_path / "a.bed").write_text("tiny\t1\t4\tname\t0\t-\n")
    regions = index.read_bed(tmp_path / "a.bed")
    assert_same(regions, [bwix.Region(2, 1, 4, True)])
    assert_same(
        index.extract_regions([*regions, "tiny:2-4", bwix.Region(2, 1, 4)]),
        [bwix.Excerpt(2, 1, 4, True, b"AAT"), *[bwix.Excerpt(2, 1, 4, False, b"ATT")] * 2],
    )
    assert_same(index.snippets([(2, 1, 4)], 1), [bwix.Excerpt(2, 0, 5, False, b"GATTA")])


def test_results_keep_their_types():
    index = bwix.open(kept("fields"))
    assert index.traffic is None
    assert index.field_names == ["lang", "url"]
    assert index.fields(3) == {"lang": b"en", "url": b""}
    assert index.count_next("mar", utf8=True) == {"é".encode(): 2}
    assert index.select(globs="b*") == [2, 3]
    assert [line.doc for line in index.grep(["moon", "phare"], documents=[2, 4])] == [2, 4]
    longest = bwix.MaximalMatch(1, 6, 1, [bwix.Region(2, 39, 44)])
    assert_same(index.maximal_matches("#phare", 5), [longest])
    assert_same(index.overlap("#phare####", 5), bwix.Overlap(0.5, 5, 10, longest, [(2, 5)], False))
    assert_same(index.repeats(50), [bwix.Region(0, 0, 64), bwix.Region(1, 13, 77)])
    index.verify(max_steps=index.verify_steps())
    with kept("fields").open("rb") as file, bwix.open(file) as from_file:
        assert (from_file.path, from_file.count("moon")) == (None, 3)


@pytest.mark.filterwarnings("ignore:`fold_case` folds only ASCII")
def test_builds_take_their_options(tmp_path):
    path = tmp_path / "x.bwix"
    options = {"max_memory": 2**28, "append": False, "profile": "small", "sample_rate": 4}
    options |= {"levels": None, "fold_case": True, "line_numbers": False, "lcp": True}
    options |= {"store_text": True, "threads": 1, "metadata": {"a": "b"}}
    records = {"name_field": "id", "keep_fields": "lang"}
    bwix.build_from_files(path, INPUTS / "corpus.jsonl", **records, **options)
    bwix.build(path, [("new", "Moon", {"lang": "la"})], append=True)
    with bwix.open(path) as index:
        assert (index.count("MOON"), index.metadata) == (4, {"a": b"b"})
        assert (index.documents[2].name, index.fields(5)) == ("b1", {"lang": b"la"})

    bwix.build_from_files(path, [INPUTS / "parquet/rows.parquet"], profile="runs")
    with bwix.open(path) as index:
        assert [document.name for document in index.documents] == ["1", "2", "3"]
        assert (index.count("moon"), index.count("MOON")) == (1, 0)
    assert_same(bwix.read_patterns(INPUTS / "guides.fa")[0], bwix.Pattern("g1", GUIDE.encode()))


def test_each_failure_keeps_its_class(tmp_path):
    path = tmp_path / "x.bwix"
    assert issubclass(bwix.InputWarning, UserWarning)
    with pytest.warns(bwix.InputWarning):
        bwix.build_from_files(path, INPUTS / "packed/notes.json.gz")
    with pytest.raises(bwix.InputError):
        bwix.build_from_files(path, INPUTS / "corpus.jsonl", text_field="absent")
    with pytest.raises(FileNotFoundError):
        bwix.build_from_files(path, tmp_path / "absent")
    with pytest.raises(bwix.NotAnIndexError):
        bwix.open(INPUTS / "genome.fa")
    with pytest.raises(bwix.DamagedError):
        bwix.open(kept("runs").read_bytes()[:2000])

    with pytest.raises(bwix.MissingSectionError):
        bwix.open(kept("runs-no-samples")).locate("a")
    index = bwix.open(kept("runs"))
    with pytest.raises(IndexError):
        index.fields(6)
    with pytest.raises(ValueError):
        index.grep("(")
    with pytest.raises(TypeError):
        index.find("buoy", no_such_option=1)


def pickled(state):
    """As 0.1.1 pickles an index, in protocol 0."""
    start = b"ccopy_reg\n_reconstructor\n(cbwix\nIndex\nc__builtin__\nobject\nNtR"
    return start + pickle.dumps(state, 0).removesuffix(b".") + b"b."


def test_pickled_indexes_still_load():
    assert pickle.loads(pickled((str(kept("fields")), 1, 2**20))).count("moon") == 3
    # The state of an index at a URL goes on with its headers, cache, connections and timeout.
    state = (str(kept("fields")), 0, None, {}, 256 << 20, 32, 30)
    assert pickle.loads(pickled(state)).count("moon") == 3


def test_pickled_results_still_load():
    assert_same(pickle.loads(b"cbwix\nRegion\n(I1\nI2\nI3\ntR."), bwix.Region(1, 2, 3))
