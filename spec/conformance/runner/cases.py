"""The files to test, with what a reader has to make of each."""

import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import expected
from suffixes import compare_suffixes, without_lcp
from tallies import Tallies

Entry = dict[str, Any]  # of the manifest
ANY_ERROR = "any"  # the class for a file that was damaged at random


@dataclass(frozen=True)
class Case:
    file: str
    path: Path
    known: dict[str, str]  # for an invalid file, the answers of the text that it was made from
    lcp: tuple[bytes, ...] | None  # the indexed documents, if the file has PLCP
    error: str = ""  # the class; this and the rules are empty for a valid file
    rules: tuple[str, ...] = ()  # the file's own rule, and then the other acceptable ones
    stored: bool = False  # whether an invalid file has TEXT or FOLD, and so gets every `extract`
    verify: bool = True  # false for a valid file with too many rows for that
    tallies: Tallies | None = None  # None if it gets neither `by-document` nor `by-field`

    def answers(self) -> dict[str, str]:
        """The suffixes are sorted, and the matches tallied, only for the files that are tested."""
        answers = self.known if self.lcp is None else self.known | compare_suffixes(self.lcp)
        return answers | self.tallies.answers() if self.tallies else answers


@dataclass(frozen=True)
class Source:
    """The text that a file was made from."""

    bodies: tuple[bytes, ...]
    folded: bool
    answers: dict[str, str]
    indexed: tuple[bytes, ...]
    patterns: dict[str, str] | None  # what each folds to, if the file has FOLD

    @staticmethod
    def of(text: dict[str, Any]) -> "Source":
        """From the content of a file of `texts/`."""
        bodies = tuple(expected.from_hex(document["bytes"]) for document in text["documents"])
        if "indexed" in text:
            indexed = tuple(map(expected.from_hex, text["indexed"]))
        else:
            indexed = tuple(body.upper() for body in bodies) if text["folded"] else bodies
        return Source(bodies, text["folded"], text["answers"], indexed, text.get("patterns"))

    def fold(self, word: str) -> bytes:
        pattern = expected.from_hex(self.patterns[word] if self.patterns else word)
        return pattern.upper() if self.folded else pattern


def digest(path: Path) -> str:
    """For a folder, that of a line `DIGEST  PATH` for each file, in the order of the paths."""
    if path.is_file():
        return hashlib.sha256(path.read_bytes()).hexdigest()
    names = sorted(file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    listing = "".join(f"{digest(path / name)}  {name}\n" for name in names)
    return hashlib.sha256(os.fsencode(listing)).hexdigest()


def read_source(path: Path) -> Source:
    return Source.of(json.loads(path.read_bytes()))


def valid_case(entry: Entry, path: Path, source: Source) -> Case:
    bodies, own = source.bodies, entry["answers"]
    answers = dict(source.answers)
    if not entry["samples"]:
        answers = expected.without_samples(answers)
    if entry.get("lines"):
        answers |= expected.scan_lines(bodies)
    # A set in which only some shards have line numbers has its own answers.
    elif not any(expected.verb_of(request) == "line" for request in own):
        answers |= expected.without_lines(bodies)
    lcp = source.indexed if entry.get("lcp") else None
    if lcp is None:
        answers |= without_lcp(bodies)
    if entry.get("stored") or source.patterns:
        answers |= expected.refused_alike(expected.cut_pieces(bodies), own)
    if entry.get("shards", 1) > 1:
        answers = expected.without_rows(answers)
    if "fields" not in own:
        answers |= expected.without_fields(len(bodies))
    answers |= own
    doca = tuple(entry.get("doca", ()))
    tallies = Tallies(source.indexed, source.fold, answers, doca, entry["samples"])
    return Case(entry["file"], path, answers, lcp, tallies=tallies)


def invalid_case(entry: Entry, path: Path, source: Source) -> Case:
    answers = source.answers | entry.get("answers", {})
    if entry.get("lines"):
        answers |= expected.scan_lines(source.bodies)
    stored = bool(entry.get("stored") or source.patterns)
    if stored:
        answers |= expected.cut_pieces(source.bodies)
    lcp = source.indexed if entry.get("lcp") else None
    rules = (entry["rule"], *entry["also"])
    doca = tuple(entry.get("doca", ()))
    tallies = Tallies(source.indexed, source.fold, answers, doca) if doca else None
    return Case(entry["file"], path, answers, lcp, entry["class"], rules, stored, tallies=tallies)


class Suite:
    """The frozen files."""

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
        sources = {
            entry["file"]: read_source(folder / entry["file"]) for entry in manifest["texts"]
        }
        self.cases = [valid_case(e, folder / e["file"], sources[e["text"]]) for e in valid]
        for entry in manifest["huge"]:
            name = entry["file"]
            self.cases.append(Case(name, folder / name, entry["answers"], None, verify=False))
        self.cases += [invalid_case(e, folder / e["file"], sources[e["text"]]) for e in invalid]

    def check_rules(self, rules: list[str]) -> None:
        covered = {case.rules[0] for case in self.cases if case.rules}
        named = {rule for case in self.cases for rule in case.rules}
        self.problems += [f"rule {rule} has no file" for rule in rules if rule not in covered]
        self.problems += [f"rule {rule} is not in the spec" for rule in sorted(named - set(rules))]
