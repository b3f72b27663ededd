"""ORIG and OLIN: OR1 to OR3, OL1 and OL2."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from .container import ceil_div
from .cursor import Cursor
from .documents import Documents
from .eliasfano import EliasFano
from .errors import astray
from .extras import LINE_FEED
from .fields import Layout, Packed, width
from .folding import Folding

GROUP = 16


@dataclass(frozen=True)
class Edit:
    """The positions `start..end` come from the original positions `first..after`."""

    start: int
    end: int
    first: int
    after: int
    string_at: int  # of its bytes in `strings`


# What lies before the first edit is as if it followed this one.
NO_EDIT = Edit(0, 0, 0, 0, 0)


class Originals:
    def __init__(self, layout: Layout, documents: Documents) -> None:
        self.documents = documents
        self.rows = rows = layout.number("original_rows", documents.count, 2**40)
        self.edits = layout.number("edits", 0, rows)
        stream_bytes = layout.number("stream_bytes", 0, 2**44)
        variants = layout.number("variants", 0, self.edits)
        variant_bytes = layout.number("variant_bytes", 0, rows)
        self.groups = ceil_div(self.edits, GROUP)
        self.starts = layout.packed(documents.count + 1, width(rows))
        self.positions = layout.packed(self.groups, width(documents.n))
        self.originals = layout.packed(self.groups, width(rows))
        self.offsets = layout.packed(self.groups + 1, width(stream_bytes))
        self.variant_lens = layout.packed(variants, width(documents.n))
        self.variant_starts = layout.packed(variants + 1, width(variant_bytes))
        self.stream = layout.packed(stream_bytes, 8)
        self.strings = layout.packed(variant_bytes, 8)
        layout.finish()
        self._decoded: dict[int, list[Edit]] = {}

    @staticmethod
    def _part(bounds: Packed, i: int, total: int) -> range:
        start, end = bounds[i], bounds[i + 1]
        bounds.require(start < end <= total, "OR2", i + 1, f"{start}..{end} is no part of {total}")
        return range(start, end)

    def extent(self, d: int) -> tuple[int, int]:
        """The original positions of a document's first byte and of its terminator."""
        part = self._part(self.starts, d, self.rows)
        return part.start, part.stop - 1

    def _decode(self, g: int) -> list[Edit]:
        part = self._part(self.offsets, g, self.stream.length)
        cursor = Cursor(self.stream.raw(part.start, len(part)), "OR2", self.stream, part.start)
        edits: list[Edit] = []
        start, first = self.positions[g], self.originals[g]
        for _ in range(min(GROUP, self.edits - GROUP * g)):
            if edits:
                gap = cursor.varint()
                start, first = edits[-1].end + gap, edits[-1].after + gap
            v = cursor.varint()
            cursor.require(v < self.variant_lens.length, f"no variant {v}")
            string = self._part(self.variant_starts, v, self.strings.length)
            end = start + self.variant_lens[v]
            edits.append(Edit(start, end, first, first + len(string), string.start))
        cursor.require(not cursor.left, f"group {g} has bytes left over")
        return edits

    def _group(self, g: int) -> list[Edit]:
        if g not in self._decoded:
            self._decoded[g] = self._decode(g)
        return self._decoded[g]

    def _last_edit(self, heads: Packed, place: int, key: Callable[[Edit], int]) -> Edit:
        """The last that starts at or before a place. `heads` has the `key` of each group."""
        g = bisect_right(range(self.groups), place, key=heads.__getitem__) - 1
        if g < 0:
            return NO_EDIT
        group = self._group(g)
        return group[bisect_right(group, place, key=key) - 1]

    def edits_in(self, start: int, end: int) -> tuple[Edit, list[Edit]]:
        """The last edit that starts before a range of positions, and the edits that start in it."""
        before = self._last_edit(self.positions, start - 1, lambda edit: edit.start)
        first, last = (
            bisect_right(range(self.groups), p - 1, key=self.positions.__getitem__)
            for p in (start, end)
        )
        edits = (edit for g in range(max(first - 1, 0), last) for edit in self._group(g))
        return before, [edit for edit in edits if start <= edit.start < end]

    def bytes_of(self, edit: Edit) -> bytes:
        return self.strings.raw(edit.string_at, edit.after - edit.first)

    def _source(self, p: int) -> tuple[int, int]:
        edit = self._last_edit(self.positions, p, lambda edit: edit.start)
        if p < edit.end:
            return edit.first, edit.after
        q = edit.after + p - edit.end
        return q, q + 1

    def span(self, d: int, offset: int, length: int) -> tuple[int, int]:
        """The original offsets at which a hit in the indexed document starts and ends."""
        p = self.documents.starts[d] + offset
        start = self._source(p)[0]
        end = self._source(p + length - 1)[1] if length else start
        first, terminator = self.extent(d)
        if not first <= start <= end <= terminator:
            raise astray("ORIG", self.starts.place(d), f"a hit lies outside document {d}")
        return start - first, end - first

    def extract(self, d: int, start: int, end: int, folded: Callable[[int, int], bytes]) -> bytes:
        """`folded` gives the bytes between two offsets of the folded document."""
        first, _ = self.extent(d)
        base, terminator = self.documents.extent(d)
        text = bytearray()
        kept = {}  # for each byte of the answer that no edit holds, its folded offset
        for q in range(first + start, first + end):
            edit = self._last_edit(self.originals, q, lambda edit: edit.first)
            if q < edit.after:
                text.append(self.strings[edit.string_at + q - edit.first])
                continue
            p = edit.end + q - edit.after
            if not base <= p < terminator:
                raise astray("ORIG", self.starts.place(d), f"a byte lies outside document {d}")
            kept[len(text)] = p - base
            text.append(0)
        low = min(kept.values(), default=0)
        between = folded(low, max(kept.values(), default=-1) + 1)
        for i, offset in kept.items():
            text[i] = between[offset - low]
        return bytes(text)

    def _check_structure(self) -> list[list[Edit]]:
        """OR2. It gives the edits of each document."""
        for bounds, total in (
            (self.starts, self.rows),
            (self.offsets, self.stream.length),
            (self.variant_starts, self.strings.length),
        ):
            last = bounds.length - 1
            bounds.require(bounds[0] == 0, "OR2", 0, "the array does not begin with 0")
            bounds.require(bounds[last] == total, "OR2", last, f"it does not end with {total}")
            for i in range(last):
                self._part(bounds, i, total)
        edits = [edit for g in range(self.groups) for edit in self._group(g)]
        by_document: list[list[Edit]] = [[] for _ in range(self.documents.count)]
        for i, (before, edit) in enumerate(pairwise([NO_EDIT, *edits])):
            g = i // GROUP
            self.positions.require(before.end <= edit.start, "OR2", g, f"edit {i} starts too soon")
            self.positions.require(edit.start < self.documents.n, "OR2", g, f"edit {i} is too late")
            d, _ = self.documents.place(edit.start)
            inside = edit.end <= self.documents.extent(d)[1]
            self.positions.require(inside, "OR2", g, f"edit {i} holds a terminator")
            by_document[d].append(edit)
        return by_document

    def check(self, folding: Folding, folded: list[bytes]) -> list[bytes]:
        """`folded` has the documents of the folded text. It gives those of the original."""
        documents, q = [], 0
        for d, edits in enumerate(self._check_structure()):
            self.starts.require(self.starts[d] == q, "OR3", d, f"document {d} should start at {q}")
            base, original, done = self.documents.starts[d], b"", 0
            for edit in edits:
                original += folded[d][done : edit.start - base]
                original += self.bytes_of(edit)
                done = edit.end - base
            original += folded[d][done:]

            units, due, p = folding.units(original), [], base
            for unit in units:
                end, after = p + len(unit.output), q + len(unit.original)
                if unit.output != unit.original:
                    due.append((p, end, q, after))
                p, q = end, after
            same = b"".join(unit.output for unit in units) == folded[d]
            self.starts.require(same, "OR3", d, f"document {d} folds to another text")
            listed = [(edit.start, edit.end, edit.first, edit.after) for edit in edits]
            self.starts.require(listed == due, "OR3", d, f"document {d} has other edits")
            documents.append(original)
            q += 1
        self.starts.require(self.rows == q, "OR3", len(documents), f"original_rows should be {q}")
        return documents


class OriginalLines:
    def __init__(self, layout: Layout, originals: Originals, has_invs: bool) -> None:
        layout.require(has_invs, "the file has no INVS")
        self.values = EliasFano(layout, layout.number("count", 0, originals.rows))
        layout.finish()

    def before(self, position: int) -> int:
        return bisect_right(self.values, position)

    def check(self, documents: list[bytes]) -> None:
        """The documents are those of the original text."""
        self.values.check()
        text = b"".join(document + b"\0" for document in documents)
        due = [q + 1 for q, byte in enumerate(text) if byte == LINE_FEED]
        self.values.require(len(self.values) == len(due), "OL2", 0, f"count should be {len(due)}")
        for j, value in enumerate(due[: len(self.values)]):
            self.values.require(self.values[j] == value, "OL2", j, f"value {j} should be {value}")
