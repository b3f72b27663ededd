"""Indexes of token ids, against brute force."""

import pickle
import random
from collections import Counter

import numpy as np
import pytest

import bwix


def sequences(size, count=12, most=300):
    rng = random.Random(size)
    ids = [0, size - 1, *(rng.randrange(size) for _ in range(20))]
    return [[], *(rng.choices(ids, k=rng.randrange(most)) for _ in range(count))]


def scan(docs, ids):
    places = ((number, at) for number, doc in enumerate(docs) for at in range(len(doc) + 1))
    return [(number, at) for number, at in places if docs[number][at : at + len(ids)] == ids]


@pytest.mark.parametrize("size", [200, 50_257, 2**32])
def test_answers_equal_brute_force(size, tmp_path):
    docs = sequences(size)
    bwix.build_tokens(tmp_path / "x.bwix", iter(docs))
    tokens = bwix.open_tokens(tmp_path / "x.bwix")
    assert [tokens.extract(doc) for doc in range(len(docs))] == docs
    pieces = [doc[5 : 5 + number % 4] for number, doc in enumerate(docs)]
    for ids in [*pieces, *([7, *piece] for piece in pieces), [2**32 - 2]]:
        hits = scan(docs, ids)
        following = Counter(id for doc, at in hits for id in docs[doc][at + len(ids) :][:1])
        cursor = tokens.cursor()
        for id in ids:
            cursor = cursor.extend(id)
        assert tokens.count(ids) == cursor.count() == len(hits)
        assert tokens.locate(ids) == cursor.locate() == hits
        assert tokens.next_tokens(ids) == cursor.next_tokens() == following
        assert list(cursor.next_tokens().values()) == sorted(following.values(), reverse=True)
        occurring = [n for n in range(len(ids) + 1) if scan(docs, ids[len(ids) - n :])]
        assert tokens.longest_suffix(ids) == max(occurring)


def test_arrays_names_and_a_budget(tmp_path):
    docs = {f"doc {n}": np.arange(n, n + 20_000, dtype=np.uint16) for n in range(8)}
    bwix.build_tokens(tmp_path / "x.bwix", docs, vocabulary_size=50_257, max_memory=5 << 20)
    assert (tmp_path / "x.bwix").is_dir()
    with pickle.loads(pickle.dumps(bwix.open_tokens(tmp_path / "x.bwix", threads=1))) as tokens:
        assert tokens.index.documents[7].name == "doc 7"
        assert tokens.cursor(np.array([5, 6])).extend(np.int64(7)).count() == 6
        assert (tokens.extract(7, 1, 3), tokens.document_len(7)) == ([8, 9], 20_000)
        assert len(tokens.locate([99], limit=3)) == 3
        with pytest.raises(IndexError, match="of 20000 tokens"):
            tokens.extract(0, 0, 20_001)
    with pytest.raises(ValueError, match="closed"):
        tokens.count([1])


@pytest.mark.parametrize(
    ("documents", "options", "error", "words"),
    [
        ([[1], [-1]], {}, ValueError, "from 0 to"),
        ([[2**32]], {}, ValueError, "from 0 to"),
        ([[1.5]], {}, TypeError, "integer"),
        (["text"], {}, TypeError, "tokenize"),
        ([b"text"], {}, TypeError, "tokenize"),
        ([1, 2], {}, TypeError, "not iterable"),
        ([[1], [9]], {"vocabulary_size": 9}, ValueError, "document 1: the id 9"),
        ([[1]], {"max_memory": 2**30}, ValueError, "needs vocabulary_size"),
    ],
)
def test_bad_documents_are_refused(documents, options, error, words, tmp_path):
    with pytest.raises(error, match=words):
        bwix.build_tokens(tmp_path / "x.bwix", documents, **options)
    assert not list(tmp_path.iterdir())


def test_an_index_of_text_is_refused(file):
    with pytest.raises(ValueError, match="holds text"):
        bwix.open_tokens(file)
