"""Test a reader of the bwix index format against the conformance suite. See README.md."""

import argparse
import contextlib
import fnmatch
import hashlib
import json
import os
import queue
import re
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO

from suffixes import compare_suffixes, without_lcp

HERE = Path(__file__).resolve().parent
NEED_SAMPLES = ("locate", "lookup", "inverse")
ON_ROWS = ("lookup", "inverse", "lf", "psi", "lcp", "ancestor")
QUERIES_OF_EACH_KIND = 6  # sent to an invalid file
ALWAYS_SENT = ("line", "lcp", "ancestor", "field")  # but all of these, if it has their sections
LINE_QUERIES = 2000  # a text with more bytes gets about so many, evenly spread
PIECE_QUERIES = 300  # likewise, for `extract` on a file with TEXT


class Failure(Exception):
    """A file has failed."""


@dataclass(frozen=True)
class Case:
    file: str
    path: Path
    known: dict[str, str]  # for an invalid file, the answers of the text that it was made from
    lcp: tuple[bytes, ...] | None  # the indexed documents, if the file has PLCP
    error: str = ""  # the class; this and the rules are empty for a valid file
    rules: tuple[str, ...] = ()  # the file's own rule, and then the other acceptable ones
    stored: bool = False  # whether an invalid file has TEXT, and so gets every `extract`
    verify: bool = True  # false for a valid file with too many rows for that

    def answers(self) -> dict[str, str]:
        """The suffixes are sorted only for the files that are tested."""
        return self.known if self.lcp is None else self.known | compare_suffixes(self.lcp)


def digest(path: Path) -> str:
    """For a folder, that of a line `DIGEST  PATH` for each file, in the order of the paths."""
    if path.is_file():
        return hashlib.sha256(path.read_bytes()).hexdigest()
    names = sorted(file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    listing = "".join(f"{digest(path / name)}  {name}\n" for name in names)
    return hashlib.sha256(os.fsencode(listing)).hexdigest()


class Suite:
    def __init__(self, folder: Path) -> None:
        manifest = json.loads((folder / "manifest.json").read_bytes())
        self.problems = []
        valid = manifest["valid"] + manifest["valid-sets"]
        invalid = manifest["invalid"] + manifest["invalid-sets"]
        for entry in (*manifest["texts"], *valid, *manifest["huge"], *invalid):
            path = folder / entry["file"]
            if not path.exists():
                raise SystemExit(f"{path} is missing")
            if digest(path) != entry["sha256"]:
                self.problems.append(f"{entry['file']}: the frozen file has changed")
        texts, bodies, indexed = {}, {}, {}
        for entry in manifest["texts"]:
            text = json.loads((folder / entry["file"]).read_bytes())
            texts[entry["file"]] = text["answers"]
            bodies[entry["file"]] = tuple(from_hex(d["bytes"]) for d in text["documents"])
            fold = bytes.upper if text["folded"] else bytes
            indexed[entry["file"]] = tuple(map(fold, bodies[entry["file"]]))
        self.cases = []
        for entry in valid:
            answers = dict(texts[entry["text"]])
            if not entry["samples"]:
                answers = without_samples(answers)
            answers |= (scan_lines if entry.get("lines") else without_lines)(bodies[entry["text"]])
            lcp = indexed[entry["text"]] if entry.get("lcp") else None
            if lcp is None:
                answers |= without_lcp(bodies[entry["text"]])
            if entry.get("stored"):
                answers |= cut_pieces(bodies[entry["text"]])
            if entry.get("shards", 1) > 1:
                answers = without_rows(answers)
            if "fields" not in entry["answers"]:
                answers |= without_fields(len(bodies[entry["text"]]))
            answers |= entry["answers"]
            self.cases.append(Case(entry["file"], folder / entry["file"], answers, lcp))
        for entry in manifest["huge"]:
            name = entry["file"]
            self.cases.append(Case(name, folder / name, entry["answers"], None, verify=False))
        for entry in invalid:
            name, rules = entry["file"], (entry["rule"], *entry["also"])
            answers = texts[entry["text"]] | entry.get("answers", {})
            if entry.get("lines"):
                answers = answers | scan_lines(bodies[entry["text"]])
            lcp = indexed[entry["text"]] if entry.get("lcp") else None
            error, stored = entry["class"], entry.get("stored", False)
            if stored:
                answers = answers | cut_pieces(bodies[entry["text"]])
            self.cases.append(Case(name, folder / name, answers, lcp, error, rules, stored))

    def check_rules(self, rules: list[str]) -> None:
        covered = {case.rules[0] for case in self.cases if case.rules}
        named = {rule for case in self.cases for rule in case.rules}
        self.problems += [f"rule {rule} has no file" for rule in rules if rule not in covered]
        self.problems += [f"rule {rule} is not in the spec" for rule in sorted(named - set(rules))]


def verb_of(request: str) -> str:
    return request.partition(" ")[0]


def without_samples(answers: dict[str, str]) -> dict[str, str]:
    """Leaves out the requests to which two errors apply, since either would be right."""
    return {
        request: "error missing-section" if verb_of(request) in NEED_SAMPLES else answer
        for request, answer in answers.items()
        if verb_of(request) not in NEED_SAMPLES or answer.startswith("ok")
    }


def without_rows(answers: dict[str, str]) -> dict[str, str]:
    """For a set of several shards, whatever sections they have."""
    asked = [request for request in answers if verb_of(request) in ON_ROWS]
    return answers | dict.fromkeys(asked, "error bad-argument")


def from_hex(word: str) -> bytes:
    return b"" if word == "-" else bytes.fromhex(word)


@cache
def scan_lines(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """The `line` requests for some documents, answered by counting line feeds."""
    step = sum(map(len, bodies)) // LINE_QUERIES + 1
    answers = {}
    for d, body in enumerate(bodies):
        for offset in reversed(range(len(body) - 1, -1, -step)):
            feeds = body.count(b"\n", 0, offset)
            answers[f"line {d} {offset}"] = f"ok {feeds}"
        answers[f"line {d} {len(body)}"] = "error bad-argument"
    answers[f"line {len(bodies)} 0"] = "error bad-argument"
    return answers


def without_lines(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """Asks about an offset that exists, if there is one, so that only one error applies."""
    d = next((d for d, body in enumerate(bodies) if body), None)
    return {} if d is None else {f"line {d} 0": "error missing-section"}


def without_fields(documents: int) -> dict[str, str]:
    name = b"description".hex()
    answers = {f"field {d} {name}": "ok -" for d in (0, documents - 1) if documents}
    return answers | {"fields": "ok", f"field {documents} {name}": "error bad-argument"}


@cache
def cut_pieces(bodies: tuple[bytes, ...]) -> dict[str, str]:
    """`extract` requests: each document, short pieces all over it, and those at block borders."""
    # An odd step comes to every place in a block.
    step = sum(map(len, bodies)) // PIECE_QUERIES | 1
    answers, position = {}, 0
    for d, body in enumerate(bodies):
        ranges = [(at, at + 1 + 7 * i % 41) for i, at in enumerate(range(0, len(body), step))]
        for border in range(-position % 4096, len(body), 4096):
            ranges += [(max(border - 3, 0), border + more) for more in (0, 1, 40)]
            ranges.append((border, border + 1))
        for start, end in (*ranges, (0, len(body))):
            piece = body[start:end]
            answers[f"extract {d} {start} {start + len(piece)}"] = f"ok {piece.hex() or '-'}"
        position += len(body) + 1
    return answers


def shorten(line: str) -> str:
    return line if len(line) <= 100 else line[:100] + "..."


class Reader:
    """The program under test. It is started when needed, and so again after a crash."""

    def __init__(self, command: list[str], timeout: float, log: IO[bytes]) -> None:
        self.command = command
        self.timeout = timeout
        self.log = log
        self.skipped: Counter[str] = Counter()
        self._process: subprocess.Popen[bytes] | None = None
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def _start(self) -> subprocess.Popen[bytes]:
        pipe = subprocess.PIPE
        try:
            process = subprocess.Popen(self.command, stdin=pipe, stdout=pipe, stderr=self.log)
        except OSError as error:
            raise SystemExit(f"cannot start the reader: {error}") from None
        lines = self._lines = queue.SimpleQueue()

        # A thread is the portable way to wait for a pipe with a time limit.
        def pump() -> None:
            assert process.stdout
            with process.stdout:
                for line in process.stdout:
                    lines.put(line)
            lines.put(b"")

        threading.Thread(target=pump, daemon=True).start()
        return process

    def stop(self, patience: float) -> None:
        if self._process is None:
            return
        process, self._process = self._process, None
        assert process.stdin
        with contextlib.suppress(OSError):
            process.stdin.close()
        try:
            process.wait(patience)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def _last_words(self) -> str:
        self.log.seek(max(self.log.seek(0, os.SEEK_END) - 400, 0))
        lines = self.log.read().decode(errors="replace").splitlines()
        return "".join(f"\n    {line}" for line in lines[-4:])

    def ask(self, request: str) -> str:
        process = self._process = self._process or self._start()
        assert process.stdin
        # If the reader has ended, the end of its output will show that.
        with contextlib.suppress(OSError):
            process.stdin.write(request.encode() + b"\n")
            process.stdin.flush()
        shown = "open" if verb_of(request) == "open" else shorten(request)
        try:
            line = self._lines.get(timeout=self.timeout)
        except queue.Empty:
            self.stop(0)
            raise Failure(f"{shown}: no answer in {self.timeout:g} seconds") from None
        if not line.endswith(b"\n"):
            self.stop(self.timeout)
            ending = f"the reader ended with status {process.returncode}"
            raise Failure(f"{shown}: {ending}{self._last_words()}")
        answer = line.decode(errors="replace").rstrip("\r\n")
        if answer == "unsupported":
            self.skipped[verb_of(request)] += 1
        return answer

    def open(self, path: Path) -> str:
        return self.ask(f"open {os.fsencode(path).hex()}")


def mismatch(request: str, expected: str, answer: str) -> Failure:
    return Failure(f"{shorten(request)}: expected `{shorten(expected)}`, got `{shorten(answer)}`")


def test_valid(reader: Reader, case: Case) -> bool:
    """Return whether the reader took the test."""
    answer = reader.open(case.path)
    if answer == "unsupported":
        return False
    if answer != "ok":
        raise mismatch("open", "ok", answer)
    for request, expected in (case.answers() | ({"verify": "ok"} if case.verify else {})).items():
        answer = reader.ask(request)
        if answer not in (expected, "unsupported"):
            raise mismatch(request, expected, answer)
    return True


def query_invalid(reader: Reader, case: Case) -> None:
    sent: Counter[str] = Counter()
    always = (*ALWAYS_SENT, "extract") if case.stored else ALWAYS_SENT
    for request, expected in case.answers().items():
        sent[verb_of(request)] += 1
        if case.error == "checksum":
            answer = reader.ask(request)
            if answer not in (expected, "unsupported") and not answer.startswith("error "):
                raise mismatch(request, f"{shorten(expected)}` or an `error", answer)
        elif sent[verb_of(request)] <= QUERIES_OF_EACH_KIND or verb_of(request) in always:
            reader.ask(request)
    reader.ask("metadata")
    # A file that breaks U1 has no answers on fields, but a reader may have opened it.
    reader.ask("fields")


def test_invalid(reader: Reader, case: Case) -> bool:
    """Return whether the reader took the test."""
    request, answer = "open", reader.open(case.path)
    # The rules of a set must be checked when it is opened, or a count could come out too low.
    if answer == "ok" and not case.rules[0].startswith("Q"):
        # The queries come first, since `verify` could leave a reader warned.
        query_invalid(reader, case)
        request, answer = "verify", reader.ask("verify")
    if answer == "unsupported":
        return False
    error = f"error {case.error}"
    if answer != error and answer not in (f"{error} {rule}" for rule in case.rules):
        raise mismatch(request, f"{error} {' or '.join(case.rules)}", answer)
    return True


def run(reader: Reader, cases: list[Case], groups: list[str]) -> Counter[str]:
    """Test the cases, print a line for each group of them, and count the outcomes."""
    outcomes: dict[str, Counter[str]] = {group: Counter() for group in groups}
    for case in cases:
        try:
            taken = test_invalid(reader, case) if case.rules else test_valid(reader, case)
            outcome = "passed" if taken else "skipped"
        except Failure as failure:
            print(f"FAIL {case.file}: {failure}", flush=True)
            outcome = "failed"
        outcomes.setdefault(case.rules[0] if case.rules else "valid", Counter())[outcome] += 1
    for group, counts in outcomes.items():
        if counts:
            print(f"{group:<6}" + ", ".join(f"{n} {outcome}" for outcome, n in counts.items()))
    return sum(outcomes.values(), Counter())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strict", action="store_true", help="fail if a request is unsupported")
    parser.add_argument("--only", metavar="GLOB", default="*", help="such as 'invalid/T4-*'")
    parser.add_argument("--timeout", metavar="SECONDS", type=float, default=30, help="per request")
    parser.add_argument("--suite", metavar="FOLDER", type=Path, default=HERE)
    parser.add_argument("--spec", metavar="FILE", type=Path, default=HERE.parent / "format.md")
    parser.add_argument("command", metavar="COMMAND", nargs="+", help="the reader, after --")
    arguments = parser.parse_args()

    spec = arguments.spec.read_text(encoding="utf-8")
    rules = re.findall(r"^- \*\*([A-Z]+\d+)\*\*", spec, re.MULTILINE)
    suite = Suite(arguments.suite.resolve())
    suite.check_rules(rules)
    cases = [case for case in suite.cases if fnmatch.fnmatchcase(case.file, arguments.only)]
    problems = suite.problems + ([] if cases else [f"no file matches {arguments.only}"])

    with tempfile.TemporaryFile("a+b") as log:
        reader = Reader(arguments.command, arguments.timeout, log)
        try:
            totals = run(reader, cases, ["valid", *rules])
        finally:
            reader.stop(arguments.timeout)
    for verb, count in reader.skipped.items():
        print(f"skipped: {count} `{verb}` requests")
        if arguments.strict:
            problems.append(f"`{verb}` is unsupported")
    for problem in problems:
        print(f"FAIL {problem}")
    failed = totals["failed"] + len(problems)
    print(f"{totals['passed']} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
