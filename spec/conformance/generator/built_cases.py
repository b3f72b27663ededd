"""Valid files from the `bwix` program."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from . import folded_texts, texts
from .cases import Valid
from .model import Table, Text
from .valid_hosting import TITLES


def json_lines(text: Text, fields: Table) -> str:
    keys = ["name", "text", *map(bytes.decode, fields.names)]
    rows = ((*document, *row) for document, row in zip(text.documents, fields.rows, strict=True))
    records = (dict(zip(keys, map(bytes.decode, row), strict=True)) for row in rows)
    return "".join(f"{json.dumps(record)}\n" for record in records)


def build(program: Path | None, text: Text, options: list[str], fields: Table | None) -> bytes:
    """A text that only ignores case goes in as FASTA, any other with fields as JSON Lines."""
    if program is None:
        raise SystemExit("a file of the bwix program is missing: give --bwix PATH")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if text.folded and not text.folding:
            inputs = ["input.fa"]
            rows = fields.rows if fields else [()] * len(text.documents)
            records = (
                b">%s\n%s\n" % (b" ".join((name, *row)), body)
                for (name, body), row in zip(text.documents, rows, strict=True)
            )
            (folder / "input.fa").write_bytes(b"".join(records))
        elif fields:
            kept = (f"--keep-field={name.decode()}" for name in fields.names)
            inputs = ["input.jsonl", "--name-field=name", *kept]
            (folder / "input.jsonl").write_text(json_lines(text, fields), encoding="utf-8")
        else:
            inputs = [os.fsdecode(name) for name, _ in text.documents]
            for path, (_, body) in zip(inputs, text.documents, strict=True):
                (folder / path).write_bytes(body)
        (folder / "empty").mkdir()
        command = [str(program.resolve()), "build", "--threads", "1", "-o", "out.bwix", *options]
        subprocess.run(command + (inputs or ["empty"]), cwd=folder, check=True, capture_output=True)
        return (folder / "out.bwix").read_bytes()


def cases(program: Path | None) -> Iterator[Valid]:
    def built(
        name: str,
        text: Text,
        options: str,
        *metadata: tuple[bytes, bytes],
        lines: bool = False,
        fields: Table | None = None,
    ) -> Valid:
        def make() -> bytes:
            flags = options.split() + ([] if lines else ["--no-line-numbers"])
            return build(program, text, flags, fields)

        samples, lcp = "--sample 0" not in options, "--lcp" in options
        stored = "--store-text" in options or "--for-hosting" in options
        name = f"bwix-{text.name}-{name}"
        only_counts = "--profile runs" in options and not samples
        return Valid(name, text, make, samples, metadata, lines, lcp, stored, fields, only_counts)

    for text in (
        texts.BANANA,
        texts.NOTHING,
        texts.ALL_EMPTY,
        texts.MANY,
        texts.ALL_BYTES,
        texts.MASKED,
        texts.BOOK,
        texts.rows(448),
        texts.rows(57345),
    ):
        for profile in ("fast", "small"):
            yield built(profile, text, f"--profile {profile}")
    for text in (texts.PROSE, texts.MASKED):
        yield built("no-samples", text, "--sample 0")
        yield built("rate-5", text, "--sample 5")
        for levels in ("1", "auto", "16"):
            yield built(f"levels-{levels}", text, f"--levels {levels}")
    yield built("meta", texts.FEW, "--meta z=last --meta a=", (b"a", b""), (b"z", b"last"))
    for text in (texts.BANANA, texts.LINE_ENDS, texts.ONLY_FEEDS, texts.feeds(160)):
        yield built("lines", text, "", lines=True)
    for text in (
        texts.BANANA,
        texts.NOTHING,
        texts.EQUAL,
        texts.rows(384),
        texts.run(641),
        texts.LONG_RUNS,
        texts.BOOK,
    ):
        yield built("lcp", text, "--lcp", lines=True)
    yield built("lcp", texts.MASKED, "--lcp")
    yield built("lcp-small-levels", texts.PROSE, "--lcp --profile small --levels 2", lines=True)
    for text in (texts.BANANA, texts.NOTHING, texts.ALL_BYTES, texts.BOOK):
        yield built("text", text, "--store-text", lines=True)
    yield built("text", texts.MASKED, "--store-text")
    descriptions = Table((b"description",), ((b"the first",), (b"",), (b"len=151 circular",)))
    yield built("fields", texts.MASKED, "", fields=descriptions)
    yield built("runs", texts.VERSIONS, "--profile runs", lines=True)
    yield built("runs-no-samples", texts.VERSIONS, "--profile runs --sample 0")
    yield built("runs-rate-4", texts.VERSIONS, "--profile runs --sample 4")
    yield built("runs", texts.MASKED, "--profile runs")
    yield built("runs", texts.RUN_PAST_16_BITS, "--profile runs")
    for profile in ("fast", "small", "runs"):
        yield built(profile, folded_texts.WRAPPED, f"--fold space --profile {profile}", lines=True)
    yield built("no-samples", folded_texts.WRAPPED, "--fold space --sample 0")
    yield built("lcp", folded_texts.ISOBARIC, "--fold I=L --lcp")
    everything = "--fold case,accents,forms,space --store-text"
    yield built("text", folded_texts.SCRIPTS, everything, lines=True)
    yield built("hosting", texts.FEW, "--for-hosting", lines=True, fields=TITLES)
    yield built("hosting", texts.BOOK, "--for-hosting --profile small", lines=True)
    titles = Table((b"title",), (("Café in der Straße".encode(),), (b"",), ("Σς, ЖЖ".encode(),)))
    options = "--for-hosting --fold case,accents"
    yield built("hosting", folded_texts.SITE, options, lines=True, fields=titles)
    yield built("bidirectional", texts.feeds(160), "--bidirectional", lines=True)
    yield built("bidirectional", texts.MASKED, "--bidirectional")
    options = "--bidirectional --fold space --profile small"
    yield built("bidirectional", folded_texts.WRAPPED, options, lines=True)
