"""Sample documents, and the answers that a plain scan of them gives."""

import random

WORDS = ["banana", "ana", "Straße", "日本語", "int", "print", "a", "\n", "\n", " ", " "]


def sample_documents(count=40, words=400):
    rng = random.Random(1)
    texts = ["".join(rng.choices(WORDS, k=rng.randrange(words))).encode() for _ in range(count)]
    texts[3:3] = [b"", bytes(range(256)) * 2, b"a" * 300]
    return [(f"doc-{number:05}", text) for number, text in enumerate(texts)]


def sample_patterns(documents, count=200):
    rng = random.Random(2)
    # Joined, so that some patterns span two documents and must not be found.
    joined = b"".join(text for _, text in documents)
    starts = (rng.randrange(len(joined)) for _ in range(count))
    return [joined[at : at + rng.randint(2, 40)] for at in starts] + [b"\0", b"\xff\0", b"absent"]


def scan(documents, pattern):
    hits = []
    for doc, (_, text) in enumerate(documents):
        offset = text.find(pattern)
        while offset >= 0:
            hits.append((doc, offset))
            offset = text.find(pattern, offset + 1)
    return hits


def contents(index):
    return [(name, index.extract(doc)) for doc, (name, _) in enumerate(index.documents)]


def noise(size, seed=3):
    return random.Random(seed).randbytes(size).translate(b"abcdefghijklmnop" * 16)
