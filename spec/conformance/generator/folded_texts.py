"""The source texts of files with FOLD, and their tables. These too never change once frozen."""

from dataclasses import replace

from .dice import Dice
from .folding import COLLAPSE, FOR_CASE, HANGUL, Folding, to_bytes
from .model import Text
from .texts import numbered

ACUTE, RING, MACRON, VOICED = "\u0301", "\u030a", "\u0304", "\u3099"
BLANKS = dict.fromkeys("\t\n\r\xa0", " ")
SMALL = Folding.of(COLLAPSE, {"\n": " ", "\r": " ", "ß": "ss", ACUTE: ""})
MAPPINGS = BLANKS | {
    "\0": "0",
    "ß": "ss",
    "é": "e",
    "Σ": "σ",
    "ς": "σ",
    ACUTE: "",
    "\u200b": "",
    "\ufb03": "ffi",
    "\u2122": "TM",
    "\U0001d400": "A",
    "\U0010ffff": "\U00010000",
    "\ufdfa": "σ-" * 21 + "!",  # 64 bytes
    "\u017f": "ß",  # which is not mapped again
    "q": "q",
    "\u2460": "\u2460\u200b",  # with U+200B after it, the unit is no edit
    "\u2003": "  ",
    "\u2024": ". ",
    "\xb4": " '",
    "\u1fc0": " \u0303",
    "\u0344": RING + MACRON,
    "\u0345": RING + "i",
    "\u1e01": "a" + RING,  # which does not compose within itself
    "\uff76": "カ",
    "\uff9e": VOICED,
    "\u3131": "\u1100",
    "\u3150": "\u1161\u11a8",
}
PAIRS = {
    "a" + RING: "å",
    "A" + RING: "Å",
    "å" + MACRON: "\U0001f600",
    "e\u0300": "é",  # which is not mapped again
    " \u0303": "~",
    "_\x80": " ",
    "か" + VOICED: "が",
    "カ" + VOICED: "ガ",
    "\u1100\u1162": "X",  # in place of a syllable
}
RICH = Folding.of(COLLAPSE | HANGUL, MAPPINGS, PAIRS)


def text(name: str, folding: Folding, *bodies: str, upper: bool = False, hits: int = 150) -> Text:
    plain = numbered(f"fold-{name}", list(map(to_bytes, bodies)), upper)
    return replace(plain, folding=folding, most_hits=hits)


def with_flags(like: Text, flags: int) -> Text:
    assert like.folding
    folding = replace(like.folding, flags=flags)
    return replace(like, name=f"{like.name}-flags-{flags}", folding=folding)


def edits(count: int) -> Text:
    return text(f"{count}-edits", SMALL, "".join("ab"[: i % 3] + "ß" for i in range(count)) + "c")


def many_variants() -> Text:
    """140 different runs of white space."""
    runs = (f"{i:b}".replace("0", "\n").replace("1", "\r") for i in range(1, 141))
    body = "".join("abc"[len(run) % 3] + run for run in runs)
    return text("140-variants", SMALL, body, hits=40)


def long_gaps() -> Text:
    """Gaps of 127, 128 and, across short documents that keep the naive sort cheap, over 2^14."""
    dice = Dice("fold-gaps")
    parts = [dice.string(b"ACGT", size).decode() for size in (127, 128, *[1640] * 10)]
    first = f"ß{parts[0]}\r\n{parts[1]}ß"
    return text("long-gaps", SMALL, first, *parts[2:], f"e{ACUTE}nd", hits=40)


EXAMPLE = text("example", SMALL, f"maße\r\ne{ACUTE}h")
EXPANSIONS = text(
    "expansions",
    RICH,
    "ßß Straße, strasse: o\ufb03ce\u2122",
    "ΣοφΟς \U0001d400\0\U0010ffff \u017f q \u2460\u200b \u2460.",
    "\ufdfa",
)
MARKS = text(
    "marks",
    RICH,
    f"{ACUTE}{ACUTE}café cafe{ACUTE} cafe{ACUTE}\u200b{ACUTE}",
    ACUTE * 3,
    "",
    f"{ACUTE}ß{ACUTE}s",
    f"\u200b\n{ACUTE} x",
    "\u200b",
)
SPACE = text(
    "space",
    RICH,
    "one two  three\nfour\r\nfive \t\r\n\r\n\xa0six\n",
    " \n\nseven\u2003eight \u2003nine\u2024 ten \xb4 \xb4",
    "\n",
    "",
    " ",
    f"a {ACUTE} b_\x80 c",
)
COMPOSED = text(
    "composed",
    RICH,
    f"å a{RING} a{ACUTE}{RING} a{RING}{MACRON} a\u0344 a\u0345 b\u0345 \u1e01{RING} e\u0300",
    f"が か{VOICED}{VOICED} \uff76\uff9e ガ\u1fc0 \u1fc0 a",
    f"{RING}A{RING}",
)
JAMO = text(
    "hangul",
    RICH,
    "한 \u1112\u1161\u11ab 하\u11ab 한\u11ab \u1100\u1161\u11a8 \u1112\u1175\u11c2 \u3131\u3150",
    # Each is just outside one of the ranges.
    "\u10ff\u1161\u1113\u1161\u1100\u1160\u1100\u1176가\u11a7가\u11c3\uabe4\u11a8\ud7a4\u11a8",
    "\u1100\u1162\u11a8 개 \u1100",
    "\u1161",
)
STRAY = text(
    "stray-bytes",
    RICH,
    # A cut ß, overlong forms of a line feed and of ß, a surrogate, and a number past U+10FFFF.
    "\udcc3ß\udc9f \udcc0\udc8a \udce0\udc83\udc9f \udced\udca0\udc80 \udcf4\udc90\udc80\udc80",
    f" \udcff a\udcff{RING} \udcff{ACUTE} \udcc3{ACUTE}\udc9f \udcef\udcacß\n\udcc3",
    "\udc9f\ufffd\udcf0\udc9d\udc90",
)
MIXED = text(
    "mixed",
    RICH,
    f"{ACUTE}Die Straße\r\nist  WEIß\u2122,\n\ndas Café\tzu.\n",
    "",
    ACUTE,
    f"o\ufb03ce OFFICE a{RING} A{RING}\n\u1112\u1161\u11ab ΣΣς \udcff\uff76\uff9e\r\n",
    "plain",
)
UPPER = replace(MIXED, name="fold-mixed-upper", folded=True)
# A text whose only letters in lower case are the output of an edit.
UPPER_EDIT = text("upper-edit", SMALL, "MAßE", upper=True)
# Edits 15 and 32 have no output. The next starts at the same position, once in another group.
GROUP_EDGES = text("group-edges", SMALL, "ß" * 15, ACUTE + "ß" * 16, ACUTE + "ßx", "y")
UNCHANGED = text("no-edits", RICH, "banana", "", "an a")
NO_TABLE = text("empty-table", Folding(COLLAPSE | HANGUL), "a  b\n\nß \u1100\u1161")
ONLY_PAIRS = text("only-pairs", Folding.of(0, {}, PAIRS), f"a{RING}\nå  か{VOICED}")
NO_STRINGS = text("no-strings", Folding.of(0, {"-": "", "\n": ""}), "--AC-G\nT-\n", "-\n-", "ACGT")
PEPTIDES = text("peptides", Folding.of(0, {"I": "L"}), "MILKILLI", "LIVE", "PEPTiDE")
NOTHING = text("no-documents", SMALL)
ALL_EMPTY = text("empty-documents", SMALL, "", "", "")
ALL_DROPPED = text("all-dropped", SMALL, ACUTE * 40)
# The original has more bits in a position than the indexed text, and then fewer.
SHRINKS = text("shrinks", SMALL, "a" + "\r\n" * 140 + "b\n", "\nc")
GROWS = text("grows", RICH, "\ufdfa\n", "\ufdfa")
VARIANTS = many_variants()
LONG_GAPS = long_gaps()

# For the `bwix` program. Each table has as much of the program's as the text and its patterns meet.
WRAPPED = text(
    "wrapped",
    Folding.of(COLLAPSE, BLANKS),
    "memory\r\nbarriers and memory \t barriers\n\n",
    "",
    "\xa0memory barriers",
)
ISOBARIC = text("isobaric", Folding.of(0, {"I": "L"}), "MILKILLI", "LIVE")
SCRIPTS = text(
    "scripts",
    Folding.of(
        COLLAPSE | HANGUL | FOR_CASE,
        BLANKS
        | {"ß": "ss", "é": "e", "É": "e", ACUTE: "", "\ufb03": "ffi", "\u2019": "'"}
        | {"Σ": "σ", "ς": "σ", "Ж": "ж", "Я": "я", "\uff76": "カ", "\uff9e": VOICED},
        {"カ" + VOICED: "ガ"},
    ),
    f"{ACUTE}Straße STRASSE\r\nCAFÉ café cafe{ACUTE}\n\nit\u2019s\xa0o\ufb03ce",
    "",
    "Σσς ЖЯ жя\t\uff76\uff9e ガ 한 \u1112\u1161\u11ab \udcff\n",
    upper=True,
)
SITE = text(
    "site",
    Folding.of(
        HANGUL | FOR_CASE,
        {"ß": "ss", "é": "e", "É": "E", ACUTE: "", "Σ": "σ", "ς": "σ", "Ж": "ж"},
    ),
    f"Ein Café in der Straße.\nDAS CAFÉ, die STRASSE, cafe{ACUTE}\n",
    "",
    "Σσς and Жж, in a page\nof two Lines",
    upper=True,
)
