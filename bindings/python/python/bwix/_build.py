"""Writing an index."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from . import _native
from ._arguments import natural, refuse_archive_member, require_many, strings
from ._cells import parts
from ._errors import InputWarning
from ._types import StrPath, Text

_MAX_U32 = 2**32 - 1

# A name, or a field's value.
_Label = Text | int | None


class MergeOptions(TypedDict, total=False):
    """The keyword arguments of `build` that `merge` takes too."""

    max_memory: int | None
    profile: Literal["fast", "small", "runs"] | None
    sample_rate: int | None
    levels: int | Literal["auto"] | None
    fold_case: bool | None
    fold: str | None
    line_numbers: bool | None
    lcp: bool | None
    store_text: bool | None
    document_array: bool | str | None
    for_hosting: bool | None
    bidirectional: bool | None
    threads: int
    metadata: Mapping[str, Text] | None


class IndexOptions(MergeOptions, total=False):
    """The keyword arguments of `build`."""

    one_file: bool
    append: bool


def build(
    path: StrPath,
    documents: Iterable[
        Text
        | tuple[_Label, Text | None]
        | tuple[_Label, Text | None, Mapping[str, _Label] | Mapping[int, _Label]]
        | None
    ]
    | Mapping[Any, Text | None],
    *,
    max_memory: int | None = None,
    one_file: bool = False,
    append: bool = False,
    profile: Literal["fast", "small", "runs"] | None = None,
    sample_rate: int | None = None,
    levels: int | Literal["auto"] | None = None,
    fold_case: bool | None = None,
    fold: str | None = None,
    line_numbers: bool | None = None,
    lcp: bool | None = None,
    store_text: bool | None = None,
    document_array: bool | str | None = None,
    for_hosting: bool | None = None,
    bidirectional: bool | None = None,
    threads: int = 0,
    metadata: Mapping[str, Text] | None = None,
) -> None:
    """Write the index of `documents` to `path`. After an error, `path` is as it was.

    An option that is None has its default, or in an append the value that the index has.

    Args:
        documents: Texts, `(name, text)` pairs, or a mapping from names to texts. They are read
            once, in order. A text alone gets the empty name. `(name, text, fields)` also stores
            a mapping for `Index.fields`. A column of Arrow, Polars or pandas will do, and its row
            numbers become the documents' numbers. A null is empty, and a null text also gets the
            field "@null", for `Index.filter`. An integer name or field is its digits.
        max_memory: The bytes that the build may use. If one sort would need more, `path`
            becomes a directory of shards.
        one_file: Write one file whatever `max_memory` is, by merging. Temporary files beside
            `path` take up to the size of the text and of the index.
        append: Add the documents to the index at `path`, as new shards. Names that then repeat draw
            an `InputWarning`.
        profile: Speed, the default, or size. "runs" is for documents that are nearly copies of
            each other, and merges into one file where the others make shards.
        sample_rate: Sample one position in so many: 32 by default, and 0 for counts only.
        levels: How many levels of a compressed suffix array to store.
        fold_case: Make searches ignore the case of ASCII letters.
        fold: Make searches find text that reads the same: any of "case", "accents", "forms",
            "space" and pairs such as "I=L", with commas between them, or "none".
        line_numbers: Store where lines start, which makes `grep` fast. On by default.
        lcp: Store the LCP array, which makes `matching_statistics` fast.
        store_text: Store the text itself too, which makes `extract` and `grep` much faster.
        document_array: Store each byte's document, which makes `search` and `filter` much faster.
            A field's name stores the byte's group by that field instead, in fewer bits.
        for_hosting: Lay the file out so that a reader at a URL needs few round trips. This turns
            on `store_text` and `document_array`, unless they are given.
        bidirectional: Also store the reversed text's BWT, which speeds up `maximal_matches`,
            `overlap`, `count_next`, and `find` for short patterns with many mismatches.
        threads: The most threads to use; 0 for one on each core.
        metadata: Values to store for `Index.metadata`.
    """
    require_many("documents", documents)
    options = native_options(
        max_memory=max_memory,
        one_file=one_file,
        append=append,
        profile=profile,
        sample_rate=sample_rate,
        levels=levels,
        fold_case=fold_case,
        fold=fold,
        line_numbers=line_numbers,
        lcp=lcp,
        store_text=store_text,
        document_array=document_array,
        for_hosting=for_hosting,
        bidirectional=bidirectional,
        threads=threads,
        metadata=metadata,
    )
    items = documents.items() if isinstance(documents, Mapping) else documents
    # Absolute, since the code that yields the documents may change the directory.
    for message in _native.build(Path(path).absolute(), map(parts, items), options):
        warnings.warn(message, InputWarning, stacklevel=2)


def build_from_files(
    path: StrPath,
    files: StrPath | Iterable[StrPath],
    *,
    format: Literal["raw", "fasta", "fastq", "lines", "jsonl", "parquet", "html"] | None = None,
    decompress: bool = False,
    encoding: str | None = None,
    text_field: str | Iterable[str] | None = None,
    name_field: str | None = None,
    keep_fields: str | Iterable[str] = (),
    skip_bad_records: bool = False,
    selector: str | None = None,
    globs: Iterable[str] = (),
    respect_ignore: bool = False,
    follow_links: bool = False,
    skip_unreadable: bool = False,
    force: bool = False,
    **options: Unpack[IndexOptions],
) -> None:
    """Write the index of files and directories to `path`, as the command `bwix build` does.

    What is indexed, but perhaps not as it was meant, draws an `InputWarning`. After an error,
    `path` is as it was.

    Args:
        files: One path or several. A directory gives all its regular files, in sorted order.
        format: What a document is. By default a file that is named goes by its extension, and the
            files of a directory are raw. FASTA and FASTQ are searched without regard to case.
            "html" takes the visible text of pages, and stores the field "title".
        decompress: Unpack raw files too, where they are gzip, zstd, xz or bzip2.
        encoding: Convert the input to UTF-8 from this encoding; "none" takes the bytes as they are.
        text_field: The field of JSON Lines or Parquet that holds the text, or several to be joined
            by line feeds; "text" by default. "a.b" looks within an object, and "a[]" into an array.
        name_field: The one that holds the name; by default the record's number is the name.
        keep_fields: Those to store for `Index.fields` and `Index.groups`. "@file" is the file that
            a record came from.
        skip_bad_records: Leave out the records that cannot be read, with a warning for each.
        selector: The CSS selector of what to index in a page; by default `main`, or else the body.
        globs: In directories, take only the files that match, or with "!" leave them out.
        respect_ignore: In directories, leave out what .gitignore and .ignore files name.
        follow_links: In directories, follow symbolic links.
        skip_unreadable: Leave out what cannot be read, with a warning.
        force: Replace `path` even if it is not an index and not named *.bwix.
        options: Those of `build`.
    """
    require_many("globs", globs)
    if unknown := sorted(options.keys() - IndexOptions.__optional_keys__):
        raise TypeError(f"build_from_files() got an unexpected keyword argument {unknown[0]!r}")
    refuse_archive_member(files)
    paths = [files] if isinstance(files, str | PathLike) else list(files)
    for file in paths:
        refuse_archive_member(file)
    reading = {
        "format": format,
        "decompress": bool(decompress),
        "encoding": encoding,
        "text_fields": strings(text_field),
        "keep_fields": strings(keep_fields),
        "skip_bad_records": bool(skip_bad_records),
        "name_field": name_field,
        "selector": selector,
        "globs": list(globs),
        "respect_ignore": bool(respect_ignore),
        "follow_links": bool(follow_links),
        "skip_unreadable": bool(skip_unreadable),
        "force": bool(force),
    }
    for message in _native.build_from_files(path, paths, reading, native_options(**options)):
        warnings.warn(message, InputWarning, stacklevel=2)


def merge(
    path: StrPath,
    indexes: StrPath | Iterable[StrPath],
    *,
    remove: Iterable[Text] = (),
    replace: bool = False,
    force: bool = False,
    **options: Unpack[MergeOptions],
) -> None:
    """Write the documents of index files and sets as one file, as the command `bwix merge` does.

    `path` may be one of `indexes`. After an error, all of them are as they were. What the merged
    file drops, such as a later index's value for a key of the metadata, draws an `InputWarning`.

    Args:
        remove: Leave out the documents that have these names. Each name must be there.
        replace: Leave out each document whose name is also in a later index.
        force: Replace `path` even if it is not an index and not named *.bwix.
        options: Those of `build`. What is not given carries over from the first index.
    """
    require_many("remove", remove)
    if unknown := sorted(options.keys() - MergeOptions.__optional_keys__):
        raise TypeError(f"merge() got an unexpected keyword argument {unknown[0]!r}")
    paths = [indexes] if isinstance(indexes, str | PathLike) else list(indexes)
    choices = (list(remove), bool(replace), bool(force))
    for message in _native.merge(path, paths, *choices, native_options(**options)):
        warnings.warn(message, InputWarning, stacklevel=2)


def native_options(
    *,
    max_memory: int | None = None,
    one_file: bool = False,
    append: bool = False,
    profile: str | None = None,
    sample_rate: int | None = None,
    levels: int | Literal["auto"] | None = None,
    fold_case: bool | None = None,
    fold: str | None = None,
    line_numbers: bool | None = None,
    lcp: bool | None = None,
    store_text: bool | None = None,
    document_array: bool | str | None = None,
    for_hosting: bool | None = None,
    bidirectional: bool | None = None,
    threads: int = 0,
    metadata: Mapping[str, Text] | None = None,
) -> dict[str, object]:
    if profile not in (None, "fast", "small", "runs"):
        raise ValueError(f"profile must be 'fast', 'small' or 'runs', not {profile!r}")
    if not isinstance(fold, str | None):
        raise TypeError(f"fold must be a str such as 'case,space', not {type(fold).__name__}")
    if not all(isinstance(key, str) for key in metadata or ()):
        raise TypeError("the keys of metadata must be str")
    return {
        "max_memory": None if max_memory is None else natural("max_memory", max_memory),
        "one_file": bool(one_file),
        "append": bool(append),
        "profile": profile,
        "sample_rate": (
            None if sample_rate is None else natural("sample_rate", sample_rate, _MAX_U32)
        ),
        "levels": None
        if levels is None or levels == "auto"
        else natural("levels", levels, _MAX_U32),
        "auto_levels": levels == "auto",
        "fold_case": None if fold_case is None else bool(fold_case),
        "fold": fold,
        "line_numbers": None if line_numbers is None else bool(line_numbers),
        "lcp": None if lcp is None else bool(lcp),
        "store_text": None if store_text is None else bool(store_text),
        "document_array": None if document_array is None else bool(document_array),
        "document_array_by": document_array if isinstance(document_array, str) else None,
        "for_hosting": None if for_hosting is None else bool(for_hosting),
        "bidirectional": None if bidirectional is None else bool(bidirectional),
        "threads": natural("threads", threads),
        "metadata": dict(metadata or {}),
    }
