"""Every name that a release had: see docs/compatibility.md. Lines are added, and never changed."""

import inspect
import pickle
import pkgutil
from array import array
from collections.abc import Iterator, Sequence
from inspect import Parameter
from pathlib import Path

import pytest

import bwix

INDEXES = Path(__file__).parents[3] / "tests/release/0.1.0/indexes"

EXPORTS = {
    "bwix": "DamagedError Document Error Hit Hits Index Line MissingSectionError NotAnIndexError"
    " UnsupportedError build open"
    # 0.1.1
    " Difference Estimate Excerpt InputError InputWarning Match MaximalMatch Overlap Pattern Region"
    " Traffic build_from_files read_patterns"
    # 0.1.2
    " Counts Cursor Exported GroupMatch Groups Results"
    " Snippet TokenCursor Tokens build_tokens merge open_tokens",
    "bwix.spark": "build count locate"
    # 0.1.2
    " search",
}


def released_build(
    path,
    documents,
    *,
    max_memory=None,
    append=False,
    profile=None,
    sample_rate=None,
    levels=None,
    fold_case=None,
    line_numbers=None,
    lcp=None,
    threads=0,
    metadata=None,
): ...


def released_spark_build(
    dataframe, directory, *, text="text", name="name", sort=True, max_memory=2**30, **options
): ...


def released_grep(self, pattern, *, literal=False, ignore_case=False, whole_words=False): ...


SIGNATURES = {
    "bwix:build": released_build,
    "bwix:open": lambda source, *, threads=0: ...,
    "bwix:Index": lambda source, *, threads=0: ...,
    "bwix:Index.close": lambda self: ...,
    "bwix:Index.count": lambda self, pattern: ...,
    "bwix:Index.count_many": lambda self, patterns: ...,
    "bwix:Index.extract": lambda self, doc, start=0, stop=None: ...,
    "bwix:Index.grep": released_grep,
    "bwix:Index.locate": lambda self, pattern, *, limit=None: ...,
    "bwix:Index.locate_many": lambda self, patterns: ...,
    "bwix:Index.matching_statistics": lambda self, query: ...,
    "bwix:Index.verify": lambda self: ...,
    "bwix.spark:build": released_spark_build,
    "bwix.spark:count": lambda patterns, directory, *, column="pattern": ...,
    "bwix.spark:locate": lambda patterns, directory, *, column="pattern": ...,
}


def build_0_1_1(
    path,
    documents,
    *,
    max_memory=None,
    append=False,
    profile=None,
    sample_rate=None,
    levels=None,
    fold_case=None,
    line_numbers=None,
    lcp=None,
    store_text=None,
    threads=0,
    metadata=None,
): ...


def build_from_files_0_1_1(
    path,
    files,
    *,
    format=None,
    decompress=False,
    encoding=None,
    text_field=None,
    name_field=None,
    keep_fields=(),
    skip_bad_records=False,
    globs=(),
    respect_ignore=False,
    follow_links=False,
    skip_unreadable=False,
    force=False,
    **options,
): ...


def open_0_1_1(
    source, *, threads=0, max_memory=None, headers=None, cache=256 << 20, connections=32, timeout=30
): ...


def grep_0_1_1(
    self,
    pattern,
    *,
    literal=False,
    ignore_case=False,
    whole_words=False,
    smart_case=False,
    case_sensitive=False,
    whole_lines=False,
    invert=False,
    multiline=False,
    crlf=False,
    max_count=None,
    documents=None,
): ...


def maximal_matches_0_1_1(
    self, query, min_length=1, *, both_strands=False, max_hits=1, utf8=False
): ...


def read_patterns_0_1_1(
    path, *, format=None, encoding=None, text_field=None, name_field=None, header=None
): ...


# What 0.1.1 added or extended.
SIGNATURES_0_1_1 = {
    "bwix:build": build_0_1_1,
    "bwix:build_from_files": build_from_files_0_1_1,
    "bwix:open": open_0_1_1,
    "bwix:Index": open_0_1_1,
    "bwix:Index.fields": lambda self, doc: ...,
    "bwix:Index.count_next": lambda self, pattern, *, utf8=False: ...,
    "bwix:Index.find": lambda self, pattern, *, align=False, **options: ...,
    "bwix:Index.find_many": lambda self, patterns, *, align=False, **options: ...,
    "bwix:Index.estimate": lambda self, pattern, **options: ...,
    "bwix:Index.read_bed": lambda self, path: ...,
    "bwix:Index.extract_regions": lambda self, regions, *, flank=0: ...,
    "bwix:Index.snippets": lambda self, regions, context, *, utf8=False: ...,
    "bwix:Index.select": lambda self, *paths, globs=(), types=(), not_types=(): ...,
    "bwix:Index.grep": grep_0_1_1,
    "bwix:Index.maximal_matches": maximal_matches_0_1_1,
    "bwix:Index.overlap": lambda self, query, min_length=50, *, max_hits=100000: ...,
    "bwix:Index.repeats": lambda self, min_length=100, *, keep_first=False, utf8=False: ...,
    "bwix:Index.verify": lambda self, *, max_steps=None: ...,
    "bwix:Index.verify_steps": lambda self: ...,
    "bwix:read_patterns": read_patterns_0_1_1,
}


def spark_search_0_1_2(session, directory, terms, *, any=False, without=(), both_strands=False): ...


def groups_maximal_matches_0_1_2(self, query, min_length=1, *, both_strands=False, utf8=False): ...


def groups_overlap_0_1_2(self, query, min_length=50, *, max_hits=100000, both_strands=False): ...


def index_0_1_2(
    source,
    *,
    threads=0,
    max_memory=None,
    headers=None,
    cache=268435456,
    connections=32,
    timeout=30,
    offset=0,
    length=None,
): ...


def index_filter_0_1_2(self, *, like=None, ilike=None, regex=None, escape=None): ...


def index_grep_0_1_2(
    self,
    pattern,
    *,
    literal=False,
    ignore_case=False,
    whole_words=False,
    smart_case=False,
    case_sensitive=False,
    whole_lines=False,
    invert=False,
    multiline=False,
    crlf=False,
    max_count=None,
    documents=None,
    context=0,
    before=None,
    after=None,
): ...


def index_overlap_0_1_2(self, query, min_length=50, *, max_hits=100000, both_strands=False): ...


def build_0_1_2(
    path,
    documents,
    *,
    max_memory=None,
    one_file=False,
    append=False,
    profile=None,
    sample_rate=None,
    levels=None,
    fold_case=None,
    fold=None,
    line_numbers=None,
    lcp=None,
    store_text=None,
    document_array=None,
    for_hosting=None,
    bidirectional=None,
    threads=0,
    metadata=None,
): ...


def build_from_files_0_1_2(
    path,
    files,
    *,
    format=None,
    decompress=False,
    encoding=None,
    text_field=None,
    name_field=None,
    keep_fields=(),
    skip_bad_records=False,
    selector=None,
    globs=(),
    respect_ignore=False,
    follow_links=False,
    skip_unreadable=False,
    force=False,
    **options,
): ...


def build_tokens_0_1_2(
    path,
    documents,
    *,
    vocabulary_size=None,
    max_memory=None,
    profile=None,
    sample_rate=None,
    threads=0,
    metadata=None,
): ...


def merge_0_1_2(path, indexes, *, remove=(), replace=False, force=False, **options): ...


def open_0_1_2(
    source,
    *,
    threads=0,
    max_memory=None,
    headers=None,
    cache=268435456,
    connections=32,
    timeout=30,
    offset=0,
    length=None,
): ...


# What 0.1.2 added or extended.
SIGNATURES_0_1_2 = {
    "bwix.spark:search": spark_search_0_1_2,
    "bwix:Cursor.count": lambda self: ...,
    "bwix:Cursor.extend_left": lambda self, text: ...,
    "bwix:Cursor.extend_right": lambda self, text: ...,
    "bwix:Cursor.left_bytes": lambda self: ...,
    "bwix:Cursor.locate": lambda self, *, limit=None: ...,
    "bwix:Cursor.right_bytes": lambda self: ...,
    "bwix:Groups.count_many": lambda self, patterns, **options: ...,
    "bwix:Groups.maximal_matches": groups_maximal_matches_0_1_2,
    "bwix:Groups.of_document": lambda self, doc: ...,
    "bwix:Groups.overlap": groups_overlap_0_1_2,
    "bwix:Groups.search": lambda self, terms, **options: ...,
    "bwix:Index": index_0_1_2,
    "bwix:Index.count_by_document": lambda self, patterns, **options: ...,
    "bwix:Index.cursor": lambda self, pattern=b"": ...,
    "bwix:Index.filter": index_filter_0_1_2,
    "bwix:Index.grep": index_grep_0_1_2,
    "bwix:Index.groups": lambda self, field: ...,
    "bwix:Index.inverse_lookup": lambda self, position: ...,
    "bwix:Index.lcp": lambda self, row: ...,
    "bwix:Index.lcp_many": lambda self, rows: ...,
    "bwix:Index.lf": lambda self, row: ...,
    "bwix:Index.line_number": lambda self, doc, offset: ...,
    "bwix:Index.locate": lambda self, pattern, *, limit=None, random=None, seed=None: ...,
    "bwix:Index.lookup": lambda self, row: ...,
    "bwix:Index.lookup_many": lambda self, rows: ...,
    "bwix:Index.overlap": index_overlap_0_1_2,
    "bwix:Index.psi": lambda self, row: ...,
    "bwix:Index.resolve": lambda self, position: ...,
    "bwix:Index.rows_of": lambda self, pattern: ...,
    "bwix:Index.search": lambda self, terms, **options: ...,
    "bwix:Index.verify_checksums": lambda self: ...,
    "bwix:Index.write_jsonl": lambda self, file, *, cut=(), fields=None, lossy=False: ...,
    "bwix:TokenCursor.count": lambda self: ...,
    "bwix:TokenCursor.extend": lambda self, token: ...,
    "bwix:TokenCursor.locate": lambda self, *, limit=None: ...,
    "bwix:TokenCursor.next_tokens": lambda self: ...,
    "bwix:Tokens.close": lambda self: ...,
    "bwix:Tokens.count": lambda self, ids: ...,
    "bwix:Tokens.cursor": lambda self, ids=(): ...,
    "bwix:Tokens.document_len": lambda self, doc: ...,
    "bwix:Tokens.extract": lambda self, doc, start=0, stop=None: ...,
    "bwix:Tokens.locate": lambda self, ids, *, limit=None: ...,
    "bwix:Tokens.longest_suffix": lambda self, ids: ...,
    "bwix:Tokens.next_tokens": lambda self, ids: ...,
    "bwix:build": build_0_1_2,
    "bwix:build_from_files": build_from_files_0_1_2,
    "bwix:build_tokens": build_tokens_0_1_2,
    "bwix:merge": merge_0_1_2,
    "bwix:open": open_0_1_2,
    "bwix:open_tokens": lambda source, **options: ...,
}

# Programs unpack these, so not even a field at the end can be added.
TUPLES = {
    "Document": ("name", "size"),
    "Hit": ("doc", "offset"),
    "Hits": ("pattern", "doc", "offset"),
    "Line": ("doc", "number", "offset", "text", "matches"),
    # 0.1.1
    "Region": ("doc", "start", "stop", "reverse"),
    "Excerpt": ("doc", "start", "stop", "reverse", "text"),
    "Difference": ("offset", "expected", "found"),
    "Match": ("doc", "start", "stop", "reverse", "errors", "text", "differences"),
    "Estimate": ("seconds", "matches"),
    "Traffic": ("requests", "round_trips", "bytes"),
    "MaximalMatch": ("start", "stop", "occurrences", "places"),
    "Overlap": ("fraction", "covered", "length", "longest", "documents", "partial"),
    "Pattern": ("name", "text"),
    # 0.1.2
    "Counts": ("pattern", "doc", "hits"),
    "Exported": ("name_key", "text_key", "emptied", "replaced"),
    "GroupMatch": ("start", "stop", "occurrences", "groups"),
    "Results": ("total", "doc", "hits", "score", "snippets", "is_estimate"),
    "Snippet": ("doc", "offset", "text", "hit", "marks"),
}

BASES = {
    "Error": "builtins:Exception",
    "DamagedError": "bwix:Error",
    "MissingSectionError": "bwix:Error",
    "NotAnIndexError": "bwix:Error",
    "UnsupportedError": "bwix:Error",
    # 0.1.1
    "InputError": "bwix:Error",
}


def resolve(name):
    if name.startswith("bwix.spark"):
        pytest.importorskip("pyspark")
    return pkgutil.resolve_name(name)


@pytest.mark.parametrize("name", EXPORTS)
def test_modules_export_their_names(name):
    module = resolve(name)
    for export in EXPORTS[name].split():
        assert export in module.__all__
        assert hasattr(module, export)


@pytest.mark.parametrize(
    ("name", "signature"),
    [*SIGNATURES.items(), *SIGNATURES_0_1_1.items(), *SIGNATURES_0_1_2.items()],
)
def test_every_call_means_what_it_did(name, signature):
    released = inspect.signature(signature).parameters
    current = inspect.signature(resolve(name)).parameters
    for place, old in enumerate(released.values()):
        if old.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            assert any(new.kind is old.kind for new in current.values())
            continue
        new = current[old.name]
        assert new.kind in (old.kind, Parameter.POSITIONAL_OR_KEYWORD), old.name
        if old.kind is Parameter.POSITIONAL_OR_KEYWORD:
            assert list(current).index(old.name) == place, old.name
        if old.default is not Parameter.empty:
            assert repr(new.default) == repr(old.default), old.name
    for new in current.values():
        if new.name not in released and new.default is Parameter.empty:
            assert new.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD), new.name


@pytest.mark.parametrize("name", TUPLES)
def test_tuples_keep_their_fields(name):
    assert issubclass(getattr(bwix, name), tuple)
    assert getattr(bwix, name)._fields == TUPLES[name]


@pytest.mark.parametrize("name", BASES)
def test_the_same_clauses_catch_each_error(name):
    error = getattr(bwix, name)
    assert issubclass(error, resolve(BASES[name]))
    catching = {other for other in BASES if issubclass(error, getattr(bwix, other))}
    assert catching == {name, "Error"}


def test_properties_and_results_keep_their_types():
    assert isinstance(bwix.__version__, str)
    path = INDEXES / "appended.bwix"
    with bwix.open(path) as index:
        assert isinstance(index, bwix.Index)
        assert index.path == path
        assert index.metadata == {"year": b"1999"}
        assert isinstance(index.documents, Sequence)
        assert len(index.documents) == 4
        assert index.documents[1].name == "texts/empty.txt"
        assert "plum" in index
        assert "kiwi" not in index
        assert index.count("ssi") == 2
        assert index.extract(2, 0, 6) == b"banana"
        assert index.locate("ssi") == [(3, 2), (3, 5)]
        assert isinstance(index.locate("ssi")[0], bwix.Hit)

        lines = index.grep("lu")
        assert isinstance(lines, Iterator)
        assert next(lines)._asdict() == bwix.Line(2, 6, 87, b"plum", [(1, 3)])._asdict()

        hits = index.locate_many(["kiwi", "plum"])
        columns = [index.count_many(["ssi"]), index.matching_statistics("fig"), *hits]
        assert isinstance(hits, bwix.Hits)
        assert all(isinstance(column, array) for column in columns)
        assert [column.typecode for column in columns] == ["q"] * 5
        assert [list(column) for column in columns] == [[2], [3, 2, 1], [1], [2], [87]]
    with pytest.raises(ValueError):
        index.count("ssi")


def test_a_pickled_index_still_loads(monkeypatch):
    monkeypatch.chdir(INDEXES)
    # As 0.1.0 pickles an index, in protocol 0, but with a relative path.
    pickled = (
        b"ccopy_reg\n_reconstructor\n(cbwix\nIndex\nc__builtin__\nobject\nNtR(Vtext.bwix\nI0\ntb."
    )
    index = pickle.loads(pickled)
    assert index.count("ssi") == 2
