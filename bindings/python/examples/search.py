"""Index the source of Python's own json package, and search it."""

import json
import tempfile
from pathlib import Path

import bwix

files = sorted(Path(json.__file__).parent.glob("*.py"))

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "json.bwix")
    bwix.build(path, ((file.name, file.read_bytes()) for file in files))

    with bwix.open(path) as index:
        words = ["import", "raise", "goto"]
        for word, count in zip(words, index.count_many(words), strict=True):
            print(f"{word}: {count}")
            assert count == sum(file.read_bytes().count(word.encode()) for file in files)

        for doc, offset in index.locate("class JSON"):
            print(index.documents[doc].name, offset, index.extract(doc, offset, offset + 17))

        for line in index.grep(r"^def \w*load"):
            print(f"{index.documents[line.doc].name}:{line.number}:{line.text.decode()}")
