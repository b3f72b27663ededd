"""The answers of a folded index, from Python's own Unicode data and a scan of whole strings."""

import re
import unicodedata
from bisect import bisect_right
from functools import cache

# Unicode's White_Space, which unlike `str.isspace` leaves out the four separators below the blank.
SPACE = re.compile(r"[^\S\x1c-\x1f]+")
PLAIN = str.maketrans("‘’‚‛‹›“”„‟«»‐‑‒–—―−", "'" * 6 + '"' * 6 + "-" * 7)  # noqa: RUF001
ACCENT_NAME = re.compile(
    "HEBREW|ARABIC|SYRIAC|COMBINING (?!KATAKANA|DEVANAGARI|GRANTHA|BINDU|GLAGOLITIC|OLD PERMIC"
    "|GREEK MUSICAL|LONG SOLIDUS)"
)


def decoded(data):
    return data.decode(errors="surrogateescape")


def encoded(text):
    return text.encode(errors="surrogateescape")


@cache
def is_accent(character):
    is_mark = unicodedata.category(character).startswith("M")
    return is_mark and bool(ACCENT_NAME.match(unicodedata.name(character)))


def fold(text, folding):
    names = folding.split(",")
    decomposes = "forms" in names or "accents" in names
    # Twice, as in Unicode's compatibility caseless match.
    for _ in range(2):
        if decomposes:
            text = unicodedata.normalize("NFKD" if "forms" in names else "NFD", text)
        if "case" in names:
            text = text.casefold()
    if "forms" in names:
        text = text.translate(PLAIN)
    if "accents" in names:
        text = text.translate(dict.fromkeys(map(ord, filter(is_accent, set(text)))))
    if decomposes:
        text = unicodedata.normalize("NFC", text)
    if "space" in names:
        text = SPACE.sub(" ", text)
    for pair in (name for name in names if "=" in name):
        text = text.replace(*(pair.casefold() if "case" in names else pair).split("="))
    return text


class Folder(dict):
    """Remembers the folded bytes of short texts."""

    def __init__(self, folding):
        self.folding = folding

    def __missing__(self, text):
        self[text] = folded = encoded(fold(text, self.folding))
        return folded


class FoldedDocument:
    """A document folded as a whole, and the pieces of it that fold independently of each other."""

    def __init__(self, data, folder):
        text = decoded(data)
        self.folded = encoded(fold(text, folder.folding))
        pieces = [""]
        for character in text:
            last, own = pieces[-1], folder[character]
            if own and folder[last + character] == folder[last] + own:
                pieces.append(character)
            else:
                pieces[-1] += character
        assert b"".join(map(folder.__getitem__, pieces)) == self.folded

        # The folded and the original range of each piece that changes.
        self.changes = [(0, 0, 0, 0)]
        at = start = 0
        for piece in pieces:
            folded, original = folder[piece], encoded(piece)
            if folded != original:
                self.changes.append((at, at + len(folded), start, start + len(original)))
            at, start = at + len(folded), start + len(original)

    def original(self, at):
        """The range of the document that a folded byte stands for."""
        number = bisect_right(self.changes, at, key=lambda change: change[0]) - 1
        _, folded_stop, start, stop = self.changes[number]
        if at < folded_stop:
            return start, stop
        return stop + at - folded_stop, stop + at - folded_stop + 1

    def ranges(self, folded_pattern):
        at = -1
        while (at := self.folded.find(folded_pattern, at + 1)) >= 0:
            yield self.original(at)[0], self.original(at + len(folded_pattern) - 1)[1]


def scan(texts, patterns, folding):
    """For each pattern, the document, start and stop of each hit."""
    folder = Folder(folding)
    hits = [[] for _ in patterns]
    for doc, data in enumerate(texts):
        document = FoldedDocument(data, folder)
        for own, pattern in zip(hits, patterns, strict=True):
            own += [(doc, *found) for found in document.ranges(folder[decoded(pattern)])]
    return hits
