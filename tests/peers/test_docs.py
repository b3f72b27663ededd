"""Holds the manual to the program: its commands print what it shows, and its links work."""

import re
import shutil
from pathlib import Path

import pytest
from programs import run

ROOT = Path(__file__).parents[2]
DATA = Path("docs/guides/data")
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("*/README.md"), *ROOT.glob("docs/**/*.md")]
PAGES = sorted({*PAGES, *ROOT.glob("spec/**/*.md"), *ROOT.glob("bindings/*/README.md")})


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def steps_of(page):
    blocks = re.findall(r"```console\n(.*?)```", page.read_text(), re.S)
    return [step for block in blocks for step in re.split(r"(?m)^\$ ", block)[1:]]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```$", "", page.read_text())


def anchors(page):
    """As GitHub makes them. It would number a heading that comes twice."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", list(filter(steps_of, PAGES)), ids=name_of)
def test_commands(page, tmp_path):
    # The guides start in their folder of data, and the other pages in a clone.
    start = tmp_path if page.parent.name == "guides" else tmp_path / DATA
    shutil.copytree(ROOT / DATA, start, dirs_exist_ok=True)
    for step in steps_of(page):
        command, shown = re.fullmatch(r"(.*?[^\\])\n(.*)", step, re.S).groups()
        done = run("bash", "-o", "pipefail", "-c", command, cwd=tmp_path)
        assert (done.returncode, done.stdout.decode()) == (0, shown), (
            f"{command}\n{done.stderr.decode()}"
        )


def test_the_guides_and_the_readme_are_among_those_run():
    guides = {"crispr-off-targets", "benchmark-leaks", "editor-search", "which-samples"}
    assert {"README", "shipping", *guides} <= {page.stem for page in PAGES if steps_of(page)}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
