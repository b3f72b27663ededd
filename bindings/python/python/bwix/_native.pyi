from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Self, TypeAlias, final

from ._types import StrPath, Text

__all__ = [
    "VERSION",
    "Groups",
    "Hits",
    "Index",
    "Lines",
    "SortedHits",
    "build",
    "build_from_files",
    "count_by_document",
    "count_next",
    "estimate",
    "extract_regions",
    "filter",
    "find",
    "grep",
    "list_shards",
    "locate_random",
    "matches_by_group",
    "maximal_matches",
    "merge",
    "overlap",
    "parse_regions",
    "read_bed",
    "read_patterns",
    "repeats",
    "search",
    "select",
    "snippets",
    "write_jsonl",
    "write_manifest",
]

VERSION: str

_Place: TypeAlias = tuple[int, int, int, bool]
_Aligned: TypeAlias = tuple[bytes, list[tuple[int, bytes, bytes]]]
_Snippet: TypeAlias = tuple[int, int, bytes, tuple[int, int], list[tuple[int, int]]]
_Maximal: TypeAlias = tuple[int, int, int, list[_Place]]

def build(
    path: Path, documents: Iterable[tuple[object, object, object]], options: Mapping[str, object]
) -> list[str]: ...
def build_from_files(
    path: StrPath,
    files: Sequence[StrPath],
    reading: Mapping[str, object],
    options: Mapping[str, object],
) -> list[str]: ...
def merge(
    path: StrPath,
    indexes: Sequence[StrPath],
    remove: Sequence[object],
    replace: bool,
    force: bool,
    options: Mapping[str, object],
) -> list[str]: ...
def read_patterns(
    path: StrPath,
    format: str | None,
    encoding: str | None,
    text_fields: Sequence[str],
    name_field: str | None,
    header: bool | None,
) -> tuple[list[tuple[bytes, bytes]], list[str]]: ...
def find(
    index: Index,
    patterns: Sequence[Text],
    first: int | None,
    options: Mapping[str, object],
    aligns: bool,
) -> list[list[tuple[_Place, int, _Aligned | None]]]: ...
def estimate(index: Index, pattern: Text, options: Mapping[str, object]) -> tuple[float, float]: ...
def parse_regions(index: Index, texts: Sequence[bytes]) -> list[_Place]: ...
def read_bed(index: Index, path: StrPath) -> list[_Place]: ...
def extract_regions(
    index: Index, places: Sequence[_Place], flank: int
) -> list[tuple[_Place, bytes]]: ...
def snippets(
    index: Index, places: Sequence[_Place], context: int, utf8: bool
) -> list[tuple[_Place, bytes]]: ...
def grep(index: Index, patterns: Sequence[Text], options: Mapping[str, object]) -> Lines: ...
def select(
    index: Index,
    paths: Sequence[bytes],
    globs: Sequence[str],
    types: Sequence[str],
    not_types: Sequence[str],
) -> list[int]: ...
def maximal_matches(
    index: Index, query: Text, min_length: int, both_strands: bool, max_hits: int, utf8: bool
) -> list[_Maximal]: ...
def matches_by_group(
    groups: Groups, query: Text, min_length: int, both_strands: bool, utf8: bool
) -> list[tuple[int, int, int, list[tuple[int, int]]]]: ...
def search(
    index: Index, groups: Groups | None, options: Mapping[str, object]
) -> tuple[int, array[int], array[int], list[float], list[_Snippet], bool]: ...
def count_by_document(
    index: Index, groups: Groups | None, patterns: Iterable[Text], options: Mapping[str, object]
) -> tuple[array[int], array[int], array[int]]: ...
def filter(
    index: Index,
    like: Sequence[str],
    ilike: Sequence[str],
    regex: Sequence[str],
    escape: str | None,
) -> array[int]: ...
def locate_random(index: Index, pattern: Text, count: int, seed: int) -> list[tuple[int, int]]: ...
def overlap(
    index: Index,
    groups: Groups | None,
    query: Text,
    min_length: int,
    max_hits: int,
    both_strands: bool,
) -> tuple[float, int, int, _Maximal | None, list[tuple[int, int]], bool]: ...
def count_next(index: Index, pattern: Text, utf8: bool) -> list[tuple[bytes, int]]: ...
def write_jsonl(
    index: Index,
    write: Callable[[bytes], object],
    cuts: Sequence[_Place],
    fields: list[bytes] | None,
    lossy: bool,
) -> tuple[str, str, int, int]: ...
def repeats(index: Index, min_length: int, keep_first: bool, utf8: bool) -> list[_Place]: ...
def list_shards(path: Path) -> list[tuple[Path, int, int]]: ...
def write_manifest(directory: Path, shards: Sequence[Path]) -> None: ...

@final
class Index:
    @staticmethod
    def open(path: Path, threads: int, max_memory: int | None) -> Index: ...
    @staticmethod
    def open_shard(path: Path, size: int, checksum: int) -> Index: ...
    @staticmethod
    def from_buffer(view: memoryview, threads: int, max_memory: int | None) -> Index: ...
    @staticmethod
    def open_url(
        url: str, options: dict[str, object], threads: int, max_memory: int | None
    ) -> Index: ...
    @staticmethod
    def from_ranges(
        read: Callable[[list[tuple[int, int]]], list[bytes]],
        size: int,
        cache: int,
        threads: int,
        max_memory: int | None,
    ) -> Index: ...
    def traffic(self) -> tuple[int, int, int] | None: ...
    def count(self, pattern: Text) -> int: ...
    def count_many(self, patterns: Iterable[Text]) -> array[int]: ...
    def locate(self, pattern: Text, limit: int) -> Hits: ...
    def locate_many(
        self, patterns: Iterable[Text]
    ) -> tuple[array[int], array[int], array[int]]: ...
    def locate_sorted(self, patterns: Sequence[bytes]) -> SortedHits: ...
    def extract(self, doc: int, start: int, stop: int) -> bytes: ...
    def matching_statistics(self, query: Text) -> array[int]: ...
    def verify(self, max_steps: int | None = None) -> None: ...
    def verify_steps(self) -> int: ...
    def document_count(self) -> int: ...
    def document_len(self, doc: int) -> int: ...
    def document_name(self, doc: int) -> bytes: ...
    def document_field(self, doc: int, name: bytes) -> bytes: ...
    def field_names(self) -> list[bytes]: ...
    def metadata(self) -> list[tuple[str, bytes]]: ...
    def can_locate(self) -> bool: ...
    def folds_case(self) -> bool: ...
    def folding(self) -> str | None: ...
    def folding_identity(self) -> tuple[int, int] | None: ...

@final
class Groups:
    @staticmethod
    def read(index: Index, field: bytes) -> Groups: ...
    def values(self) -> list[bytes]: ...
    def of_document(self, doc: int) -> int: ...

@final
class Hits:
    def take(self, most: int) -> tuple[array[int], array[int]]: ...

@final
class Lines:
    def __iter__(self) -> Self: ...
    def __next__(self) -> tuple[int, int, int, bytes, list[tuple[int, int]]]: ...

@final
class SortedHits:
    def __iter__(self) -> Self: ...
    def __next__(self) -> tuple[int, int, int]: ...
