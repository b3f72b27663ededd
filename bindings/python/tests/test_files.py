"""`build_from_files`."""

import gzip
import json
import os
import signal
import threading
import time

import pytest

import bwix


def documents(path):
    with bwix.open(path) as index:
        return [(one.name, index.extract(doc)) for doc, one in enumerate(index.documents)]


def test_sequences_are_read_and_folded(tmp_path):
    (tmp_path / "a.fa.gz").write_bytes(gzip.compress(b">one first\r\nGATT\r\naca\r\n>two\r\nTT"))
    bwix.build_from_files(tmp_path / "x", tmp_path / "a.fa.gz", sample_rate=4)
    assert documents(tmp_path / "x") == [("one", b"GATTaca"), ("two", b"TT")]
    assert bwix.open(tmp_path / "x").count("ttAC") == 1


def test_pages_give_their_selected_text_and_their_title(tmp_path):
    (tmp_path / "site/guide").mkdir(parents=True)
    (tmp_path / "site/guide/a.html").write_text("<title>Tides</title>menu<p>low &amp; high")
    bwix.build_from_files(tmp_path / "x", tmp_path / "site", format="html", selector="p")
    assert documents(tmp_path / "x") == [("guide/a.html", b"low & high")]
    assert bwix.open(tmp_path / "x").fields(0) == {"title": b"Tides"}


def test_json_lines_in_a_folder_within_a_budget(tmp_path):
    texts = [f"café {number} " * 5000 for number in range(40)]
    (tmp_path / "in").mkdir()
    lines = [json.dumps({"id": f"n{number}", "body": text}) for number, text in enumerate(texts)]
    (tmp_path / "in" / "a.txt").write_text("\n".join(lines), encoding="utf-16")
    (tmp_path / "in" / "notes.md").write_text("not JSON")
    fields = {"format": "jsonl", "text_field": "body", "name_field": "id"}
    bwix.build_from_files(
        tmp_path / "x", [tmp_path / "in"], globs=["*.txt"], max_memory=26 << 20, **fields
    )
    assert (tmp_path / "x").is_dir()
    assert documents(tmp_path / "x") == [(f"n{n}", text.encode()) for n, text in enumerate(texts)]


def test_errors_and_warnings_name_keyword_arguments(tmp_path):
    out, source = tmp_path / "x", tmp_path / "a.jsonl"
    source.write_text('{"text": "a"}\n{"body": "b"}\n')
    with pytest.raises(bwix.InputError, match=r"a.jsonl: line 2: .* choose with `text_field` from"):
        bwix.build_from_files(out, source)
    with pytest.raises(FileNotFoundError, match="absent"):
        bwix.build_from_files(out, tmp_path / "absent")
    with pytest.raises(MemoryError, match=r"max_memory=\d+ \* 2\*\*20"):
        bwix.build_from_files(out, source, format="raw", max_memory=1)
    with pytest.raises(ValueError, match="`force` replaces it"):
        bwix.build_from_files(source, __file__)
    with pytest.raises(TypeError, match="'sample'"):
        bwix.build_from_files(out, source, sample=4)
    assert not out.exists()
    with pytest.warns(bwix.InputWarning, match='format="jsonl" reads its records'):
        bwix.build_from_files(out, tmp_path)
    bwix.build_from_files(out, source, format="raw", sample_rate=0)
    with pytest.raises(bwix.MissingSectionError, match="`sample_rate` set to 1 or more"):
        bwix.open(out).locate("a")


def test_an_interrupt_stops_it(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)

    def feed():
        with pipe.open("wb", buffering=0) as lines, pytest.raises(BrokenPipeError):
            os.kill(os.getpid(), signal.SIGINT)
            deadline = time.monotonic() + 30
            while time.monotonic() < deadline:
                lines.write(b"line\n")

    feeder = threading.Thread(target=feed)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        bwix.build_from_files(tmp_path / "x", pipe, format="lines")
    feeder.join()
    assert list(tmp_path.iterdir()) == [pipe]
