"""Draws plans for random files, from all the choices that the format leaves to a writer."""

from dataclasses import replace

from .blocks import CHUNK_FORMS, SPLITS
from .dice import Dice
from .draws_hosting import with_hosting
from .folding import Folding, to_bytes
from .model import Table
from .plans import Container, Damage, Documents, Plan, Shard
from .style import Bases, Buckets, Phi, Reversed, Runs, Style, Tokens, Units, Variants

ALPHABETS = (b"a", b"ab", b"ACGT", b"ACGTacgtN", b"aaaaaaaaab\n", b"the Rows,\n", bytes(range(256)))
# The structures change at these numbers of rows, so most texts end near a multiple of one.
EDGES = (1, 8, 64, 128, 224, 255, 256, 384, 448)
LARGE_EDGES = (4096, 6630)
SHAPES = (
    "huffman",
    "balanced",
    "comb",
    "scattered",
    "two-digits",
    "unary-top",
    "chains",
    "deepest",
)
KEYS = (b"", b"assembly", b"z", "é".encode())
# For foldings: code points of each length, jamo and a syllable, and bytes that are mostly stray.
CHARACTERS = "  \n\raAbZ\0\x80ßé\u0301\u1100\u1112\u1161\u1175\u11a8\u11c2가\U0001d400"
STRAY = "\udcc3\udc9f\udce1\udcff"
LONGEST_FOLDED = 200  # in bytes, before folding


def one_in(dice: Dice, times: int) -> bool:
    return dice.below(times) == 0


def some_of(dice: Dice, end: int, count: int) -> tuple[int, ...]:
    """Different numbers from 1 to `end`."""
    return tuple(dice.shuffled(range(1, end + 1))[:count])


def draw_body(dice: Dice, letters: bytes, length: int, earlier: bytes) -> bytes:
    """Fresh letters, runs, and copies of what came before."""
    body = b""
    while len(body) < length:
        size = 1 + dice.below(dice.pick((4, 40, 400)))
        start = dice.below(len(earlier) + len(body))
        copy = (earlier + body)[start : start + size]
        body += dice.pick((dice.string(letters, size), dice.string(letters, 1) * size, copy))
    return body[:length]


def draw_documents(dice: Dice) -> Documents:
    edge = (
        dice.pick(LARGE_EDGES) if one_in(dice, 25) else dice.pick(EDGES) * dice.pick((1, 1, 2, 3))
    )
    rows = max(0, edge + dice.pick((-1, 0, 1, dice.below(edge))))
    # Long documents would make the naive sort slow.
    count = min(rows, dice.pick((1, 1, 2, 5, 40)) + rows // 1500)
    ends = sorted(some_of(dice, rows - 1, count - 1)) + [rows] * (count > 0)
    letters = dice.pick(ALPHABETS)
    documents, whole = [], b""
    for end in ends:
        body = draw_body(dice, letters, end - len(whole) - 1, whole)
        documents.append((dice.string(b"name/\0\xff", dice.below(6)), body))
        whole += body + letters[:1]
    return tuple(documents)


def draw_buckets(dice: Dice) -> Buckets:
    shift = dice.pick((0, 1, 3, 6, 9, 16, 17, 40))
    return Buckets(shift, max(shift, dice.pick((16, 16, 17, 33, 40))))


def draw_stored(dice: Dice) -> Tokens | Bases:
    terminators = dice.string(b"\0Aa\n\xff", 2)
    if one_in(dice, 2):
        letters = dice.pick((b"ACGT", dice.string(b"ACab\n\0", 4)))
        return Bases(letters, terminators, one_in(dice, 4), dice.pick((1, 3, 4096)))
    return Tokens(
        shift=dice.pick((4, 5, 7, 9, 16)),
        segment_blocks=dice.pick((1, 2, 7, 2**15)),
        lengths=some_of(dice, dice.pick((3, 32)), 1 + dice.below(3)),
        terminators=terminators,
        overlap=one_in(dice, 2),
        entry_each=one_in(dice, 4),
        unused_entries=dice.pick((0, 0, 300)),
        unused_bytes=dice.pick((0, 0, 300)),
    )


def draw_main(dice: Dice) -> tuple[int, ...]:
    return tuple(s * (not one_in(dice, 4)) for s in some_of(dice, 6, 4))


def draw_style(dice: Dice, rows: int, with_runs: bool) -> Style:
    # A sparse sample in a long text would only make a plain reader slow.
    sparse = (100, 2**16) if rows < 300 else ()
    rate = dice.pick((0, 1, 2, 3, 4, 7, 16, 32, *sparse))
    forms = (*CHUNK_FORMS, *(f"inverted-{form}" for form in CHUNK_FORMS))
    main = draw_main(dice)
    field_names = tuple(b"f%d" % k for k in some_of(dice, 64, dice.pick((1, 2, 64))))
    pairs = tuple((key, dice.string(b"v\0", dice.below(10))) for key in KEYS if one_in(dice, 2))
    return Style(
        encoding=dice.pick(("BWTD", "BWTF", "BWTS", "BWTR")[: 3 + with_runs]),
        shift=dice.pick((0, 0, 1, 2, dice.below(13))),
        shape=dice.pick(SHAPES),
        chunks=dice.pick(("smallest", "any", "any", dice.pick(("plain", *forms)))),
        split=dice.pick(("usual", *SPLITS)),
        main=main if one_in(dice, 2) else None,
        flag_every_line=one_in(dice, 4),
        runs=Runs(draw_buckets(dice), dice.pick((1, 3, 2**16, 2**16)), dice.pick((0, 0, 33, 40))),
        phi=Phi(
            stride=rate * dice.pick((1, 2, 4)),
            extra=dice.pick(("none", "some", "all")),
            marks=draw_buckets(dice),
            starts=draw_buckets(dice),
            jumps=dice.pick(("all", "none", "long", "odd")),
            longest=dice.pick((1, 3, 2**40)),
        ),
        rate=rate,
        levels=1 + dice.below(dice.pick((4, 16))) if one_in(dice, 4) else 0,
        inverse_rate=dice.pick((1, 3, 16, 64, *(4 * own for own in sparse))),
        kmer=dice.pick((0, 1, 2, 3, 4)),
        kmer_symbols=tuple(sorted(some_of(dice, dice.pick((4, 6)), 4))),
        grams=some_of(dice, 8, dice.pick((0, 0, 1, 3))),
        slots=dice.pick((1, 7, 200)),
        lines=one_in(dice, 3),
        line_samples=one_in(dice, 3),
        lcp=one_in(dice, 3),
        bases=dice.pick(("usual", "least", "halfway")),
        entry_size=dice.pick((2, 4, 8)),
        wide=dice.pick(("needed", "all", "odd")),
        places=dice.pick(("in-order", "reversed", "gaps", "shared")),
        psi_rate=dice.pick((0, 0, 1, 5, 64, 2**18)),
        stored=draw_stored(dice) if one_in(dice, 3) else None,
        fields=Table(field_names, ()) if one_in(dice, 4) else None,
        metadata=pairs if one_in(dice, 3) else None,
        noise=one_in(dice, 2),
    )


def draw_shard(dice: Dice, with_runs: bool, is_damaged: bool) -> Shard:
    documents = draw_documents(dice)
    container = Container(
        order=str(dice.below(1000)) if one_in(dice, 2) else "",
        unknown=tuple(dice.pick((b"NEWS", b"mine", b"ALPH")) for _ in range(dice.pick((0, 0, 2)))),
        flipped_flags=one_in(dice, 6),
        # With a page for each section, damage can get past opening.
        gap=dice.pick((0, 64, 64, 64) if is_damaged else (0, 0, 1, 64)),
        tail=dice.pick((0, 0, dice.below(65))),
    )
    rows = sum(len(body) + 1 for _, body in documents)
    style = draw_style(dice, rows, with_runs)
    # Most damage would fall in a long value, which no search reads.
    if style.fields and not is_damaged:
        style = replace(style, long_value=one_in(dice, 2))
    return Shard(documents, style, container)


def with_units(dice: Dice, shard: Shard) -> Shard:
    """Perhaps adds DOCA: with groups mostly where there are fields."""
    table = shard.style.fields
    passages = Units(dice.pick((0, 1, 2, 3, 6, 9, dice.below(41), 40)))
    groups = Units(name=dice.pick(table.names) if table else b"f1")
    choices = (groups, groups, passages, None) if table else (groups, *[passages] * 3, *[None] * 8)
    return replace(shard, style=replace(shard.style, units=dice.pick(choices)))


def with_reversed(dice: Dice, shard: Shard) -> Shard:
    """One shard in three gets the BWT of the reversed text, if RV1 allows it."""
    if not one_in(dice, 3):
        return shard
    own = Reversed(
        tag=dice.pick(("REVD", "REVF", "REVS")),
        shift=dice.pick((0, 0, 1, 2, dice.below(13))),
        main=draw_main(dice) if one_in(dice, 2) else None,
        rate=dice.pick((1, 3, 16, 64, 1 + dice.below(500), 2**18)),
    )
    return replace(shard, style=replace(shard.style, reversed=own))


def draw_folding(dice: Dice, characters: list[str]) -> Folding:
    def string() -> str:
        return "".join(dice.pick(characters) for _ in range(dice.pick((0, 1, 1, 2, 3))))

    mappings = {character: string() for character in characters if one_in(dice, 3)}
    keys = (dice.pick(characters) + dice.pick(characters) for _ in range(dice.pick((0, 4, 30))))
    pairs = {key: dice.pick(characters) for key in keys if not key[1].isascii()}
    return Folding.of(dice.below(8), mappings, pairs)


def with_folding(dice: Dice, plan: Plan) -> Plan:
    """Adds FOLD, and fills the documents anew with characters that its table has."""
    characters = dice.shuffled(CHARACTERS)[: dice.pick((3, 8, len(CHARACTERS)))]
    letters = characters + list(STRAY) * one_in(dice, 3)

    def refilled(body: bytes) -> bytes:
        size = min(len(body), LONGEST_FOLDED)
        return to_bytes("".join(dice.pick(letters) for _ in range(size)))[:size]

    shards = []
    for shard in plan.shards:
        variants = Variants(
            one_in(dice, 2), one_in(dice, 3), dice.pick((0, 0, 200)), dice.pick((1, 1, 2, 6))
        )
        name = dice.string(b"case,I=L", 1 + dice.below(17))
        style = replace(shard.style, variants=variants, fold_name=name)
        documents = tuple((own, refilled(body)) for own, body in shard.documents)
        shards.append(replace(shard, documents=documents, style=style))
    return replace(plan, shards=tuple(shards), folding=draw_folding(dice, characters))


def draw_plan(seed: str, with_runs: bool, with_sets: bool, with_fold: bool) -> Plan:
    dice = Dice(seed)
    is_set = one_in(dice, 6) and with_sets
    is_damaged = one_in(dice, 3)
    count = 1 + is_set * dice.below(3)
    shards = tuple(draw_shard(dice, with_runs, is_damaged) for _ in range(count))
    kind = dice.pick(("flip", "flip", "flip", "overwrite", "overwrite", "cut", "append"))
    damage = Damage(kind, dice.below(10**6) / 10**6, 1 + dice.below(dice.pick((8, 5000))))
    folded = one_in(dice, 4)
    shards = tuple(with_units(dice, shard) for shard in shards)
    plan = Plan(shards, is_set, folded, damage if is_damaged else None)
    if with_fold and one_in(dice, 4):
        plan = with_folding(dice, plan)
    shards = tuple(with_hosting(dice, shard) for shard in plan.shards)
    return replace(plan, shards=tuple(with_reversed(dice, shard) for shard in shards))
