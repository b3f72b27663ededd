"""Sets of shards, valid and invalid."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from . import folded_texts, texts
from .cases import Recipe
from .copies import Copies
from .edits import add, flip, insert
from .folding import FOR_CASE, Folding
from .invalid_container import damage, overwrite
from .model import Table, Text
from .style import Bases, Pages, Phi, Separators, Style, Titles, Tokens, Units, Variants
from .valid_fields import numbered_names
from .valid_hosting import titled
from .valid_reversed import both_ways
from .valid_units import KIND, column

Files = dict[str, bytes]

TEXT = texts.FEW
SMALL = Style("BWTS")
FIRST_LINE = b"bwix set 1\n"


@dataclass(frozen=True)
class ValidSet:
    name: str
    text: Text
    shards: list[Recipe]
    files: Files


@dataclass(frozen=True)
class InvalidSet:
    rule: str
    name: str
    text: Text
    files: Files
    clause: str = ""  # what the table of errors has after the rule, if its class depends on that
    doca: tuple[Units, ...] = ()


def split(text: Text, *parts: tuple[int, Style]) -> list[Recipe]:
    """A shard for each part, with so many of the documents."""
    shards, rest = [], text.documents
    for count, style in parts:
        shards.append(Recipe(replace(text, documents=rest[:count]), style))
        rest = rest[count:]
    if rest:
        raise ValueError("some documents are in no shard")
    return shards


def listing(name: bytes, data: bytes) -> bytes:
    return b"%d %08x %s\n" % (len(data), int.from_bytes(data[12:16], "little"), name)


def sealed(lines: bytes) -> bytes:
    return lines + b"end %08x\n" % zlib.crc32(lines)


def with_manifest(shards: Files) -> Files:
    lines = (listing(name.encode(), data) for name, data in shards.items())
    return shards | {"MANIFEST": sealed(FIRST_LINE + b"".join(lines))}


def numbered(*shards: bytes) -> Files:
    return with_manifest({f"{k}.bwix": data for k, data in enumerate(shards)})


def without(files: Files, unwanted: str) -> Files:
    return {name: data for name, data in files.items() if name != unwanted}


def leading_zero(make: Callable[[int], Files], place: int) -> Files:
    """The first of some sets whose manifest has a CRC that starts with 0 in a certain line."""
    sets = map(make, range(1000))
    return next(s for s in sets if s["MANIFEST"].splitlines()[place].split()[1].startswith(b"0"))


def zero_in_shard_crc() -> Files:
    def make(size: int) -> Files:
        return numbered(Recipe(TEXT, SMALL, (insert(b"fill", size=size),))())

    return leading_zero(make, 1)


def zero_in_last_line() -> Files:
    shard = Recipe(TEXT, SMALL)()
    return leading_zero(lambda k: with_manifest({f"{k}.bwix": shard}), 2)


def valid_sets() -> Iterator[ValidSet]:
    def case(name: str, text: Text, *parts: tuple[int, Style]) -> ValidSet:
        shards = split(text, *parts)
        return ValidSet(name, text, shards, numbered(*(make() for make in shards)))

    full = replace(SMALL, lines=True, lcp=True, psi_rate=4)
    bare = replace(SMALL, rate=0)
    yield case("one-shard", TEXT, (5, replace(full, metadata=((b"k", b"v"),))))
    yield case("one-shard-no-samples", TEXT, (5, bare))
    yield case("a-shard-for-each-document", TEXT, *[(1, SMALL)] * 5)
    yield case("all-sections", TEXT, (2, full), (3, full))
    yield case("empty-shards", TEXT, *((count, SMALL) for count in (0, 2, 0, 0, 3, 0)))
    yield case("no-documents", texts.NOTHING, (0, SMALL), (0, SMALL))
    yield case("only-one-shard-has-documents", TEXT, (5, full), (0, full))
    yield case("odd-document-names", texts.NAMES, (2, SMALL), (4, SMALL))
    # The last shard has CASE, and the empty one has not.
    yield case("folded", texts.MIXED_CASE, (1, SMALL), (1, SMALL), (1, SMALL))
    options = Style("BWTD", rate=3, kmer=2), Style("BWTF", levels=2, grams=(2,)), SMALL
    yield case("options-differ", texts.PROSE, *((1, style) for style in options))
    yield case("first-shard-no-samples", TEXT, (2, bare), (3, SMALL))
    yield case("last-shard-no-samples", TEXT, (2, SMALL), (3, bare))
    yield case("empty-shard-no-samples", TEXT, (5, SMALL), (0, bare))
    lines = replace(SMALL, lines=True)
    yield case("lines", texts.LINE_ENDS, (2, lines), (4, lines), (3, lines))
    yield case("lines-in-some-shards", texts.LINE_ENDS, (2, SMALL), (4, lines), (3, SMALL))
    tokens, bases = replace(SMALL, stored=Tokens()), replace(SMALL, stored=Bases(b"abcr"))
    yield case("text-in-some-shards", TEXT, (1, tokens), (2, SMALL), (0, tokens), (2, bases))
    yield case("text-only-in-last-shard", TEXT, (2, bare), (3, tokens))
    runs = Style("BWTR", 2, phi=Phi(stride=8, jumps="long"), line_samples=True)
    mixed = (2, runs), (3, lines), (0, runs), (2, Style("BWTD", line_samples=True)), (2, runs)
    yield case("runs-in-some-shards", texts.LINE_ENDS, *mixed)
    yield case("runs-that-only-count", TEXT, (2, Style("BWTR", rate=0)), (1, bare), (2, runs))
    one = replace(SMALL, metadata=((b"a", b"first"), (b"b", b"")))
    other = replace(SMALL, metadata=((b"a", b"second"), (b"c", b"more")))
    yield case("metadata-differs", TEXT, (2, one), (3, other))
    yield case("metadata-only-in-second-shard", TEXT, (2, SMALL), (3, other))

    def with_fields(names: list[bytes], *rows: list[bytes]) -> tuple[int, Style]:
        return len(rows), replace(SMALL, fields=Table(tuple(names), tuple(map(tuple, rows))))

    early = with_fields([b"url", b"note"], [b"u0", b"n0"], [b"u1", b""])
    late = with_fields([b"note", b"date", b"url"], [b"n3", b"d3", b"u3"], [b"", b"d4", b"u4"])
    yield case("fields-differ", TEXT, early, (1, SMALL), late)
    yield case("fields-only-in-last-shard", TEXT, (3, SMALL), late)
    yield case("fields-only-in-empty-shard", TEXT, (2, SMALL), with_fields([b"url"]), (3, SMALL))
    most = with_fields(numbered_names(64))
    yield case("fields-65-names", texts.BANANA, most, with_fields([b"last"], [b"value"]))

    def with_units(units: Units | None, *values: bytes) -> tuple[int, Style]:
        return len(values), replace(SMALL, units=units, fields=column(*values))

    passages, groups = with_units(Units(2), b"z", b"a"), with_units(KIND, b"m", b"z")
    yield case("doca-differs", TEXT, passages, groups, with_units(None, b"a"))
    # The value of the empty document keeps its place, though its matches lie in the last shard.
    ordered = with_units(KIND, b"z", b"a"), with_units(KIND, b"m"), with_units(KIND, b"m", b"a")
    yield case("doca-groups-in-each-shard", TEXT, *ordered)
    unlisted = replace(SMALL, units=KIND)
    yield case(
        "doca-name-in-one-shard",
        TEXT,
        (2, unlisted),
        (0, unlisted),
        with_units(KIND, b"a", b"", b"a"),
    )
    shelves = 2, replace(late[1], units=Units(name=b"note"))
    yield case("doca-names-differ", TEXT, with_units(KIND, b"z", b"a", b"z"), shelves)
    yield case("doca-last-shard-no-samples", TEXT, passages, groups, (1, bare))
    yield case("doca-empty-shard-no-samples", TEXT, (5, replace(SMALL, units=Units())), (0, bare))

    # Shards agree on their folding even if they give it different names.
    renamed = replace(lines, fold_name=b"another", variants=Variants(one_each=True))
    yield case("fold-one-shard", folded_texts.MIXED, (5, full))
    yield case("fold-agrees", folded_texts.MIXED, (2, lines), (0, lines), (1, renamed), (2, full))
    olin = replace(runs, line_samples=False, lines=True)
    yield case("fold-options-differ", folded_texts.UPPER, (1, olin), (3, tokens), (1, renamed))
    yield case("fold-last-shard-no-samples", folded_texts.MIXED, (3, SMALL), (2, bare))
    yield case("fold-no-documents", folded_texts.NOTHING, (0, SMALL), (0, SMALL))

    # The documents of the last shard are numbered from 0 in its labels and its keys.
    hosted = replace(SMALL, separators=Separators(), pages=Pages(), titles=Titles())
    shards = split(TEXT, (1, tokens), (2, SMALL), (2, replace(hosted, fields=titled("One", "Two"))))
    shards[2] = replace(shards[2], edits=(Copies(),))
    yield ValidSet("hosting-in-last-shard", TEXT, shards, numbered(*(make() for make in shards)))

    two_ways = (1, both_ways("REVD")), (2, SMALL), (0, both_ways()), (2, both_ways("REVF", 3))
    yield case("reversed-in-some-shards", TEXT, *two_ways)

    shards = split(TEXT, *[(1, SMALL)] * 5)
    names = ("z", " two  spaces.bwix", "end 00000000", ".hidden..bwix", "Ψ and σ.bwix")
    files = with_manifest({name: make() for name, make in zip(names, shards, strict=True)})
    yield ValidSet("odd-shard-names", TEXT, shards, files)

    shards = split(TEXT, (2, SMALL), (3, SMALL))
    files = numbered(*(make() for make in shards))
    others = {"2.bwix": files["0.bwix"], "3.bwix": b"", "MANIFEST.new": FIRST_LINE, "old/x": b"x"}
    yield ValidSet("other-files", TEXT, shards, files | others)

    twice = Text("banana-twice", texts.BANANA.documents * 2)
    yield case("equal-shards", twice, (1, SMALL), (1, SMALL))
    whole = split(TEXT, (5, SMALL))
    yield ValidSet("shard-crc-starts-with-0", TEXT, whole, zero_in_shard_crc())
    yield ValidSet("last-crc-starts-with-0", TEXT, whole, zero_in_last_line())


def manifests() -> Iterator[InvalidSet]:
    """Q1 to Q4, in sets of one sound shard."""
    shard = Recipe(TEXT, SMALL)()
    line = listing(b"0.bwix", shard)
    size, crc, _ = line.split()
    right = sealed(FIRST_LINE + line)

    def case(rule: str, name: str, manifest: bytes, clause: str = "") -> InvalidSet:
        return InvalidSet(rule, name, TEXT, {"0.bwix": shard, "MANIFEST": manifest}, clause)

    def listed(name: str, lines: bytes) -> InvalidSet:
        return case("Q4", name, sealed(FIRST_LINE + lines))

    def named(rule: str, name: str, shard_name: bytes) -> InvalidSet:
        """The shard is left out, since it could not have this name on every system."""
        manifest = sealed(FIRST_LINE + listing(shard_name, shard))
        return InvalidSet(rule, name, TEXT, {"MANIFEST": manifest})

    yield InvalidSet("Q1", "no-manifest", TEXT, {"0.bwix": shard})
    yield InvalidSet("Q1", "manifest-is-a-directory", TEXT, {"MANIFEST/MANIFEST": right})
    yield case("Q1", "empty-manifest", b"")
    yield case("Q1", "cut-before-the-space", right[:8])
    yield case("Q1", "byte-order-mark", sealed(b"\xef\xbb\xbf" + FIRST_LINE + line))

    other = "with other digits"
    for name, version in (("0", b"0"), ("10", b"10"), ("01", b"01"), ("huge", b"%d" % (2**64 + 1))):
        yield case("Q2", f"version-{name}", sealed(b"bwix set %s\n" % version + line), other)
    yield case("Q2", "version-2-other-lines", b"bwix set 2\n\xff anything", other)
    for name, version in (("no-version", b""), ("plus-sign", b"+1"), ("more-words", b"1 x")):
        yield case("Q2", name, sealed(b"bwix set %s\n" % version + line))
    yield case("Q2", "lf-to-crlf", right.replace(b"\n", b"\r\n"))

    yield case("Q3", "cut-in-first-line", FIRST_LINE[:-1])
    yield case("Q3", "cut-in-shard-line", right[:20])
    yield case("Q3", "no-last-line", FIRST_LINE + line)
    yield case("Q3", "no-final-line-feed", right[:-1])
    yield case("Q3", "empty-line-after-the-end", right + b"\n")
    yield case("Q3", "end-inside-a-line", sealed(FIRST_LINE + line[:-1]))
    yield case("Q3", "damaged-name", right.replace(b"0.bwix", b"0/bwix"))
    yield case("Q3", "crc-of-shard-lines-only", FIRST_LINE + sealed(line))
    yield case("Q3", "upper-case-crc", right[:-9] + right[-9:].upper())
    files = zero_in_last_line()
    short = files["MANIFEST"].replace(b"\nend 0", b"\nend ")
    yield InvalidSet("Q3", "crc-of-7-digits", TEXT, files | {"MANIFEST": short})

    yield listed("no-shards", b"")
    yield listed("empty-line", line + b"\n")
    yield listed("name-twice", line * 2)
    yield case("Q4", "two-last-lines", sealed(right))
    yield listed("size-with-leading-zero", b"0" + line)
    yield listed("size-with-plus-sign", b"+" + line)
    yield listed("size-right-only-in-64-bits", b"%d %s 0.bwix\n" % (len(shard) + 2**64, crc))
    yield listed("two-spaces", b"%s  %s 0.bwix\n" % (size, crc))
    yield listed("tab-before-name", b"%s %s\t0.bwix\n" % (size, crc))
    yield listed("upper-case-crc", b"%s %s 0.bwix\n" % (size, crc.upper()))
    yield listed("crc-of-9-digits", b"%s 0%s 0.bwix\n" % (size, crc))
    files = zero_in_shard_crc()
    short = sealed(FIRST_LINE + listing(b"0.bwix", files["0.bwix"]).replace(b" 0", b" ", 1))
    yield InvalidSet("Q4", "crc-of-7-digits", TEXT, files | {"MANIFEST": short})
    yield listed("carriage-return", line[:-1] + b"\r\n")
    yield listed("bad-line-after-a-missing-shard", listing(b"gone", shard) + b"0" + line)
    # These two paths lead to the shard.
    yield InvalidSet("Q4", "name-in-a-folder", TEXT, with_manifest({"folder/0.bwix": shard}))
    yield listed("name-by-way-of-parent", listing(b"../Q4-name-by-way-of-parent/0.bwix", shard))
    for name, shard_name in (
        ("empty", b""),
        ("dot", b"."),
        ("two-dots", b".."),
        ("with-backslash", b"a\\b"),
        ("with-colon", b"a:b"),
        ("with-nul", b"a\0b"),
        ("with-1f", b"a\x1fb"),
        ("with-7f", b"a\x7fb"),
        ("not-utf-8", b"caf\xe9"),
        ("with-surrogate", b"\xed\xa0\x80"),
        ("of-256-bytes", "σ".encode() * 128),
    ):
        yield named("Q4", f"name-{name}", shard_name)
    # Q4 allows these names.
    yield named("Q5", "name-of-255-bytes", "σ".encode() * 127 + b"a")
    yield named("Q5", "name-with-u-0085", "a\x85b".encode())


def shards() -> Iterator[InvalidSet]:
    """Q5 to Q7, and shards that break rules of their own, under a sound manifest."""
    recipes = split(TEXT, (2, SMALL), (3, SMALL))
    first, second = (make() for make in recipes)
    right = numbered(first, second)

    def case(rule: str, name: str, files: Files) -> InvalidSet:
        return InvalidSet(rule, name, TEXT, files)

    yield case("Q5", "first-shard", without(right, "0.bwix"))
    yield case("Q5", "last-shard", without(right, "1.bwix"))
    yield case("Q5", "shard-is-a-directory", without(right, "1.bwix") | {"1.bwix/x": b"x"})

    yield case("Q6", "shards-swapped", right | {"0.bwix": second, "1.bwix": first})
    yield case("Q6", "shard-cut", right | {"1.bwix": second[:-1]})
    yield case("Q6", "shard-longer", right | {"1.bwix": second + b"\0"})
    documents = (*TEXT.documents[2:4], (b"d4", b"bra"))
    changed = Recipe(replace(TEXT, documents=documents), SMALL)()
    if len(changed) != len(second):
        raise ValueError("the sizes differ")
    yield case("Q6", "other-shard-of-the-same-size", right | {"1.bwix": changed})
    swapped = second[:12] + second[12:16][::-1] + second[16:]
    yield case("Q6", "crc-bytes-in-file-order", numbered(first, swapped) | {"1.bwix": second})
    yield case("Q6", "shard-of-0-bytes", numbered(first, b""))
    yield case("Q6", "shard-of-15-bytes", numbered(first, second[:15]))

    def folded(recipe: Recipe) -> bytes:
        return replace(recipe, text=replace(recipe.text, folded=True))()

    yield case("Q7", "first-shard-folds", numbered(folded(recipes[0]), second))
    yield case("Q7", "last-shard-folds", numbered(first, folded(recipes[1])))
    empty = folded(Recipe(texts.NOTHING, SMALL))
    yield case("Q7", "empty-shard-folds", numbered(first, empty, second))

    later = replace(recipes[1], patch=overwrite(8, b"\2"))()
    yield case("C1", "shard-is-text", numbered(first, b"a text of more than 16 bytes\n"))
    yield case("C2", "before-a-missing-shard", without(numbered(later, first), "1.bwix"))
    yield case("Q5", "before-a-later-version", without(numbered(first, later), "0.bwix"))
    yield case("C4", "last-shard", numbered(first, replace(recipes[1], patch=damage(28))()))
    yield case("C6", "shard-listed-as-cut", numbered(first, second[:-1]))
    unknown = replace(recipes[1], edits=(insert(b"NEWS", flags=1),))
    yield case("C10", "last-shard", numbered(first, unknown()))
    yield case("C11", "last-shard", right | {"1.bwix": replace(recipes[1], patch=damage(-5))()})
    table = Table((b"a", b"a"), ((b"1", b"2"),) * 3)
    twice = replace(recipes[1], style=replace(SMALL, fields=table))
    yield case("U3", "last-shard", numbered(first, twice()))
    wrong = replace(recipes[1], edits=(add("INVS.rows", 1),))
    yield case("I2", "last-shard", numbered(first, wrong()))
    misplaced = Recipe(recipes[1].text, replace(SMALL, units=Units()), (flip("DOCA.units", 3),))
    yield InvalidSet("DA3", "last-shard", TEXT, numbered(first, misplaced()), doca=(Units(),))
    astray = Recipe(recipes[1].text, both_ways(), (flip("REVI.rows", 1),))
    yield case("RV2", "last-shard", numbered(first, astray()))


def foldings() -> Iterator[InvalidSet]:
    """Q8, in sets whose shards are all valid, and a shard that breaks a rule of ORIG."""
    text, table = folded_texts.MIXED, folded_texts.RICH
    first, second = split(text, (2, SMALL), (3, SMALL))

    def shard(recipe: Recipe, folding: Folding | None) -> bytes:
        return replace(recipe, text=replace(recipe.text, folding=folding))()

    def case(name: str, *files: bytes, rule: str = "Q8") -> InvalidSet:
        return InvalidSet(rule, name, text, numbered(*files))

    yield case("first-shard-has-no-fold", shard(first, None), second())
    yield case("last-shard-has-no-fold", first(), shard(second, None))
    yield case("empty-shard-has-no-fold", first(), Recipe(texts.NOTHING, SMALL)(), second())
    # An empty table has flags and a checksum of 0, and still differs from no table.
    yield case("empty-table-and-no-fold", shard(first, Folding(0)), shard(second, None))
    for bit in (1, 2, FOR_CASE):
        other = replace(table, flags=table.flags ^ bit)
        yield case(f"flag-{bit}-differs", first(), shard(second, other))
    yield case("tables-differ", first(), shard(second, replace(table, pairs=table.pairs[1:])))
    upper = replace(second, text=replace(second.text, folded=True))
    yield case("fold-agrees", first(), upper(), rule="Q7")
    wrong = replace(second, edits=(flip("ORIG.strings", 1, -1),))
    yield case("last-shard", first(), wrong(), rule="OR3")


def invalid_sets() -> Iterator[InvalidSet]:
    yield from manifests()
    yield from shards()
    yield from foldings()
