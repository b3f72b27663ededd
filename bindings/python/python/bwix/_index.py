"""Searching an index."""

from __future__ import annotations

import itertools
import os
import secrets
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import BufferedIOBase, RawIOBase, TextIOBase
from typing import IO, Unpack, final

from . import _find, _native, _search, _sharing
from ._arguments import encoded, most_hits, natural, require_many, strings
from ._cursor import Cursor
from ._find import FindOptions
from ._groups import Groups
from ._opened import CACHE, Source
from ._rows import RowQueries
from ._search import SearchOptions
from ._types import (
    ContextLine,
    Counts,
    Estimate,
    Excerpt,
    Exported,
    Hit,
    Hits,
    Line,
    Match,
    MaximalMatch,
    Overlap,
    Region,
    Results,
    StrPath,
    Text,
)

# The patterns with errors that are searched between two looks for Ctrl-C.
_FIND_BATCH = 64


def open(
    source: Source,
    *,
    threads: int = 0,
    max_memory: int | None = None,
    headers: Mapping[str, str] | None = None,
    cache: int = CACHE,
    connections: int = 32,
    timeout: float = 30,
    offset: int = 0,
    length: int | None = None,
) -> Index:
    """Open an index file or a directory of shards by path or URL, or a file's bytes or object.

    A file is mapped, and must not be changed in place while it is open; `build` never does that.
    `bytes` and a read-only `mmap` are used where they are, and other buffers are copied.
    `grep`, a long `extract` and a batch on shards use at most `threads` threads; 0 means one on
    each core. Reading much of the text takes up to half of the free memory to be faster, and at
    most `max_memory` bytes.

    From an `http://` or `https://` URL, or a seekable binary file, queries fetch the pages that
    they need, and keep up to `cache` bytes of them. `headers` go to the URL's own origin alone.
    At most `connections` requests are under way at a time, and the server may stay silent for
    `timeout` seconds. A `zipfile.Path` is read into memory.

    An index within another file, buffer or file object has the `length` bytes at `offset`, by
    default all that follow.
    """
    return Index(
        source,
        threads=threads,
        max_memory=max_memory,
        headers=headers,
        cache=cache,
        connections=connections,
        timeout=timeout,
        offset=offset,
        length=length,
    )


def _line(fields: Iterable[object], is_context: bool) -> Line:
    return (ContextLine if is_context else Line)._make(fields)


@final
class Index(RowQueries):
    """An open index. Threads may share one, and one from a path or a URL pickles as that."""

    def __contains__(self, pattern: Text) -> bool:
        return self._opened().count(pattern) > 0

    def count(self, pattern: Text) -> int:
        """How often `pattern` occurs. Matches may overlap, and none spans two documents."""
        return self._opened().count(pattern)

    def count_many(self, patterns: Iterable[Text]) -> array[int]:
        """`count` for each pattern, several times as fast as a loop."""
        require_many("patterns", patterns)
        return self._opened().count_many(patterns)

    def locate(
        self,
        pattern: Text,
        *,
        limit: int | None = None,
        random: int | None = None,
        seed: int | None = None,
    ) -> list[Hit]:
        """Where `pattern` occurs, by document and offset.

        With `limit`, only so many hits are worked out. They are neither the first in the text nor a
        fair sample. `random` gives a uniform sample of so many, the same one for the same `seed`.

        With a `folding`, a hit may be longer or shorter than `pattern`: `find` gives its end.
        """
        if random is not None:
            if limit is not None:
                raise ValueError("give limit or random, not both")
            seed = secrets.randbits(64) if seed is None else natural("seed", seed, 2**64 - 1)
            drawn = _native.locate_random(self._opened(), pattern, natural("random", random), seed)
            return list(map(Hit._make, drawn))
        if seed is not None:
            raise ValueError("seed needs random")
        most = most_hits(limit)
        return list(map(Hit, *self._opened().locate(pattern, most).take(most)))

    def locate_many(self, patterns: Iterable[Text]) -> Hits:
        """Where each pattern occurs, by pattern, document and offset."""
        require_many("patterns", patterns)
        return Hits(*self._opened().locate_many(patterns))

    def cursor(self, pattern: Text = b"") -> Cursor:
        """A cursor for `pattern`, which then grows at either end."""
        return Cursor(_native.Cursor.start(self._opened(), pattern))

    def search(self, terms: Text | Iterable[Text], **options: Unpack[SearchOptions]) -> Results:
        """The documents that have all of `terms`, which are literal strings, in their order.

        Args:
            any: One of the terms is enough.
            without: Terms that a document must not have.
            both_strands: A term of DNA may occur as its reverse complement too.
            top: Give only so many, the best by BM25 first.
            limit: Give only so many, in their order; with 0, only the `total`.
            offset: Pass over so many first, for a later page.
            title_field: For `top`, a term counts more if this field has it; "title" by default.
            context: Add a snippet for each, with up to so many bytes on both sides of a hit.
            max_hits: Look at only about so many hits, to bound the work and the download. The most
                frequent terms are then sampled, and the results say `is_estimate`.
        """
        return _search.search(self._opened(), None, terms, options)

    def count_by_document(self, patterns: Iterable[Text], **options: Unpack[FindOptions]) -> Counts:
        """How often each pattern occurs in each document that has it, with `find`'s options."""
        require_many("patterns", patterns)
        native = _find.native_options(options)
        return Counts(*_native.count_by_document(self._opened(), None, patterns, native))

    def groups(self, field: str) -> Groups:
        """The documents grouped by their value for a field, to ask which samples have something."""
        return Groups(self._opened, field)

    def filter(
        self,
        *,
        like: str | Iterable[str] | None = None,
        ilike: str | Iterable[str] | None = None,
        regex: str | Iterable[str] | None = None,
        escape: str | None = None,
    ) -> array[int]:
        """The numbers of the documents whose whole text meets all conditions, as in SQL's WHERE.

        `numpy.asarray` views the result without a copy. A null meets no condition.

        Args:
            like: A pattern for all of the text, where % is any text and _ any one character.
            ilike: The same, ignoring case.
            regex: An expression as for `grep`, found anywhere; ^ and $ are the ends of the text.
            escape: A character that takes the special meaning from the next in `like` and `ilike`.
        """
        if escape is not None and len(escape) != 1:
            raise ValueError(f"escape must be one character, not {escape!r}")
        return _native.filter(self._opened(), strings(like), strings(ilike), strings(regex), escape)

    def extract(self, doc: int, start: int = 0, stop: int | None = None) -> bytes:
        """The bytes of document `doc` from `start` to before `stop`, by default its end.

        Unlike a slice, a range that is not within the document raises IndexError.
        """
        index, doc = self._opened(), self._document(doc)
        region = self._place((doc, start, index.document_len(doc) if stop is None else stop))
        return index.extract(doc, region.start, region.stop)

    def line_number(self, doc: int, offset: int) -> int:
        """The number, from 1, of the line that has the byte at `offset` in document `doc`."""
        region = self._place((doc, offset, offset))
        return self._opened().line_number(region.doc, region.start)

    def count_next(self, pattern: Text, *, utf8: bool = False) -> dict[bytes, int]:
        """The bytes that follow `pattern`, the commonest first; b"" is the end of a document.

        With `utf8` each is a whole character.
        """
        return dict(_native.count_next(self._opened(), pattern, bool(utf8)))

    def find(
        self, pattern: Text, *, align: bool = False, **options: Unpack[FindOptions]
    ) -> list[Match]:
        """Where `pattern` matches with errors, on both strands, or beside a PAM, in order.

        Args:
            align: Also give each match's text, and where it differs.
            mismatches: Let up to so many bytes differ; at most 6.
            edits: The same, and bytes may be inserted or left out.
            characters: Count errors in UTF-8 characters, not bytes. `start` and `stop` stay bytes.
            both_strands: Also search for the reverse complement.
            iupac: Let codes such as N match their bases.
            anchor: Match only at the "start" of a document, at its "end", or the "whole" of it.
            pam: IUPAC codes, such as "NGG", that have to stand beside it without an error.
            pam_side: The end at which they stand: 3, the default, or 5.
            force: Run a search with more than 3 errors even if its `estimate` is hopeless.
        """
        return _find.find(self._opened(), [pattern], None, options, align)[0]

    def find_many(
        self, patterns: Iterable[Text], *, align: bool = False, **options: Unpack[FindOptions]
    ) -> list[list[Match]]:
        """`find` for each pattern, faster than a loop."""
        require_many("patterns", patterns)
        found: list[list[Match]] = []
        rest = iter(patterns)
        while batch := list(itertools.islice(rest, _FIND_BATCH)):
            found += _find.find(self._opened(), batch, len(found), options, align)
        return found

    def estimate(self, pattern: Text, **options: Unpack[FindOptions]) -> Estimate:
        """What `find` is likely to take, without a search. It may be off by several times."""
        return Estimate(*_native.estimate(self._opened(), pattern, _find.native_options(options)))

    def read_bed(self, path: StrPath) -> list[Region]:
        """The regions of a BED file."""
        return list(map(Region._make, _native.read_bed(self._opened(), path)))

    def extract_regions(
        self, regions: Iterable[str | Sequence[object]], *, flank: int = 0
    ) -> list[Excerpt]:
        """Each region with `flank` more bytes on both sides, as far as its document goes.

        A region is a `Region`, a `Match`, or a string such as "chr1:100-200", which counts from 1
        as samtools does. The text of a reverse one is reversed and complemented.
        """
        require_many("regions", regions)
        index, given = self._opened(), list(regions)
        texts = [encoded(region) for region in given if isinstance(region, str)]
        parsed = iter(_native.parse_regions(index, texts) if texts else ())
        places = [next(parsed) if isinstance(one, str) else self._place(one) for one in given]
        found = _native.extract_regions(index, places, natural("flank", flank))
        return [Excerpt(*place, text) for place, text in found]

    def snippets(
        self, regions: Iterable[Sequence[object]], context: int, *, utf8: bool = False
    ) -> list[Excerpt]:
        """Each `(doc, start, stop)` with up to `context` bytes on both sides, as it is stored.

        With `utf8` no character is cut.
        """
        places = list(map(self._place, regions))
        found = _native.snippets(self._opened(), places, natural("context", context), bool(utf8))
        return [Excerpt(*place, text) for place, text in found]

    def write_jsonl(
        self,
        file: IO[bytes] | BufferedIOBase,
        *,
        cut: Iterable[Sequence[object]] = (),
        fields: str | Iterable[str] | None = None,
        lossy: bool = False,
    ) -> Exported:
        """Write each document's name, fields and text as a line of JSON, to a binary file object.

        Args:
            cut: Each `(doc, start, stop)` to leave out, as from `repeats(keep_first=True)`.
            fields: The fields to write, if not all.
            lossy: Write U+FFFD for bytes that are not UTF-8, which otherwise raise `ValueError`.
        """
        if not hasattr(file, "write") or isinstance(file, TextIOBase | RawIOBase):
            raise TypeError('file must be a buffered binary file, as from open(path, "wb")')
        cuts = list(map(self._place, cut))
        names = None if fields is None else list(map(encoded, strings(fields)))
        return Exported(*_native.write_jsonl(self._opened(), file.write, cuts, names, bool(lossy)))

    def select(
        self,
        *paths: StrPath,
        globs: str | Iterable[str] = (),
        types: str | Iterable[str] = (),
        not_types: str | Iterable[str] = (),
    ) -> list[int]:
        """The documents that ripgrep would choose by these paths, and by -g, -t and -T."""
        names = [os.fsencode(path) for path in paths]
        return _native.select(
            self._opened(), names, strings(globs), strings(types), strings(not_types)
        )

    def grep(
        self,
        pattern: Text | list[Text],
        *,
        literal: bool = False,
        ignore_case: bool = False,
        whole_words: bool = False,
        smart_case: bool = False,
        case_sensitive: bool = False,
        whole_lines: bool = False,
        invert: bool = False,
        multiline: bool = False,
        crlf: bool = False,
        max_count: int | None = None,
        documents: Iterable[int] | None = None,
        context: int = 0,
        before: int | None = None,
        after: int | None = None,
    ) -> Iterator[Line]:
        """The lines that match a regular expression, or any in a list, found as they are asked for.

        The syntax is that of Rust's regex crate: much like `re`, without look-around and
        backreferences. The options are ripgrep's -F, -i, -w, -S, -s, -x, -v, -U, --crlf and -m.
        With `multiline` a `Line` may be several. `documents`, as from `select`, narrows the search.
        `context`, `before` and `after` are -C, -B and -A: their lines have `is_context`.
        """
        if sum(map(bool, (ignore_case, smart_case, case_sensitive))) > 1:
            raise ValueError("give only one of ignore_case, smart_case and case_sensitive")
        options = {
            "literal": bool(literal),
            "ignore_case": bool(ignore_case),
            "smart_case": bool(smart_case),
            "case_sensitive": bool(case_sensitive),
            "whole_words": bool(whole_words),
            "whole_lines": bool(whole_lines),
            "invert": bool(invert),
            "multiline": bool(multiline),
            "crlf": bool(crlf),
            "max_count": None if max_count is None else natural("max_count", max_count),
            "before": natural("context", context) if before is None else natural("before", before),
            "after": natural("context", context) if after is None else natural("after", after),
            "documents": None if documents is None else list(map(self._document, documents)),
        }
        patterns = pattern if isinstance(pattern, list) else [pattern]
        found = _native.grep(self._opened(), patterns, options)
        return itertools.starmap(_line, found)

    def maximal_matches(
        self,
        query: Text,
        min_length: int = 1,
        *,
        both_strands: bool = False,
        max_hits: int = 1,
        utf8: bool = False,
    ) -> list[MaximalMatch]:
        """The longest pieces of `query` that occur, each with up to `max_hits` of its places.

        With `utf8` none starts or ends within a character.
        """
        least, most = natural("min_length", min_length), natural("max_hits", max_hits)
        found = _native.maximal_matches(
            self._opened(), query, least, bool(both_strands), most, bool(utf8)
        )
        return [_sharing.maximal(*one) for one in found]

    def overlap(
        self,
        query: Text,
        min_length: int = 50,
        *,
        max_hits: int = 100_000,
        both_strands: bool = False,
    ) -> Overlap:
        """How much of `query` lies in matches of `min_length` bytes or more, and where.

        At most about `max_hits` matches are followed into their documents, the rarest first. With
        `both_strands`, parts of a DNA query may occur as their reverse complements.
        """
        return _sharing.overlap(self._opened(), None, query, min_length, max_hits, both_strands)

    def repeats(
        self, min_length: int = 100, *, keep_first: bool = False, utf8: bool = False
    ) -> list[Region]:
        """All that lies within a string of `min_length` bytes that occurs twice.

        `keep_first` leaves out each first copy, so that the rest can be cut. With `utf8` no region
        starts or ends within a character.
        """
        least = natural("min_length", min_length)
        return list(
            map(Region._make, _native.repeats(self._opened(), least, bool(keep_first), bool(utf8)))
        )

    def matching_statistics(self, query: Text) -> array[int]:
        """For each byte of `query`, the length of the longest piece from there on that occurs."""
        return self._opened().matching_statistics(query)
