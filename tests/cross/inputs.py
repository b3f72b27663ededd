"""Writes the inputs of `.ci/emulated` into the current folder, from a fixed seed."""

import gzip
import json
import lzma
import random
from pathlib import Path

rng = random.Random(1)
WORDS = ["".join(rng.choices("etaoinshrdluEé", k=rng.randint(1, 9))) for _ in range(3000)]
WEIGHTS = [1 / rank for rank in range(1, len(WORDS) + 1)]


def prose(words: int) -> str:
    chosen = rng.choices(WORDS, WEIGHTS, k=words)
    return "".join(word + rng.choice("        \n") for word in chosen)


def mutated(bases: str, changes: int) -> str:
    letters = list(bases)
    for _ in range(changes):
        at = rng.randrange(len(letters))
        letters[at : at + rng.randint(1, 20)] = rng.choice(["A", "acgtac", "NNNN", "R", ""])
    return "".join(letters)


def fasta(records: list[str]) -> bytes:
    return "".join(f">r{n} record {n}\n{bases}\n" for n, bases in enumerate(records)).encode()


def write(name: str, contents: bytes) -> None:
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(contents)


for number in range(24):
    write(f"text/part {number % 3}/é{number}.txt", prose(rng.randrange(12_000)).encode())
write("text/empty", b"")
# Names whose order depends on the separator, and on case.
for name in ("a/b", "a0", "aB", "a.b", "Z"):
    write(f"text/{name}", name.encode())
# With all 256 bytes, a symbol of the sort has 16 bits.
for number in range(3):
    write(f"bytes/{number}", rng.randbytes(30_000) * 3 + prose(10_000).encode())
for number in range(40):
    write(f"large/{number:02}", prose(16_000).encode())

genome = "".join(rng.choices("ACGT", k=400_000))
write("dna.fa", fasta([mutated(genome, 300), mutated(genome[::-1], 300)]))
write("strains.fa.xz", lzma.compress(fasta([mutated(genome[:20_000], 5) for _ in range(150)])))
write("more.fa", fasta([mutated(genome[:20_000], 5) for _ in range(10)]))
rows = ({"id": f"d{n}", "text": prose(60), "source": rng.choice(WORDS)} for n in range(1000))
write("rows.jsonl.gz", gzip.compress("".join(json.dumps(row) + "\n" for row in rows).encode()))
write("utf16.txt", prose(5000).encode("utf-16"))
write("words", "".join(f"{word}\n" for word in WORDS[200:260]).encode())
write("reads", "".join(f"{genome[at : at + 24]}\n" for at in range(0, 20_000, 1000)).encode())
