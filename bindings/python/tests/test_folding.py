"""Folded indexes, against a scan that shares no data or code with them.

With BWIX_FOLD_CORPUS set to a folder of text, such as the `manual` of bench/get-document-corpora,
that is scanned too, and so is every character of Unicode.
"""

import os
import random
import re
import sys
import unicodedata
from collections import Counter
from pathlib import Path

import pytest
from folded_scans import decoded, encoded, fold, scan
from scans import contents

import bwix

# ruff: noqa: RUF001

ALL = "case,accents,forms,space"
NAMED = ["case", "accents", "forms", "space", "case,accents", "case,forms", "forms,space", ALL]
CORPUS = os.environ.get("BWIX_FOLD_CORPUS")
slow = pytest.mark.skipif(not CORPUS, reason="BWIX_FOLD_CORPUS is not set")

# Marks that stand together are in canonical order, since an index does not reorder them.
SCRIPTS = [
    "café Straße STRAẞE naïve Việt Ångström Å ǰ ǆ ŉ łódź mill MILL",
    "ΟΔΟΣ οδός σοφός ΐ ᾠδή τῷ µ Ω",
    "Москва ёлка елка йод Їжак",
    "İstanbul ISPARTA ılık i̇",
    "ﬁn oﬃce ﬅ Ｆｕｌｌ １２ ½ x² ™ ℡ … ´ “so” ‘it’s’ «non» a–b — −1 ≠ =",
    "がっこう かっこう パン ハン ｶﾞｷﾞ ﾊﾟﾝ ㌔ ゛ 日本語",
    "한국어 하 각 가 ᄒ ᅡ ᆫ ㄱㅏ ㉮",
    "हिन्दी क़लम \u0958 कलम \u0929 कि की",
    "كَتَبَ كتب أحمد احمد آمن ﻻ ﷲ ﻛﺘﺐ שָׁלוֹם שלום",
]
WORDS = [word for script in SCRIPTS for word in script.split()]
SPACES = ["", "", " ", " ", "  ", "\t", "\n", "\r\n", " \n  ", "\xa0", "\u202f", "\u3000", "\x85"]
NOT_UTF8 = [decoded(data) for data in (b"\xff", b"\xc3", b"\x80", b"\xe2\x82", b"\xed\xa0\x80")]


def respelled(rng, text):
    """A text that some foldings take as the same."""
    text = rng.choice([str, str, str.upper, str.lower, str.title])(text)
    form = rng.choice([None, None, "NFC", "NFD", "NFKC", "NFKD"])
    return unicodedata.normalize(form, text) if form else text


def random_texts(rng):
    def word():
        return rng.choice(NOT_UTF8) if rng.random() < 0.05 else respelled(rng, rng.choice(WORDS))

    texts = ["".join(word() + rng.choice(SPACES) for _ in range(size)) for size in range(0, 120, 8)]
    return [*map(encoded, texts), "\u0301".encode(), "\u0301 \u0301 a\u0301 ".encode()]


def pieces(rng, texts, count, lengths):
    """Some are respelled, and some start or end within a character."""
    texts = [text for text in texts if text]
    for _ in range(count):
        data = rng.choice(texts)
        start = rng.randrange(len(data))
        if rng.random() < 0.2:
            yield data[start : start + rng.choice(lengths)]
        else:
            text = decoded(data[start : start + 200])[3 : 3 + rng.choice(lengths)]
            yield encoded(respelled(rng, text))


def searchable(patterns, folding):
    return sorted({pattern for pattern in patterns if fold(decoded(pattern), folding)})


def check_hits(index, texts, patterns, folding, most=sys.maxsize):
    """Compares every count, and the places of the patterns that have up to `most`."""
    expected = dict(zip(patterns, scan(texts, patterns, folding), strict=True))
    counts = dict(zip(patterns, index.count_many(patterns), strict=True))
    assert counts == {pattern: len(hits) for pattern, hits in expected.items()}
    for pattern, hits in expected.items():
        if len(hits) <= most:
            assert index.locate(pattern) == [hit[:2] for hit in hits], pattern
            assert [match[:3] for match in index.find(pattern)] == hits, pattern
            shown = [excerpt.text for excerpt in index.snippets(hits[:3], 0)]
            assert shown == [texts[doc][start:stop] for doc, start, stop in hits[:3]], pattern
    return expected


def check_lines(index, texts, words):
    lines = []
    for doc, text in enumerate(texts):
        offset = 0
        for number, line in enumerate(text.split(b"\n"), 1):
            lines.append((doc, number, offset, line))
            offset += len(line) + 1
    for word in words:
        found = [line[:4] for line in index.grep(word, literal=True, case_sensitive=True)]
        literal = word.encode()
        assert found == [line for line in lines if literal in line[3]], word


@pytest.mark.parametrize("folding", [*NAMED, "I=L", "case,accents,I=L"])
def test_answers_are_those_of_a_scan(folding, tmp_path):
    rng = random.Random(folding)
    texts = random_texts(rng)
    bwix.build(tmp_path / "x.bwix", texts, fold=folding, sample_rate=4)
    index = bwix.open(tmp_path / "x.bwix")
    assert index.folding == folding
    assert [text for _, text in contents(index)] == texts

    patterns = [*map(encoded, WORDS), *pieces(rng, texts, 200, range(1, 12)), b"s", b" "]
    check_hits(index, texts, searchable(patterns, folding), folding)
    check_lines(index, texts, rng.sample(WORDS, 20))
    index.verify()


@slow
@pytest.mark.parametrize("folding", NAMED)
def test_every_character_equals_those_that_it_should(folding, tmp_path):
    known = [c for c in map(chr, range(1, sys.maxunicode + 1)) if unicodedata.category(c)[0] != "C"]
    # Ideographs and syllables are too many, and those that something decomposes to come back.
    known = [c for c in known if not re.match("CJK UNIFIED|HANGUL SYL", unicodedata.name(c, ""))]
    spellings = {unicodedata.normalize(form, c) for c in known for form in ("NFD", "NFKD", "NFKC")}
    spellings |= {*known, *map(str.upper, spellings), *map(str.casefold, spellings)}
    texts = [f"\0{text}\0" for text in sorted(spellings)]
    bwix.build(tmp_path / "x.bwix", texts, fold=folding, sample_rate=0)
    folded = [fold(text, folding) for text in texts]
    sizes = Counter(folded)
    counts = bwix.open(tmp_path / "x.bwix").count_many(texts)
    rows = zip(texts, folded, counts, strict=True)
    assert [ascii(text[1:-1]) for text, own, count in rows if count != sizes[own]] == []


@slow
@pytest.mark.parametrize("folding", ["case", "accents", "forms", "space", ALL])
def test_a_corpus(folding, tmp_path):
    rng = random.Random(folding)
    texts = [file.read_bytes() for file in sorted(Path(CORPUS).rglob("*")) if file.is_file()]
    bwix.build(tmp_path / "x.bwix", texts, fold=folding, store_text=True)
    index = bwix.open(tmp_path / "x.bwix")
    assert [text for _, text in contents(index)] == texts

    foreign = [line for text in texts for line in text.splitlines() if not line.isascii()]
    patterns = [*pieces(rng, texts, 150, range(8, 40)), *pieces(rng, foreign, 250, range(3, 12))]
    patterns = [pattern for pattern in patterns if len(fold(decoded(pattern), folding)) > 2]
    patterns += map(
        encoded, ["memory barriers", "perché", "PIÙ", "don’t", "メモリバリア", "메모리"]
    )
    expected = check_hits(index, texts, searchable(patterns, folding), folding, most=2000)
    check_lines(index, texts, ["memory barriers", "perché", "内存屏障", "메모리", "’s"])
    sizes = list(map(len, expected.values()))
    located = sum(size for size in sizes if size <= 2000)
    print(f"{folding}: {len(sizes)} patterns, {sum(sizes)} hits counted, {located} located")


def test_ranges_in_a_query_and_in_a_document_are_each_their_own(tmp_path):
    text, query = "Die Straße\r\n\tzum Café!".encode(), "? STRASSE zum  cafe\u0301?".encode()
    bwix.build(tmp_path / "x.bwix", [("a", text, {"kind": "x"})], fold=ALL)
    index = bwix.open(tmp_path / "x.bwix")
    match = bwix.MaximalMatch(1, len(query) - 1, 1, [bwix.Region(0, 3, len(text) - 1)])
    assert index.maximal_matches(query, 5) == [match]
    for overlap in index.overlap(query, 5), index.groups("kind").overlap(query, 5):
        assert (overlap.longest, overlap.covered) == (match, len(query) - 2)
    assert len(index.matching_statistics(query)) == len(query)
    [snippet] = index.search("strasse zum", context=2).snippets
    assert snippet.text[slice(*snippet.hit)] == "Straße\r\n\tzum".encode()
    assert list(index.locate_many(["cafe"]).offset) == [text.index(b"Caf")]
    assert index.locate("cafe", random=1) == [(0, text.index(b"Caf"))]


def test_every_writer_takes_a_list(tmp_path):
    path, file = tmp_path / "x.bwix", tmp_path / "a.txt"
    file.write_bytes("МОСКВА\n река".encode())
    bwix.build_from_files(path, file, fold="space,case")
    bwix.build(path, {"b": "Москва  река"}, append=True)
    assert (bwix.open(path).folding, bwix.open(path).count("москва река")) == ("case,space", 2)
    with pytest.raises(ValueError, match="fold"):
        bwix.build(path, ["a"], append=True, fold="accents")

    for options, folding, count in [({}, "case,space", 2), ({"fold": "none"}, None, 0)]:
        bwix.merge(tmp_path / "merged.bwix", path, **options)
        with bwix.open(tmp_path / "merged.bwix") as index:
            assert (index.folding, index.count("москва река")) == (folding, count)


def test_bad_lists_and_patterns(tmp_path):
    path = tmp_path / "x.bwix"
    with pytest.raises(ValueError, match="`colour` is no folding"):
        bwix.build(path, ["a"], fold="case,colour")
    with pytest.raises(TypeError, match="fold must be a str"):
        bwix.build(path, ["a"], fold=["case"])
    bwix.build(path, ["a"], fold="accents")
    with pytest.raises(ValueError, match="only marks"):
        bwix.open(path).count("\u0301")


def test_fold_case_warns_of_letters_that_it_leaves(tmp_path):
    (tmp_path / "a.txt").write_bytes("Москва".encode())
    with pytest.warns(bwix.InputWarning, match="`fold_case` folds only ASCII"):
        bwix.build_from_files(tmp_path / "x.bwix", tmp_path / "a.txt", fold_case=True)
