"""Counts the outcomes, and writes them for the terminal and as a report to publish."""

from collections import Counter
from collections.abc import Iterable

OUTCOMES = ("passed", "failed", "skipped")
REPEATED_FAILURES = 10


class Results:
    def __init__(self, groups: Iterable[str]) -> None:
        self.groups: dict[str, Counter[str]] = {group: Counter() for group in groups}
        self.failures: list[str] = []

    def add(self, group: str, outcome: str) -> None:
        self.groups.setdefault(group, Counter())[outcome] += 1

    def fail(self, why: str) -> None:
        print(f"FAIL {why}", flush=True)
        self.failures.append(why)

    def total(self, outcome: str) -> int:
        return sum(counts[outcome] for counts in self.groups.values())

    def print_groups(self) -> None:
        for group, counts in self.groups.items():
            if counts:
                print(f"{group:<5} " + ", ".join(f"{n} {outcome}" for outcome, n in counts.items()))
        # The groups fill a screen, so the first failures are shown again.
        for why in self.failures[:REPEATED_FAILURES]:
            print(f"failed: {why.splitlines()[0]}")

    def report(self, facts: dict[str, str]) -> str:
        """Markdown. It has no path or time, so equal runs give equal reports."""
        verdict = "**failed**" if self.failures else "**passed**"
        lines = ["# bwix conformance report", "", f"- result: {verdict}"]
        lines += [f"- {name}: {value}" for name, value in facts.items()]
        lines += ["", "| files | passed | failed | skipped |", "| --- | --- | --- | --- |"]
        rows: dict[str, Counter[str]] = {}
        for group, counts in self.groups.items():
            letters = group.rstrip("0123456789")
            name = group if letters == group else f"invalid by a rule {letters}"
            rows.setdefault(name, Counter()).update(counts)
        rows["all"] = sum(rows.values(), Counter())
        for name, counts in rows.items():
            if counts:
                lines.append(f"| {name} | {' | '.join(str(counts[one]) for one in OUTCOMES)} |")
        if self.failures:
            first_lines = (why.splitlines()[0] for why in self.failures)
            lines += ["", "## Failures", "", "```text", *first_lines, "```"]
        return "\n".join(lines) + "\n"
