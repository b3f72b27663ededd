"""The source texts. A text that has been frozen never changes: add another instead."""

from dataclasses import replace
from functools import cache

from .dice import Dice
from .model import Text

WORDS = b"the a of row rank suffix index page line block tree leaf digit sample and is in".split()
GENOME = b"ACGT" * 40 + b"N"


def numbered(name: str, bodies: list[bytes], folded: bool = False) -> Text:
    return Text(name, tuple((b"d%d" % d, body) for d, body in enumerate(bodies)), folded)


def prose(seed: str, length: int) -> bytes:
    dice = Dice(seed)
    parts = (dice.pick(WORDS) + dice.string(b"      ,\n", 1) for _ in range(length))
    return b"".join(parts)[:length]


def soft_masked(seed: str, runs: int) -> bytes:
    dice = Dice(seed)
    parts = [dice.string(GENOME + b"-", 1 + dice.below(12)) for _ in range(runs)]
    return b"".join(part.lower() if i % 2 == 0 else part for i, part in enumerate(parts))


@cache
def rows(n: int) -> Text:
    """DNA with a few N, in exactly `n` rows. Short documents keep the naive sort cheap."""
    dice = Dice(f"rows-{n}")
    sizes = [min(2000, n - start) for start in range(0, n, 2000)]
    letters = GENOME if n < 10000 else b"ACGT" * 500 + b"N"
    return numbered(f"rows-{n}", [dice.string(letters, size - 1) for size in sizes])


@cache
def stretches(count: int) -> Text:
    """A folded text with `count` stretches in lower case."""
    dice = Dice(f"stretches-{count}")
    parts = (
        dice.string(b"acgt", 1 + dice.below(3)) + dice.string(b"ACGT", 2) for _ in range(count)
    )
    return numbered(f"stretches-{count}", [b"".join(parts)], folded=True)


@cache
def feeds(count: int) -> Text:
    """`count` line feeds in two documents. The long first line leaves room for a low `base`."""
    dice = Dice(f"feeds-{count}")
    parts = [dice.string(b"ab", dice.below(2)) + b"\n" for _ in range(count)]
    return numbered(f"feeds-{count}", [b"ab" * 400 + b"".join(parts[:50]), b"".join(parts[50:])])


@cache
def run(length: int) -> Text:
    """One letter. The heights of its rows rise up to `length`."""
    return numbered(f"run-{length}", [b"a" * length])


def long_runs() -> Text:
    """Runs whose values of LCP rise, fall, and rise in steps of 2, between rows of prose."""
    first = prose("before", 300) + b"m" * 4300 + b" " + prose("after", 200)
    return numbered("long-runs", [first, b"q" * 500 + b"z", b"ab" * 150, b"y" * 64, b"z" * 65])


def repeats() -> Text:
    """70,000 rows: 35 copies of some lines of DNA, each with one letter made an N."""
    dice = Dice("repeats")
    body = b"\n".join(dice.string(b"ACGT", 99) for _ in range(20))
    places = (dice.below(len(body)) for _ in range(35))
    return numbered("rows-70000", [body[:at] + b"N" + body[at + 1 :] for at in places])


def gaps() -> Text:
    """DNA with other bytes at the edges of blocks of 4096, and none in the third block."""
    body = bytearray(Dice("gaps").string(b"ACGT", 12400))
    marks = {0: b"NNN", 700: b"NNRYYN", 4090: b"N" * 12, 8191: b"-", 12288: b"\xff", 12398: b"NN"}
    for at, mark in marks.items():
        body[at : at + len(mark)] = mark
    # The terminator at position 4000 keeps the later positions where they are.
    return numbered("gaps", [bytes(body[:4000]), bytes(body[4001:])])


def versions() -> Text:
    """16 versions of some lines, each a change away from the last. Every pattern is located."""
    dice, bodies = Dice("versions"), [prose("versions", 60)]
    for _ in range(15):
        body, at = bodies[-1], dice.below(len(bodies[-1]))
        bodies.append(body[:at] + dice.string(b"ae\n", dice.below(3)) + body[at + dice.below(2) :])
    return replace(numbered("versions", bodies), most_hits=2000)


BANANA = Text("banana", ((b"fruit", b"banana"),))
BANANA_AN = numbered("banana-an", [b"banana", b"an"])
# Each document starts at a multiple of 8.
EIGHTS = numbered("eights", [b"bandana", b"a banana cabana", b"nan ban", b"and"])
TWO_LETTERS = numbered("two-letters", [b"aa"])
SIX_ROWS = numbered("six-rows", [b"level"])
NOTHING = Text("no-documents", ())
ONE_EMPTY = Text("one-empty-document", ((b"", b""),))
ALL_EMPTY = numbered("empty-documents", [b""] * 5)
ONE_BYTE_EACH = numbered("one-byte-documents", [b"b", b"a", b"c", b"a", b"\0", b"b"])
FEW = numbered("few-documents", [b"abracadabra", b"", b"cadabra", b"abracadabra", b"bar"])
MANY = numbered("many-documents", [prose(f"many-{d % 90}", d % 7) for d in range(300)])
LOPSIDED = numbered("lopsided-documents", [b""] * 40 + [prose("lopsided", 700)] + [b"a"] * 40)
NAMES = Text(
    "odd-names",
    (
        (b"twice", b"one"),
        (b"", b"two"),
        (b"twice", b"one"),
        (b"caf\xe9 \xff\xfe", b"three"),
        (b"nul\0 tab\t line\n", b"\0\0\n"),
        ("Ψ".encode(), "Ψ and σ".encode()),
    ),
)
LONG_NAME = Text("longest-name", ((b"n" * 65535, b"banana"), (b"m", b"bandana")))
ALL_BYTES = numbered(
    "all-bytes", [bytes(range(256)), bytes(Dice("bytes").shuffled([*range(256), *range(256)]))]
)
PROSE = numbered("prose", [prose("first", 500), prose("second", 90), prose("third", 300)])
BOOK = numbered("book", [prose(f"chapter-{d}", 1900) for d in range(11)])
RUN = numbered("one-letter", [b"a" * 6629])
SKEWED = numbered("skewed", [Dice("skewed").string(b"a" * 60 + b"b", 1500) + b"c" * 400])
SIX_LETTERS = numbered("six-letters", [Dice(f"six-{d}").string(b"-ACGNT", 400) for d in range(3)])
MASKED = numbered("soft-masked", [soft_masked(f"masked-{d}", 151) for d in range(3)], folded=True)
MIXED_CASE = numbered(
    "mixed-case", [b"Hello, World: @az[ `AZ{ \xe9\xc9 end", b"", b"more of It"], folded=True
)
UPPER_CASE = numbered("folded-upper-case", [b"GATTACA", b"TACO CAT"], folded=True)
ONE_FEED = numbered("one-feed", [b"\n"])
ONLY_FEEDS = numbered("only-feeds", [b"\n" * 200, b"\n", b"", b"\n" * 99])
FINAL_FEED = numbered("final-feed", [b"one\ntwo\n\nfour\n"])
NO_FINAL_FEED = numbered("no-final-feed", [b"one\ntwo\n\nfour"])
LINE_ENDS = numbered(
    "line-ends",
    [b"", b"a\nb\n", b"", b"", b"\nc", b"none", b"\n", b"\n\nd\r\ne\rf\v\f\x85\0\t\ng", b""],
)
FOLDED_LINES = numbered("folded-lines", [b"One\ntwo\nTHREE\n", b"j\nJ*\n\nend"], folded=True)
REPEATS = repeats()
EQUAL = numbered("equal-documents", [b"abab"] * 80 + [b"ab", b"", b"abab", b"ababa"])
LONG_RUNS = long_runs()
GAPS = gaps()
VERSIONS = versions()
# Its BWT has a run of more than 2^16 rows, with other runs before and after it.
RUN_PAST_16_BITS = numbered("run-past-16-bits", [prose("around", 200), *[b"q" * 2000] * 33])
# The reach is above 0 at position 0, and 4096 at position 256.
JUMP = numbered("jump", [prose("jump", 100) + b"z" * 3997])
