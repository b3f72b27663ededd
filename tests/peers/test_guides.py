"""Runs the commands of each guide, and holds them to the output that it shows."""

import re
import shutil
from pathlib import Path

import pytest
from programs import run

GUIDES = Path(__file__).parents[2] / "docs" / "guides"


@pytest.mark.parametrize("name", ["genome", "corpus", "editor"])
def test_a_guide(name, tmp_path):
    shutil.copytree(GUIDES / "data", tmp_path, dirs_exist_ok=True)
    blocks = re.findall(r"```console\n(.*?)```", (GUIDES / f"{name}.md").read_text(), re.S)
    steps = [step for block in blocks for step in re.split(r"(?m)^\$ ", block)[1:]]
    assert len(steps) > 3
    for step in steps:
        command, shown = re.fullmatch(r"(.*?[^\\])\n(.*)", step, re.S).groups()
        done = run("bash", "-o", "pipefail", "-c", command, cwd=tmp_path)
        assert (done.returncode, done.stdout.decode()) == (0, shown), (
            f"{command}\n{done.stderr.decode()}"
        )
