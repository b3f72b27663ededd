"""Valid files from the generator's own writer."""

from collections.abc import Iterator
from dataclasses import replace

from . import texts
from .blocks import CHUNK_FORMS, SPLITS
from .cases import ENCODINGS, Valid, valid
from .edits import fill_table, insert, set_entry
from .layout import Draft, Section, extent, seal
from .model import Text
from .style import Style
from .writer import case

PAIRS = ((b"", b"an empty key"), (b"assembly", b""), (b"z", b"\xff\0"), ("é".encode(), b"12345678"))
SPECIAL_TEXTS = (
    texts.BANANA,
    texts.NOTHING,
    texts.ONE_EMPTY,
    texts.ALL_EMPTY,
    texts.FEW,
    texts.MANY,
    texts.LOPSIDED,
    texts.NAMES,
    texts.ALL_BYTES,
    texts.PROSE,
    texts.RUN,
    texts.MASKED,
    texts.MIXED_CASE,
    texts.UPPER_CASE,
)


def encodings() -> Iterator[Valid]:
    for encoding in ENCODINGS:
        tag, style = encoding.lower(), Style(encoding)
        for text in SPECIAL_TEXTS:
            rate = 32 if text is texts.RUN else 4
            yield valid(f"{tag}-{text.name}", text, replace(style, rate=rate, shift=1))
        for text in (texts.NOTHING, texts.PROSE):
            yield valid(f"{tag}-{text.name}-no-samples", text, replace(style, rate=0))
        for n in (223, 224, 225, 254, 255, 256, 257, 447, 448, 449, 512):
            yield valid(f"{tag}-rows-{n}", texts.rows(n), style)
        for n in (6629, 6630, 6631):
            yield valid(f"{tag}-rows-{n}", texts.rows(n), replace(style, shift=3, rate=8))
        large = replace(style, shift=8, rate=32, inverse_rate=64)
        for n in (57344, 57345):
            yield valid(f"{tag}-rows-{n}", texts.rows(n), large)
    yield valid("longest-name", texts.LONG_NAME, Style())


def samples() -> Iterator[Valid]:
    for i, rate in enumerate((1, 2, 3, 5, 7, 8, 16, 31, 32, 64, 100, 256, 257, 1000, 65535, 65536)):
        yield valid(f"rate-{rate}", texts.rows(257), Style(ENCODINGS[i % 3], rate=rate))
    for rate in (1, 3, 100, 256, 2**18):
        yield valid(f"inverse-rate-{rate}", texts.rows(257), Style(inverse_rate=rate))
    for levels in range(1, 17):
        yield valid(f"levels-{levels}", texts.PROSE, Style(ENCODINGS[levels % 3], levels=levels))
    large = Style("BWTD", levels=16, inverse_rate=64)
    yield valid("levels-16-rows-57345", texts.rows(57345), large)
    # L_0 has 127, 128, 129 and 256 values, and B_0 ends around the end of a line.
    for n in (255, 256, 257, 258, 447, 448, 449, 512):
        yield valid(f"levels-2-rows-{n}", texts.rows(n), Style(levels=2))
    for text in (texts.NOTHING, texts.ONE_EMPTY, texts.ALL_EMPTY, texts.BANANA, texts.MANY):
        yield valid(f"levels-3-{text.name}", text, Style(levels=3))


def with_bounds(name: str, text: Text, bounds: list[int]) -> Valid:
    def edit(draft: Draft) -> None:
        draft.remove("CASE")
        draft.sections.append(Section(b"CASE", case(bounds, Style()), flags=1))

    return valid(name, text, Style(), edit)


def extras() -> Iterator[Valid]:
    for k in (1, 2, 3, 4):
        yield valid(f"kmer-{k}", texts.rows(256), Style("BWTD", kmer=k, kmer_symbols=acgt(256)))
        style = Style(ENCODINGS[k % 3], kmer=k, kmer_symbols=(2, 3, 4, 6))
        yield valid(f"kmer-{k}-wide-gaps", texts.SIX_LETTERS, style)
    yield valid("kmer-5", texts.rows(6630), Style("BWTD", kmer=5, kmer_symbols=acgt(6630)))
    yield valid("kmer-rare-symbols", texts.PROSE, Style(kmer=2, kmer_symbols=(1, 3, 4, 9)))
    yield valid("kmer-folded", texts.MASKED, Style("BWTD", kmer=3, kmer_symbols=(2, 3, 4, 6)))
    for k in range(1, 9):
        yield valid(f"gram-{k}", texts.PROSE, Style(grams=(k,), slots=200))
    yield valid("gram-every-k", texts.PROSE, Style("BWTS", grams=(8, 1, 7, 2, 6, 3, 5, 4)))
    yield valid("gram-one-slot", texts.PROSE, Style(grams=(1, 2), slots=1))
    yield valid("gram-all-bytes", texts.ALL_BYTES, Style(shift=2, grams=(1, 8), slots=300))
    yield valid("gram-all-slots-empty", texts.BANANA, Style(grams=(8,), slots=3))
    yield valid("gram-no-documents", texts.NOTHING, Style(grams=(1,), slots=1))
    yield valid("gram-and-kmer-folded", texts.MASKED, Style(grams=(2, 4), kmer=3))
    for count in (63, 64, 65):
        yield valid(f"case-{count}-stretches", texts.stretches(count), Style("BWTD"))
    yield valid("case-no-samples", texts.MIXED_CASE, Style(rate=0))
    yield with_bounds("case-no-stretches", texts.UPPER_CASE, [])
    yield with_bounds("case-stretches-without-letters", texts.UPPER_CASE, [7, 8, 12, 13])
    yield valid("meta", texts.BANANA, Style(metadata=PAIRS))
    yield valid("meta-no-pairs", texts.BANANA, Style(metadata=()))


def acgt(n: int) -> tuple[int, ...]:
    return tuple(texts.rows(n).letters.index(letter) + 1 for letter in b"ACGT")


def containers() -> Iterator[Valid]:
    def flip_flags(draft: Draft) -> None:
        for section in draft.sections:
            section.flags ^= 1

    def lengthen_tail(draft: Draft) -> None:
        draft.tail += 8192

    def end_at(remainder: int) -> Valid:
        def edit(draft: Draft) -> None:
            draft.tail += (remainder - extent(draft.encode())[1]) % 4096

        return valid(f"body-ends-{remainder}-into-a-page", texts.FEW, Style(), edit)

    def fill_header(data: bytearray) -> None:
        data[32 + 24 * 6 : extent(data)[0]] = b"\xa5" * 16
        seal(data)

    text, style = texts.MIXED_CASE, Style(levels=3, kmer=2, grams=(2, 3), slots=7, metadata=PAIRS)
    yield valid("unknown-section", text, style, insert(b"NEWS"), insert(b"NEWS", 65535, at=99))
    yield valid("unknown-private-section", text, style, insert(b"mine", at=0))
    yield valid("unknown-binary-tag", text, style, insert(b"\0\xff\n\x80"), insert(bytes(4)))
    yield valid("unknown-empty-sections", text, style, insert(b"none", size=0), fill_table(20))
    tags = (b"ALPH", b"BWTS", b"MARK", b"SAMP", b"CASE", b"META")
    yield valid("known-tags-with-unknown-numbers", text, style, *(insert(tag, 1) for tag in tags))
    yield valid("128-sections", text, style, fill_table(128))
    yield valid("sections-reversed", text, style, lambda draft: draft.sections.reverse())
    yield valid("sections-by-tag", text, style, lambda d: d.sections.sort(key=lambda s: s.tag))
    gaps = (set_entry("ALPH", gap=64), set_entry("BWTF", gap=8192), set_entry("META", gap=192))
    yield valid("gaps-between-sections", text, style, *gaps)
    yield valid("long-tail", text, style, lengthen_tail)
    yield valid("flags-flipped", text, style, flip_flags)
    yield valid("noise-after-section-table", texts.FEW, Style(), patch=fill_header)
    yield end_at(0)
    yield end_at(64)


def trees() -> Iterator[Valid]:
    for encoding in ENCODINGS:
        tag = encoding.lower()
        for shape in ("balanced", "comb", "scattered", "two-digits", "unary-top"):
            yield valid(f"{tag}-shape-{shape}", texts.PROSE, Style(encoding, shift=1, shape=shape))
        for shape in ("chains", "deepest"):
            yield valid(f"{tag}-shape-{shape}", texts.rows(449), Style(encoding, shape=shape))
        style = Style(encoding, shift=2, shape="comb")
        yield valid(f"{tag}-shape-comb-all-bytes", texts.ALL_BYTES, style)
        yield valid(f"{tag}-long-skips", texts.SKEWED, Style(encoding, main=(1, 0, 0, 0)))
    for encoding, greatest in (("BWTF", 8), ("BWTS", 12)):
        for shift in range(greatest + 1):
            text = texts.SIX_LETTERS
            yield valid(f"{encoding.lower()}-shift-{shift}", text, Style(encoding, shift=shift))
    for main in ((6, 4, 3, 2), (0, 2, 0, 5), (5, 0, 0, 0), (0, 0, 0, 0)):
        name = "bwtd-main-" + "-".join(map(str, main))
        yield valid(name, texts.SIX_LETTERS, Style("BWTD", main=main))
    every = Style("BWTD", flag_every_line=True)
    yield valid("bwtd-every-line-flagged", texts.rows(448), every)
    yield valid("bwtd-every-line-flagged-no-documents", texts.NOTHING, every)
    yield valid("bwtd-every-line-flagged-two-groups", texts.rows(57345), replace(every, rate=0))


def building_blocks() -> Iterator[Valid]:
    inverted = (f"inverted-{form}" for form in CHUNK_FORMS)
    for form in ("plain", "any", *CHUNK_FORMS, *inverted):
        # An inverted form fits where nearly all bits are 1, as in MARK when the rate is 1.
        rate = 1 if form.startswith("inverted") else 16
        style = Style("BWTS", chunks=form, rate=rate, shape="scattered")
        yield valid(f"chunks-{form}", texts.SKEWED, style)
    yield valid("chunks-any-many-lines", texts.rows(6631), Style("BWTS", 3, chunks="any", rate=16))
    for split in SPLITS:
        yield valid(f"split-{split}", texts.PROSE, Style(levels=3, split=split))
    for split in ("fewest-lows", "no-highs", "l-48"):
        yield valid(f"case-split-{split}", texts.stretches(65), Style(split=split))
    for encoding in ENCODINGS:
        style = Style(encoding, noise=True, chunks="any", kmer=2, grams=(3,), metadata=PAIRS)
        for text in (texts.MIXED_CASE, texts.rows(448)):
            name = f"noise-{encoding.lower()}-{text.name}"
            yield valid(name, text, style)
            yield valid(f"{name}-levels", text, replace(style, levels=2))
        yield valid(f"noise-{encoding.lower()}-empty", texts.NOTHING, Style(encoding, noise=True))


def lines() -> Iterator[Valid]:
    style = Style(lines=True)
    for encoding in ENCODINGS:
        for text in (texts.BANANA, texts.ONLY_FEEDS, texts.LINE_ENDS, texts.FOLDED_LINES):
            name = f"line-{encoding.lower()}-{text.name}"
            yield valid(name, text, replace(style, encoding=encoding))
        levels = replace(style, encoding=encoding, levels=3)
        yield valid(f"line-{encoding.lower()}-levels", texts.PROSE, levels)
    for text in (
        texts.NOTHING,
        texts.ALL_EMPTY,
        texts.ONE_FEED,
        texts.FINAL_FEED,
        texts.NO_FINAL_FEED,
        texts.MANY,
        texts.LOPSIDED,
        texts.ALL_BYTES,
        *map(texts.feeds, (127, 128, 129, 256, 257)),
    ):
        yield valid(f"line-{text.name}", text, replace(style, shift=2))
    for split in ("fewest-lows", "no-highs", "l-48", "six-words"):
        yield valid(f"line-split-{split}", texts.feeds(160), replace(style, split=split))
    yield valid("line-noise", texts.PROSE, replace(style, noise=True))
    text = texts.LINE_ENDS
    yield valid("line-required", text, style, set_entry("LINE", flags=1))
    yield valid("line-first-section", text, style, lambda draft: draft.sections.reverse())
    yield valid("line-unknown-number", text, Style(), insert(b"LINE", 1))
    yield valid("line-and-unknown-number", text, style, insert(b"LINE", 1))


def many_rows() -> Iterator[Valid]:
    for encoding in ENCODINGS:
        style = Style(encoding, shift=8, rate=64, inverse_rate=256, lines=True)
        yield valid(f"{encoding.lower()}-rows-70000", texts.REPEATS, style)


def cases() -> Iterator[Valid]:
    for group in (encodings, samples, extras, containers, trees, building_blocks, lines, many_rows):
        yield from group()
