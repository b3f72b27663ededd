"""Add the files of new cases to the suite, and write the manifest. Tests never run this.

A file that exists is frozen: it is neither made again nor changed.
"""

import argparse
import json
import re
from collections.abc import Callable
from pathlib import Path

from generator import (
    built_cases,
    entries,
    huge,
    invalid_blocks,
    invalid_container,
    invalid_fields,
    invalid_folded,
    invalid_hosting,
    invalid_lcp,
    invalid_reversed,
    invalid_runs,
    invalid_sections,
    invalid_stored,
    invalid_units,
    sets,
    valid_cases,
    valid_fields,
    valid_folded,
    valid_hosting,
    valid_lcp,
    valid_reversed,
    valid_runs,
    valid_stored,
    valid_units,
)
from generator.answers import describe, field_answers
from generator.cases import Invalid, Valid
from generator.model import Text
from generator.sets import Files, InvalidSet, ValidSet
from runner.cases import digest

SPEC = Path(__file__).resolve().parent.parent / "format.md"


def error_classes() -> dict[str, str]:
    """The specification's table of errors, by rule. One key is `all others`."""
    section = SPEC.read_text(encoding="utf-8").partition("\n## Errors\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `(.+)` \| (.+) \|$", section, re.MULTILINE)
    return {rule: name for name, rules in rows for rule in rules.split(", ")}


def text_file(text: Text) -> bytes:
    return (json.dumps(describe(text), indent=0) + "\n").encode()


class Suite:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.classes = error_classes()
        self.texts: dict[str, Text] = {}
        self.files: set[str] = set()
        self.manifest: dict[str, list[dict[str, object]]] = {
            "texts": [],
            "valid": [],
            "huge": [],
            "invalid": [],
            "valid-sets": [],
            "invalid-sets": [],
        }

    def freeze(self, name: str, make: Callable[[], bytes | Files]) -> dict[str, object]:
        if name in self.files:
            raise SystemExit(f"two cases are named {name}")
        self.files.add(name)
        path = self.folder / name
        if not path.exists():
            made = make()
            for inner, data in (made if isinstance(made, dict) else {"": made}).items():
                (path / inner).parent.mkdir(parents=True, exist_ok=True)
                (path / inner).write_bytes(data)
            print(f"added {name}")
        return {"file": name, "sha256": digest(path)}

    def add_text(self, text: Text) -> str:
        name = f"texts/{text.name}.json"
        if self.texts.get(name) != text:
            self.texts[name] = text
            self.manifest["texts"].append(self.freeze(name, lambda: text_file(text)))
        return name

    def add_valid(self, case: Valid) -> None:
        entry = {"text": self.add_text(case.text), **entries.file_entry(case)}
        self.manifest["valid"].append(self.freeze(f"valid/{case.name}.bwix", case.make) | entry)

    def add_huge(self) -> None:
        for name, make in huge.FILES.items():
            entry = self.freeze(f"huge/{name}.bwix", make)
            self.manifest["huge"].append(entry | {"answers": huge.answers()})

    def add_invalid(self, case: Invalid) -> None:
        entry: dict[str, object] = {
            "text": self.add_text(case.text),
            "class": self.classes.get(case.rule, self.classes["all others"]),
            "rule": case.rule,
            "also": case.also,
            **entries.section_flags(case),
        }
        # The table of a file that breaks U1 may not fit its documents.
        if case.fields and case.rule != "U1":
            entry["answers"] = field_answers((case.text, case.fields), doca=entries.doca_of(case))
        name = f"invalid/{case.rule}-{case.name}.bwix"
        self.manifest["invalid"].append(self.freeze(name, case.make) | entry)

    def add_valid_set(self, case: ValidSet) -> None:
        entry = {"text": self.add_text(case.text), **entries.set_entry(case)}
        name = f"valid-sets/{case.name}"
        self.manifest["valid-sets"].append(self.freeze(name, lambda: case.files) | entry)

    def add_invalid_set(self, case: InvalidSet) -> None:
        key = f"{case.rule} {case.clause}".rstrip()
        entry: dict[str, object] = {
            "text": self.add_text(case.text),
            "class": self.classes.get(key, self.classes["all others"]),
            "rule": case.rule,
            "also": [],
            **entries.doca_key(case.doca),
        }
        name = f"invalid-sets/{case.rule}-{case.name}"
        self.manifest["invalid-sets"].append(self.freeze(name, lambda: case.files) | entry)

    def write_manifest(self) -> None:
        # One entry a line, so that a new case is a one-line difference.
        lists = (
            f'"{key}": [\n' + ",\n".join(map(json.dumps, listed)) + "\n]"
            for key, listed in self.manifest.items()
        )
        (self.folder / "manifest.json").write_bytes(("{\n" + ",\n".join(lists) + "\n}\n").encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bwix", type=Path, help="the program, if a file of its is missing")
    parser.add_argument("--into", type=Path, default=Path(__file__).parent, help="another folder")
    arguments = parser.parse_args()
    suite = Suite(arguments.into)
    written = (
        *valid_cases.cases(),
        *valid_lcp.cases(),
        *valid_stored.cases(),
        *valid_fields.cases(),
        *valid_runs.cases(),
        *valid_units.cases(),
        *valid_folded.cases(),
        *valid_hosting.cases(),
        *valid_reversed.cases(),
    )
    for valid in (*written, *built_cases.cases(arguments.bwix)):
        suite.add_valid(valid)
    suite.add_huge()
    for module in (
        invalid_container,
        invalid_blocks,
        invalid_sections,
        invalid_lcp,
        invalid_fields,
        invalid_stored,
        invalid_runs,
        invalid_units,
        invalid_folded,
        invalid_hosting,
        invalid_reversed,
    ):
        for invalid in module.cases():
            suite.add_invalid(invalid)
    for valid_set in sets.valid_sets():
        suite.add_valid_set(valid_set)
    for invalid_set in sets.invalid_sets():
        suite.add_invalid_set(invalid_set)
    suite.write_manifest()


if __name__ == "__main__":
    main()
