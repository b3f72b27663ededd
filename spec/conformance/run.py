"""Test a reader of the bwix index format against the conformance suite. See README.md."""

import argparse
import fnmatch
import secrets
import sys
import tempfile
from pathlib import Path

from generator.draws import draw_plan
from generator.past_32_bits import FULL_SIZE
from runner import fresh
from runner.cases import Case, Suite, digest
from runner.judge import Judge
from runner.levels import CLAIMS, LEVELS, Level
from runner.pages import rules_of
from runner.process import Failure, Reader
from runner.results import Results

HERE = Path(__file__).resolve().parent
MOST_SHRUNK = 3  # failures in one run


def past_32_bits(folder: Path) -> Case:
    """It is made for each run, as its samples would take 180 KB to store."""
    path = folder / "past-32-bits.bwix"
    path.write_bytes(FULL_SIZE.make())
    return Case(f"huge/{path.name}", path, FULL_SIZE.answers(), None, verify=False)


def run_frozen(judge: Judge, arguments: argparse.Namespace, scratch: Path) -> Results:
    rules = rules_of(arguments.spec)
    suite = Suite(arguments.suite.resolve())
    if arguments.huge:
        suite.cases.append(past_32_bits(scratch))
    suite.check_rules(rules)
    results = Results(["valid", "huge", *rules])
    for case in suite.cases:
        if fnmatch.fnmatchcase(case.file, arguments.only):
            try:
                outcome = "passed" if judge.test(case) else "skipped"
            except Failure as failure:
                results.fail(f"{case.file}: {failure}")
                outcome = "failed"
            kind = "valid" if case.verify else "huge"
            results.add(case.rules[0] if case.rules else kind, outcome)
    for problem in suite.problems:
        results.fail(problem)
    return results


def run_random(judge: Judge, arguments: argparse.Namespace) -> Results:
    print(f"seed {arguments.seed}")
    results = Results(["valid", "damaged"])
    for number in range(arguments.random):
        name = f"random/{number}"
        if not fnmatch.fnmatchcase(name, arguments.only):
            continue
        has = judge.level.has
        plan = draw_plan(f"{arguments.seed}-{number}", has("runs"), has("sets"), has("fold"))
        try:
            outcome = "passed" if fresh.test_plan(judge, plan, name) else "skipped"
        except Failure as failure:
            results.fail(f"{name}: {failure}")
            outcome = "failed"
            if len(results.failures) <= MOST_SHRUNK:
                folder = arguments.save / f"{arguments.seed}-{number}"
                small, own = fresh.shrink(judge, plan, failure)
                fresh.save(judge, small, own, folder)
                print(f"    shrunk to {small.text().n} rows and saved in {folder}: {own}")
        results.add("damaged" if plan.damage else "valid", outcome)
    return results


def claims(text: str) -> list[str]:
    for claim in text.split(","):
        if claim not in CLAIMS:
            raise argparse.ArgumentTypeError(f"`{claim}` is none of {', '.join(CLAIMS)}")
    return text.split(",")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "--level",
        choices=LEVELS,
        default="",
        help="ask its requests, and fail if one is unsupported",
    )
    add("--claim", metavar="A,B", type=claims, action="extend", default=[], help="add to the level")
    add("--huge", action="store_true", help="also locate and extract past 2^32; it needs runs")
    add("--random", metavar="N", type=int, help="test so many fresh files, not the frozen ones")
    add("--seed", type=int, default=secrets.randbelow(10**9), help="by default a new one")
    add("--save", metavar="FOLDER", type=Path, default=Path("failures"), help="for shrunk files")
    add("--report", metavar="FILE", type=Path, help="write the results in Markdown")
    add("--name", help="the reader's name and version, for the report")
    add("--strict", action="store_true", help="without a level: fail if a request is unsupported")
    add("--only", metavar="GLOB", default="*", help="such as 'invalid/T4-*'")
    add("--timeout", metavar="SECONDS", type=float, default=30, help="per request")
    add("--suite", metavar="FOLDER", type=Path, default=HERE)
    add(
        "--spec", metavar="FILE", type=Path, default=HERE.parent / "format.md", help="its core page"
    )
    add("command", metavar="COMMAND", nargs="+", help="the reader, after --")
    arguments = parser.parse_args()
    if arguments.claim and not arguments.level:
        parser.error("--claim needs --level")
    if "spans" in arguments.claim and "fold" not in arguments.claim:
        parser.error("--claim spans needs --claim fold")
    if arguments.huge and arguments.random is not None:
        parser.error("--huge goes with the frozen files, not with --random")
    if arguments.huge and arguments.level and "runs" not in arguments.claim:
        parser.error("--huge needs --claim runs")
    if arguments.report and not (arguments.level and arguments.name):
        parser.error("--report needs --level and --name")
    return arguments


def report_facts(level: Level, arguments: argparse.Namespace) -> dict[str, str]:
    if arguments.random is None:
        manifest = digest(arguments.suite / "manifest.json")
        files = f"the frozen ones, whose manifest has the SHA-256 `{manifest}`"
        if arguments.huge:
            files += ", and that of `--huge`"
    else:
        files = f"{arguments.random} random ones, from seed {arguments.seed}"
    if arguments.only != "*":
        files += f"; **only** `{arguments.only}`"
    return {"reader": arguments.name, "level": str(level), "files": files}


def main() -> int:
    arguments = parse_arguments()
    level = Level(arguments.level, frozenset(arguments.claim))
    with tempfile.TemporaryFile("a+b") as log, tempfile.TemporaryDirectory() as scratch:
        reader = Reader(arguments.command, arguments.timeout, log)
        try:
            judge = Judge(reader, level)
            if arguments.random is None:
                results = run_frozen(judge, arguments, Path(scratch).resolve())
            else:
                results = run_random(judge, arguments)
        finally:
            reader.stop(arguments.timeout)
    results.print_groups()
    for verb, count in reader.skipped.items() if not level.name else ():
        print(f"skipped: {count} `{verb}` requests")
        if arguments.strict:
            results.fail(f"`{verb}` is unsupported")
    if not any(results.groups.values()):
        results.fail(f"no file matches {arguments.only}")
    elif not results.failures and not results.total("passed"):
        results.fail("no file has passed")
    if results.total("skipped"):
        print(f"skipped: {results.total('skipped')} files")
    if arguments.report:
        arguments.report.write_text(
            results.report(report_facts(level, arguments)), encoding="utf-8"
        )
    print(f"{results.total('passed')} passed, {len(results.failures)} failed")
    return 1 if results.failures else 0


if __name__ == "__main__":
    sys.exit(main())
