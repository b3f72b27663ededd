"""Tests a reader on random files, and shrinks and saves those that it fails."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from expected import verb_of
from generator.answers import describe
from generator.plans import Plan, simpler

from .cases import ANY_ERROR, Case, Source, valid_case
from .judge import Judge
from .process import Failure

MOST_TRIES = 300  # for shrinking one failure


@contextlib.contextmanager
def written(plan: Plan, name: str) -> Iterator[Case]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "index.bwix"
        made, entry = plan.make()
        for inner, data in made.items():
            (path / inner).parent.mkdir(exist_ok=True)
            (path / inner).write_bytes(data)
        source = Source.of(describe(plan.text()))
        case = valid_case(entry | {"file": name}, path, source)
        yield replace(case, error=ANY_ERROR) if plan.damage else case


def test_plan(judge: Judge, plan: Plan, name: str) -> bool:
    with written(plan, name) as case:
        return judge.test(case)


def shrink(judge: Judge, plan: Plan, failure: Failure) -> tuple[Plan, Failure]:
    """A simpler plan that still fails, though perhaps on another request."""
    tries = 0
    start = 0
    while True:
        # After a success it goes on where it was, and starts again only to be sure of the end.
        for place, other in islice(enumerate(simpler(plan)), start, None):
            if (tries := tries + 1) > MOST_TRIES:
                return plan, failure
            try:
                test_plan(judge, other, "")
            except Failure as own:
                plan, failure, start = other, own, place
                break
        else:
            if start == 0:
                return plan, failure
            start = 0


def save(judge: Judge, plan: Plan, failure: Failure, folder: Path) -> None:
    """The index, and its requests with their right answers."""
    shutil.rmtree(folder, ignore_errors=True)
    with written(plan, "") as case:
        shutil.copytree(case.path.parent, folder)
        pairs = (pair for pair in case.answers().items() if judge.level.asks(verb_of(pair[0])))
        lines = [f"{request}\t{answer}\n" for request, answer in pairs]
    (folder / "requests.tsv").write_text("".join(lines), encoding="utf-8")
    (folder / "failure.txt").write_text(f"{failure}\n\n{plan.describe()}\n", encoding="utf-8")
